"""Clock readings without dates, turned into times that run on past midnight."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from yardsim.clock import DAY_S

LONGEST_STEP_BACK_S = 6 * 3600.0  # a clock that goes back by more has passed midnight


def runs_backward(clocks_s: Sequence[float]) -> bool:
    """Whether the newest reading comes first."""
    steps_s = [_nearest_step_s(a, b) for a, b in pairwise(clocks_s)]
    return sum(-LONGEST_STEP_BACK_S < step_s < 0 for step_s in steps_s) > len(steps_s) / 2


def unwrapped(clocks_s: Sequence[float]) -> list[float]:
    """Readings in the order in which they were taken, with a day added at each midnight.

    A reading that does not lie between its two neighbours is out of place, and does not turn the day.
    """
    times_s = list(clocks_s[:1])
    last_s = clocks_s[0]
    for k, clock_s in enumerate(clocks_s[1:], 1):
        step_s = (clock_s - last_s) % DAY_S
        to_next_s = (clocks_s[k + 1] - last_s) % DAY_S if k + 1 < len(clocks_s) else DAY_S
        if step_s > DAY_S - LONGEST_STEP_BACK_S or to_next_s < min(step_s, LONGEST_STEP_BACK_S):
            times_s.append(last_s + _nearest_step_s(last_s, clock_s))
        else:
            last_s += step_s
            times_s.append(last_s)
    return times_s


def _nearest_step_s(from_s: float, to_s: float) -> float:
    return (to_s - from_s + DAY_S / 2) % DAY_S - DAY_S / 2
