"""Recorded shifts: the log of each, and the fuel that it burned."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from yardsim.errors import InputError
from yardsim.files import Source
from yardsim.logs.log import Log
from yardsim.logs.reading import read_log
from yardsim.tables.reader import Column, Row, optional, read_table

DENSITY_KG_L = 0.84  # assumed: of diesel fuel
MOST_FUEL = 50_000.0  # kg or litres
_READINGS = ("fuel", "tank_start", "tank_end", "refuelled")


class Shift(NamedTuple):
    name: str
    log: Log
    hours: float  # for which the engine ran
    fuel_kg: float


def read_shifts(file: Path, shift_h: float, density_kg_l: float, skip_bad: bool) -> tuple[list[Shift], list[str]]:
    """The shifts, and the warnings; none of either if the file is no table of shifts.

    A row names its log, which is looked for beside the table.
    """
    if file.is_dir():
        return [], []
    source, shifts = Source.read(file), dict[tuple[Path, str], Shift]()
    amounts = [f"{reading}_{unit}" for reading in _READINGS for unit in ("kg", "l")]
    try:
        rows = read_table(source, [Column("log"), *optional("loco", "hours", *amounts)], empty_ok=True)
    except InputError:
        return [], []
    if not rows:
        raise InputError(source.name, "there are no shifts under the header", "Add a row for each.")
    for row in rows:
        path, loco = file.parent / row.text("log"), row.text("loco", "")
        if (path.resolve(), loco) in shifts:
            raise row.error("log", f"{row.text('log')} is listed twice", "Give each shift its own log.")
        log = read_log(path, loco=loco or None, skip_bad=skip_bad)
        if len(log.by_loco) > 1:
            raise row.error(
                "loco", f"the log has {len(log.by_loco)} locomotives", "Name the one that burned this fuel."
            )
        hours = row.number("hours", 0.1, 24 * 366, shift_h)
        span_h = (log.entries[-1].end_s - log.entries[0].start_s) / 3600
        moving_h = sum(entry.duration_s for entry in log.entries) / 3600
        if hours < moving_h or (not row.has("hours") and span_h > 1.05 * hours):
            cause = f"the log covers {span_h:.1f} h, {moving_h:.1f} h of them in motion, but the shift has {hours:g} h"
            raise row.error("hours", cause, "Give the hours for which the engine ran.")
        shifts[path.resolve(), loco] = Shift(
            f"{row.text('log')} {loco}".strip(), log, hours, _fuel_kg(row, density_kg_l)
        )
    return list(shifts.values()), list(source.warnings)


def _fuel_kg(row: Row, density_kg_l: float) -> float:
    """As given, or from the tank: what it held, plus what was put in, less what is left."""
    found: dict[str, float] = {}
    for reading in _READINGS:
        for unit, kg in (("kg", 1.0), ("l", density_kg_l)):
            if row.has(column := f"{reading}_{unit}"):
                if reading in found:
                    raise row.error(column, "it is given in kg too", "Keep one of the two.")
                found[reading] = kg * row.number(column, 0, MOST_FUEL)
    if "fuel" not in found and not {"tank_start", "tank_end"} <= found.keys():
        remedy = "Give fuel_kg or fuel_l, or the tank's readings as tank_start_l and tank_end_l."
        raise InputError(row.place, "the shift's fuel is missing", remedy)
    fuel_kg = found["fuel"] if "fuel" in found else found["tank_start"] + found.get("refuelled", 0) - found["tank_end"]
    if fuel_kg <= 0:
        raise InputError(row.place, f"the shift burned {fuel_kg:.0f} kg", "Check the readings, and give refuelled_l.")
    return fuel_kg
