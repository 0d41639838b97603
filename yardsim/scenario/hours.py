"""Times of day in a scenario, and the working hours of a siding or a crew."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from yardsim.clock import DAY_S

_CLOCK = re.compile(r"(\d{1,2})[:.]([0-5]\d)(?::([0-5]\d))?")


def clock_s(text: str) -> float:
    """Seconds from midnight, for a time from 00:00 to 24:00."""
    match = _CLOCK.fullmatch(text.strip())
    time_s = 3600.0 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0) if match else -1
    if not 0 <= time_s <= DAY_S:
        raise ValueError('write a time of day in quotes, such as "08:30"')
    return time_s


def _as_clock(value: Any) -> str:
    text = value.strftime("%H:%M:%S") if isinstance(value, dt.time) else value if isinstance(value, str) else ""
    clock_s(text)
    return text


def _in_pairs(hours: tuple[str, ...]) -> tuple[str, ...]:
    if len(hours) % 2:
        raise ValueError('give a start and an end, such as ["08:00", "20:00"]')
    if not Hours(hours).daily_s:
        raise ValueError('these hours are empty, so nobody is ever on duty; leave them out, or give ["08:00", "20:00"]')
    return hours


Clock = Annotated[str, BeforeValidator(_as_clock)]
WorkingHours = Annotated[tuple[Clock, ...], AfterValidator(_in_pairs)]


class Hours:
    """The same spells of work on every day, from pairs of a start and an end. No pairs mean all day and night.

    A spell that ends before it starts runs through midnight.
    """

    def __init__(self, clocks: Sequence[str] = ()) -> None:
        times_s = [clock_s(text) for text in clocks] or [0.0, DAY_S]
        spells: list[tuple[float, float]] = []
        for from_s, to_s in zip(times_s[::2], times_s[1::2], strict=True):
            spells += [(from_s, to_s)] if from_s <= to_s else [(0.0, to_s), (from_s, DAY_S)]
        self._spells: list[tuple[float, float]] = []
        for from_s, to_s in sorted(spell for spell in spells if spell[1] > spell[0]):
            if self._spells and from_s <= self._spells[-1][1]:
                earlier = self._spells.pop()
                from_s, to_s = earlier[0], max(earlier[1], to_s)
            self._spells.append((from_s, to_s))
        self.daily_s = sum(to_s - from_s for from_s, to_s in self._spells)

    def spells(self, from_s: float, work_s: float) -> list[tuple[float, float]]:
        """When work that needs `work_s` is done, if it may begin at `from_s` and pauses outside the hours."""
        if self.daily_s == DAY_S:
            return [(from_s, from_s + work_s)]
        found: list[tuple[float, float]] = []
        midnight_s = from_s // DAY_S * DAY_S
        while True:
            for open_s, close_s in self._spells:
                start_s, close_s = max(from_s, midnight_s + open_s), midnight_s + close_s
                if start_s < close_s:
                    end_s = min(close_s, start_s + work_s)
                    work_s -= end_s - start_s
                    joined = bool(found) and found[-1][1] == start_s
                    found.append((found.pop()[0] if joined else start_s, end_s))
                    if work_s <= 1e-6:
                        return found
            midnight_s += DAY_S

    def next_open_s(self, from_s: float) -> float:
        return self.spells(from_s, 0.0)[0][0]

    def on_duty_s(self, from_s: float, to_s: float) -> float:
        """How much of a span lies within the hours."""
        return self._since_day_one_s(to_s) - self._since_day_one_s(from_s)

    def _since_day_one_s(self, time_s: float) -> float:
        days, rest_s = divmod(time_s, DAY_S)
        return days * self.daily_s + sum(max(0.0, min(rest_s, to_s) - from_s) for from_s, to_s in self._spells)
