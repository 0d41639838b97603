"""The compiled search for rational driving: the notch, and the point at which to coast, that cost the least."""

from __future__ import annotations

from math import inf, sqrt

import numpy as np

from yardsim.physics.compiling import compiled, subroutine
from yardsim.physics.forces import GRADE, HEIGHT, INERTIA, S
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
DOUBT_SHARE = 0.003  # of the cost; it covers the difference between a quick coast and an integrated one


@subroutine
def _coast(
    table: np.ndarray, curve: np.ndarray, effort: np.ndarray, by_work: ByWork, first: int, speed: float, even: bool
) -> tuple[float, float]:
    """Time from a boundary to the end with power off, infinite if that does not get there, and what braking regains."""
    n = len(table) - 1
    if even:  # an even stop is a candidate only where the brake could make it
        fits = first < n and speed > 0 and speed * speed / 2 < curve[1, first] - TINY
        if not fits:
            return inf, 0.0
        left_m, mean = table[n, S] - table[first, S], 2 * speed / 3
        slowing_kn = table[first, INERTIA] * speed * speed / 2 / left_m
        braking_kn = max(0.0, slowing_kn - resistance_kn(table, first, mean) - table[first, GRADE])
        return 2 * left_m / speed, regained_by(effort, by_work, braking_kn, mean) * left_m
    e, time_s, regained = speed * speed / 2, 0.0, 0.0
    for i in range(first, n):
        step_m = table[i + 1, S] - table[i, S]
        e -= (resistance_kn(table, i, speed) + table[i, GRADE]) * (step_m / table[i, INERTIA])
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
        speed = v1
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
    fuel_price: float,
    second_price: float,
    idle_kg_s: float,
) -> tuple[float, int]:
    """The cheapest boundary at which to leave a powered trace.

    Halving finds the first from which a coast arrives; the rest gets a coarse scan, refined around its best.
    """
    if not even and _coast(table, curve, effort, by_work, reached, trace[TRACE_SPEED, reached], False)[0] == inf:
        return inf, reached
    low, first = 0, 1 if even else reached
    while first - low > 1:
        middle = (low + first) // 2
        if _coast(table, curve, effort, by_work, middle, trace[TRACE_SPEED, middle], False)[0] < inf:
            first = middle
        else:
            low = middle
    best, best_at = inf, reached
    step = max(1, (reached - first + 5) // 6)
    low, high = first, reached + step - 1
    while True:
        for at in range(low, high + 1, step):
            i = min(at, reached)
            spent = trace[TRACE_FUEL, max(i, 0)] * fuel_price + trace[TRACE_TIME, max(i, 0)] * second_price
            if i < max(first, 1) or (spent >= best and by_work[1] == 0) or (i == best_at and best < inf):
                continue
            time_s, regained = _coast(table, curve, effort, by_work, i, trace[TRACE_SPEED, i], even)
            cost = spent + time_s * (second_price + idle_kg_s * fuel_price) - regained * fuel_price
            if time_s < inf and cost < best:
                best, best_at = cost, i
        if step == 1:
            return best, best_at
        step = (step + 1) // 2
        low, high = best_at - step, best_at + step


@subroutine
def _may_cost_less(
    table: np.ndarray,
    curve: np.ndarray,
    effort: np.ndarray,
    by_work: ByWork,
    trace: np.ndarray,
    reached: int,
    fuel_price: float,
    second_price: float,
    idle_kg_s: float,
    best: float,
) -> bool:
    """False if no coast from a powered trace can cost less than `best`. A few coasts settle that for most notches.

    A coast that begins earlier arrives no sooner, so all that it can save is the fuel burned above idle in between.
    """
    i, idling_price = reached, second_price + idle_kg_s * fuel_price
    while i > 0:
        time_s = _coast(table, curve, effort, by_work, i, trace[TRACE_SPEED, i], False)[0]
        least = (trace[TRACE_TIME, i] + time_s) * idling_price
        tried = i
        while i > 0:
            powered = (trace[TRACE_FUEL, i] - idle_kg_s * trace[TRACE_TIME, i]) * fuel_price
            if least + powered < best * (1 + DOUBT_SHARE):
                break
            i -= 1
        if i == tried:
            return True
    return False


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
            if coast_m >= 0:
                cost = cost if totals[STATUS] == DONE else inf
            elif (
                even
                or most == inf
                or _may_cost_less(
                    table, curve, effort, by_work, trace, reached, fuel_price, second_price, rates[0], best
                )
            ):
                cost, at = _best_coast(
                    table, curve, effort, by_work, trace, reached, even, fuel_price, second_price, rates[0]
                )
            else:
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
