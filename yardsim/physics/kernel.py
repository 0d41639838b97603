"""The compiled integrator of a powered movement.

The state is e = v²/2, which is linear in distance under a constant force. A backward pass gives
the braking curve; a forward pass runs under it in steps that shorten where the speed changes fast.
"""

from __future__ import annotations

from math import sqrt

import numpy as np

from yardsim.physics.compiling import inlined, subroutine
from yardsim.physics.forces import GRADE, INERTIA, LIMIT, R0, R1, R2, RAMP_M, SHOE, START, S
from yardsim.stock.locomotive import EFFORT_STEP_KMH
from yardsim.stock.vehicles import G_M_S2, KMH

DONE, STALLED, STOPPED_SHORT, RUNAWAY, TOO_DEAR = range(5)
LATE, EVEN, NO_STOP = range(3)

# Entries of the totals; work is in kJ. The time on each notch follows from NOTCH_TIME on, idle first.
STATUS, AT_M, NOTCH, COAST_M, TIME, FUEL, TOP_SPEED, TRACTION, BRAKE, RESISTANCE, LIFT = range(11)
RELEASED, HELD_M, COASTED_M, BRAKED_FROM, TOP_NOTCH, NOTCH_TIME = range(11, 17)
# Rows of the trace, with an entry per cell boundary.
TRACE_S, TRACE_TIME, TRACE_SPEED, TRACE_NOTCH, TRACE_HEIGHT, TRACE_FUEL = range(6)

SERVICE_BRAKE_SHARE = 0.5  # assumed
CRAWL_M_S = 0.5 / KMH  # a notch that cannot hold this speed would stall
NOTCH_UP_BELOW_M_S = 2.0 / KMH
NEAR_ENOUGH_M = 0.5  # a coast that dies this close to the mark has arrived
_STIFF_BELOW_M_S = 1.0
STEP_M_S, _STEP_S, TINY = 0.12, 8.0, 1e-9

# FUEL counts kg for a diesel and kWh for a battery. It grows by `rates` each second, and by work as this says:
# the use for a kJ of traction, the return for a kJ of electric braking, and the most kW of that braking.
ByWork = tuple[float, float, float]
# The notch, the boundary at which power is shut off, the first speed, whether it stops evenly, whether it holds the
# limit by whole notches, and the greatest change of speed in one step.
Driving = tuple[int, int, float, bool, bool, float]


@inlined
def _effort_kn(effort: np.ndarray, notch: int, speed: float) -> float:
    at = min(speed * (KMH / EFFORT_STEP_KMH), effort.shape[1] - 2.0)
    i = int(at)
    return effort[notch, i] + (effort[notch, i + 1] - effort[notch, i]) * (at - i)


@inlined
def resistance_kn(table: np.ndarray, i: int, speed: float) -> float:
    return table[i, R0] + speed * (table[i, R1] + speed * table[i, R2])


@inlined
def brake_kn(shoe_tf: float, speed: float) -> float:
    """Service braking at a speed in m/s, by the standard friction law of cast-iron shoes."""
    return SERVICE_BRAKE_SHARE * shoe_tf * G_M_S2 * 0.27 * (speed * KMH + 100) / (5 * speed * KMH + 100)


@inlined
def regained_by(effort: np.ndarray, by_work: ByWork, braking_kn: float, speed: float) -> float:
    """What a metre of braking gives back. The motors brake no harder than they can pull."""
    most_kn = min(_effort_kn(effort, len(effort) - 1, speed), by_work[2] / (speed + TINY))
    return by_work[1] * min(braking_kn, most_kn)


@inlined
def mean_speed(v0: float, v1: float) -> float:
    """Mean over distance under a constant force."""
    return 2 * (v0 * v0 + v0 * v1 + v1 * v1) / (3 * (v0 + v1) + TINY)


