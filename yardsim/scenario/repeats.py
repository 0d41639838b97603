"""The runs of a timetable's row: on later days, late, and more or less often than it is written."""

from __future__ import annotations

import itertools
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from yardsim.scenario.loads import Load
from yardsim.scenario.randomness import stream
from yardsim.scenario.schema.traffic import TrafficSettings
from yardsim.scenario.timetable import FREIGHT_KINDS, THROUGH_KINDS, Train

EXTRA_TRAINS_WITHIN_S = 3 * 3600.0  # assumed: the added runs of a scaled train follow it within this time
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly, so scaling adds and drops trains all over the day


class Use(NamedTuple):
    """A name is used `in_cycle` times in the timetable, `earlier` of them before this one."""

    earlier: int
    in_cycle: int

    def stroke(self, cycle: int) -> str:
        """A name that comes again gets a stroke and its count: 3001, 3001/2, and 3001/-1 in the warm-up."""
        use = cycle * self.in_cycle + self.earlier
        return f"/{use + (use > 0)}" if use else ""


def name_uses(trains: Sequence[Train], standing: Sequence[str]) -> list[list[Use]]:
    """For each train, the use of its own name and then that of each wagon's number."""
    names = [
        [("path" if train.kind == "path" else "train", train.name), *(("wagon", load.number) for load in train.loads)]
        for train in trains
    ]
    seen = Counter(("wagon", number) for number in standing)
    in_cycle = seen + Counter(itertools.chain(*names))
    uses = []
    for own in names:
        uses.append([Use(seen[name], in_cycle[name]) for name in own])
        seen.update(own)
    return uses


class Repeats:
    """Each row draws from random streams of its own, so that two variants of a station see the same trains."""

    def __init__(
        self,
        train: Train,
        row: int,
        keys: TrafficSettings,
        seed: int,
        cycle_s: float,
        uses: list[Use],
        alike_s: list[float],
        unlisted: Iterator[Load],
    ) -> None:
        """`alike_s` has the times of all trains of its kind, and `unlisted` gives the wagons that no list names."""
        self.train, self._keys, self._cycle_s, self._uses, self._unlisted = train, keys, cycle_s, uses, unlisted
        self._delays = stream(seed, f"lateness of row {row}") if keys.delay_min and train.kind != "path" else None
        self._owed = (0.5 + bisect_left(alike_s, train.arrival_s) * _GOLDEN) % 1  # the part of a run left by scaling
        next_s = [*alike_s, alike_s[0] + cycle_s][bisect_right(alike_s, train.arrival_s)]
        self._room_s = min(next_s - train.arrival_s, EXTRA_TRAINS_WITHIN_S)

    def runs(self, cycle: int, volume: float) -> Iterator[Train]:
        """Usually one. Freight trains run more or less often with `traffic.scale` and with the day's `volume`."""
        train, keys = self.train, self._keys
        count = 1
        if train.kind not in THROUGH_KINDS:
            whole, self._owed = divmod(self._owed + keys.scale * (1.0 if train.kind == "path" else volume), 1)
            count = int(whole)
        for copy in range(count):
            shift_s, plus = cycle * self._cycle_s + copy * self._room_s / count, f"+{copy}" if copy else ""
            loads = [
                load._replace(number=load.number + use.stroke(cycle) + plus) if load.number else load
                for load, use in zip(train.loads, self._uses[1:], strict=True)
            ]
            yield replace(
                train,
                name=train.name + self._uses[0].stroke(cycle) + plus,
                arrival_s=train.arrival_s + shift_s,
                departure_s=None if train.departure_s is None else train.departure_s + shift_s,
                loads=(*loads, *itertools.islice(self._unlisted, train.unlisted)),
                unlisted=0 if train.kind in FREIGHT_KINDS else train.unlisted,
                late_s=60 * float(self._delays.exponential(keys.delay_min)) if self._delays else 0.0,
            )
