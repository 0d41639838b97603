"""What the freight timetable and the passenger timetable share: their dates, and the names of lines."""

from __future__ import annotations

import datetime as dt
import difflib
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from yardsim.clock import DAY_S, Moment, cycle_s
from yardsim.errors import InputError
from yardsim.scenario.scenario import Scenario
from yardsim.tables.moments import first_date, moments
from yardsim.tables.reader import Column, Row, optional, read_table

KINDS = ("break-up", "pass", "stop", "transit", "exchange", "path")
SLIP_LIKENESS = 0.75  # assumed: a word this like a known one is a slip for it, and no remark

_FREIGHT = [
    Column("train", ("номер",)),
    Column("arrival", ("time",)),
    *optional("kind", "day", "date", "departure", "from", "to", "track"),
    *optional("wagons", "length_m", "length_wagons", "destination"),
]
_PASSENGER = [
    *map(Column, ("train", "kind", "arrival", "departure", "coaches")),
    *optional("departs_as", "wash", "repair", "through_coaches", "through_to", "mail_coaches", "mail_to"),
    *optional("platform", "day", "date", "from", "to"),
]
_LENGTHS = ("length_m", "length_wagons")
_UNUSED = {
    "break-up": ("departure", "to", *_LENGTHS),
    "transit": _LENGTHS,
    "exchange": _LENGTHS,
    "path": ("from", *_LENGTHS),
}


class Calendar(NamedTuple):
    """The date of day 1, if a table has dates, and the time after which the table repeats."""

    first_date: dt.date | None
    cycle_s: float


def freight_rows(scenario: Scenario) -> list[Row]:
    """The rows of `traffic.timetable`, without the cells that have no meaning for their trains.

    A timetable of break-up trains alone may use `kind`, `from`, `to` and `track` for remarks of its own.
    """
    rows, plan = read_table(scenario.files[scenario.settings.traffic.timetable], _FREIGHT), scenario.plan
    if not any(_means_one(row, column, plan.gates) for row in rows for column in ("from", "to")):
        rows = _without_remarks(rows, "kind", KINDS, f"a kind of train ({', '.join(KINDS)}). All trains are broken up")
    if not any(row.has("kind") for row in rows):
        rows = _without_remarks(_without_towns(rows, scenario), "track", plan.tracks, "a track of the plan")
    kept = []
    for row in rows:
        kind = row.choice("kind", KINDS, "break-up")
        unused = [column for column in _UNUSED.get(kind, ()) if row.has(column)]
        for column in unused:
            row.warn(column, f"it is not used for trains of the kind {kind}.")
        kept.append(_emptied(row, unused))
    return kept


def passenger_rows(scenario: Scenario) -> list[Row]:
    """The rows of `passenger.timetable`. Its `from` and `to` may name the towns between which trains run."""
    assert scenario.settings.passenger
    return _without_towns(read_table(scenario.files[scenario.settings.passenger.timetable], _PASSENGER), scenario)


def _without_towns(rows: list[Row], scenario: Scenario) -> list[Row]:
    for column in ("from", "to"):
        rows = _without_remarks(rows, column, scenario.plan.gates, "a line of the plan")
    return rows


def _without_remarks(rows: list[Row], column: str, known: Collection[str], what: str) -> list[Row]:
    filled = [row for row in rows if row.has(column)]
    if not filled or any(_means_one(row, column, known) for row in filled):
        return rows
    filled[0].table.warn(None, f"the column {column} is not used, as none of its cells names {what}.")
    return [_emptied(row, [column]) for row in rows]


def _means_one(row: Row, column: str, known: Collection[str]) -> bool:
    """Whether a cell names one of `known`, or tries to."""
    try:
        return row.has(column) and bool(row.choice(column, known))
    except InputError:
        names = [name.casefold() for name in known]
        return bool(difflib.get_close_matches(row.cells[column].casefold(), names, cutoff=SLIP_LIKENESS))


def _emptied(row: Row, columns: Sequence[str]) -> Row:
    return replace(row, cells={**row.cells, **dict.fromkeys(columns, "")}) if columns else row


def starts(rows: Sequence[Row], first: dt.date | None) -> list[Moment]:
    """When each row begins: at its arrival, but a path at its departure. A lone time counts in either column."""
    found = []
    for row, *times in zip(rows, moments(rows, "arrival", first), moments(rows, "departure", first), strict=True):
        is_path = "coaches" not in row.cells and row.choice("kind", KINDS, "break-up") == "path"
        start = next(filter(None, times[::-1] if is_path else times), None)
        if start is None:
            raise row.error("departure" if is_path else "arrival", "the cell is empty", "Give the train's time.")
        found.append(start)
    return found


def calendar(rows: list[Row], other_rows: list[Row]) -> Calendar:
    """The calendar of a timetable. If the station's other timetable has dates too, they share one."""
    if first_date(rows) is None:
        return Calendar(None, cycle_s(starts(rows, None)))
    first = first_date(rows, other_rows)
    own = starts(rows, first)
    shared = Calendar(first, cycle_s([*own, *(starts(other_rows, first) if first_date(other_rows) else ())]))
    days = round(shared.cycle_s / DAY_S)
    if empty := days - len({start.day for start in own}):
        warning = f"it has no train on {empty} of the {days} days from {first} that the dates span. Check the dates."
        rows[0].table.warn(None, warning)
    return shared