@subroutine
def braking_curve(table: np.ndarray, stop: bool, curve: np.ndarray) -> int:
    """Fill `curve`, and return the cell in which the brake cannot hold the train, or -1.

    Row 0 is the highest e allowed at each boundary and row 3 the least time from there to the end.
    Each cell's braking line starts at the e of row 1 and has the brake force of row 2.
    """
    n = len(table) - 1
    curve[0, n] = 0.0 if stop else table[n - 1, LIMIT] ** 2 / 2
    curve[3, n] = 0.0
    for i in range(n - 1, -1, -1):
        end = min(curve[0, i + 1], table[i, LIMIT] ** 2 / 2)
        start, v1 = end, sqrt(2 * end)
        for _ in range(2 if end > 1 else 3):
            speed = mean_speed(sqrt(2 * max(start, 0.0)), v1)
            curve[2, i] = brake_kn(table[i, SHOE], speed)
            force_kn = curve[2, i] + resistance_kn(table, i, speed) + table[i, GRADE]
            start = end + force_kn / table[i, INERTIA] * (table[i + 1, S] - table[i, S])
        if start <= 0:
            return i
        curve[0, i + 1], curve[1, i], curve[0, i] = end, start, min(start, table[i, LIMIT] ** 2 / 2)
        curve[3, i] = curve[3, i + 1] + (table[i + 1, S] - table[i, S]) / sqrt(2 * max(end, curve[0, i]))
    return -1


@inlined
def _spend(totals: np.ndarray, rates: np.ndarray, notch: int, time_s: float) -> None:
    totals[TIME] += time_s
    totals[FUEL] += rates[notch] * time_s
    totals[NOTCH_TIME + notch] += time_s


