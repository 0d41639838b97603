"""Flat sorting by kicks. A cut that cannot be kicked is pushed back, and so is the last of a portion."""

from __future__ import annotations

from typing import Any

from yardsim.operations.sorting.accumulation import Accumulation
from yardsim.operations.sorting.push_back import PushBack, finished_with
from yardsim.sim.cuts import Cuts
from yardsim.sim.kicking import kick
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Cut
from yardsim.sim.waiting import Steps


class Kicks(PushBack):
    deeper_m = 150.0  # assumed

    def __init__(self, accumulation: Accumulation, longest_wagon_m: float) -> None:
        super().__init__(accumulation, longest_wagon_m)
        self.cuts = Cuts(self.yard)

    def distribute(self, loco: Locomotive, cuts: list[Cut]) -> Steps:
        while cuts:
            free = next(k for k, cut in enumerate(cuts) if cut is cuts[-1] or any(w.no_hump for w in cut.wagons))
            kicked = yield from kick(loco, cuts[:free], self.cuts)
            for cut in cuts[:kicked]:
                self.accumulation.note_sorted(*cut)
            if not kicked:
                self.cuts.note_set_down()
                yield from self.set_down(loco, cuts)
            done, cuts = cuts[: kicked or 1], cuts[kicked or 1 :]
            loco.leaving += finished_with(done, cuts)

    def summary(self) -> dict[str, Any]:
        return self.cuts.summary()
