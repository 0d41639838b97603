"""A locomotive class, read from its data file and tabulated."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from yardsim.errors import InputError
from yardsim.files import Source
from yardsim.settings import read_toml, validate
from yardsim.stock.locomotive_file import TOP_SPEED_KMH, BatteryKeys, LocomotiveFile
from yardsim.stock.vehicles import G_M_S2, KMH, Vehicle

BUNDLED = ("chme3", "chme3-sheet", "tem2", "sd40", "hybrid", "battery")
EFFORT_STEP_KMH = 0.05
SHOE_TF_PER_T = 0.5  # assumed
NAME_A_MODEL = f"Name a locomotive file, or one of the bundled models: {', '.join(BUNDLED)}."


class Battery(BatteryKeys):
    """A traction battery. A hybrid's has a generator, which burns `generator_kg_kwh` for each kWh that it stores."""

    generator_kw: float = 0.0
    generator_kg_kwh: float = 0.0


@dataclass(frozen=True, eq=False)
class LocomotiveModel:
    """A locomotive class, tabulated. Row 0 of `effort_kn` and `fuel_kg_s` is idle.

    With a battery the notches burn no fuel. `derived` says that they come from a data sheet, and were not measured.
    """

    name: str
    vehicle: Vehicle
    effort_kn: np.ndarray  # by notch, then by speed in steps of EFFORT_STEP_KMH
    fuel_kg_s: np.ndarray
    battery: Battery | None = None
    derived: bool = False
    restart_s: float = 0.0
    restart_kg: float = 0.0
    nox_g_kg: float = 0.0
    particles_g_kg: float = 0.0

    @property
    def notches(self) -> int:
        return len(self.fuel_kg_s) - 1

    @property
    def middle_notch(self) -> int:
        return (self.notches + 1) // 2

    @cached_property
    def idle_kg_s(self) -> float:
        return float(self.fuel_kg_s[0])

    @property
    def kind(self) -> Literal["diesel", "battery", "hybrid"]:
        return "diesel" if self.battery is None else "hybrid" if self.battery.generator_kw else "battery"

    @cached_property
    def consumption(self) -> tuple[np.ndarray, tuple[float, float, float]]:
        """What driving uses, in kg of fuel or in kWh from the battery.

        First comes the use in a second on each notch. Then come the use for a kJ of traction, the return for a kJ
        of electric braking, and the most kW of that braking.
        """
        if (battery := self.battery) is None:
            return self.fuel_kg_s, (0.0, 0.0, 0.0)
        braking_kw = battery.charge_kw / battery.regeneration if battery.regeneration else 0.0
        by_work = (1 / battery.efficiency / 3600, battery.regeneration / 3600, braking_kw)
        return np.full(self.notches + 1, battery.auxiliary_kw / 3600), by_work

    def with_capacity(self, capacity_kwh: float) -> LocomotiveModel:
        """The same locomotive with another battery; its mass and powers stay."""
        return replace(self, battery=self.battery and self.battery.model_copy(update={"capacity_kwh": capacity_kwh}))

    def coupled(self, units: int) -> LocomotiveModel:
        """Several of this class, driven as one."""
        if units == 1:
            return self
        one, battery = self.vehicle, self.battery
        if battery:
            summed = ("capacity_kwh", "power_kw", "charge_kw", "auxiliary_kw", "generator_kw")
            battery = battery.model_copy(update={key: units * getattr(battery, key) for key in summed})
        sizes = {key: units * getattr(one, key) for key in ("axles", "mass_t", "length_m", "shoe_force_tf")}
        return replace(
            self,
            name=f"{units} × {self.name}",
            vehicle=replace(one, **sizes),
            effort_kn=units * self.effort_kn,
            fuel_kg_s=units * self.fuel_kg_s,
            battery=battery,
            restart_kg=units * self.restart_kg,
        )


def locomotive_source(file: Source | Path | str) -> Source:
    """The file behind a bundled name or a path."""
    if isinstance(file, str) and file.lower() in BUNDLED:
        return Source.read(Path(__file__).with_name(f"{file.lower()}.toml"))
    try:
        return Source.read(file)
    except InputError as error:
        raise InputError(error.place, error.cause, NAME_A_MODEL) from None


def load_locomotive(file: Source | Path | str = "chme3") -> LocomotiveModel:
    """A bundled locomotive by name, or the user's own from a TOML file."""
    if isinstance(file, str) and file.lower() in BUNDLED:
        return _bundled(file.lower())
    source = locomotive_source(file)
    data = validate(LocomotiveFile, read_toml(source), source.name)
    speed_kmh = np.arange(0, TOP_SPEED_KMH + 1, EFFORT_STEP_KMH)
    a, b, c = data.adhesion
    adhesion_kn = (a + b / (c + speed_kmh)) * data.mass_t * G_M_S2
    effort_kn = np.minimum(np.array([0 * speed_kmh, *data.efforts_kn(speed_kmh)]), adhesion_kn)
    for number, row in enumerate(effort_kn[1:], 1):
        place, peak_kw = f"{source.name}, key notches.{number}", float(np.max(row * speed_kmh / KMH))
        if row.min() <= 0:
            raise InputError(place, "the effort is not positive at every speed", "Check the curve.")
        if data.notches and peak_kw > (data.engine_kw or 0.0):
            cause = f"gives {peak_kw:.0f} kW at the rail from a {data.engine_kw:g} kW engine"
            raise InputError(place, cause, "Give speeds in km/h and effort in kN.")
    shoe_force_tf = data.shoe_force_tf or SHOE_TF_PER_T * data.mass_t
    return LocomotiveModel(
        data.name,
        Vehicle("locomotive", data.axles, data.mass_t, data.length_m, data.resistance_n_kn, shoe_force_tf),
        effort_kn,
        np.array([data.idle_kg_h or 0.0, *data.rates_kg_h()]) / 3600,
        _battery(data),
        data.derived or not data.notches,
        data.restart_s,
        data.restart_kg,
        data.nox_g_kg,
        data.particles_g_kg,
    )


def _battery(data: LocomotiveFile) -> Battery | None:
    if (keys := data.battery) is None:
        return None
    return Battery(
        **keys.model_dump(),
        generator_kw=(data.engine_kw or 0.0) * keys.generator_efficiency,
        generator_kg_kwh=(data.rated_g_kwh or 0.0) / 1000 / keys.generator_efficiency,
    )


@cache
def _bundled(name: str) -> LocomotiveModel:
    return load_locomotive(locomotive_source(name))
