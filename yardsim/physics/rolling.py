"""A free cut: its own resistance, the air, and retarders that aim at a coupling speed."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import hypot, sqrt
from typing import NamedTuple

import numpy as np

from yardsim.physics import forces
from yardsim.physics.alignment import Alignment
from yardsim.physics.compiling import compiled, inlined
from yardsim.physics.consist import as_rows
from yardsim.physics.forces import GRADE, HEIGHT, INERTIA, R0, R2, S
from yardsim.stock.vehicles import G_M_S2, Vehicle

# Standard, except the last: up to this mass of a 4-axle wagon in t, the mean and SD of its resistance in N/kN.
RESISTANCE_CLASSES = ((28, 1.75, 0.67), (44, 1.54, 0.59), (60, 1.40, 0.50), (72, 1.25, 0.38), (np.inf, 1.23, 0.35))
AIR_FACTOR = 17.8  # standard: w = 17.8·Cx·S·v²/((273 + °C)·mass)
SLOWEST_EXIT_M_S = 1.0  # assumed: a retarder never aims lower, so that it does not hold the cut
LATER_SHARE = 0.8  # assumed: a retarder leaves this share of the later ones' power for them to use
CELL_M = 6.0
_NO_ZONES, _NO_AIM = np.empty((0, 5)), np.empty(0)

Resisting = tuple[float, float, float]  # a cut's own resistance in kN, the factor of its air drag, and the headwind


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
    total = mass_t = 0.0
    for vehicle in vehicles:
        total += vehicle.mass_t * random.gamma(*_gamma_of(vehicle.mass_t * 4 / vehicle.axles))
        mass_t += vehicle.mass_t
    return total / mass_t


@lru_cache(maxsize=1024)
def _gamma_of(four_axles_t: float) -> tuple[float, float]:
    """The shape and the scale of a wagon's resistance."""
    _, mean, sd = next(row for row in RESISTANCE_CLASSES if four_axles_t <= row[0])
    return (mean / sd) ** 2, sd**2 / mean


class Course:
    """The way of one cut from `head_m` over `length_m`, tabulated once for aiming and for rolling.

    A retarder that the cut passes only in part has that part of its power.
    """

    def __init__(
        self, runner: Runner, alignment: Alignment, head_m: float, length_m: float, retarders: Sequence[Retarder] = ()
    ) -> None:
        rows = as_rows(b"".join([vehicle.free_row for vehicle in runner.vehicles]))
        self._table = forces.tabulate(alignment, rows, head_m, length_m, cell_m=CELL_M)
        self._head_m, self._length_m = head_m, float(length_m)
        cut_m = mass_t = own_kn = 0.0
        for vehicle in runner.vehicles:
            cut_m, mass_t = cut_m + vehicle.length_m, mass_t + vehicle.mass_t
            own_kn += runner.resistance_n_kn * (vehicle.mass_t * G_M_S2 / 1000)
        self._cut_m, self._weight_kn = cut_m, mass_t * G_M_S2
        self._misjudged_kn = runner.misjudged_n_kn * self._weight_kn / 1000
        drag = AIR_FACTOR * runner.drag_m2 * G_M_S2 / 1000 / (273 + runner.temperature_c)
        self._resisting: Resisting = (own_kn, drag, float(runner.headwind_m_s))
        self._acting = self._zones(retarders)
        self._aims: dict[tuple[float, float], np.ndarray] = {}

    def spread(self, from_m: float, aim_m_s: float, speed_sd_m_s: float, resistance_sd_n_kn: float) -> float:
        """The SD of v²/2 at the end, for a cut that is last aimed when its leading end is at `from_m` of the path."""
        left_m = self._length_m - (from_m - self._head_m)
        if left_m <= 0:
            return aim_m_s * speed_sd_m_s
        speed_m_s = float(np.interp(from_m - self._head_m, *self.speeds_for(aim_m_s)))
        per_n_kn = self._weight_kn / 1000 * left_m / float(self._table[0, INERTIA])
        return hypot(speed_m_s * speed_sd_m_s, per_n_kn * resistance_sd_n_kn)

    def speeds_for(self, aim_m_s: float) -> tuple[np.ndarray, np.ndarray]:
        """By distance, the speed from which the cut is believed to arrive at `aim_m_s` unbraked."""
        return self._table[:, S], np.sqrt(2 * self._wanted(aim_m_s, 0.0))

    def roll(
        self,
        speed_m_s: float,
        *,
        pushed_m: float = 0.0,
        aim_m_s: float = 0.0,
        later_share: float = 1.0,
        believed: bool = False,
    ) -> Roll:
        """Let it go. The train keeps it from slowing over the first `pushed_m`.

        No retarder counts on more than `later_share` of the power of those after it. With `believed`, this is the run
        that those who aim the cut expect: its resistance is their estimate, and no retarder misses.
        """
        own_kn, drag, wind_m_s = self._resisting
        resisting = (own_kn + self._misjudged_kn, drag, wind_m_s) if believed else self._resisting
        wanted = self._wanted(aim_m_s, later_share) if len(self._acting) else _NO_AIM
        return _rolled(self._table, resisting, speed_m_s, pushed_m, self._acting, not believed, wanted)

    def roll_braked(self, speed_m_s: float, retarders: Sequence[Retarder], *, pushed_m: float = 0.0) -> Roll:
        """Let it go, with other retarders, which use all their power and aim at nothing, even if that stops the cut."""
        table, along_m, zones = self._table.copy(), self._table[:, S], self._zones(retarders)
        for start_m, end_m, most_kj, *_ in zones:
            inside_m = np.diff(np.clip(along_m, start_m, end_m))
            table[:-1, R0] += most_kj / (end_m - start_m) * inside_m / np.diff(along_m)
        roll = _rolled(table, self._resisting, speed_m_s, pushed_m, _NO_ZONES, False, _NO_AIM)
        passed = np.clip((roll.distance_m - zones[:, 0]) / (zones[:, 1] - zones[:, 0]), 0, 1)
        return roll._replace(retarder_mj=float(passed @ zones[:, 2]) / 1000)

    def _wanted(self, aim_m_s: float, later_share: float) -> np.ndarray:
        """The expected run and the true one have the same aim, so it is kept."""
        if (wanted := self._aims.get((aim_m_s, later_share))) is None:
            wanted = self._aims[aim_m_s, later_share] = np.empty(len(self._table))
            _aim(self._table, self._resisting, self._misjudged_kn, float(aim_m_s), self._acting, later_share, wanted)
        return wanted

    def _zones(self, retarders: Sequence[Retarder]) -> np.ndarray:
        """A row for each retarder that acts: from and to a distance rolled, its most in kJ, its error and its share."""
        zones = []
        for from_m, to_m, height_m, error_m_s, share, at_head in retarders:
            enter_m, leave_m = from_m - self._head_m, to_m - self._head_m + (0.0 if at_head else self._cut_m)
            start_m, end_m = max(enter_m, 0.0), min(leave_m, self._length_m)
            if end_m > start_m:
                most_kj = height_m * self._weight_kn * (end_m - start_m) / (leave_m - enter_m)
                zones.append((start_m, end_m, most_kj, error_m_s, share))
        return np.array(zones, dtype=float) if zones else _NO_ZONES


