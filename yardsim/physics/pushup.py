"""Propelling a train over the crest of a hump, which lies at 0 m of the path."""

from __future__ import annotations

import numpy as np

from yardsim.physics import forces
from yardsim.physics.alignment import Alignment
from yardsim.physics.consist import Consist
from yardsim.physics.halfrun import HalfRun, Hold, integrate
from yardsim.stock.vehicles import LENGTH

HUMPING_KMH = 5.0  # assumed
FINE_CELL_M = 1.0


def leaving_m(consist: Consist, start_m: float) -> np.ndarray:
    """How far a propelled consist has gone when each centre passes the crest; the locomotive never leaves."""
    lengths_m = consist.rows[:, LENGTH]
    leave_m = np.cumsum(lengths_m) - lengths_m / 2 - start_m
    leave_m[-1] = np.inf
    return leave_m


def push_up(
    consist: Consist,
    path: Alignment,
    start_m: float,
    speed_kmh: float = HUMPING_KMH,
    *,
    hold: Hold = "blend",
    at_speed: bool = False,
    cell_m: float = 0.0,
) -> HalfRun:
    """From the leading end at `start_m` until the last wagon runs free, on the notch that the speed needs."""
    leave_m = leaving_m(consist, start_m)
    return integrate(
        consist,
        float(leave_m[-2]),
        path,
        head_m=start_m,
        notch=consist.locomotive.notches,
        coast_m=0.0,
        limit_kmh=speed_kmh,
        stop="none",
        hold=hold,
        start_kmh=speed_kmh if at_speed else 0.0,
        leave_m=leave_m,
        cell_m=cell_m,
    )


def hardest_restart(consist: Consist, path: Alignment, start_m: float) -> tuple[float, float]:
    """The greatest force in kN that a restart between `start_m` and the end takes, and where the leading end is."""
    leave_m = leaving_m(consist, start_m)
    table = forces.tabulate(path, consist.rows, start_m, leave_m[-2], 1.0, leave_m=leave_m, cell_m=FINE_CELL_M)
    need_kn = table[:-1, forces.START] + table[:-1, forces.GRADE]
    return float(need_kn.max()), start_m + float(table[need_kn.argmax(), forces.S])
