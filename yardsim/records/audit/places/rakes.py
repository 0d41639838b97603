"""The wagons that stand on each track, as tracks.csv gives them."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import lru_cache
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from yardsim.records.audit.places.layout import Layout
from yardsim.records.audit.rounding import PLACE_M

if TYPE_CHECKING:
    import pandas as pd


class Rake(NamedTuple):
    """Coupled wagons. The distances count from the start of their section."""

    from_m: float
    to_m: float
    wagons: int


class State(NamedTuple):
    """A row of tracks.csv."""

    row: int
    time_s: float
    rakes: list[Rake]
    wagons: int

    def same_wagons(self, other: State) -> bool:
        """Whether as many wagons stand in the same places."""
        pairs = zip(self.rakes, other.rakes, strict=False)
        return self.wagons == other.wagons and all(abs(a.from_m - b.from_m) <= 2 * PLACE_M for a, b in pairs)


@lru_cache(maxsize=4096)
def read_groups(groups: str) -> tuple[int, float]:
    """The number and the length of wagons that are written as destination:count:length_m."""
    wagons, length_m = 0, 0.0
    for group in groups.split():
        _, count, own_m = group.split(":")
        wagons, length_m = wagons + int(count), length_m + float(own_m)
    return wagons, length_m


@lru_cache(maxsize=4096)
def _read_rake(text: str) -> Rake:
    start, _, groups = text.partition(" ")
    wagons, length_m = read_groups(groups)
    return Rake(float(start), float(start) + length_m, wagons)


class Rakes:
    """`rows` has the state that each row gives, and `states` those of each section in order of time."""

    def __init__(self, tracks: pd.DataFrame, layout: Layout) -> None:
        self.rows: list[State] = []
        states = defaultdict(list)
        columns = (tracks[name].tolist() for name in ("track", "time_s", "layout"))
        for row, (track, time_s, text) in enumerate(zip(*columns, strict=True)):
            rakes = [_read_rake(rake) for rake in text.split("|") if rake]
            self.rows.append(State(row, time_s, rakes, sum([rake.wagons for rake in rakes])))
            states[layout.section_of(track)].append(self.rows[-1])
        self.states = {section: sorted(own, key=lambda state: state.time_s) for section, own in states.items()}
        self._times_s = {section: [state.time_s for state in own] for section, own in self.states.items()}

    def changes_s(self, section: int, from_s: float, to_s: float) -> list[float]:
        """The times of a section's rows within a time."""
        times_s = self._times_s.get(section, [])
        return times_s[bisect_left(times_s, from_s) : bisect_right(times_s, to_s)]

    def next_count_s(self, section: int, after_s: float) -> float:
        """When the number of wagons on a section first changes after a time; inf if it never does."""
        states, first = self.states[section], max(bisect_right(self._times_s[section], after_s), 1)
        return next(
            (states[k].time_s for k in range(first, len(states)) if states[k].wagons != states[k - 1].wagons), inf
        )

    def cover(self, section: int, stretch_m: tuple[float, float], from_s: float, to_s: float) -> bool:
        """Whether wagons stand all along a stretch at some moment of a time."""
        times_s = self._times_s.get(section, [])
        first, end = max(bisect_left(times_s, from_s) - 1, 0), bisect_right(times_s, to_s)
        for state in self.states.get(section, [])[first:end]:
            reached_m = stretch_m[0]
            for rake in state.rakes:
                if rake.from_m <= reached_m + 2 * PLACE_M:
                    reached_m = max(reached_m, rake.to_m)
            if reached_m >= stretch_m[1] - 2 * PLACE_M:
                return True
        return False
