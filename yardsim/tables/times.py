"""Dates and times of day, as people and spreadsheets write them."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from typing import NamedTuple

from yardsim.clock import DAY_S

SHEET_EPOCH = dt.date(1899, 12, 30)  # a spreadsheet counts days from here
_LAST_EPOCH_YEAR = 1904  # a time cell past 24:00 comes with a date up to this year

_MONTHS = (
    "jan січ янв|feb лют фев|mar бер мар|apr кві апр|may тра мая май|jun чер июн|"
    "jul лип июл|aug сер авг|sep вер сен|oct жов окт|nov лис ноя|dec гру дек"
)
_MONTH = {stem: month for month, stems in enumerate(_MONTHS.split("|"), 1) for stem in stems.split()}

_WEEKDAY = r"(?:[^\W\d]{2,10}\.?,? )?"
_END = r"(?: ?[рг]\.?)?(?:[ T,]+|$)"
_NUMERIC_DATE = re.compile(rf"{_WEEKDAY}(\d{{1,4}})([-./]) ?(\d{{1,2}})\2 ?(\d{{1,4}})\.?{_END}")
_DAY_THEN_MONTH = re.compile(
    rf"{_WEEKDAY}(?P<day>\d\d?)[-. ]+(?P<month>[^\W\d]{{3,}})[-., ]+(?P<year>\d{{4}}|\d\d){_END}"
)
_MONTH_THEN_DAY = re.compile(rf"{_WEEKDAY}(?P<month>[^\W\d]{{3,}})\.? (?P<day>\d\d?),? (?P<year>\d{{4}}){_END}")
_PACKED_DATE = re.compile(rf"(20\d\d)(\d\d)(\d\d){_END}")
_SERIAL = re.compile(r"([3-6]\d{4})(?:[.,](\d+))?")  # the years 1982 to 2091 in a spreadsheet's own count
DAY_SHARE = r"[01][.,]\d{3,}"  # a time that has lost its format, such as 0.256944 for 06:10
_HALF_DAY = r" ?(?:([ap])\.?m\.?)?"
_CLOCKS = [
    re.compile(pattern + _HALF_DAY, re.IGNORECASE)
    for pattern in (
        r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?)(?: ?[+-]\d\d:?\d\d)?)?(?:Z| UTC)?",
        r"(\d\d?)[-–.,]([0-5]\d)(?:[-–.]([0-5]\d))?",
        r"(\d\d?) ?(?:h|ч|час|год|г)\.? ?([0-5]?\d) ?(?:m|min|м|мин|хв)?\.?()",
        r"([01]\d|2[0-4]) ?([0-5]\d)()",
    )
]


class Dated(NamedTuple):
    """A cell cut in two: the date that it starts with, if any, and the rest."""

    date: dt.date | None
    rest: str
    whole_days: int = 0  # of a time past 24:00, which a spreadsheet shows as a date in 1900


def month_comes_first(cells: Iterable[str]) -> bool | None:
    """How a table writes dates like 03/04/2025. None if it does not show, and the order matters."""
    found = [match for cell in cells if (match := _NUMERIC_DATE.match(cell))]
    slashed = {(int(m[1]), int(m[3])) for m in found if m[2] == "/" and len(m[1]) < 3}
    if any(second > 12 for _, second in slashed):
        return True
    one_date = len({(int(m[1]), int(m[3]), m[4]) for m in found}) < 2
    return False if one_date or any(first > 12 for first, _ in slashed) else None


def split_date(cell: str, month_first: bool | None) -> Dated:
    """Raises `ValueError` with the cause for a date that does not exist, or may be read in two ways."""
    if time_first := re.fullmatch(r"(\d\d?:[\d:]+),? (\S{8,})", cell):
        cell = f"{time_first[2]} {time_first[1]}"
    if serial := _SERIAL.fullmatch(cell):
        return Dated(SHEET_EPOCH + dt.timedelta(int(serial[1])), f"0.{serial[2]:0<4}" if serial[2] else "")
    if match := _NUMERIC_DATE.match(cell):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) == 4:
            day, year = year, day
        elif match[2] == "/" and month_first is None and day != month:
            raise ValueError(f"in '{match[0].strip()}' either number may be the month")
        elif match[2] == "/" and month_first:
            day, month = month, day
    elif match := _PACKED_DATE.match(cell):
        year, month, day = map(int, match.groups())
    elif match := _DAY_THEN_MONTH.match(cell) or _MONTH_THEN_DAY.match(cell):
        day, month, year = int(match["day"]), _MONTH.get(match["month"][:3].lower(), 0), int(match["year"])
    else:
        return Dated(None, cell)
    rest = cell[match.end() :]
    if (year, month, day) == (1900, 1, 0):
        return Dated(None, rest or "0:00")
    try:
        date = dt.date(year + 2000 * (year < 100), month, day)
    except ValueError:
        raise ValueError(f"'{match[0].strip()}' is not a date") from None
    if 1899 <= date.year <= _LAST_EPOCH_YEAR:
        zero = dt.date(1904, 1, 1) if date.year == _LAST_EPOCH_YEAR else dt.date(1899, 12, 31)
        return Dated(None, rest or "0:00", max(0, (date - zero).days))
    return Dated(date, rest)


def share_s(cell: str) -> float:
    return float(round(float(cell.replace(",", ".")) * DAY_S))


def clock_s(cell: str) -> float | None:
    """Seconds from midnight for 6:10, 6.10, 06-10, 0610, 6h10 or 6:10 pm. None for anything else."""
    if re.fullmatch(DAY_SHARE, cell):
        return share_s(cell)
    match = next(filter(None, (pattern.fullmatch(cell) for pattern in _CLOCKS)), None)
    if not match or (match[4] and int(match[1]) > 12):
        return None
    hours = int(match[1])
    if match[4]:
        hours = hours % 12 + 12 * (match[4].lower() == "p")
    return hours * 3600 + int(match[2]) * 60 + float((match[3] or "0").replace(",", "."))


def cell_text(days: float, epoch: dt.date = SHEET_EPOCH, *, shows_time: bool = True) -> str:
    """A spreadsheet's count of days as a time, a date, or both. 24:00 stays 24:00."""
    if not 0 <= days < (dt.date.max - epoch).days:
        return f"{days:.15g}"
    whole, seconds = divmod(round(days * DAY_S), round(DAY_S))
    if whole < 1500 and (shows_time or seconds):
        return f"{24 * whole + seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    moment = dt.datetime.combine(epoch, dt.time()) + dt.timedelta(whole, seconds)
    return moment.isoformat(" ") if shows_time or seconds else moment.date().isoformat()
