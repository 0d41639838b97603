"""Work as the dispatcher sees it. A task says when it is due, and plans a job for a locomotive."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

from yardsim.sim.claims import Obstacle, Room, Zone
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon
from yardsim.sim.waiting import Steps

NO_LOCOMOTIVE = Obstacle("locomotive", "locomotives")


class Holdup(Obstacle):
    """An obstacle that does not depend on where the locomotive stands, so others of its model need not be asked."""

    __slots__ = ()


@dataclass
class Job:
    """Work for one locomotive, with all that it will use. It starts and ends light on a standing track."""

    operation: str
    stands: Sequence[Room]
    steps: Steps
    zone: Zone | None = None
    subject: str = ""
    distance_m: float = 0.0  # for the locomotive to get there
    load: Sequence[Wagon] = ()  # the most that it moves at once; by default all on the first of its tracks that has any
    wants: Sequence[Room] = ()  # tracks that it claims only later, which idle locomotives must clear now

    def claims_of(self, loco: Locomotive) -> list[Room]:
        """Its tracks, and the parking track if the locomotive has to come out of it."""
        return [*self.stands, *([loco.home.stand] if loco.parked and self.stands else [])]


class Task(ABC):
    """A standing source of jobs, such as "sort what is on R1"."""

    name = ""
    operation = ""  # the kind of work, as a dispatch rule sees it
    crew = ""  # only locomotives of this crew, or of none, take it
    _asleep_until_s = -inf  # the dispatcher does not ask it before then

    @abstractmethod
    def urgency(self) -> float | None:
        """None while there is nothing to do; otherwise the lowest goes first."""

    @abstractmethod
    def plan(self, loco: Locomotive) -> Job | Obstacle:
        """The next job for this locomotive. It changes nothing, as the job may not be started.

        If there is none for now, it says what is in the way; a plug-in's task may simply give None.
        """

    def wagons(self) -> int:
        """How many wagons wait for it."""
        return 0


class TrackTask(Task):
    """A task that is due by what stands on some tracks. Most such tasks have nothing to do for most of the time."""

    def __init__(self, stands: Iterable[Stand]) -> None:
        for stand in stands:
            stand.listeners.append(self.wake)

    def sleep(self, until_s: float = inf) -> None:
        """Say that it cannot fall due before some time, unless the wagons on its tracks change."""
        self._asleep_until_s = until_s

    def wake(self) -> None:
        self._asleep_until_s = -inf
