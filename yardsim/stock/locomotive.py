"""A locomotive class, read from its data file."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from yardsim.errors import InputError
from yardsim.files import Source
from yardsim.settings import Settings, read_toml, validate
from yardsim.stock.vehicles import G_M_S2, KMH, Vehicle

BUNDLED = ("chme3",)
EFFORT_STEP_KMH = 0.05
TOP_SPEED_KMH = 160.0


class Notch(Settings):
    fuel_kg_h: float = Field(gt=0, le=2000)
    scale_kn: float | None = Field(None, gt=0, le=3000)
    decay_per_kmh: float | None = Field(None, gt=0, le=2)
    break_kmh: float = Field(0, ge=0, le=TOP_SPEED_KMH)
    low_kn: tuple[float, ...] = ()
    points: tuple[tuple[float, float], ...] = ()

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if bool(self.points) == bool(self.scale_kn and self.decay_per_kmh):
            raise ValueError("give either points, or scale_kn with decay_per_kmh")
        if self.points and (self.points[-1][0] <= 0 or any(a[0] >= b[0] for a, b in pairwise(self.points))):
            raise ValueError("list the points as [km/h, kN] by rising speed")
        return self

    def effort_kn(self, speed_kmh: np.ndarray) -> np.ndarray:
        """Effort before the adhesion cap. Power is constant past the curve's peak or last point."""
        if self.scale_kn and self.decay_per_kmh:
            corner_kmh = 1 / self.decay_per_kmh
            effort = self.scale_kn * np.exp(-self.decay_per_kmh * np.minimum(speed_kmh, corner_kmh))
        else:
            corner_kmh = self.points[-1][0]
            effort = np.interp(speed_kmh, *np.array(self.points).T)
        effort = effort * corner_kmh / np.maximum(speed_kmh, corner_kmh)
        if self.low_kn:
            effort = np.where(speed_kmh <= self.break_kmh, np.polyval(self.low_kn[::-1], speed_kmh), effort)
        return effort


class LocomotiveFile(Settings):
    format: int = 1
    name: str
    mass_t: float = Field(ge=5, le=600)
    axles: int = Field(ge=2, le=24)
    length_m: float = Field(ge=4, le=70)
    engine_kw: float = Field(gt=0, le=15_000)
    idle_kg_h: float = Field(ge=0, le=200)
    shoe_force_tf: float = Field(gt=0, le=1000)
    resistance_n_kn: tuple[float, float, float]
    adhesion: tuple[float, float, float]
    notches: tuple[Notch, ...] = Field(min_length=1, max_length=32)

    @model_validator(mode="after")
    def _positive_laws(self) -> Self:
        if min(self.resistance_n_kn) < 0 or min(self.adhesion) < 0 or self.adhesion[2] == 0:
            raise ValueError("resistance_n_kn and adhesion take no negative terms, and adhesion's last is above 0")
        return self


@dataclass(frozen=True, eq=False)
class LocomotiveModel:
    """A locomotive class, tabulated. Row 0 of `effort_kn` and `fuel_kg_s` is idle."""

    name: str
    vehicle: Vehicle
    effort_kn: np.ndarray  # by notch, then by speed in steps of EFFORT_STEP_KMH
    fuel_kg_s: np.ndarray

    @property
    def notches(self) -> int:
        return len(self.fuel_kg_s) - 1

    @property
    def idle_kg_s(self) -> float:
        return float(self.fuel_kg_s[0])


def load_locomotive(file: Source | Path | str = "chme3") -> LocomotiveModel:
    """A bundled locomotive by name, or the user's own from a TOML file."""
    if isinstance(file, str) and file.lower() in BUNDLED:
        return _bundled(file.lower())
    source = Source.read(file)
    data = validate(LocomotiveFile, read_toml(source), source.name)
    speed_kmh = np.arange(0, TOP_SPEED_KMH + 1, EFFORT_STEP_KMH)
    a, b, c = data.adhesion
    adhesion_kn = (a + b / (c + speed_kmh)) * data.mass_t * G_M_S2
    effort_kn = np.array([0 * speed_kmh, *(notch.effort_kn(speed_kmh) for notch in data.notches)])
    effort_kn = np.minimum(effort_kn, adhesion_kn)
    for number, row in enumerate(effort_kn[1:], 1):
        place, peak_kw = f"{source.name}, key notches.{number}", float(np.max(row * speed_kmh / KMH))
        if row.min() <= 0:
            raise InputError(place, "the effort is not positive at every speed", "Check the curve.")
        if peak_kw > data.engine_kw:
            cause = f"gives {peak_kw:.0f} kW at the rail from a {data.engine_kw:g} kW engine"
            raise InputError(place, cause, "Give speeds in km/h and effort in kN.")
    vehicle = Vehicle("locomotive", data.axles, data.mass_t, data.length_m, data.resistance_n_kn, data.shoe_force_tf)
    fuel_kg_h = np.array([data.idle_kg_h, *(notch.fuel_kg_h for notch in data.notches)])
    return LocomotiveModel(data.name, vehicle, effort_kn, fuel_kg_h / 3600)


@cache
def _bundled(name: str) -> LocomotiveModel:
    return load_locomotive(Path(__file__).with_name(f"{name}.toml"))
