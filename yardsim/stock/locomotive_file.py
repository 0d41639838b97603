"""The keys of a locomotive file, and the notches that follow from a data sheet."""

from __future__ import annotations

from itertools import pairwise
from math import sqrt
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from yardsim.settings import Settings
from yardsim.stock.vehicles import KMH

TOP_SPEED_KMH = 160.0
NOTCH_SHARES = (0.045, 0.115, 0.235, 0.35, 0.485, 0.64, 0.85, 1.0)  # standard (40 CFR 1033.530): of full power
RAIL_SHARE = {"electric": 0.79, "hydraulic": 0.70, "mechanical": 0.85}  # assumed: of the engine's power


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


class BatteryKeys(Settings):
    """Powers are at the battery's terminals. Every default is assumed."""

    capacity_kwh: float = Field(ge=0.1, le=50_000)  # usable
    power_kw: float = Field(ge=10, le=15_000)  # the most for traction
    charge_kw: float = Field(ge=1, le=15_000)  # the most from a charger, the engine or the brake
    efficiency: float = Field(0.85, ge=0.3, le=1)  # from the battery to the rail
    regeneration: float = Field(0.6, ge=0, le=1)  # the share of the electric brake's work that reaches the battery
    auxiliary_kw: float = Field(8.0, ge=0, le=500)  # moving or standing
    reserve_share: float = Field(0.1, ge=0, le=0.9)  # the dispatcher plans to leave this much
    engine_on_share: float = Field(0.4, gt=0, lt=1)  # a hybrid's engine starts at this charge
    engine_off_share: float = Field(0.8, gt=0, le=1)  # and stops at this one
    generator_efficiency: float = Field(0.9, ge=0.3, le=1)

    @model_validator(mode="after")
    def _a_band_for_the_engine(self) -> Self:
        if self.engine_off_share < self.engine_on_share + 0.01:
            raise ValueError("make engine_off_share higher than engine_on_share, by 0.01 or more")
        return self


class LocomotiveFile(Settings):
    """It gives `notches`, or a data sheet from which they are derived. Every default is assumed."""

    format: int = 1
    name: str
    mass_t: float = Field(ge=5, le=600)
    axles: int = Field(ge=2, le=24)
    length_m: float = Field(ge=4, le=70)
    engine_kw: float | None = Field(None, gt=0, le=15_000)
    idle_kg_h: float | None = Field(None, ge=0, le=200)
    shoe_force_tf: float | None = Field(None, gt=0, le=1000)  # by default half the mass
    resistance_n_kn: tuple[float, float, float] = (1.9, 0.01, 0.0003)
    adhesion: tuple[float, float, float] = (0.118, 5.0, 27.5)
    notches: tuple[Notch, ...] = Field((), max_length=32)
    derived: bool = False  # the notches that it lists came from a data sheet

    top_effort_kn: float | None = Field(None, ge=10, le=3000)
    rated_g_kwh: float | None = Field(None, ge=150, le=500)
    transmission: Literal["electric", "hydraulic", "mechanical"] = "electric"
    rail_share: float | None = Field(None, ge=0.3, le=1)  # in place of the transmission's
    notch_shares: tuple[float, ...] = Field(NOTCH_SHARES, min_length=1, max_length=32)
    notch_fuel_kg_h: tuple[float, ...] = ()  # in place of rated_g_kwh
    battery: BatteryKeys | None = None

    restart_s: float = Field(60.0, ge=0, le=3600)
    restart_kg: float = Field(0.3, ge=0, le=50)
    nox_g_kg: float = Field(72.0, ge=0, le=500)  # per kg of fuel; both are the US Tier 0 limit at 220 g/kWh
    particles_g_kg: float = Field(1.6, ge=0, le=50)

    @model_validator(mode="after")
    def _positive_laws(self) -> Self:
        if min(self.resistance_n_kn) < 0 or min(self.adhesion) < 0 or self.adhesion[2] == 0:
            raise ValueError("resistance_n_kn and adhesion take no negative terms, and adhesion's last is above 0")
        if any(a >= b for a, b in pairwise((0, *self.notch_shares))) or self.notch_shares[-1] != 1:
            raise ValueError("list notch_shares in rising order, from above 0 up to 1")
        return self

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        sheet = {"top_effort_kn", "rated_g_kwh", "transmission", "rail_share", "notch_shares", "notch_fuel_kg_h"}
        if self.notches:
            kind, needed, idle = "a file with notches", {"engine_kw", "idle_kg_h"}, {*sheet, "battery"}
        elif self.battery:
            kind, idle = "a file with a battery", {"idle_kg_h", "transmission", "rail_share", "notch_fuel_kg_h"}
            needed = {"top_effort_kn", *(("engine_kw", "rated_g_kwh") if self.engine_kw or self.rated_g_kwh else ())}
        else:
            kind, idle = "a data sheet without notches", {"rated_g_kwh"} if self.notch_fuel_kg_h else set()
            needed = {"engine_kw", "idle_kg_h", "top_effort_kn", "rated_g_kwh"} - idle
        if missing := sorted(key for key in needed if getattr(self, key) is None):
            raise ValueError(f"add {' and '.join(missing)}, which {kind} needs")
        if extra := sorted(idle & self.model_fields_set):
            raise ValueError(f"leave out {' and '.join(extra)}, for which {kind} has no use")
        return self

    @model_validator(mode="after")
    def _plausible_sheet(self) -> Self:
        if self.battery and self.engine_kw:
            if (
                not self.battery.auxiliary_kw
                < self.engine_kw * self.battery.generator_efficiency
                <= self.battery.charge_kw
            ):
                raise ValueError("give an engine whose generator makes more than auxiliary_kw and at most charge_kw")
        elif not (self.battery or self.notches):
            rates_kg_h = [self.idle_kg_h or 0.0, *self.rates_kg_h()]
            if len(rates_kg_h) != len(self.notch_shares) + 1:
                raise ValueError(f"give {len(self.notch_shares)} values in notch_fuel_kg_h, one for each notch")
            if any(a >= b for a, b in pairwise(rates_kg_h)):
                raise ValueError("give fuel rates that rise from idle to full power")
        return self

    def rates_kg_h(self) -> list[float]:
        """Fuel on each notch. From a data sheet it rises in a straight line from idle to full power."""
        if self.notches or self.notch_fuel_kg_h:
            return [notch.fuel_kg_h for notch in self.notches] or list(self.notch_fuel_kg_h)
        if self.battery:
            return [0.0] * len(self.notch_shares)
        idle_kg_h, full_kg_h = self.idle_kg_h or 0.0, (self.engine_kw or 0.0) * (self.rated_g_kwh or 0.0) / 1000
        return [idle_kg_h + share * (full_kg_h - idle_kg_h) for share in self.notch_shares]

    def efforts_kn(self, speed_kmh: np.ndarray) -> list[np.ndarray]:
        """Effort on each notch, before the adhesion cap.

        From a data sheet it is the notch's power at the rail over the speed, up to a limit. At a standstill all the
        power is lost as heat, which grows with the square of the effort, so the limit follows the root of the power.
        """
        if self.notches:
            return [notch.effort_kn(speed_kmh) for notch in self.notches]
        if self.battery:
            rail_kw = self.battery.power_kw * self.battery.efficiency
        else:
            rail_kw = (self.engine_kw or 0.0) * (self.rail_share or RAIL_SHARE[self.transmission])
        speed_m_s, top_kn = np.maximum(speed_kmh / KMH, 1e-9), self.top_effort_kn or 0.0
        return [np.minimum(top_kn * sqrt(share), share * rail_kw / speed_m_s) for share in self.notch_shares]
