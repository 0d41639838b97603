"""The five operations of a passenger station, as tasks for the dispatcher. Coaches are only ever pushed back."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from yardsim.operations.passenger.calls import Stay
from yardsim.operations.reach import Passage, Reach
from yardsim.operations.tasks import NO_LOCOMOTIVE, Job, Task
from yardsim.operations.transfers import push_home
from yardsim.operations.urgency import passenger_work
from yardsim.sim.claims import Obstacle
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import Goal
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import EXACT_M, Wagon, length_m
from yardsim.sim.waiting import Steps
from yardsim.track.ways import section_index

OPERATIONS = {
    "set": "home trainset",
    "through": "through coaches",
    "mail": "mail and baggage",
    "repair": "repair",
    "wash": "washing",
}


class Cut(NamedTuple):
    """Coaches to move between two tracks, and the `front` of others that stands between them and the locomotive."""

    source: Stand
    from_way: int
    goal: Stand
    to_way: int
    wagons: Sequence[Wagon]
    front: int
    passage: Passage


def move_cut(loco: Locomotive, cut: Cut, more_m: float, limit_kmh: float | None) -> Steps:
    """Draw the coaches out, push them into their track, and put back any that stood in front."""
    count = len(cut.wagons)
    yield from loco.fetch(cut.source, cut.from_way, cut.front + count)
    loco.limit_kmh = limit_kmh or loco.limit_kmh
    if cut.passage.lead:
        yield from loco.draw_onto(cut.passage.lead)
    yield from push_home(loco, count, cut.goal, cut.to_way, more_m)
    if cut.front:
        yield from push_home(loco, cut.front, cut.source, cut.from_way, length_m(cut.wagons))


class Work(Task):
    """One job that is due now. The earlier its deadline, the sooner it gets a locomotive."""

    def __init__(self, reach: Reach, kind: str, train: str, deadline_s: float, coaches: int) -> None:
        self.reach, self.yard, self.operation, self.train = reach, reach.yard, OPERATIONS[kind], train
        self.name, self.deadline_s, self._coaches = f"{self.operation.capitalize()} of {train}", deadline_s, coaches
        self.started, self.done = False, self.yard.env.event()

    def urgency(self) -> float | None:
        return None if self.started else passenger_work(self.deadline_s, self.yard.env.now)

    def wagons(self) -> int:
        return self._coaches

    def _begun(self, steps: Steps) -> Steps:
        self.started = True
        yield from steps
        self.done.succeed()


class CutWork(Work):
    """Work that moves some of the coaches on a track to another."""

    more_m = 0.0  # room to leave in front of them
    limit_kmh: float | None = None
    cut: Cut  # the one that was moved

    @abstractmethod
    def cuts(self, loco: Locomotive) -> Iterable[Cut] | Obstacle:
        """The ways in which it could be done now."""

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        cuts = self.cuts(loco)
        if isinstance(cuts, Obstacle):
            return cuts
        options = [(cut, m) for cut in cuts if (m := loco.distance_m(cut.source, cut.from_way)) is not None]
        if not options:
            return NO_LOCOMOTIVE
        cut, approach_m = min(options, key=lambda o: (o[0].goal.count, o[0].passage.cost_m + o[1]))
        zone = cut.passage.lead.zone if cut.passage.lead else None
        steps = self._begun(self._move(loco, cut))
        return Job(self.operation, [cut.source, cut.goal], steps, zone, self.train, approach_m)

    def _move(self, loco: Locomotive, cut: Cut) -> Steps:
        self.cut = cut
        yield from move_cut(loco, cut, self.more_m, self.limit_kmh)

    def _cut(self, source: Stand, from_way: int, goal: Stand, to_way: int, wagons: Sequence[Wagon]) -> Iterator[Cut]:
        standing = source.wagons(from_way)
        front = min(map(standing.index, wagons))
        if passage := self.reach.passage(from_way, to_way, length_m(wagons), length_m(standing[:front])):
            yield Cut(source, from_way, goal, to_way, wagons, front, passage)


class MoveGroup(CutWork):
    """Detach through or mail coaches and park them, or bring them and attach them."""

    def __init__(self, reach: Reach, stay: Stay, train: str, deadline_s: float, ways: tuple[int, int]) -> None:
        super().__init__(reach, stay.kind, train, deadline_s, stay.coaches)
        self._stay, self._ways = stay, ways

    def cuts(self, loco: Locomotive) -> Iterable[Cut] | Obstacle:
        source, goal = (self.yard.stand_on[section_index(way)] for way in self._ways)
        busy = self.yard.claims.obstacle(loco.name, [source, goal])
        return busy or self._cut(source, self._ways[0], goal, self._ways[1], self._stay.wagons)


class CutOut(CutWork):
    """Take a faulty coach out of a set in the depot: the first of `faulty` that the leads allow."""

    def __init__(self, reach: Reach, stay: Stay, deadline_s: float, faulty: list[Wagon]) -> None:
        super().__init__(reach, "repair", stay.taker.name, deadline_s, 1)
        self._depot, self._faulty, self._coach_m = stay.stand, faulty, stay.wagons[0].length_m
        self.more_m = self._coach_m * 3

    def cuts(self, loco: Locomotive) -> Iterable[Cut] | Obstacle:
        depot, claims = self._depot, self.yard.claims
        if busy := claims.obstacle(loco.name, [depot]):
            return busy
        ends = [
            (way, shop, to_way)
            for shop in self.yard.with_role("repair")
            if shop.free_m >= self._coach_m - EXACT_M and claims.is_free(shop, loco.name)
            for way, to_way in self.reach.repair_ways(depot, shop, self._coach_m)
        ]
        standing = depot.wagons()
        for coach in [coach for coach in self._faulty if coach in standing] if ends else ():
            if cuts := [cut for end in ends for cut in self._cut(depot, *end, [coach])]:
                return cuts
        return Obstacle("track", "repair tracks")


class PutBack(CutWork):
    """Bring a repaired coach to an end of its set."""

    def __init__(self, reach: Reach, train: str, deadline_s: float, taken: Cut) -> None:
        super().__init__(reach, "repair", train, deadline_s, 1)
        self._shop, self._depot, self._coach = taken.goal, taken.source, taken.wagons

    def cuts(self, loco: Locomotive) -> Iterable[Cut] | Obstacle:
        shop, depot = self._shop, self._depot
        if busy := self.yard.claims.obstacle(loco.name, [shop, depot]):
            return busy
        ends = self.reach.repair_ways(depot, shop, length_m(self._coach))
        cuts = [cut for to_way, way in ends for cut in self._cut(shop, way, depot, to_way, self._coach)]
        return cuts or Obstacle("track", shop.name)


class MoveSet(Work):
    """Move a home trainset to an empty track, through a washer if it is `dirty` and one is free.

    From a track to itself, it waits for the washer.
    """

    def __init__(
        self, reach: Reach, stay: Stay, train: str, deadline_s: float, tracks: tuple[Stand, Stand], *, dirty: bool
    ) -> None:
        self._source, self._goal = tracks
        super().__init__(reach, "wash" if self._source is self._goal else "set", train, deadline_s, stay.coaches)
        self._length_m, self.dirty, self.more_m = stay.length_m, dirty, 0.0
        self.drawn_out = self.yard.env.event()

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        source, goal, reach = self._source, self._goal, self.reach
        if busy := self.yard.claims.obstacle(loco.name, [source, goal]):
            return busy
        washers = self.yard.vacant(self.yard.with_role("washer"), loco.name) if self.dirty else []
        for washer in washers:
            costs_m, stops = reach.washing(source, washer, goal, self._length_m)
            if found := self._nearest(loco, costs_m):
                steps = self._begun(self._wash(loco, found[1], stops))
                return Job(self.operation, [washer, goal], steps, None, self.train, found[0])
        if source is goal:
            return NO_LOCOMOTIVE if washers and not loco.parked else Obstacle("track", "washer")
        if found := self._nearest(loco, reach.whole(source, goal, self._length_m)):
            return Job(
                self.operation, [source, goal], self._begun(self._move(loco, found[1])), None, self.train, found[0]
            )
        return NO_LOCOMOTIVE

    def _nearest(self, loco: Locomotive, costs_m: dict[int, float]) -> tuple[float, int] | None:
        """The distance to the best end of the set, and its way."""
        ends = [(m, way) for way in costs_m if (m := loco.distance_m(self._source, way)) is not None]
        return min(ends, key=lambda end: end[0] + costs_m[end[1]], default=None)

    def _move(self, loco: Locomotive, way: int) -> Steps:
        yield from loco.fetch(self._source, way, self._coaches)
        yield from loco.set_down(self._coaches, self._goal, self.more_m)
        self.drawn_out.succeed()

    def _wash(self, loco: Locomotive, way: int, stops: list[Goal]) -> Steps:
        """The platform is given up as soon as the set is in the washer."""
        source, claims = self._source, self.yard.claims
        yield from claims.wait_for(loco.name, [source])
        from_s = self.yard.env.now
        yield from loco.fetch(source, way, self._coaches)
        yield from loco.go_to(stops, "wash")
        if source is not self._goal:
            self.yard.recorder.activity(source.name, "track", self.operation, from_s, self.yard.env.now, self.train)
            claims.release(loco.name, [source])
        self.drawn_out.succeed()
        loco.operation, self.dirty = OPERATIONS["wash"], False
        yield from loco.set_down(self._coaches, self._goal)
