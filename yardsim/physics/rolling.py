"""A free cut: its own resistance, the air, and retarders that aim at a coupling speed."""

from __future__ import annotations

from collections.abc import Sequence
from math import hypot, sqrt
from typing import NamedTuple

import numpy as np

from yardsim.physics import forces
from yardsim.physics.alignment import Alignment
from yardsim.physics.compiling import compiled, inlined
from yardsim.physics.consist import vehicle_rows
from yardsim.physics.forces import GRADE, HEIGHT, INERTIA, R0, R2, S
from yardsim.stock import vehicles as v
from yardsim.stock.vehicles import G_M_S2, Vehicle

# Standard, except the last: up to this mass of a 4-axle wagon in t, the mean and SD of its resistance in N/kN.
RESISTANCE_CLASSES = ((28, 1.75, 0.67), (44, 1.54, 0.59), (60, 1.40, 0.50), (72, 1.25, 0.38), (np.inf, 1.23, 0.35))
AIR_FACTOR = 17.8  # standard: w = 17.8·Cx·S·v²/((273 + °C)·mass)
SLOWEST_EXIT_M_S = 1.0  # assumed: a retarder never aims lower, so that it does not hold the cut
LATER_SHARE = 0.8  # assumed: a retarder leaves this share of the later ones' power for them to use
CELL_M = 6.0
_NO_ZONES = np.empty((0, 5))


class Runner(NamedTuple):
    """A cut, from its leading end, in the weather of its run."""

    vehicles: Sequence[Vehicle]
    resistance_n_kn: float
    drag_m2: float = 0.0
    headwind_m_s: float = 0.0
    temperature_c: float = 15.0
    misjudged_n_kn: float = 0.0  # what those who aim it believe its resistance to be, less the truth
    misses: Sequence[float] = ()  # of each retarder or kick in turn, in standard deviations


class Retarder(NamedTuple):
    """Something on a stretch of track that can take up to `height_m` of energy height out of a cut.

    It brakes evenly for as long as any wagon is on it, or with `at_head` only while the leading end is.
    """

    from_m: float
    to_m: float
    height_m: float
    error_m_s: float = 0.0  # by which it misses the speed that it is to let this cut go at
    share: float = LATER_SHARE  # of its power, which the retarders before it count on
    at_head: bool = False


class Roll(NamedTuple):
    """`trace` has rows of distance, time, speed, zeros and height, like a half-run's."""

    distance_m: float
    arrived: bool
    speed_m_s: float
    retarder_mj: float
    trace: np.ndarray


def sample_resistance(vehicles: Sequence[Vehicle], random: np.random.Generator) -> float:
    """A gamma draw for each wagon, averaged by mass."""
    total = 0.0
    for vehicle in vehicles:
        _, mean, sd = next(row for row in RESISTANCE_CLASSES if vehicle.mass_t * 4 / vehicle.axles <= row[0])
        total += vehicle.mass_t * random.gamma((mean / sd) ** 2, sd**2 / mean)
    return total / sum(vehicle.mass_t for vehicle in vehicles)


