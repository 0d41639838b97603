"""The compiled search for rational driving: the notch, and the point at which to coast, that cost the least."""

from __future__ import annotations

from math import inf, sqrt

import numpy as np

from yardsim.physics.compiling import compiled, subroutine
from yardsim.physics.forces import GRADE, HEIGHT, INERTIA, R0, R1, R2, S
from yardsim.physics.kernel import (
    AT_M,
    COAST_M,
    CRAWL_M_S,
    DONE,
    EVEN,
    FUEL,
    LATE,
    NOTCH,
    RUNAWAY,
    STATUS,
    STEP_M_S,
    STOPPED_SHORT,
    TIME,
    TINY,
    TOP_NOTCH,
    TRACE_FUEL,
    TRACE_HEIGHT,
    TRACE_S,
    TRACE_SPEED,
    TRACE_TIME,
    ByWork,
    braking_curve,
    mean_speed,
    regained_by,
    resistance_kn,
    run,
)

SEARCH_STEP_M_S = 0.3  # coarser than that of the chosen run
FIRST_COASTS = 6
TIE_SHARE = 1e-7  # costs that differ by less are equal, so that rounding never decides


@subroutine
def _coast(
    table: np.ndarray, curve: np.ndarray, effort: np.ndarray, by_work: ByWork, first: int, speed: float, even: bool
) -> tuple[float, float]:
    """Time from a boundary to the end with power off, infinite if that does not get there, and what braking regains."""
    n = len(table) - 1
    if even:  # an even stop is a candidate only where the brake could make it, and where it takes braking at all
        if first == n or speed == 0 or speed * speed / 2 >= curve[1, first] - TINY:
            return inf, 0.0
        left_m, braked_kj, regained = table[n, S] - table[first, S], 0.0, 0.0
        for i in range(first, n):
            step_m = table[i + 1, S] - table[i, S]
            mean = speed * sqrt((table[n, S] - table[i, S] - step_m / 2) / left_m)
            slowing_kn = table[i, INERTIA] * speed * speed / 2 / left_m
            braking_kn = slowing_kn - resistance_kn(table, i, mean) - table[i, GRADE]
            braked_kj += braking_kn * step_m
            regained += step_m * (
                regained_by(effort, by_work, braking_kn, mean) if braking_kn > 0 else by_work[0] * braking_kn
            )
        return 2 * left_m / speed if braked_kj >= 0 else inf, regained
    e, time_s, regained, before = speed * speed / 2, 0.0, 0.0, speed
    for i in range(first, n):
        step_m = table[i + 1, S] - table[i, S]
        # The small term in R1 takes the speed of the cell before, so that no cell waits for a square root.
        e -= (table[i, GRADE] + table[i, R0] + before * table[i, R1] + 2 * table[i, R2] * e) * (
            step_m / table[i, INERTIA]
        )
        if e >= curve[0, i + 1]:
            if by_work[1] > 0:
                braked_m = min(step_m, (e - curve[0, i + 1]) * table[i, INERTIA] / curve[2, i])
                mean = mean_speed(speed, sqrt(2 * curve[0, i + 1]))
                regained += regained_by(effort, by_work, curve[2, i], mean) * braked_m
            e = curve[0, i + 1]
        elif e < CRAWL_M_S**2 / 8:
            return inf, 0.0
        v1 = sqrt(2 * e)
        time_s += 2 * step_m / (speed + v1)
        before, speed = speed, v1
    return time_s, regained


