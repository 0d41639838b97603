"""The track under a movement, along one coordinate."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from operator import mul

import numpy as np

from yardsim.stock.vehicles import KMH

CURVE_LOSS_PER_DEG = 0.23  # reconstructed: w = 0.23·α·v²/l
SWITCH_LOSS = 0.56  # reconstructed: w = (0.56 + 0.23·α)·v²/l
_FAR_M = 1e6

# Columns of `Alignment.points`. LOSS_RATE is w/v² from curves and switches. It and SLOPE hold up to the next point.
X, HEIGHT, SLOPE, LOSS_RATE = range(4)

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
        starts_m, permille = zip(*grades, strict=True)
        places_m = sorted({-_FAR_M, _FAR_M, *starts_m, *(x_m for loss in losses for x_m in loss[:2])})
        added = dict.fromkeys(places_m, 0.0)  # to the rate of loss
        for from_m, to_m, loss in losses:
            added[from_m] += loss / (to_m - from_m)
        for from_m, to_m, loss in losses:
            added[to_m] -= loss / (to_m - from_m)
        slopes = [permille[bisect_right(starts_m, x_m, 1) - 1] / 1000 for x_m in places_m]
        rates = list(accumulate(added.values()))
        steps_m = [after_m - x_m for x_m, after_m in pairwise(places_m)]
        heights_m = list(accumulate(map(mul, slopes, steps_m), initial=0.0))
        rows = list(zip(places_m, heights_m, slopes, rates, strict=True))
        changing = [
            row
            for before, row in pairwise(rows[:-1])
            if abs(row[SLOPE] - before[SLOPE]) > 1e-15 or abs(row[LOSS_RATE] - before[LOSS_RATE]) > 1e-15
        ]
        self.points = np.array([rows[0], *changing, rows[-1]])
        self.points[:, HEIGHT] -= np.interp(0.0, places_m, heights_m)
        self.limits_m_s = np.array([(a, b, kmh / KMH) for a, b, kmh in limits], dtype=float).reshape(-1, 3)

    def height_m(self, x_m: float) -> float:
        """Height above the point at 0 m."""
        return float(np.interp(x_m, self.points[:, X], self.points[:, HEIGHT]))


LEVEL = Alignment()