class Course:
    """The way of one cut from `head_m` over `length_m`, tabulated once for aiming and for rolling."""

    def __init__(self, runner: Runner, alignment: Alignment, head_m: float, length_m: float) -> None:
        rows = vehicle_rows(runner.vehicles).copy()
        per_n_kn = rows[:, v.MASS] * G_M_S2 / 1000
        rows[:, v.R0], rows[:, v.R1], rows[:, v.R2] = runner.resistance_n_kn * per_n_kn, 0.0, 0.0
        rows.flags.writeable = False  # the type that half-runs compile for
        none = forces.NO_LIMITS
        self._table = forces.tabulate(
            alignment.points,
            none,
            rows,
            float(head_m),
            float(length_m),
            np.inf,
            none,
            forces.ALL_STAY,
            0.0,
            False,
            CELL_M,
        )
        self._head_m, self._length_m = head_m, float(length_m)
        self._cut_m = sum(vehicle.length_m for vehicle in runner.vehicles)
        self._weight_kn = sum(vehicle.mass_t for vehicle in runner.vehicles) * G_M_S2
        self._misjudged_kn = runner.misjudged_n_kn * self._weight_kn / 1000
        drag = AIR_FACTOR * runner.drag_m2 * G_M_S2 / 1000 / (273 + runner.temperature_c)
        self._air = (drag, float(runner.headwind_m_s))

    def spread(self, from_m: float, aim_m_s: float, speed_sd_m_s: float, resistance_sd_n_kn: float) -> float:
        """The SD of v²/2 at the end, for a cut that is last aimed when its leading end is at `from_m` of the path."""
        along_m, speeds = self.speeds_for(aim_m_s)
        left_m = max(0.0, self._head_m + self._length_m - from_m)
        speed_m_s = float(np.interp(from_m - self._head_m, along_m, speeds))
        per_n_kn = self._weight_kn / 1000 * left_m / float(self._table[0, INERTIA])
        return hypot(speed_m_s * speed_sd_m_s, per_n_kn * resistance_sd_n_kn)

    def speeds_for(self, aim_m_s: float) -> tuple[np.ndarray, np.ndarray]:
        """By distance, the speed from which the cut is believed to arrive at `aim_m_s` unbraked."""
        wanted = _wanted(self._table, self._air, self._misjudged_kn, float(aim_m_s), _NO_ZONES)
        return self._table[:, S], np.sqrt(2 * wanted)

    def roll(
        self,
        speed_m_s: float,
        *,
        pushed_m: float = 0.0,
        retarders: Sequence[Retarder] = (),
        aim_m_s: float = 0.0,
        believed: bool = False,
    ) -> Roll:
        """Let it go. The train keeps it from slowing over the first `pushed_m`.

        A retarder that the cut passes only in part has that part of its power. With `believed`, this is the run that
        those who aim the cut expect: its resistance is their estimate, and no retarder misses.
        """
        acting, table = self._zones(retarders, believed), self._table
        wanted = _wanted(table, self._air, self._misjudged_kn, float(aim_m_s), acting)
        if believed:
            table = table.copy()
            table[:, R0] += self._misjudged_kn
        trace, arrived, taken_kj = _roll(table, self._air, float(speed_m_s), float(pushed_m), acting, wanted)
        return Roll(float(trace[0, -1]), arrived, float(trace[2, -1]), taken_kj / 1000, trace)

    def roll_braked(self, speed_m_s: float, retarders: Sequence[Retarder], *, pushed_m: float = 0.0) -> Roll:
        """Let it go, with retarders that use all their power and aim at nothing, even if that stops the cut."""
        table, along_m, zones = self._table.copy(), self._table[:, S], self._zones(retarders)
        for start_m, end_m, most_kj, *_ in zones:
            inside_m = np.diff(np.clip(along_m, start_m, end_m))
            table[:-1, R0] += most_kj / (end_m - start_m) * inside_m / np.diff(along_m)
        trace, arrived, _ = _roll(table, self._air, float(speed_m_s), float(pushed_m), zones[:0], np.zeros(len(table)))
        passed = np.clip((trace[0, -1] - zones[:, 0]) / (zones[:, 1] - zones[:, 0]), 0, 1)
        return Roll(float(trace[0, -1]), arrived, float(trace[2, -1]), float(passed @ zones[:, 2]) / 1000, trace)

    def _zones(self, retarders: Sequence[Retarder], believed: bool = False) -> np.ndarray:
        """A row for each retarder that acts: from and to a distance rolled, its most in kJ, its error and its share."""
        zones = []
        for retarder in retarders:
            enter_m = retarder.from_m - self._head_m
            leave_m = retarder.to_m - self._head_m + (0.0 if retarder.at_head else self._cut_m)
            start_m, end_m = max(enter_m, 0.0), min(leave_m, self._length_m)
            if end_m > start_m:
                most_kj = retarder.height_m * self._weight_kn * (end_m - start_m) / (leave_m - enter_m)
                zones.append((start_m, end_m, most_kj, 0.0 if believed else retarder.error_m_s, retarder.share))
        return np.array(zones, dtype=float) if zones else _NO_ZONES


