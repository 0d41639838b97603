"""When wagons are due for sorting, whatever the method."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

from yardsim.operations.sorting.accumulation import Accumulation
from yardsim.operations.tasks import Job, Task, TrackTask
from yardsim.sim.claims import Obstacle
from yardsim.sim.leads import Lead
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Cut, Stand
from yardsim.sim.wagons import Wagon, length_m
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard

# Urgency is a time: the task counts as due that much earlier. Making room goes before filling it.
FORMING_FIRST_S = 1e7
RESORTING_FIRST_S = 1e6
BEGUN_FIRST_S = 1e5
# A shove with few wagons left in the consist is cheap, so it also makes room for the cuts of later trains.
SHOVE_FARTHER_M, FEW_WAGONS = 100.0, 6  # both assumed
CROWDED_SHARE = 0.6  # of a spare track


class Sorter(ABC):
    """A method of sorting: push-back, kicks or the hump."""

    crew = forming_crew = ""
    deeper_m = 0.0  # room left before every cut that is set down, for free cuts to roll into

    def __init__(self, accumulation: Accumulation, longest_wagon_m: float) -> None:
        self.accumulation, self.yard, self.longest_wagon_m = accumulation, accumulation.yard, longest_wagon_m
        self._left: dict[Stand, list[Wagon]] = {}  # on each track, after a portion of its train was taken

    @abstractmethod
    def prepare(self, locos: list[Locomotive]) -> None:
        """Work out the moves that it relies on, and refuse a plan on which they are impossible."""

    @abstractmethod
    def exit_way(self, receiving: Stand) -> int:
        """The direction in which wagons leave a receiving track; trains stop at that end."""

    @abstractmethod
    def plan(self, loco: Locomotive, source: Stand) -> Job | Obstacle:
        """The next portion from a receiving track or a spare one."""

    @abstractmethod
    def leads_into(self, stand: Stand) -> list[Lead]:
        """The leads from which a sorting track's wagons can be put in order, best first."""

    def tasks(self) -> list[Task]:
        """Further work that the method brings with it."""
        return []

    def crews(self) -> list[str]:
        """The crew of each locomotive, if they are not all alike."""
        return []

    def summary(self) -> dict[str, Any]:
        return {}

    def note_begun(self, source: Stand) -> None:
        self._left[source] = source.wagons()

    def is_begun(self, source: Stand) -> bool:
        """Whether the wagons on a track are the rest of a train that is partly sorted."""
        return bool(source.count) and self._left.get(source) == source.wagons()

    def set_down(self, loco: Locomotive, cuts: Sequence[Cut]) -> Steps:
        """Push the first of some cuts home, deep enough for those that follow it there."""
        yield from set_down_first(loco, cuts, self.deeper_m)
        self.accumulation.note_sorted(*cuts[0])


def set_down_first(loco: Locomotive, cuts: Sequence[Cut], deeper_m: float = 0.0) -> Steps:
    stand, wagons = cuts[0]
    more_m = sum(length_m(later.wagons) for later in cuts[1:] if later.stand is stand)
    spare_m = SHOVE_FARTHER_M if len(loco.wagons) - len(wagons) <= FEW_WAGONS and not deeper_m else 0.0
    yield from loco.set_down(len(wagons), stand, more_m + deeper_m, spare_m=spare_m)


def whole_fan(yard: Yard, leads: Sequence[Lead], stands: Sequence[Stand]) -> list[Lead]:
    """The leads from which all of `stands` are reached, or an error that names what the best one misses."""
    if not leads:
        raise yard.scenario.error("plan.tracks", "no track has the role lead", "Give it to the track to sort from.")
    best = max(leads, key=lambda lead: len(lead.fan))
    if missed := [stand.name for stand in stands if stand not in best.fan]:
        cause = f"wagons cannot be pushed from {best.name} into {', '.join(missed)} without reversing"
        raise yard.scenario.error("plan.tracks", cause, "Choose another lead, or change those tracks' roles.")
    return [lead for lead in leads if len(lead.fan) == len(best.fan)]


class Sort(TrackTask):
    """Sort the train on a receiving track once it has been inspected, unless `hindrance` names a reason to wait."""

    operation = "sorting"

    def __init__(self, sorter: Sorter, stand: Stand, hindrance: Callable[[Stand], Obstacle | None]) -> None:
        super().__init__([stand])
        self.name, self.crew = f"Sorting from {stand.name}", sorter.crew
        self.sorter, self.stand, self._hindrance = sorter, stand, hindrance
        self._ready_s = 0.0

    def note_ready(self) -> None:
        """The train on its track may be sorted from now on."""
        self._ready_s = self.sorter.yard.env.now
        self.sorter.accumulation.to_sort.add(self.stand)
        self.wake()

    def urgency(self) -> float | None:
        stand, sorter = self.stand, self.sorter
        if not stand.count or stand not in sorter.accumulation.to_sort:
            self.sleep()
            return None
        return None if stand in sorter.yard.claims.holder else self._ready_s - BEGUN_FIRST_S * sorter.is_begun(stand)

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        return self._hindrance(self.stand) or self.sorter.plan(loco, self.stand)

    def wagons(self) -> int:
        return self.stand.count


class Resort(TrackTask):
    """Sort a spare track again when enough of its wagons have room, or some have and time or space runs out."""

    operation = "re-sorting"

    def __init__(self, sorter: Sorter, stand: Stand) -> None:
        super().__init__([stand])
        self.name, self.crew, self.sorter, self.stand = f"Re-sorting from {stand.name}", sorter.crew, sorter, stand
        self._since_s: float | None = None

    def urgency(self) -> float | None:
        accumulation, stand = self.sorter.accumulation, self.stand
        keys, now_s = accumulation.yard.settings.sorting, accumulation.yard.env.now
        if not stand.count:
            self._since_s = None
            self.sleep()
            return None
        self._since_s = now_s if self._since_s is None else self._since_s
        pressing = now_s - self._since_s > 3600 * keys.resort_after_h or stand.used_m > CROWDED_SHARE * stand.room_m
        if not pressing and stand.count < keys.resort_wagons:
            self.sleep(self._since_s + 3600 * keys.resort_after_h - 1)
            return None
        cuts = accumulation.allot_freely(stand.wagons(), stand)
        movable = 0 if isinstance(cuts, Obstacle) else cuts.moved_off(stand)
        enough = min(keys.resort_wagons, stand.count) if pressing else keys.resort_wagons
        overdue = movable and now_s - self._since_s > 3 * 3600 * keys.resort_after_h
        return self._since_s - RESORTING_FIRST_S if movable >= enough or overdue else None

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        return self.sorter.plan(loco, self.stand)

    def wagons(self) -> int:
        return self.stand.count
