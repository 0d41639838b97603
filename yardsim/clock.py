"""Time in a run counts in seconds from the midnight at which day 1 begins."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

DAY_S = 86_400.0


class Moment(NamedTuple):
    """A time as a timetable gives it: a day that counts from 1, and a time of that day, which may pass 24:00."""

    day: int
    clock_s: float

    @property
    def time_s(self) -> float:
        return DAY_S * (self.day - 1) + self.clock_s


def cycle_s(moments: Iterable[Moment]) -> float:
    """After how long a timetable repeats: the whole days that it spans. 24:00 belongs to the day that it ends."""
    return DAY_S * max((at.day - 1 + max(1, math.ceil(at.clock_s / DAY_S)) for at in moments), default=1)
