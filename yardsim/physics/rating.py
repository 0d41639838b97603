"""How many wagons a locomotive can be trusted to move."""

from __future__ import annotations

from collections.abc import Callable, Sequence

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
    effort_kn = model.effort_kn[-1, : round(CLOSING_KMH / EFFORT_STEP_KMH) + 1].min()
    too_many = np.flatnonzero(climbing_kn + np.maximum(sums[:, START], sums[:, R0]) > effort_kn)
    return int(too_many[0]) if len(too_many) else len(wagons)
