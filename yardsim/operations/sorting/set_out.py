"""Taking chosen wagons off a track to where they gather, without sorting all that stands there."""

from __future__ import annotations

from collections.abc import Callable

from yardsim.errors import MovementError
from yardsim.operations.context import Context
from yardsim.operations.sorting.accumulation import Accumulation
from yardsim.operations.tasks import Job, Task
from yardsim.operations.transfers import OUT_OF_REACH, Transfer
from yardsim.sim.claims import Obstacle
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Cut, Stand
from yardsim.sim.wagons import Wagon
from yardsim.sim.waiting import Steps


def to_own_tracks(accumulation: Accumulation, source: Stand) -> Callable[[list[Wagon]], list[Cut] | Obstacle]:
    """Room for wagons on their own tracks, or on a spare one unless they come from one."""
    spare = source in accumulation.spare
    return lambda wagons: accumulation.allot(wagons, lambda stand: stand is not source, source if spare else None)


def deliver(loco: Locomotive, transfer: Transfer, accumulation: Accumulation) -> Steps:
    yield from transfer.deliver(loco)
    for cut in transfer.moved:
        accumulation.note_sorted(*cut)


class SetOut(Task):
    """Move the wagons on one track for which `wanted` holds. Those in their way are taken along and put back."""

    operation = "setting out"

    def __init__(
        self,
        context: Context,
        accumulation: Accumulation,
        stand: Stand,
        wanted: Callable[[Wagon], bool],
        train: str = "",
        due_s: float | None = None,
    ) -> None:
        """With no `due_s` it takes its turn with sorting, from when it finds such a wagon."""
        self.name, self.context, self.accumulation = f"Setting out from {stand.name}", context, accumulation
        self.stand, self._wanted, self._train, self._due_s = stand, wanted, train, due_s
        self._since_s: float | None = None
        self.busy = False

    def wagons(self) -> int:
        return self.stand.count if self._train else sum(map(self._wanted, self.stand.wagons()))

    def is_done(self) -> bool:
        return not self.busy and not any(map(self._wanted, self.stand.wagons()))

    def urgency(self) -> float | None:
        if self.busy or self.is_done():
            self._since_s = None
            return None
        self._since_s = self.context.yard.env.now if self._since_s is None else self._since_s
        return self._since_s if self._due_s is None else self._due_s

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        transfers, allot = self.context.transfers, to_own_tracks(self.accumulation, self.stand)
        found = transfers.plan(loco, self.stand, self._wanted, allot)
        if found == OUT_OF_REACH and self._train and not self.context.yard.closed():
            found = self._dig_out(loco)
        if isinstance(found, Obstacle):
            return found
        steps, load = self._move(loco, found), [wagon for cut in found.cuts for wagon in cut.wagons]
        return Job("setting out", found.stands, steps, found.zone, self._train, found.distance_m, load)

    def _dig_out(self, loco: Locomotive) -> Transfer | Obstacle:
        """The last resort: the train's own wagons that are in the way go to their destination's track too."""
        wagons = self.stand.wagons()
        wanted = [k for k, wagon in enumerate(wagons) if self._wanted(wagon)]
        fronts = sorted((wagons[: wanted[0]], wagons[wanted[-1] + 1 :]), key=len)
        found: Transfer | Obstacle = OUT_OF_REACH
        for front in fronts:
            if any(wagon.bound_for not in self.accumulation.tracks for wagon in front):
                continue
            allot = to_own_tracks(self.accumulation, self.stand)
            found = self.context.transfers.plan(loco, self.stand, set(front).__contains__, allot, digging=False)
            if isinstance(found, Transfer):
                return found
        if found == OUT_OF_REACH and all(fronts):
            raise MovementError(
                f"Wagon {wagons[wanted[0]].name} cannot be set out of train {self._train} on track {self.stand.name}: "
                f"at least {len(fronts[0])} wagons stand in its way, and no lead takes them. Lengthen a lead, or list "
                "the wagon near an end of the train."
            )
        return found

    def _move(self, loco: Locomotive, transfer: Transfer) -> Steps:
        self.busy = True
        for wagon in [wagon for cut in transfer.moved for wagon in cut.wagons if wagon.flow == "transit"]:
            wagon.flow = "sorted"
            self.context.warn(
                f"Wagons that should stay in a train on track {self.stand.name} were taken off with those behind them, "
                "as no lead is long enough to put them back. They count as sorted."
            )
        yield from transfer.fetch(loco)
        yield from deliver(loco, transfer, self.accumulation)
        self.busy = False
