"""The track under a movement, along one coordinate."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from yardsim.stock.vehicles import KMH

CURVE_LOSS_PER_DEG = 0.23  # reconstructed: w = 0.23·α·v²/l
SWITCH_LOSS = 0.56  # reconstructed: w = (0.56 + 0.23·α)·v²/l
_FAR_M = 1e6

# Columns of `Alignment.points`. LOSS is the running integral of w/v² from curves and switches.
X, HEIGHT, SLOPE, LOSS, LOSS_RATE = range(5)

Stretch = tuple[float, float, float]  # from_m, to_m and a value


class Alignment:
    """Grades, curves, switches and speed limits by distance.

    `grades` are (from_m, permille) with uphill positive; the first also reaches backwards.
    `curves` and `switches` are (from_m, to_m, degrees turned); `limits` are (from_m, to_m, km/h).
    """

    def __init__(
        self,
        grades: Sequence[tuple[float, float]] = (),
        curves: Iterable[Stretch] = (),
        switches: Iterable[Stretch] = (),
        limits: Iterable[Stretch] = (),
    ) -> None:
        grades = grades or [(0.0, 0.0)]
        losses = [(a, b, CURVE_LOSS_PER_DEG * abs(deg)) for a, b, deg in curves if b > a and deg]
        losses += [(a, b, SWITCH_LOSS + CURVE_LOSS_PER_DEG * abs(deg)) for a, b, deg in switches if b > a]
        starts_m, permille = np.array(grades, dtype=float).T
        from_m, to_m, loss = np.array(losses, dtype=float).reshape(-1, 3).T
        x_m = np.unique(np.concatenate(([-_FAR_M, _FAR_M], starts_m, from_m, to_m)))
        points = np.zeros((len(x_m), 5))
        points[:, X] = x_m
        points[:, SLOPE] = permille[np.maximum(np.searchsorted(starts_m, x_m, "right") - 1, 0)] / 1000
        np.add.at(points[:, LOSS_RATE], np.searchsorted(x_m, from_m), loss / (to_m - from_m))
        np.add.at(points[:, LOSS_RATE], np.searchsorted(x_m, to_m), -loss / (to_m - from_m))
        points[:, LOSS_RATE] = np.cumsum(points[:, LOSS_RATE])
        points[1:, HEIGHT] = np.cumsum(points[:-1, SLOPE] * np.diff(x_m))
        points[:, HEIGHT] -= np.interp(0.0, x_m, points[:, HEIGHT])
        points[1:, LOSS] = np.cumsum(points[:-1, LOSS_RATE] * np.diff(x_m))
        changes = np.any(np.abs(np.diff(points[:-1, [SLOPE, LOSS_RATE]], axis=0)) > 1e-15, axis=1)
        self.points = points[np.concatenate(([True], changes, [True]))]
        self.limits_m_s = np.array([(a, b, kmh / KMH) for a, b, kmh in limits], dtype=float).reshape(-1, 3)

    def height_m(self, x_m: float) -> float:
        """Height above the point at 0 m."""
        return float(np.interp(x_m, self.points[:, X], self.points[:, HEIGHT]))


LEVEL = Alignment()
