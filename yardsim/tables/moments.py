"""When the rows of a timetable happen, from the columns `day` and `date` and the times themselves.

The first date is day 1. Tables that belong together share it:

    first = first_date(freight_rows, passenger_rows)
    arrivals = moments(freight_rows, "arrival", first)
"""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator, Sequence

from yardsim.clock import Moment
from yardsim.tables.cells import Row

LAST_DAY = 1000
_TIME_COLUMNS = ("arrival", "departure")


def first_date(*tables: Sequence[Row]) -> dt.date | None:
    """The date of day 1: the earliest in any of the tables. None if they have no dates."""
    return min((date for rows in tables for row in rows if (date := _date_of(row))), default=None)


def day_of(row: Row, first: dt.date | None) -> int | None:
    """The day that a row names by a date or by `day`, counted from 1. None if it names none."""
    date = _date_of(row)
    if date and first:
        day = _day(row, date, first)
        if row.cells.get("day", "").isdecimal() and int(row.cells["day"]) != day:
            row.warn("day", f"it is not used, since the row's date makes this day {day}.", "dated")
        return day
    return row.integer("day", 1, LAST_DAY) if row.has("day") else None


def moments(rows: Sequence[Row], column: str, first: dt.date | None = None) -> list[Moment | None]:
    """The moment in the time column `column` of each row; None where that cell is empty.

    A time with no date of its own lies on the day of its row. A departure after midnight may thus come out earlier
    than its arrival, and the caller adds the day. `first` is by default the first date of these rows.
    """
    first = first or first_date(rows)
    found: list[Moment | None] = []
    for row, day in zip(rows, _days(rows, first), strict=True):
        date = row.date_with_time(column)
        own_day = _day(row, date, first) if date and first else day
        found.append(Moment(own_day, row.clock_s(column)) if row.has(column) else None)
    return found


def _days(rows: Sequence[Row], first: dt.date | None) -> Iterator[int]:
    """The day of each row. An empty date is the one above, and an empty `day` is day 1."""
    dated, above = any(map(_date_of, rows)), None
    for row in rows:
        day = day_of(row, first)
        if day is None and dated:
            if above is None:
                raise row.error("date", "the row has no date, though others have", "Give it one.")
            day = above
            row.warn("date", "from here on a row without a date has that of the row above.")
        elif day is None and above and above > 1:
            row.warn("day", "an empty cell is read as day 1, not as the day above.")
        above = day
        yield day or 1


def _date_of(row: Row) -> dt.date | None:
    if row.has("date"):
        return row.date("date")
    if re.fullmatch(r"\d+([-./])\d+\1\d+( .*)?", row.cells.get("day", "")):
        return row.date("day")
    return next(filter(None, map(row.date_with_time, _TIME_COLUMNS)), None)


def _day(row: Row, date: dt.date, first: dt.date) -> int:
    day = (date - first).days + 1
    if not 1 <= day <= LAST_DAY:
        cause = f"{date} lies {'before' if day < 1 else f'over {LAST_DAY:,} days after'} the first date, {first}"
        raise row.error("date", cause, "Check the year and the month of both.")
    return day
