"""What a map's positions mean: degrees on the globe, or metres on a drawing's plane."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyproj

from yardsim.errors import InputError

Position = tuple[float, float]  # longitude and latitude, or x and y in metres

UNITS_M = {"mm": 0.001, "cm": 0.01, "dm": 0.1, "m": 1.0, "km": 1000.0, "in": 0.0254, "ft": 0.3048, "yd": 0.9144}
_WGS84 = pyproj.Geod(ellps="WGS84")


class Globe:
    def distance_m(self, start: Position, end: Position) -> float:
        return float(_WGS84.inv(*start, *end)[2])

    def flat(self, origin: Position, positions: Sequence[Position]) -> np.ndarray:
        """Metres east and north of the origin."""
        return np.column_stack(_projection(origin)(*np.array(positions).reshape(-1, 2).T))

    def position(self, origin: Position, xy: Position) -> Position:
        """The reverse of `flat`."""
        lon, lat = _projection(origin)(*xy, inverse=True)
        return float(lon), float(lat)

    def place(self, at: Position) -> str:
        return f"longitude {at[0]:.6f}, latitude {at[1]:.6f}"

    def axes(self, origin: Position) -> str:
        return f"x_m and y_m count east and north from {self.place(origin)}."


@dataclass(frozen=True)
class Plane:
    """Its methods are those of `Globe`. The plan keeps the drawing's own origin, and places are in its units."""

    unit_m: float = 1.0

    def distance_m(self, start: Position, end: Position) -> float:
        return math.dist(start, end)

    def flat(self, origin: Position, positions: Sequence[Position]) -> np.ndarray:
        return np.array(positions, dtype=float).reshape(-1, 2)

    def position(self, origin: Position, xy: Position) -> Position:
        return xy

    def place(self, at: Position) -> str:
        return f"x {at[0] / self.unit_m:.1f}, y {at[1] / self.unit_m:.1f}"

    def axes(self, origin: Position) -> str:
        return "x_m and y_m are the drawing's coordinates, in metres."


Surface = Globe | Plane


@lru_cache(maxsize=16)
def _projection(origin: Position) -> pyproj.Proj:
    return pyproj.Proj(proj="aeqd", lon_0=origin[0], lat_0=origin[1], ellps="WGS84")


def parse_unit_m(units: str | float) -> float:
    """The metres of track in one unit of a drawing, from the unit's name or as a number."""
    text = str(units).strip().lower()
    try:
        if 1e-6 <= (unit_m := UNITS_M.get(text) or float(text.replace(",", "."))) <= 1e6:
            return unit_m
    except ValueError:
        pass
    remedy = f"Give one of {', '.join(UNITS_M)}, or the metres in one unit, like 0.5 for millimetres at 1:500."
    raise InputError(f"--units {units}", "not a unit of length", remedy)
