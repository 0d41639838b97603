"""Which wagons a train gets, and in how many trips they go from their sorting tracks to its track."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import inf
from typing import NamedTuple

from yardsim.operations.transfers import push_home
from yardsim.sim.claims import End
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import Goal, cheapest, hauling_out
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import EXACT_M, Wagon, fitting, length_m, mass_t
from yardsim.sim.waiting import Steps
from yardsim.track.ways import opposite

SAME_AGE_S = 1800.0  # assumed: wagons that were sorted within this time of each other are equally old

TripLength = Callable[[int, Stand, bool], float]  # the most wagons, by length, for one trip: by way, goal and hauling


class Haul(NamedTuple):
    """Wagons taken from one end of a sorting track in one trip."""

    stand: Stand
    way: int
    wagons: list[Wagon]
    in_front: Sequence[Wagon] = ()  # newer wagons in their way, which stay on the locomotive and then go back
    entry: int | None = None  # into the train's track; they can go back only from this end


class TrainRoom(NamedTuple):
    """What a train can still take."""

    wagons: int
    length_m: float
    mass_t: float

    def takes(self, wagons: Sequence[Wagon]) -> int:
        """How many of these, from the first on."""
        return self._light_enough(wagons[: fitting(wagons[: self.wagons], self.length_m)])

    def takes_from(self, stand: Stand, way: int) -> int:
        """The same for the wagons of a track."""
        count = min(self.wagons, stand.fitting(way, self.length_m))
        return self._light_enough(stand.wagons(way)[:count]) if self.mass_t < inf else count

    def less(self, wagons: Sequence[Wagon]) -> TrainRoom:
        return TrainRoom(self.wagons - len(wagons), self.length_m - length_m(wagons), self.mass_t - mass_t(wagons))

    def _light_enough(self, wagons: Sequence[Wagon]) -> int:
        total_t = 0.0
        for k, wagon in enumerate(wagons if self.mass_t < inf else ()):
            if (total_t := total_t + wagon.vehicle.mass_t) > self.mass_t + EXACT_M:
                return k
        return len(wagons)


class Option(NamedTuple):
    """One way to make a train up."""

    hauls: list[Haul]
    goal: Stand
    cost_m: float
    oldest_left_s: float  # when the oldest wagon that stays behind was sorted
    size: int  # of the train, in wagons

    def ends(self) -> list[End]:
        """What it needs of each sorting track."""
        counts: dict[tuple[Stand, int], int] = {}
        for haul in self.hauls:
            counts[haul.stand, haul.way] = counts.get((haul.stand, haul.way), len(haul.in_front)) + len(haul.wagons)
        return [End.to_fetch(stand, way, count) for (stand, way), count in counts.items()]


def best(options: Sequence[Option], loco: Locomotive) -> Option:
    """The longest train; then the one that leaves only the newest wagons; then one that can start; then the nearest."""
    most = max(option.size for option in options)
    longest = [option for option in options if option.size == most]
    newest_s = max(option.oldest_left_s for option in longest)
    fair = [option for option in longest if option.oldest_left_s >= newest_s - SAME_AGE_S]
    fair.sort(key=lambda option: option.cost_m)
    return next((option for option in fair if not loco.yard.claims.obstacle(loco.name, option.ends())), fair[0])


class Hauling:
    """The ways in which one locomotive can bring a destination's wagons to a `goal` that has `room` for them.

    `first` is the fullest of their tracks. Most goals allow the same trips, so what follows from those is kept.
    """

    def __init__(self, loco: Locomotive, stands: Sequence[Stand], reach_m: TripLength) -> None:
        self.loco, self._reach_m = loco, reach_m
        self.sources = sorted([stand for stand in stands if stand.count], key=lambda stand: -stand.count)
        self.first = self.sources[0]
        self._approach_m: dict[int, float | None] = {}
        self._movable: dict[tuple[Wagon, ...], int] = {}
        self._trips: dict[tuple[object, ...], tuple[float, float, float]] = {}

    def is_hindered(self, rooms: Iterable[TrainRoom]) -> bool:
        """Whether another job holds a part of the fullest track that the train needs, from whichever end."""
        first, claims, name = self.first, self.loco.yard.claims, self.loco.name
        if claims.is_free(first, name):
            return False
        counts = {(way, room.takes_from(first, way)) for room in set(rooms) for way in first.ways}
        return all(count and not claims.is_free(End.to_fetch(first, way, count), name) for way, count in counts)

    def options(self, goal: Stand, room: TrainRoom) -> list[Option]:
        """From each end of the fullest track: one trip if it can be, else portions."""
        first, options = self.first, []
        for way in first.ways:
            wanted = room.takes_from(first, way)
            whole = first.wagons(way)[: min(wanted, first.fitting(way, self._reach_m(way, goal, not goal.count)))]
            whole = whole[: self._takes(whole)]
            complete = len(whole) == (wanted if len(self.sources) == 1 else room.wagons)
            portions = [] if complete else self._portions(way, goal, room)
            pushed = sum([len(haul.wagons) for haul in portions]) > len(whole)
            options += self._option(portions if pushed else [Haul(first, way, whole)], goal)
        return options

    def digging(self, goal: Stand, room: TrainRoom) -> list[Option]:
        """For the wagons that stand farthest in: those in front are taken along on every trip, and then put back."""
        first, options = self.first, []
        if goal.count or first.used_m > goal.room_m:
            return []  # the locomotive would have to stop with the wagons in front standing over switches
        for way in first.ways:
            wagons, reach_m = first.wagons(way), self._reach_m(way, goal, False)
            staying = len(wagons) - room.takes_from(first, opposite(way))
            in_front, wagons, hauls = wagons[:staying], wagons[staying:], []
            while wagons and 0 < length_m(in_front) <= reach_m / 2:  # more than that make too many trips
                drawn = [*in_front, *wagons]
                if (count := self._takes(drawn[: fitting(drawn, reach_m)]) - staying) <= 0:
                    break
                hauls.append(Haul(first, way, wagons[:count], in_front))
                wagons = wagons[count:]
            options += self._option(hauls, goal) if hauls and not wagons else []
        return options

    def _takes(self, wagons: list[Wagon]) -> int:
        if (key := tuple(wagons)) not in self._movable:
            self._movable[key] = self.loco.takes(wagons)
        return self._movable[key]

    def _portions(self, first_way: int, goal: Stand, room: TrainRoom) -> list[Haul]:
        hauls: list[Haul] = []
        most = self.loco.most_wagons
        for stand in self.sources:
            ways = [first_way] if stand is self.first else stand.ways
            way = max(ways, key=lambda way: self._reach_m(way, goal, False))
            wagons, reach_m = stand.wagons(way), self._reach_m(way, goal, False)
            while count := self._takes(wagons[: room.takes(wagons[: fitting(wagons[:most], reach_m)])]):
                hauls.append(Haul(stand, way, wagons[:count]))
                room, wagons = room.less(wagons[:count]), wagons[count:]
        return hauls

    def _option(self, hauls: list[Haul], goal: Stand) -> list[Option]:
        """These trips with their cost, if the locomotive can make the first of them now."""
        loco, yard, (stand, way, wagons, in_front, _) = self.loco, self.loco.yard, hauls[0]
        if not wagons or stand is not self.first:
            return []
        if way not in self._approach_m:
            self._approach_m[way] = loco.distance_m(stand, way)
        if (approach_m := self._approach_m[way]) is None:
            return []
        first_m, consist_m, oldest_left_s = self._sized(hauls)
        goals = loco.goals_on(goal, first_m, hauling=len(hauls) == 1 and not in_front)
        choice = cheapest(yard.router, [hauling_out(way)], goals, consist_m, yard.blocked_by(yard.closed()))
        if choice is None:
            return []
        if in_front:
            back, hauls = hauling_out(choice.goal.ways[0]), [h._replace(entry=choice.goal.ways[0]) for h in hauls]
            if not cheapest(yard.router, [back], [Goal((way,), False)], length_m(in_front) + loco.own_m):
                return []
        passages = 2 * len(hauls) - 1 + bool(in_front)  # between the two tracks, either way
        cost_m = approach_m + passages * ((stand.face_m(way) or 0.0) + choice.cost_m)
        return [Option(hauls, goal, cost_m, oldest_left_s, sum([len(haul.wagons) for haul in hauls]))]

    def _sized(self, hauls: list[Haul]) -> tuple[float, float, float]:
        """The length of the first trip's wagons, that of the consist to find a route for, and `oldest_left_s`."""
        in_front = hauls[0].in_front
        key = (len(in_front), *[(haul.way, len(haul.wagons)) for haul in hauls])
        if key not in self._trips:
            first_m = length_m(hauls[0].wagons)
            most_m = max(length_m(haul.wagons) for haul in hauls) if in_front else first_m
            left = {wagon for source in self.sources for wagon in source.wagons()}
            oldest_s = min(map(sorted_s, left.difference(*[haul.wagons for haul in hauls])), default=inf)
            self._trips[key] = first_m, self.loco.own_m + length_m(in_front) + most_m, oldest_s
        return self._trips[key]