@inlined
def _against_kn(table: np.ndarray, i: int, air: tuple[float, float], speed: float) -> float:
    through_air = speed + air[1]
    return table[i, GRADE] + table[i, R0] + table[i, R2] * speed * speed + air[0] * through_air * abs(through_air)


@compiled
def _wanted(
    table: np.ndarray, air: tuple[float, float], misjudged_kn: float, aim_m_s: float, retarders: np.ndarray
) -> np.ndarray:
    """At each boundary, the v²/2 that is believed to give the aim, with the retarders ahead in part use."""
    n = len(table) - 1
    wanted = np.empty(n + 1)
    wanted[n] = aim_m_s**2 / 2
    for i in range(n - 1, -1, -1):
        step_m, e = table[i + 1, S] - table[i, S], wanted[i + 1]
        for _ in range(2):
            force_kn = _against_kn(table, i, air, sqrt(e + wanted[i + 1])) + misjudged_kn
            e = max(0.0, wanted[i + 1] + force_kn * step_m / table[i, INERTIA])
        for k in range(len(retarders)):
            inside_m = min(table[i + 1, S], retarders[k, 1]) - max(table[i, S], retarders[k, 0])
            if inside_m > 0:
                counted_kj = retarders[k, 4] * retarders[k, 2]
                e += counted_kj * inside_m / (retarders[k, 1] - retarders[k, 0]) / table[i, INERTIA]
        wanted[i] = e
    return wanted


@compiled
def _roll(
    table: np.ndarray,
    air: tuple[float, float],
    speed: float,
    pushed_m: float,
    retarders: np.ndarray,
    wanted: np.ndarray,
) -> tuple[np.ndarray, bool, float]:
    n = len(table) - 1
    trace = np.zeros((5, n + 1))
    trace[2, 0], trace[4] = speed, table[:, HEIGHT]
    pushed, taken_kj = speed * speed / 2, 0.0
    for i in range(n):
        step_m, start, inertia_t = table[i + 1, S] - table[i, S], speed * speed / 2, table[i, INERTIA]
        e = start
        for _ in range(2):
            e = start - _against_kn(table, i, air, sqrt(start + max(e, 0.0))) * step_m / inertia_t
        for k in range(len(retarders)):
            inside_m = min(table[i + 1, S], retarders[k, 1]) - max(table[i, S], retarders[k, 0])
            if inside_m > 0:
                out = i + 1
                while out < n and table[out, S] < retarders[k, 1]:
                    out += 1
                exit_m_s = max(sqrt(2 * wanted[out]) + retarders[k, 3], SLOWEST_EXIT_M_S)
                surplus = e - exit_m_s**2 / 2
                for ahead in range(i + 1, out):
                    against_kn = _against_kn(table, ahead, air, (speed + exit_m_s) / 2)
                    surplus -= against_kn * (table[ahead + 1, S] - table[ahead, S]) / inertia_t
                even = surplus * inside_m / (retarders[k, 1] - max(table[i, S], retarders[k, 0]))
                most = retarders[k, 2] * inside_m / (retarders[k, 1] - retarders[k, 0]) / inertia_t
                taken = max(0.0, min(most, even, e - SLOWEST_EXIT_M_S**2 / 2))
                e, taken_kj = e - taken, taken_kj + taken * inertia_t
        if table[i, S] < pushed_m:
            e = max(e, pushed)
        if e <= 0:
            step_m *= start / (start - e + 1e-12)
            trace[0, i + 1], trace[1, i + 1] = table[i, S] + step_m, trace[1, i] + 2 * step_m / (speed + 1e-12)
            return trace[:, : i + 2].copy(), False, taken_kj
        trace[0, i + 1], trace[2, i + 1] = table[i + 1, S], sqrt(2 * e)
        trace[1, i + 1] = trace[1, i] + 2 * step_m / (speed + trace[2, i + 1])
        speed = trace[2, i + 1]
    return trace, True, taken_kj