def _rolled(
    table: np.ndarray,
    resisting: Resisting,
    speed_m_s: float,
    pushed_m: float,
    zones: np.ndarray,
    missing: bool,
    wanted: np.ndarray,
) -> Roll:
    trace = np.zeros((5, len(table)))
    found = _roll(table, resisting, float(speed_m_s), float(pushed_m), zones, missing, wanted, trace)
    last, distance_m, end_m_s, taken_kj = found
    arrived = end_m_s > 0
    return Roll(distance_m, arrived, end_m_s, taken_kj / 1000, trace if arrived else trace[:, : last + 1].copy())


@inlined
def _against_kn(table: np.ndarray, i: int, resisting: Resisting, speed: float) -> float:
    own_kn, drag, wind_m_s = resisting
    through_air = speed + wind_m_s
    return (
        table[i, GRADE] + (table[i, R0] + own_kn) + table[i, R2] * speed * speed + drag * through_air * abs(through_air)
    )


@compiled
def _aim(
    table: np.ndarray,
    resisting: Resisting,
    misjudged_kn: float,
    aim_m_s: float,
    retarders: np.ndarray,
    later_share: float,
    wanted: np.ndarray,
) -> None:
    """Fill in at each boundary the v²/2 that is believed to give the aim, with the retarders ahead in part use."""
    n = len(table) - 1
    wanted[n] = aim_m_s**2 / 2
    for i in range(n - 1, -1, -1):
        step_m, e = table[i + 1, S] - table[i, S], wanted[i + 1]
        for _ in range(2):
            force_kn = _against_kn(table, i, resisting, sqrt(e + wanted[i + 1])) + misjudged_kn
            e = max(0.0, wanted[i + 1] + force_kn * step_m / table[i, INERTIA])
        for k in range(len(retarders)):
            inside_m = min(table[i + 1, S], retarders[k, 1]) - max(table[i, S], retarders[k, 0])
            if inside_m > 0:
                counted_kj = min(retarders[k, 4], later_share) * retarders[k, 2]
                e += counted_kj * inside_m / (retarders[k, 1] - retarders[k, 0]) / table[i, INERTIA]
        wanted[i] = e


@compiled
def _roll(
    table: np.ndarray,
    resisting: Resisting,
    speed: float,
    pushed_m: float,
    retarders: np.ndarray,
    missing: bool,
    wanted: np.ndarray,
    trace: np.ndarray,
) -> tuple[int, float, float, float]:
    """Fill the trace. Returns its last point, the distance and the speed there, and the kJ that retarders took."""
    n = len(table) - 1
    trace[2, 0] = speed
    for i in range(n + 1):
        trace[4, i] = table[i, HEIGHT]
    pushed, taken_kj = speed * speed / 2, 0.0
    for i in range(n):
        step_m, start, inertia_t = table[i + 1, S] - table[i, S], speed * speed / 2, table[i, INERTIA]
        e = start
        for _ in range(2):
            e = start - _against_kn(table, i, resisting, sqrt(start + max(e, 0.0))) * step_m / inertia_t
        for k in range(len(retarders)):
            inside_m = min(table[i + 1, S], retarders[k, 1]) - max(table[i, S], retarders[k, 0])
            if inside_m > 0:
                out = i + 1
                while out < n and table[out, S] < retarders[k, 1]:
                    out += 1
                exit_m_s = max(sqrt(2 * wanted[out]) + retarders[k, 3] * missing, SLOWEST_EXIT_M_S)
                surplus = e - exit_m_s**2 / 2
                for ahead in range(i + 1, out):
                    against_kn = _against_kn(table, ahead, resisting, (speed + exit_m_s) / 2)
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
            return i + 1, trace[0, i + 1], 0.0, taken_kj
        trace[0, i + 1], trace[2, i + 1] = table[i + 1, S], sqrt(2 * e)
        trace[1, i + 1] = trace[1, i] + 2 * step_m / (speed + trace[2, i + 1])
        speed = trace[2, i + 1]
    return n, table[n, S], speed, taken_kj
