"""A vehicle as the physics sees it, and the resistance laws of wagons and coaches."""

from __future__ import annotations

import struct
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from yardsim.errors import InputError
from yardsim.files import Source
from yardsim.tables.cells import as_number
from yardsim.tables.reader import Column, Row, optional, read_table

G_M_S2 = 9.81
KMH = 3.6  # km/h in one m/s
ROTATING_T_PER_AXLE = 0.42  # assumed
LOADED_ABOVE_T_PER_AXLE = 6.0  # published
SHOE_TF_PER_AXLE = {"empty": 3.5, "loaded": 7.0, "coach": 10.0}  # assumed
CONVENTIONAL_WAGON_M = 14.0  # standard
MAX_TRAIN_VEHICLES = 1000

# Columns of `Vehicle.row`. Resistance is R0 + R1·v + R2·v² in kN, with v in m/s.
LENGTH, MASS, INERTIA, R0, R1, R2, START, SHOE, POWERED = range(9)
ROW_WIDTH = 9


@dataclass(frozen=True)
class Vehicle:
    """A wagon, coach or locomotive. `resistance_n_kn` is (a, b, c) of a + b·V + c·V², V in km/h."""

    kind: str
    axles: int
    mass_t: float
    length_m: float
    resistance_n_kn: tuple[float, float, float]
    shoe_force_tf: float
    row: bytes = field(init=False, repr=False, compare=False)  # packed, so that a consist is one join
    free_row: bytes = field(init=False, repr=False, compare=False)  # with no resistance, as a free cut has its own
    starting_kn: float = field(init=False, repr=False, compare=False)  # its greatest resistance at rest

    def __post_init__(self) -> None:
        per_n_kn = self.mass_t * G_M_S2 / 1000
        a, b, c = self.resistance_n_kn
        start_kn = 28 / (self.mass_t / self.axles + 7) * per_n_kn
        inertia_t, powered = self.mass_t + ROTATING_T_PER_AXLE * self.axles, self.kind == "locomotive"
        running = a * per_n_kn, b * KMH * per_n_kn, c * KMH**2 * per_n_kn
        for name, resistance in (("row", running), ("free_row", (0.0, 0.0, 0.0))):
            row = self.length_m, self.mass_t, inertia_t, *resistance, start_kn, self.shoe_force_tf, powered
            object.__setattr__(self, name, struct.pack(f"{ROW_WIDTH}d", *row))
        object.__setattr__(self, "starting_kn", max(start_kn, a * per_n_kn))


@lru_cache(maxsize=4096)
def wagon(axles: int = 4, mass_t: float = 80.0, length_m: float = 14.0) -> Vehicle:
    """A freight wagon. Loaded ones with fewer than 8 axles follow the 4-axle law."""
    q = _axle_load_t(axles, mass_t, length_m)
    if q <= LOADED_ABOVE_T_PER_AXLE:
        law, state = (1.0, 0.044, 0.00024), "empty"
    elif axles >= 8:
        law, state = (0.7 + 6 / q, 0.038 / q, 0.0021 / q), "loaded"
    else:
        law, state = (0.7 + 3 / q, 0.1 / q, 0.0025 / q), "loaded"
    return Vehicle("wagon", axles, mass_t, length_m, law, SHOE_TF_PER_AXLE[state] * axles)


@lru_cache(maxsize=256)
def coach(axles: int = 4, mass_t: float = 56.0, length_m: float = 24.5) -> Vehicle:
    """A passenger coach; the default mass and length are assumed."""
    q = _axle_load_t(axles, mass_t, length_m)
    law = (0.7 + 8 / q, 0.16 / q, 0.0023 / q)
    return Vehicle("coach", axles, mass_t, length_m, law, SHOE_TF_PER_AXLE["coach"] * axles)


def _axle_load_t(axles: int, mass_t: float, length_m: float) -> float:
    if not (2 <= axles <= 32 and 1 <= mass_t / axles <= 40 and 3 <= length_m <= 70):
        cause = f"{mass_t:g} t on {axles} axles and {length_m:g} m is not plausible"
        remedy = "Give one vehicle's gross mass: 1 to 40 t per axle, 2 to 32 axles, 3 to 70 m."
        raise InputError("vehicle", cause, remedy)
    return mass_t / axles


VEHICLE_COLUMNS = [
    Column("axles"),
    Column("mass_t", instead=("tare_t",)),
    Column("length_m", instead=("length_wagons",)),
    *optional("count", "kind", "tare_t", "load_t", "length_wagons"),
]


def vehicles_in(row: Row) -> list[Vehicle]:
    """The vehicles of one row with `VEHICLE_COLUMNS`."""
    make = coach if row.choice("kind", ("wagon", "coach"), "wagon") == "coach" else wagon
    size = row.integer("axles", 2, 32), _gross_t(row), _length_m(row)
    try:
        vehicle = make(*size)
    except InputError as error:
        raise row.error("mass_t", error.cause, error.remedy) from None
    if "count" in row.cells and not row.has("count") and not row.has("wagon"):
        row.warn("count", "an empty cell is read as 1.")
    return [vehicle] * row.integer("count", 0, MAX_TRAIN_VEHICLES, 1)


def _gross_t(row: Row) -> float:
    """The gross mass as given, or else the tare and the load."""
    if not row.has("mass_t") and "tare_t" in row.cells:
        if "load_t" not in row.cells:
            raise row.error("tare_t", "there is a tare but no load", "Add a column load_t, or give the gross mass_t.")
        return row.number("tare_t", 2, 500) + row.number("load_t", 0, 500, 0.0)
    mass_t = row.number("mass_t", 2, 1000)
    tare_t, load_t = (as_number(row.cells.get(column, "")) for column in ("tare_t", "load_t"))
    if tare_t and "load_t" not in row.cells:
        row.warn("tare_t", "it is not used, as mass_t is read as the gross mass. If that is the load, head it load_t.")
    elif load_t and not tare_t:
        row.warn("load_t", "it is not used, as mass_t is read as the gross mass. If that is the tare, head it tare_t.")
    elif tare_t and abs(tare_t + (load_t or 0) - mass_t) > 1:
        row.warn("mass_t", f"{mass_t:g} t is used, though tare and load make {tare_t + (load_t or 0):g} t.", "sum")
    return mass_t


def _length_m(row: Row) -> float:
    """The length in metres, or else in conventional wagons."""
    if not row.has("length_m") and "length_wagons" in row.cells:
        return round(CONVENTIONAL_WAGON_M * row.number("length_wagons", 0.25, 5), 6)
    if 0.25 <= (as_number(row.text("length_m")) or 0) < 3:
        remedy = "Give metres, from 3 to 70. If these are conventional wagons of 14 m, head the column length_wagons."
        raise row.error("length_m", f"{row.text('length_m')} is not plausible", remedy)
    length_m, wagons = row.number("length_m", 3, 70), as_number(row.cells.get("length_wagons", ""))
    if wagons and abs(CONVENTIONAL_WAGON_M * wagons - length_m) > 1:
        row.warn("length_m", f"{length_m:g} m is used, though length_wagons is {wagons:g}.", "conventional")
    return length_m


def read_train(file: Source | Path | str) -> list[Vehicle]:
    """The vehicles of a train file, from the leading end, without the locomotive."""
    vehicles: list[Vehicle] = []
    for row in read_table(file, VEHICLE_COLUMNS):
        vehicles += vehicles_in(row)
        if len(vehicles) > MAX_TRAIN_VEHICLES:
            raise InputError(row.place, f"more than {MAX_TRAIN_VEHICLES} vehicles", "Shorten the train.")
    return vehicles
