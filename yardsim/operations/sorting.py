"""When wagons are due for sorting, whatever the method."""

from __future__ import annotations

from abc import ABC, abstractmethod

from yardsim.operations.accumulation import Accumulation, Cut
from yardsim.operations.dispatch import Job, Task
from yardsim.sim.claims import Obstacle
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Stand

# Urgency is a time: the task counts as due that much earlier. Making room goes before filling it.
FORMING_FIRST_S = 1e7
RESORTING_FIRST_S = 1e6
CROWDED_SHARE = 0.6  # of a spare track


class Sorter(ABC):
    """A method of sorting: push-back, kicks or the hump."""

    accumulation: Accumulation
    crew = ""

    @abstractmethod
    def prepare(self, locos: list[Locomotive]) -> None:
        """Work out the moves that it relies on, and refuse a plan on which they are impossible."""

    @abstractmethod
    def exit_way(self, receiving: Stand) -> int:
        """The direction in which wagons leave a receiving track; trains stop at that end."""

    @abstractmethod
    def plan(self, loco: Locomotive, source: Stand) -> Job | Obstacle:
        """The next portion from a receiving track or a spare one."""

    def tasks(self) -> list[Task]:
        """Further work that the method brings with it."""
        return []

    def crews(self) -> list[str]:
        """The crew of each locomotive, if they are not all alike."""
        return []


class Sort(Task):
    """Sort the train on a receiving track once it has been inspected."""

    def __init__(self, sorter: Sorter, stand: Stand) -> None:
        self.name, self.crew, self.sorter, self.stand = (
            f"Sorting from {stand.name}",
            sorter.crew,
            sorter,
            stand,
        )
        self.ready_s: float | None = None

    def urgency(self) -> float | None:
        yard = self.sorter.accumulation.yard
        holder = yard.claims.holder.get(self.stand)
        return self.ready_s if self.stand.count and holder is None else None

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        return self.sorter.plan(loco, self.stand)

    def wagons(self) -> int:
        return self.stand.count


class Resort(Task):
    """Sort a spare track again when enough of its wagons have room, or some have and time or space runs out."""

    def __init__(self, sorter: Sorter, stand: Stand) -> None:
        self.name, self.crew, self.sorter, self.stand = (
            f"Re-sorting from {stand.name}",
            sorter.crew,
            sorter,
            stand,
        )
        self._since_s: float | None = None

    def urgency(self) -> float | None:
        accumulation, stand = self.sorter.accumulation, self.stand
        keys, now_s = accumulation.yard.settings.sorting, accumulation.yard.env.now
        if not stand.count:
            self._since_s = None
            return None
        self._since_s = now_s if self._since_s is None else self._since_s
        pressing = now_s - self._since_s > 3600 * keys.resort_after_h or stand.used_m > CROWDED_SHARE * stand.room_m
        if not pressing and stand.count < keys.resort_wagons:
            return None
        cuts = accumulation.allot(stand.wagons(), lambda _: True, stand)
        movable = 0 if isinstance(cuts, Obstacle) else moved_off(stand, cuts)
        enough = min(keys.resort_wagons, stand.count) if pressing else keys.resort_wagons
        overdue = movable and now_s - self._since_s > 3 * 3600 * keys.resort_after_h
        return self._since_s - RESORTING_FIRST_S if movable >= enough or overdue else None

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        return self.sorter.plan(loco, self.stand)

    def wagons(self) -> int:
        return self.stand.count


def moved_off(source: Stand, cuts: list[Cut]) -> int:
    return sum(len(cut.wagons) for cut in cuts if cut.stand is not source)