@subroutine
def _best_coast(
    table: np.ndarray,
    curve: np.ndarray,
    effort: np.ndarray,
    by_work: ByWork,
    trace: np.ndarray,
    reached: int,
    even: bool,
    prices: tuple[float, float, float],
    best: float,
) -> tuple[float, int]:
    """The cheapest boundary at which to leave a powered trace, with its cost; -1 if none costs less than `best`.

    `prices` are those of a kg and a second, and the kg that a second of idling burns. The cost can have several dips,
    as before a speed limit, so every boundary counts, from the last one back. Most need no coast of their own: a coast
    that begins earlier arrives no sooner, so it saves at most the fuel that is burned above idle in between.
    """
    fuel_price, second_price, idle_kg_s = prices
    best_at = -1
    for stride in (reached // FIRST_COASTS + 1, 1):  # a few spread-out coasts first give a cost to beat
        i = reached if stride == 1 or best == inf else 0
        while i > 0:
            time_s, regained = _coast(table, curve, effort, by_work, i, trace[TRACE_SPEED, i], even)
            cost = (trace[TRACE_FUEL, i] + idle_kg_s * time_s - regained) * fuel_price
            cost = cost + (trace[TRACE_TIME, i] + time_s) * second_price if time_s < inf else inf
            if cost < best * (1 - TIE_SHARE):
                best, best_at = cost, i
            tried = i
            while i > 0 and (i > tried - stride or (cost >= best * (1 - TIE_SHARE) and not even)):
                idling_kg = idle_kg_s * (trace[TRACE_TIME, i] - trace[TRACE_TIME, i - 1])
                cost -= max(0.0, trace[TRACE_FUEL, i] - trace[TRACE_FUEL, i - 1] - idling_kg) * fuel_price
                i -= 1
    return best, best_at


@compiled
def drive(
    table: np.ndarray,
    effort: np.ndarray,
    rates: np.ndarray,
    by_work: ByWork,
    notch: int,
    coast_m: float,
    speed: float,
    stop: int,
    step_hold: bool,
    fuel_price: float,
    second_price: float,
    totals: np.ndarray,
    trace: np.ndarray,
    curve: np.ndarray,
) -> None:
    """Fill the totals and the trace of one movement. `notch` = 0 or `coast_m` < 0 asks for the cheapest one."""
    n, top, even = len(table) - 1, len(rates) - 1, stop == EVEN
    failed = braking_curve(table, stop == LATE or (even and coast_m < 0), curve)
    if failed < 0 and speed * speed / 2 > 1.001 * curve[0, 0]:  # already too fast for the brake
        failed = 0
    if failed >= 0:
        totals[STATUS], totals[AT_M] = RUNAWAY, table[failed, S]
        return
    power_off = n
    while power_off > 0 and table[power_off, S] > table[n, S] - coast_m + 2e-6:
        power_off -= 1
    if notch == 0 or coast_m < 0:
        given, given_off, best, alike = notch, power_off, inf, top
        notch = given or top
        for turn in range(1 if given else top + 1):
            # The middle notch goes first: it is seldom far from the best, so most others are given up early.
            main = given or (top + 1 - turn if turn else (top + 1) // 2)
            if turn and (main == (top + 1) // 2 or main > alike):
                continue
            most = inf if by_work[1] > 0 else best  # braking may yet bring the cost down
            driving = main, given_off, speed, even, step_hold, SEARCH_STEP_M_S
            reached = run(
                table, curve, effort, rates, by_work, driving, (fuel_price, second_price, most), totals, trace
            )
            cost, at = totals[FUEL] * fuel_price + totals[TIME] * second_price, given_off
            if coast_m < 0:
                prices = (fuel_price, second_price, rates[0])
                cost, at = _best_coast(table, curve, effort, by_work, trace, reached, even, prices, best)
            elif totals[STATUS] != DONE:
                cost = inf
            if not given and totals[STATUS] == DONE and totals[TOP_NOTCH] < main:
                main = max(1, int(totals[TOP_NOTCH]))  # notches above the highest one used all drive alike
                alike = main - 1
            if cost < best:
                notch, best, power_off = main, cost, at
    while True:
        driving = notch, power_off, speed, even, step_hold, STEP_M_S
        run(table, curve, effort, rates, by_work, driving, (0.0, 0.0, inf), totals, trace)
        if coast_m >= 0 or totals[STATUS] != STOPPED_SHORT or power_off == n:
            break
        power_off += 1  # the search's quick coast was too hopeful
    totals[NOTCH], totals[COAST_M] = notch, table[n, S] - table[power_off, S]
    for i in range(n + 1):
        trace[TRACE_S, i], trace[TRACE_HEIGHT, i] = table[i, S], table[i, HEIGHT]
