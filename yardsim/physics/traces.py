"""Compiled look-ups in the traces of free cuts. A hump makes dozens for each cut, too many for NumPy's overhead."""

from __future__ import annotations

from math import inf

import numpy as np

from yardsim.physics.compiling import compiled, inlined
from yardsim.physics.kernel import TRACE_S, TRACE_SPEED, TRACE_TIME


@inlined
def _last_up_to(trace: np.ndarray, i: int, distance_m: float) -> int:
    """The last point that is not beyond a distance, looking from point `i` on."""
    while i + 1 < trace.shape[1] and trace[TRACE_S, i + 1] <= distance_m:
        i += 1
    return i


@inlined
def _after_point(trace: np.ndarray, row: int, i: int, distance_m: float) -> float:
    """The value at a distance between point `i` and the next. Outside the trace it is the value at the nearer end."""
    if i == trace.shape[1] - 1 or distance_m <= trace[TRACE_S, i]:
        return trace[row, i]
    slope = (trace[row, i + 1] - trace[row, i]) / (trace[TRACE_S, i + 1] - trace[TRACE_S, i])
    return slope * (distance_m - trace[TRACE_S, i]) + trace[row, i]


@compiled
def value_at(trace: np.ndarray, row: int, distance_m: float) -> float:
    """A row of a trace, interpolated at one distance."""
    return _after_point(trace, row, _last_up_to(trace, 0, distance_m), distance_m)


@compiled
def compare(
    trace: np.ndarray,
    head_m: float,
    ahead: np.ndarray,
    ahead_m: float,
    ahead_length_m: float,
    shared_m: float,
    early_s: np.ndarray,
) -> float:
    """By how much a cut gets to each point of its trace before the tail of the one ahead has left it.

    The traces begin at `head_m` and `ahead_m` of a line that the cuts share up to `shared_m`. This fills `early_s`
    and returns the greatest value. The first two points do not count, since there the cut is still in its train.
    """
    most_s, own, other = -inf, 0, 0
    for i in range(len(early_s)):
        early_s[i] = -inf
        if i >= 2 and head_m + trace[TRACE_S, i - 1] < shared_m:
            at_m = min(head_m + trace[TRACE_S, i], shared_m)
            own_m, other_m = at_m - head_m, at_m + ahead_length_m - ahead_m
            own, other = _last_up_to(trace, own, own_m), _last_up_to(ahead, other, other_m)
            early_s[i] = _after_point(ahead, TRACE_TIME, other, other_m) - _after_point(trace, TRACE_TIME, own, own_m)
            most_s = max(most_s, early_s[i])
    return most_s


@compiled
def hold_back(trace: np.ndarray, early_s: np.ndarray) -> None:
    """Delay a trace so that it is nowhere too early. Where it loses time, it has the speed that is left."""
    held_s = 0.0
    for i in range(1, len(early_s)):
        trace[TRACE_TIME, i] += max(held_s, early_s[i])
        if early_s[i] > held_s:
            held_s, step_m = early_s[i], trace[TRACE_S, i] - trace[TRACE_S, i - 1]
            trace[TRACE_SPEED, i] = step_m / (trace[TRACE_TIME, i] - trace[TRACE_TIME, i - 1])


def led_in(free: np.ndarray, pushed_m: float, from_s: float, from_m_s: float, free_s: float) -> np.ndarray:
    """A free run that begins at `free_s`, with one more point before it: `pushed_m` earlier, in the train."""
    trace = np.empty((free.shape[0], free.shape[1] + 1))
    _lead_in(free, pushed_m, from_s, from_m_s, free_s, trace)
    return trace


@compiled
def _lead_in(
    free: np.ndarray, pushed_m: float, from_s: float, from_m_s: float, free_s: float, trace: np.ndarray
) -> None:
    for i in range(trace.shape[1]):
        for row in range(trace.shape[0]):
            trace[row, i] = free[row, max(i - 1, 0)]
        trace[TRACE_S, i] += pushed_m
        trace[TRACE_TIME, i] += free_s
    trace[TRACE_S, 0], trace[TRACE_TIME, 0], trace[TRACE_SPEED, 0] = 0.0, from_s, from_m_s
