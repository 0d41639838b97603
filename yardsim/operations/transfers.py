"""Moving chosen wagons from one track to others, outside the sorting of a whole train.

This is the work of pick-up trains, sidings and repairs. Wagons that stand in the way are taken along and put back.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from yardsim.operations.reach import Reach
from yardsim.operations.tasks import NO_LOCOMOTIVE
from yardsim.sim.claims import Obstacle, Zone
from yardsim.sim.leads import Lead
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import Goal, cheapest, hauling_out
from yardsim.sim.stands import Cut, Stand, cuts_of
from yardsim.sim.wagons import EXACT_M, Wagon, length_m
from yardsim.sim.waiting import Steps
from yardsim.track.parts import FREIGHT_ROLES
from yardsim.track.ways import opposite

Allot = Callable[[list[Wagon]], list[Cut] | Obstacle]  # room for wagons that leave a consist in this order
OUT_OF_REACH = Obstacle("lead", "that is long enough")


class Carry(NamedTuple):
    """One trip with the first `wagons` of a track. Without `to_way`, either end of the goal will do."""

    source: Stand
    way: int
    wagons: int
    goal: Stand
    to_way: int | None = None


class Transfer(NamedTuple):
    """The first wagons of `source`, as seen along `way`, go to the tracks of `cuts`: from a lead, or trip by trip."""

    source: Stand
    way: int
    cuts: list[Cut]
    lead: Lead | None = None
    carries: Sequence[Carry] = ()
    distance_m: float = 0.0

    @property
    def moved(self) -> list[Cut]:
        return [cut for cut in self.cuts if cut.stand is not self.source]

    @property
    def stands(self) -> list[Stand]:
        goals = [*(cut.stand for cut in self.cuts), *(carry.goal for carry in self.carries)]
        return list(dict.fromkeys([self.source, *goals]))

    @property
    def zone(self) -> Zone | None:
        return self.lead.zone if self.lead else None

    def fetch(self, loco: Locomotive) -> Steps:
        brake_if_steep(loco)
        yield from loco.fetch(self.source, self.way, sum(len(cut.wagons) for cut in self.cuts))

    def deliver(self, loco: Locomotive) -> Steps:
        if self.lead:
            yield from loco.draw_onto(self.lead)
            for k, (stand, wagons) in enumerate(self.cuts):
                later_m = sum(length_m(cut.wagons) for cut in self.cuts[k + 1 :] if cut.stand is stand)
                yield from push_home(loco, len(wagons), stand, self.lead.way_into(stand), later_m)
        for k, carry in enumerate(self.carries):
            if k:
                yield from loco.fetch(carry.source, carry.way, carry.wagons)
            if carry.to_way is None:
                yield from loco.set_down(carry.wagons, carry.goal)
            else:
                yield from push_home(loco, carry.wagons, carry.goal, carry.to_way)


def brake_if_steep(loco: Locomotive) -> None:
    """A transfer may lead anywhere in the station, so where that has a hump or a steep grade, the wagons brake too."""
    loco.train_brakes = loco.train_brakes or loco.yard.ruling_grade[True].is_steep


def push_home(loco: Locomotive, count: int, stand: Stand, way: int, more_m: float = 0.0) -> Steps:
    """Set wagons down against those that stand on a track, however far in they are."""
    gap_m = (stand.face_m(way) or 0.0) - stand.limits_m(way)[0] - length_m(loco.wagons[-count:])
    yield from loco.set_down(count, stand, max(more_m, gap_m), push_in=True, way=way)


class Transfers:
    """Plans transfers. `booked` has the tracks that are empty but promised to a train."""

    def __init__(self, reach: Reach, booked: set[Stand]) -> None:
        self.reach, self.yard, self._booked = reach, reach.yard, booked
        lines = [self.yard.lines[track.ways] for track in self.yard.plan.with_role("lead")]
        self._leads = [ways for line in lines for ways in (line.ways, line.back.ways)]
        self._through = [stand for stand in self.yard.with_role(*FREIGHT_ROLES) if len(reach.ways(stand)) == 2]

    def plan(
        self, loco: Locomotive, source: Stand, wanted: Callable[[Wagon], bool], allot: Allot, *, digging: bool = True
    ) -> Transfer | Obstacle:
        """The transfer that takes most of the `wanted` wagons off a track; without `digging`, only those at an end."""
        if busy := self.yard.claims.obstacle(loco.name, [source]):
            return busy
        found, obstacle = [], NO_LOCOMOTIVE
        for way in self.reach.ways(source):
            if (distance_m := loco.distance_m(source, way)) is not None:
                transfer = self._from_end(loco, source, way, wanted, allot, digging)
                if isinstance(transfer, Transfer):
                    found.append(transfer._replace(distance_m=distance_m))
                elif transfer and obstacle in (NO_LOCOMOTIVE, OUT_OF_REACH):
                    obstacle = transfer
        return min(found, key=_drawback) if found else obstacle

    def connects(self, loco: Locomotive, source: Stand, goal: Stand, wagon_m: float) -> bool:
        """Whether a wagon could be moved between two tracks of an empty station."""
        return any(self._carries(loco, source, way, 1, wagon_m, goal, self._through) for way in self.reach.ways(source))

    def _from_end(
        self, loco: Locomotive, source: Stand, way: int, wanted: Callable[[Wagon], bool], allot: Allot, digging: bool
    ) -> Transfer | Obstacle | None:
        wagons = source.wagons(way)
        if not digging:
            wagons = wagons[: next((k for k, wagon in enumerate(wagons) if not wanted(wagon)), len(wagons))]
        counts = [k + 1 for k, wagon in enumerate(wagons) if wanted(wagon)][::-1]
        most = loco.takes(wagons)
        counts, obstacle = [count for count in counts if count <= most], NO_LOCOMOTIVE if counts else None
        for on_main, count in product((False, True), counts):  # the main line is a lead only as the last resort
            leaving = wagons[:count][::-1]
            placed = allot([wagon for wagon in leaving if wanted(wagon)])
            if isinstance(placed, Obstacle):
                obstacle = placed
                continue
            goal_of = {wagon: cut.stand for cut in placed for wagon in cut.wagons}
            cuts = cuts_of(leaving, [goal_of.get(wagon, source) for wagon in leaving])
            if cuts[0].stand is not source:
                if transfer := self._transfer(loco, source, way, cuts, on_main):
                    return transfer
                obstacle = OUT_OF_REACH
        return obstacle

    def _transfer(self, loco: Locomotive, source: Stand, way: int, cuts: list[Cut], on_main: bool) -> Transfer | None:
        count, all_m = sum(len(cut.wagons) for cut in cuts), sum(length_m(cut.wagons) for cut in cuts)
        goal = cuts[0].stand
        if len(cuts) == 1:
            relays = [stand for stand in self.yard.vacant(self._through, loco.name) if stand not in self._booked]
            carries = self._carries(loco, source, way, count, all_m, goal, relays)
            return Transfer(source, way, cuts, None, carries) if carries else None
        if lead := next(self._leads_for(loco, source, way, cuts, on_main), None):
            return Transfer(source, way, cuts, lead)
        if len(cuts) == 2 and cuts[1].stand is source and goal.free_m >= all_m - EXACT_M:
            for to_way in self.reach.ways(goal):  # all go onto the goal, and those in front are fetched back
                if self._goes(loco, way, [Goal((to_way,), False)], all_m) and self._goes(
                    loco, to_way, [Goal((way,), False)], length_m(cuts[1].wagons)
                ):
                    back = Carry(goal, to_way, len(cuts[1].wagons), source, way)
                    return Transfer(source, way, cuts, None, [Carry(source, way, count, goal, to_way), back])
        return None

    def _carries(
        self, loco: Locomotive, source: Stand, way: int, count: int, cut_m: float, goal: Stand, relays: list[Stand]
    ) -> list[Carry]:
        """One trip; or, if the locomotive is at the wrong end for that, two with a run round on a through track."""

        def trip(start: Stand, from_way: int, end: Stand) -> Carry | None:
            pushing = [Goal((to_way,), False) for to_way in self.reach.ways(end)]
            if to := self._goes(loco, from_way, pushing, cut_m):
                return Carry(start, from_way, count, end, to.ways[0])
            hauling = [Goal((w,), True) for w in end.ways if not end.count and opposite(w) in self.reach.ways(end)]
            return Carry(start, from_way, count, end) if self._goes(loco, from_way, hauling, cut_m) else None

        if direct := trip(source, way, goal):
            return [direct]
        for relay in relays:
            if relay not in (source, goal) and relay.room_m >= cut_m and (first := trip(source, way, relay)):
                for second in filter(None, (trip(relay, end, goal) for end in relay.ways)):
                    if self.yard.router.route(second.way, second.way, loco.own_m):  # out at the far end, and round
                        return [first, second]
        return []

    def _goes(self, loco: Locomotive, way: int, goals: Sequence[Goal], cut_m: float) -> Goal | None:
        """The best of some goals for wagons drawn out of the track that `way` enters, round any closure."""
        blocked = self.yard.blocked_by(self.yard.closed())
        choice = cheapest(self.yard.router, [hauling_out(way)], goals, cut_m + loco.own_m, blocked)
        return choice.goal if choice else None

    def _leads_for(self, loco: Locomotive, source: Stand, way: int, cuts: list[Cut], on_main: bool) -> Iterator[Lead]:
        """The leads from which the cuts can be set down. Any track on which the consist can reverse may be one."""
        yard, goals = self.yard, tuple(dict.fromkeys(cut.stand for cut in cuts))
        lengths_m = [loco.own_m + sum(length_m(cut.wagons) for cut in cuts[k:]) for k in range(len(cuts))]
        candidates = [] if on_main else list(self._leads)
        for to_way in [to_way for goal in goals if goal is not source for to_way in self.reach.ways(goal)]:
            route = yard.router.route(opposite(way), to_way, lengths_m[0], True)
            if route and len(route.pivots) == 1:
                ways = route.legs[1][: len(route.legs[0]) - route.pivots[0]]
                candidates += [ways] * (on_main == any(yard.plan.section_of(w).role == "main" for w in ways))
        for ways in dict.fromkeys(candidates):
            lead = self.reach.lead_on(ways, frozenset([source, *goals]))
            if any(goal not in lead.fan or lead.way_into(goal) not in self.reach.ways(goal) for goal in goals):
                continue
            lines = [lead.fan[cut.stand] for cut in cuts]
            if source in lead.fan and lead.way_into(source) == way:
                partings_m = [lead.parting_m(a, b) for a, b in pairwise([lead.fan[source], *lines])]
                fits = all(room_m >= need_m - EXACT_M for room_m, need_m in zip(partings_m, lengths_m, strict=True))
            else:
                drawn = source not in goals and source not in lead.fan and ways in self._leads
                fits = drawn and bool(self._goes(loco, way, lead.goals(lengths_m[0]), lengths_m[0] - loco.own_m))
            if fits and yard.closed().isdisjoint(lead.zone.resources):
                yield lead


def _drawback(transfer: Transfer) -> tuple[float, ...]:
    """Most wagons first; then the fewest in the way, the oldest, and the nearest."""
    moved = [wagon for cut in transfer.moved for wagon in cut.wagons]
    handled = sum(len(cut.wagons) for cut in transfer.cuts)
    return -len(moved), handled, len(transfer.carries), min(wagon.arrived_s for wagon in moved), transfer.distance_m