def sorted_s(wagon: Wagon) -> float:
    """When a wagon came to its track; one that is still on its way there is the newest."""
    return inf if wagon.gathered_s is None else wagon.gathered_s


def bring(loco: Locomotive, hauls: Sequence[Haul], goal: Stand) -> Steps:
    """Couple the wagons up, check their order and move them over."""
    joining, (stand, way, _, in_front, entry) = bool(goal.count), hauls[0]
    for k, haul in enumerate(hauls):
        yield from loco.fetch(haul.stand, haul.way, len(in_front) + len(haul.wagons))
        yield loco.yard.env.timeout(60 * loco.times.finishing_min_per_wagon * len(haul.wagons))
        if not in_front and all(later.stand is not haul.stand for later in hauls[k + 1 :]):
            loco.leaving.append(haul.stand)
        more_m = length_m(in_front) + sum(length_m(later.wagons) for later in hauls[k + 1 :])
        if joining or k:
            goals = loco.goals_on(goal, length_m(haul.wagons), more_m, hauling=False)
            choice = loco.choose([one for one in goals if entry in (None, one.ways[0])])
            assert choice
            yield from push_home(loco, len(haul.wagons), goal, choice.goal.ways[0], more_m)
        else:
            yield from loco.set_down(len(haul.wagons), goal, more_m, push_in=len(hauls) > 1, way=entry)
    if in_front:
        yield from loco.set_down(len(in_front), stand, push_in=True, way=way)
