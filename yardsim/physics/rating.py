"""How many wagons a locomotive can be trusted to move."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from yardsim.physics.consist import CLOSING_KMH, vehicle_rows
from yardsim.stock.locomotive import EFFORT_STEP_KMH, LocomotiveModel
from yardsim.stock.vehicles import G_M_S2, LENGTH, MASS, R0, START, Vehicle

ALLOWANCE_PERMILLE = 1.0  # assumed: for curves, switches, and heavy wagons on the steepest part


def movable(
    model: LocomotiveModel, wagons: Sequence[Vehicle], grade_permille: Callable[[np.ndarray], np.ndarray]
) -> int:
    """How many of the first wagons it can start and bring to walking speed. The grade is a function of the length."""
    sums = vehicle_rows([model.vehicle, *wagons]).cumsum(axis=0)[1:]
    climbing_kn = sums[:, MASS] * G_M_S2 * (grade_permille(sums[:, LENGTH]) + ALLOWANCE_PERMILLE) / 1000
    too_many = np.flatnonzero(climbing_kn + np.maximum(sums[:, START], sums[:, R0]) > _effort_kn(model))
    return int(too_many[0]) if len(too_many) else len(wagons)


def surely_moves(model: LocomotiveModel, wagons: Sequence[Vehicle], rise_m: Callable[[float], float]) -> bool:
    """A quick test that settles most cases. `rise_m` gives the most that any track climbs within a length.

    It takes the whole consist to be as heavy, metre for metre, as its heaviest vehicle.
    """
    mass_t = length_m = resistance_kn = densest_t_m = 0.0
    for vehicle in (model.vehicle, *wagons):
        mass_t += vehicle.mass_t
        length_m += vehicle.length_m
        resistance_kn += vehicle.starting_kn
        if vehicle.mass_t > densest_t_m * vehicle.length_m:
            densest_t_m = vehicle.mass_t / vehicle.length_m
    climbing_kn = G_M_S2 * (densest_t_m * rise_m(length_m) + mass_t * ALLOWANCE_PERMILLE / 1000)
    return climbing_kn + resistance_kn < _effort_kn(model)


@lru_cache(maxsize=64)
def _effort_kn(model: LocomotiveModel) -> float:
    """The least effort of its top notch up to walking speed."""
    return float(model.effort_kn[-1, : round(CLOSING_KMH / EFFORT_STEP_KMH) + 1].min())