@subroutine
def run(
    table: np.ndarray,
    curve: np.ndarray,
    effort: np.ndarray,
    rates: np.ndarray,
    by_work: ByWork,
    driving: Driving,
    prices: tuple[float, float, float],
    totals: np.ndarray,
    trace: np.ndarray,
) -> int:
    """Drive on one notch up to a boundary, then coast. Returns the last boundary reached.

    `prices` are those of a kg and a second, and the cost at which to give up.
    """
    main, power_off, speed, even, step_hold, step_m_s = driving
    n, top = len(table) - 1, len(rates) - 1
    for k in range(len(totals)):
        totals[k] = 0.0
    from_rest, raised, notch, braking, e = speed == 0, 0, 0, False, speed * speed / 2
    totals[TOP_SPEED] = speed
    trace[TRACE_TIME, 0], trace[TRACE_SPEED, 0], trace[TRACE_FUEL, 0] = 0.0, speed, 0.0
    if from_rest and power_off > 0:
        raised = 1
        while effort[raised, 0] <= table[0, START] + table[0, GRADE]:
            raised += 1
            if raised > top:
                totals[STATUS] = STALLED
                return 0
    for i in range(n):
        s_m, cell_m = table[i, S], table[i + 1, S] - table[i, S]
        inertia_t, grade_kn = table[i, INERTIA], table[i, GRADE]
        limit, slope = table[i, LIMIT] ** 2 / 2, (curve[0, i + 1] - curve[1, i]) / cell_m
        if i > 0:
            totals[RELEASED] += (table[i - 1, INERTIA] - inertia_t) * e
        wanted = main if i < power_off else 0
        if from_rest and s_m < RAMP_M[1] - TINY:
            wanted = min(wanted, 1 if s_m < RAMP_M[0] - TINY else 2)
        enough, crawl_kn = wanted, resistance_kn(table, i, CRAWL_M_S) + grade_kn
        while 0 < enough < top and _effort_kn(effort, enough, CRAWL_M_S) <= crawl_kn:
            enough += 1
        if s_m >= RAMP_M[0] - TINY or wanted == 0:
            raised = min(raised, enough)
        x_m = 0.0
        while x_m < cell_m - TINY:
            if speed < NOTCH_UP_BELOW_M_S:
                raised = max(raised, enough)
            notch = max(wanted, raised)
            step_m, line = cell_m - x_m, curve[1, i] + slope * x_m
            need_kn = resistance_kn(table, i, speed) + grade_kn
            rate = (_effort_kn(effort, notch, speed) - need_kn) / inertia_t
            was_braking, braking, v0 = braking, False, speed
            if even and wanted == 0 and e > 0:
                rate = -e / (table[n, S] - s_m - x_m)
                e = max(e + rate * step_m, 0.0)
                speed, braking = sqrt(2 * e), True
                mean = mean_speed(v0, speed)
                force_kn = inertia_t * rate + resistance_kn(table, i, mean) + grade_kn
                totals[COASTED_M] += step_m
                _spend(totals, rates, 0, 2 * step_m / (v0 + speed))
            elif e >= line - TINY and rate >= slope:
                e, notch, braking = curve[0, i + 1], 0, True
                speed = sqrt(2 * e)
                mean = mean_speed(v0, speed)
                force_kn = -curve[2, i]
                _spend(totals, rates, 0, 2 * step_m / (v0 + speed))
            elif e >= limit - TINY and rate >= 0:
                if slope < 0:
                    step_m = min(step_m, (e - line) / slope)
                mean, force_kn, notch = speed, need_kn, 0
                while _effort_kn(effort, notch, speed) < need_kn:
                    notch += 1
                share = 1.0
                if notch > 0 and not step_hold:
                    below_kn = _effort_kn(effort, notch - 1, speed)
                    share = (need_kn - below_kn) / (_effort_kn(effort, notch, speed) - below_kn)
                    _spend(totals, rates, notch - 1, (1 - share) * step_m / speed)
                _spend(totals, rates, notch, share * step_m / speed)
                totals[HELD_M if wanted > 0 else COASTED_M] += step_m
                totals[TOP_NOTCH] = max(totals[TOP_NOTCH], notch)
            else:
                step_s = min(_STEP_S, step_m_s / (abs(rate) + TINY))
                if speed < _STIFF_BELOW_M_S:  # a step longer than the speed takes to settle would overshoot it
                    fall_kn = _effort_kn(effort, notch, speed) - _effort_kn(effort, notch, speed + STEP_M_S)
                    step_s = min(step_s, inertia_t * STEP_M_S / (abs(fall_kn) + TINY))
                if notch > 0:
                    step_m = min(step_m, max(speed * step_s + rate * step_s**2 / 2, 1e-3))
                if rate > 0 and e < limit - TINY:
                    step_m = min(step_m, 1.05 * (limit - e) / rate)
                mean = (speed + sqrt(2 * max(e + rate * step_m, 0.0))) / 2
                force_kn = _effort_kn(effort, notch, mean)
                rate = (force_kn - resistance_kn(table, i, mean) - grade_kn) / inertia_t
                if e >= limit - TINY:
                    rate = min(rate, 0.0)
                elif e + rate * step_m > limit:
                    step_m = (limit - e) / rate
                if e >= line - TINY:
                    rate = min(rate, slope)
                elif e + rate * step_m > line + slope * step_m:
                    step_m = (line - e) / (rate - slope)
                if e + rate * step_m <= 0:
                    if 0 < notch < enough:
                        raised = enough
                        continue
                    step_m = e / (-rate + TINY)
                    totals[AT_M] = s_m + x_m + step_m
                    if notch > 0 or e == 0 or table[n, S] - totals[AT_M] > NEAR_ENOUGH_M:
                        totals[STATUS] = STALLED if notch > 0 else STOPPED_SHORT
                        return i
                    _spend(totals, rates, 0, 2 * step_m / speed)
                    totals[RESISTANCE] += resistance_kn(table, i, mean) * step_m
                    totals[LIFT] += grade_kn * step_m
                    totals[BRAKED_FROM] = 0.0
                    for k in range(i + 1, n + 1):
                        trace[TRACE_TIME, k], trace[TRACE_FUEL, k] = totals[TIME], totals[FUEL]
                        trace[TRACE_SPEED, k], trace[TRACE_NOTCH, k - 1] = 0.0, 0
                    return n
                e += rate * step_m
                speed = sqrt(2 * e)
                _spend(totals, rates, notch, 2 * step_m / (v0 + speed))
                totals[TOP_NOTCH] = max(totals[TOP_NOTCH], notch)
                if notch == 0:
                    totals[COASTED_M] += step_m
            if braking and not was_braking:
                totals[BRAKED_FROM] = v0
            totals[TRACTION if force_kn > 0 else BRAKE] += abs(force_kn) * step_m
            if force_kn > 0:
                totals[FUEL] += by_work[0] * force_kn * step_m
            elif by_work[1] > 0:
                totals[FUEL] -= regained_by(effort, by_work, -force_kn, mean) * step_m
            totals[RESISTANCE] += resistance_kn(table, i, mean) * step_m
            totals[LIFT] += grade_kn * step_m
            totals[TOP_SPEED] = max(totals[TOP_SPEED], speed)
            x_m += step_m
        trace[TRACE_TIME, i + 1], trace[TRACE_FUEL, i + 1] = totals[TIME], totals[FUEL]
        trace[TRACE_SPEED, i + 1], trace[TRACE_NOTCH, i] = speed, notch
        least_s = curve[3, i + 1]
        if (totals[FUEL] + least_s * rates[0]) * prices[0] + (totals[TIME] + least_s) * prices[1] > prices[2]:
            totals[STATUS] = TOO_DEAR
            return i + 1
    return n
