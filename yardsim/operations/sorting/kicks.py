"""Flat sorting by kicks. A cut that cannot be kicked is pushed back, and so is the last of a portion."""

from __future__ import annotations

from typing import Any

from yardsim.operations.sorting.accumulation import Accumulation
from yardsim.operations.sorting.push_back import PushBack
from yardsim.sim.cuts import Cuts
from yardsim.sim.kicking import kick
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Cut
from yardsim.sim.waiting import Steps


class Kicks(PushBack):
    def __init__(self, accumulation: Accumulation, longest_wagon_m: float) -> None:
        super().__init__(accumulation, longest_wagon_m)
        self.cuts = Cuts(self.yard)

    def distribute(self, loco: Locomotive, cuts: list[Cut]) -> Steps:
        for k, cut in enumerate(cuts):
            barred = cut is cuts[-1] or any(wagon.no_hump for wagon in cut.wagons)
            if not barred and (yield from kick(loco, cut, self.cuts)):
                self.accumulation.note_sorted(*cut)
            else:
                self.cuts.note_set_down()
                yield from self.set_down(loco, cuts[k:])

    def summary(self) -> dict[str, Any]:
        return self.cuts.summary()
