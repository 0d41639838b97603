"""The drivings that reproduce a recorded duration and top speed.

On an even track every force depends on speed alone, so the time and distance of accelerating, coasting and
braking are integrals over speed. They are tabulated once for a wagon count, for every mass, track and notch.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from yardsim.logs.assumptions import FuelAssumptions
from yardsim.physics.alignment import CURVE_LOSS_PER_DEG, SWITCH_LOSS
from yardsim.physics.consist import CLOSING_KMH, vehicle_rows
from yardsim.physics.forces import RAMP_M
from yardsim.physics.kernel import SERVICE_BRAKE_SHARE, brake_kn
from yardsim.stock import vehicles as v
from yardsim.stock.locomotive import EFFORT_STEP_KMH, LocomotiveModel
from yardsim.track.parts import SWITCH_TYPES

MASSES = 9  # tried across the assumed range
STEP_KMH = 0.1
SWITCH_DEG = SWITCH_TYPES["1/9"].angle_deg  # assumed: the commonest yard switch
_EASY, _USUAL, _HARD = range(3)
_NEVER_S = 1e9


class Fit(NamedTuple):
    """If a half-run is not `possible`, the rest describes the fastest one that fits its duration."""

    length_m: float
    length_m_low: float
    length_m_high: float
    fuel_kg: float
    fuel_kg_low: float
    fuel_kg_high: float
    possible: bool
    reachable_kmh: float


class Drivings:
    """Tables by mass, track (easy, usual, hard), start (gentle, brisk), notch and speed, in that order."""

    def __init__(
        self, model: LocomotiveModel, wagons: int, top_kmh: float, assumed: FuelAssumptions, notch: int
    ) -> None:
        self.model, self.notch, self.coast_to_share = model, notch, assumed.coast_to_share
        self._in_use = np.arange(model.notches) < (assumed.top_notch or model.notches)
        make = v.coach if assumed.vehicles == "coaches" else v.wagon
        masses_t = np.unique(np.linspace(*assumed.mass_t, MASSES if wagons else 1))
        engine = vehicle_rows([model.vehicle])[0]
        train = (engine + wagons * vehicle_rows([make(4, mass_t) for mass_t in masses_t.tolist()])).T[..., None, None]
        self.speeds_m_s = np.arange(round(top_kmh / STEP_KMH) + 2) * STEP_KMH / v.KMH
        self._middles = speed = self.speeds_m_s[:-1] + STEP_KMH / v.KMH / 2
        hardness = np.array([[_EASY], [_USUAL], [_HARD]])
        switch_loss = (SWITCH_LOSS + CURVE_LOSS_PER_DEG * SWITCH_DEG) * assumed.switches_per_km / 1000
        track_n_kn = (hardness - _USUAL) * assumed.grade_permille + hardness * switch_loss * speed**2
        self.drag_kn = train[v.R0] + speed * (train[v.R1] + speed * train[v.R2])
        self.drag_kn = self.drag_kn + track_n_kn * train[v.MASS] * v.G_M_S2 / 1000
        self._impulse_kn_s = train[v.INERTIA] * STEP_KMH / v.KMH  # what one step of speed takes
        self.effort_kn = model.effort_kn[:, np.round(speed * v.KMH / EFFORT_STEP_KMH).astype(int)]

        service_kn_tf = np.array([brake_kn(1.0, middle) for middle in speed])
        shoes_tf = engine[v.SHOE] if assumed.vehicles == "wagons" else train[v.SHOE]
        self.brake_s, self.brake_m = self._run_down(shoes_tf * service_kn_tf)
        self.full_brake_s, self.full_brake_m = self._run_down(train[v.SHOE] * service_kn_tf / SERVICE_BRAKE_SHARE)
        self.coast_s, self.coast_m = self._run_down(0.0)
        self.run_up_s, self.run_up_m, self.run_up_kg = self._run_up()

    def fit(self, duration_s: float, top_kmh: float, error_s: float = 0.0, error_kmh: float = 0.0) -> Fit:
        """The usual driving, and the extremes over all that fit within the errors of the two readings."""
        quickest_s = (self.run_up_s[:, :, 1].min(axis=2) + self.full_brake_s).min(axis=(0, 1))
        reachable = int(np.searchsorted(quickest_s, duration_s + error_s, "right")) - 1
        slow, top, fast = (self._index(top_kmh + sign * error_kmh) for sign in (-1, 0, 1))
        extremes = np.array([self._extremes(duration_s, error_s, min(at, reachable)) for at in {slow, top, fast}])
        (low_m, low_kg), (high_m, high_kg) = extremes[:, 0].min(axis=0).tolist(), extremes[:, 1].max(axis=0).tolist()
        length_m, fuel_kg = self.usual(duration_s, top_kmh) or ((low_m + high_m) / 2, (low_kg + high_kg) / 2)
        length_m, fuel_kg = min(max(length_m, low_m), high_m), min(max(fuel_kg, low_kg), high_kg)
        return Fit(length_m, low_m, high_m, fuel_kg, low_kg, high_kg, slow <= reachable, reachable * STEP_KMH)

    def usual(self, duration_s: float, top_kmh: float) -> tuple[float, float] | None:
        """Length and fuel on the usual track, averaged over the masses that the mildest fitting driving can move.

        That is a gentle start on the usual notch, else on a higher one, else a brisk start.
        """
        top = self._index(top_kmh)
        spare_s = duration_s - self.run_up_s[:, _USUAL, :, self.notch - 1 :, top]
        fits = spare_s >= self.brake_s[:, _USUAL, top, None, None]
        if not fits.any():
            return None
        start, higher = np.argwhere(fits.any(axis=0))[0]
        hold_kg_s, found = self._hold_kg_s(top)[:, _USUAL], []
        brake_at = slice(round(top * self.coast_to_share), top + 1)
        for mass in np.flatnonzero(fits[:, start, higher]):
            case, left_s = (mass, _USUAL), spare_s[mass, start, higher]
            down_s = self.coast_s[case][top] - self.coast_s[case][brake_at] + self.brake_s[case][brake_at]
            down_m = self.coast_m[case][top] - self.coast_m[case][brake_at] + self.brake_m[case][brake_at]
            hold_s, up = max(0.0, left_s - down_s[0]), (*case, start, self.notch - 1 + higher, top)
            length_m = self.run_up_m[up] + hold_s * self.speeds_m_s[top] + np.interp(-left_s, -down_s, down_m)
            fuel_kg = self.run_up_kg[up] + hold_s * hold_kg_s[mass] + (left_s - hold_s) * self.model.idle_kg_s
            found.append((length_m, fuel_kg))
        mean_m, mean_kg = np.mean(found, axis=0).tolist()
        return mean_m, mean_kg

    def _extremes(self, duration_s: float, error_s: float, top: int) -> list[list[float]]:
        """The least and the most (length, fuel): idling on after the run-up, or holding up to the last moment."""
        brake_s, brake_m = self.full_brake_s[..., top, None, None], self.full_brake_m[..., top, None, None]
        up_s, speed, idle_kg_s = self.run_up_s[..., top], self.speeds_m_s[top], self.model.idle_kg_s
        longest_s = duration_s + error_s - up_s - brake_s
        shortest_s, fits = np.maximum(longest_s - 2 * error_s, 0.0), longest_s >= -1e-9
        if (fits & self._in_use).any():
            fits &= self._in_use
        base_m, base_kg = self.run_up_m[..., top] + brake_m, self.run_up_kg[..., top] + brake_s * idle_kg_s
        least = base_m + shortest_s * min(speed, CLOSING_KMH / v.KMH), base_kg + shortest_s * idle_kg_s
        most = base_m + longest_s * speed, base_kg + longest_s * self._hold_kg_s(top)[..., None, None]
        return [[values[fits].min() for values in least], [values[fits].max() for values in most]]

    def _index(self, speed_kmh: float) -> int:
        return min(max(round(speed_kmh / STEP_KMH), 0), len(self._middles))

    def _hold_kg_s(self, top: int) -> np.ndarray:
        cell, rates = max(top - 1, 0), self.model.fuel_kg_s
        need_kn, effort_kn = self.drag_kn[..., cell], np.maximum.accumulate(self.effort_kn[:, cell])
        return np.interp(need_kn, effort_kn, rates)

    def _run_down(self, braking_kn: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        """Time and distance from each speed to rest."""
        steps_s = _steps_s(self._impulse_kn_s, braking_kn + self.drag_kn)
        return _summed(steps_s), _summed(steps_s * self._middles)

    def _run_up(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Time, distance and fuel from rest to each speed. A gentle start keeps to the low notches at first."""
        brisk_s = _steps_s(self._impulse_kn_s[..., None], self.effort_kn[1:] - self.drag_kn[:, :, None])
        rates = self.model.fuel_kg_s[1:, None]
        gentle_s, gentle_kg = np.zeros_like(brisk_s), np.zeros_like(brisk_s)
        settled = np.zeros(brisk_s.shape, dtype=bool)
        for highest, within_m in (*enumerate(RAMP_M), (self.model.notches, np.inf)):
            used = np.minimum(np.arange(self.model.notches), highest)
            gentle_s = np.where(settled, gentle_s, brisk_s[:, :, used])
            gentle_kg = np.where(settled, gentle_kg, gentle_s * rates[used])
            settled = np.cumsum(gentle_s * self._middles, axis=-1) <= within_m
        steps_s = np.stack([gentle_s, brisk_s], axis=2)
        return _summed(steps_s), _summed(steps_s * self._middles), _summed(np.stack([gentle_kg, brisk_s * rates], 2))


def _steps_s(impulse_kn_s: np.ndarray, force_kn: np.ndarray) -> np.ndarray:
    return impulse_kn_s / np.maximum(force_kn, impulse_kn_s / _NEVER_S)


def _summed(steps: np.ndarray) -> np.ndarray:
    return np.concatenate([np.zeros_like(steps[..., :1]), np.cumsum(steps, axis=-1)], axis=-1)
