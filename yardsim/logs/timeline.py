"""Clock readings, with or without dates, turned into times that run on past midnight."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from yardsim.clock import DAY_S
from yardsim.tables.reader import Row

LONGEST_STEP_BACK_S = 6 * 3600.0  # a clock that goes back by more has passed midnight

_DATE = re.compile(r"(\d{1,4})([-./])(\d{1,2})\2(\d{2,4}|\d)(?:[ T,]+|$)")
_DAY_FRACTION = re.compile(r"0[.,]\d{4,}")
_SHEET_EPOCH_YEAR = 1904  # a workbook's time cell past 24:00 comes with a date up to this year


def month_comes_first(rows: Sequence[Row]) -> bool | None:
    """How the table writes dates like 03/04/2025; None if it does not show."""
    cells = (row.cells.get(column, "") for row in rows for column in ("date", "start", "end"))
    dates = {(int(m[1]), int(m[3])) for cell in cells if (m := _DATE.match(cell)) and m[2] == "/" and len(m[1]) < 3}
    if any(second > 12 for _, second in dates):
        return True
    return False if len(dates) < 2 or any(first > 12 for first, _ in dates) else None


def date_in(row: Row, column: str, month_first: bool | None) -> int | None:
    """The ordinal of the date that a cell starts with, if it does."""
    match = _DATE.match(row.cells.get(column, ""))
    if not match or (column != "date" and not match.string[match.end() :]):
        return None
    day, month, year = int(match[1]), int(match[3]), int(match[4])
    if len(match[1]) == 4:
        day, year = year, day
    elif match[2] == "/" and month_first is None:
        raise row.error(column, f"in '{match[0].strip()}' either number may be the month", "Write it as 2025-03-31.")
    elif match[2] == "/" and month_first:
        day, month = month, day
    try:
        date = dt.date(year + 2000 * (year < 100), month, day)
    except ValueError:
        raise row.error(column, f"'{match[0].strip()}' is not a date", "Write it as 2025-03-31.") from None
    return date.toordinal() if date.year > _SHEET_EPOCH_YEAR else None


def clock_in(row: Row, column: str) -> float:
    """The time of a cell, which may follow a date, have dots for colons or be a spreadsheet's share of a day."""
    typed = row.text(column)
    if _DAY_FRACTION.fullmatch(typed):
        return round(float(typed.replace(",", ".")) * DAY_S)
    if re.fullmatch(r"\d\d?\.\d\d\.\d\d", typed):
        typed = typed.replace(".", ":")
    elif date := _DATE.match(typed):
        typed = typed[date.end() :] or typed
    return replace(row, cells={column: typed}).clock_s(column)


def runs_backward(clocks_s: Sequence[float]) -> bool:
    """Whether the newest reading comes first."""
    steps_s = [_nearest_step_s(a, b) for a, b in pairwise(clocks_s)]
    return sum(-LONGEST_STEP_BACK_S < step_s < 0 for step_s in steps_s) > len(steps_s) / 2


def unwrapped(clocks_s: Sequence[float]) -> list[float]:
    """Readings in the order in which they were taken, with a day added at each midnight.

    A reading that does not lie between its two neighbours is out of place, and does not turn the day.
    """
    times_s = list(clocks_s[:1])
    last_s = clocks_s[0]
    for k, clock_s in enumerate(clocks_s[1:], 1):
        step_s = (clock_s - last_s) % DAY_S
        to_next_s = (clocks_s[k + 1] - last_s) % DAY_S if k + 1 < len(clocks_s) else DAY_S
        if step_s > DAY_S - LONGEST_STEP_BACK_S or to_next_s < min(step_s, LONGEST_STEP_BACK_S):
            times_s.append(last_s + _nearest_step_s(last_s, clock_s))
        else:
            last_s += step_s
            times_s.append(last_s)
    return times_s


def _nearest_step_s(from_s: float, to_s: float) -> float:
    return (to_s - from_s + DAY_S / 2) % DAY_S - DAY_S / 2
