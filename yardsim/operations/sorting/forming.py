"""Outbound trains: finished on the sorting tracks, moved to a departure track, inspected and sent."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from yardsim.operations.dispatch import NO_LOCOMOTIVE, Job, Task
from yardsim.operations.fleet import can_all_leave
from yardsim.operations.sorting.accumulation import Accumulation
from yardsim.operations.sorting.sorter import FORMING_FIRST_S
from yardsim.operations.trains.reception import lines_for_trains
from yardsim.sim.claims import Obstacle
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import Goal, cheapest, hauling_out, longest_m
from yardsim.sim.stands import Stand
from yardsim.sim.trains import depart
from yardsim.sim.wagons import Wagon, fitting, length_m
from yardsim.sim.waiting import Steps
from yardsim.track.ways import opposite

OLDEST_FIRST_M = 1500.0  # assumed: the detour worth making so that the wagons that came first leave first


class Haul(NamedTuple):
    """Wagons taken from one end of a sorting track in one trip."""

    stand: Stand
    way: int
    wagons: list[Wagon]


class Departures:
    """The departure tracks, and how much can be brought to each."""

    def __init__(self, accumulation: Accumulation, locos: list[Locomotive], longest_wagon_m: float) -> None:
        self.accumulation, self.yard, self._locos = accumulation, accumulation.yard, locos
        self.longest_wagon_m = longest_wagon_m
        self.lines = lines_for_trains(self.yard, "departure")
        self.reach_m = cache(self._reach_m)
        self._trains = 0
        for stands in accumulation.tracks.values():
            for stand in stands:
                if not any(self.reach_m(way, goal, True) for way in stand.ways for goal in self.lines):
                    cause = f"no wagon can be moved from {stand.name} to a departure track"
                    remedy = "Lengthen a lead, keep a through track free with the role running, or change the role."
                    raise self.yard.scenario.error("plan.tracks", cause, remedy)

    def _reach_m(self, way: int, goal: Stand, hauling: bool) -> float:
        """The most wagons, by length, that go in one trip from a track entered by `way`; 0 if none."""
        locos = self._locos
        if not can_all_leave(locos, way):
            return 0.0
        ends = [(entry, leads) for entry in goal.ways for leads in ((False, True) if hauling else (False,))]
        goals = [Goal((w,), leads) for w, leads in ends if can_all_leave(locos, opposite(w) if leads else w)]
        own_m = locos[0].own_m
        most_m = longest_m(self.yard.router, [hauling_out(way)], lambda _: goals, goal.room_m + own_m) - own_m
        return most_m if most_m >= self.longest_wagon_m else 0.0

    def send(self, destination: str, stand: Stand) -> Steps:
        """Inspect the train that stands on a departure track, and let it go."""
        yard = self.yard
        self._trains += 1
        name, ready_s = (
            f"Out {self._trains}",
            yard.env.now + 60 * yard.settings.times.departure_inspection_min,
        )
        line = self.lines[stand][self._trains % len(self.lines[stand])]
        for wagon in stand.wagons():
            wagon.formed_s = yard.env.now
        yard.recorder.activity(stand.name, "track", "inspection", yard.env.now, ready_s, name)
        yield yard.env.timeout(ready_s - yard.env.now)
        yield from yard.claims.wait_for(name, [stand])
        yield from depart(yard, name, destination, stand, line, ready_s)
        yard.claims.release(name, [stand])


class Form(Task):
    """Form a destination's train when it is complete, its tracks are full, or its wagons have waited too long."""

    def __init__(self, departures: Departures, destination: str, crew: str = "") -> None:
        self.name, self.crew, self.destination = f"Train for {destination}", crew, destination
        self.departures, self.yard = departures, departures.yard
        self.stands = departures.accumulation.tracks[destination]
        self.size = departures.accumulation.train_wagons[destination]
        self.busy, self._most_s = False, 3600 * self.yard.settings.traffic.max_accumulation_h
        self._since_s: float | None = None  # when wagons began to gather

    def wagons(self) -> int:
        return sum([stand.count for stand in self.stands])

    def urgency(self) -> float | None:
        count, free_m = 0, 0.0
        for stand in self.stands:
            count, free_m = count + stand.count, max(free_m, stand.free_m)
        if self.busy or not count:
            self._since_s = None
            return None
        now_s = self.yard.env.now
        if self._since_s is None:
            self._since_s = min(w.sorted_s or now_s for stand in self.stands for w in stand.wagons())
        due = count >= self.size or free_m < self.departures.longest_wagon_m or now_s >= self._since_s + self._most_s
        return self._since_s - FORMING_FIRST_S if due else None

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        if busy := self.yard.claims.obstacle(loco.name, self.stands):
            return busy
        goals = self.yard.vacant(self.departures.lines, loco.name)
        options = [(*found, goal) for goal in goals if (found := self._hauls(loco, goal))]
        if not options:
            return NO_LOCOMOTIVE if goals and not loco.parked else Obstacle("track", "departure tracks")
        _, hauls, goal = min(options, key=lambda option: (-sum(len(h.wagons) for h in option[1]), option[0]))
        distance_m = loco.distance_m(hauls[0].stand, hauls[0].way) or 0.0
        return Job("forming", [*self.stands, goal], self.form(loco, hauls, goal), None, self.destination, distance_m)

    def _hauls(self, loco: Locomotive, goal: Stand) -> tuple[float, list[Haul]] | None:
        """The trips that put a train onto `goal`, and what the first costs: one trip if it can be, else portions."""
        sources = sorted((stand for stand in self.stands if stand.count), key=lambda stand: -stand.count)
        options = []
        for way in sources[0].ways:
            if (approach_m := loco.distance_m(sources[0], way)) is None:
                continue
            wagons = sources[0].wagons(way)
            whole = wagons[: min(self.size, fitting(wagons, self.departures.reach_m(way, goal, True)))]
            portions = self._portions(sources, way, goal)
            pushed = sum(len(haul.wagons) for haul in portions) > len(whole)
            hauls = portions if pushed else [Haul(sources[0], way, whole)]
            if hauls[0].wagons and hauls[0].stand is sources[0]:
                first_m = length_m(hauls[0].wagons)
                goals = loco.goals_on(goal, first_m, hauling=len(hauls) == 1)
                choice = cheapest(self.yard.router, [hauling_out(way)], goals, first_m + loco.own_m)
                assert choice
                newest_first = len(wagons) > self.size and (wagons[0].sorted_s or 0) > (wagons[-1].sorted_s or 0)
                cost_m = approach_m + (sources[0].face_m(way) or 0.0) + choice.cost_m * (2 * len(hauls) - 1)
                options.append((cost_m + OLDEST_FIRST_M * newest_first, hauls))
        return min(options, key=lambda o: (-sum(len(haul.wagons) for haul in o[1]), o[0]), default=None)

    def _portions(self, sources: list[Stand], first_way: int, goal: Stand) -> list[Haul]:
        hauls: list[Haul] = []
        left, room_m = self.size, goal.room_m
        for stand in sources:
            ways = [first_way] if stand is sources[0] else stand.ways
            way = max(ways, key=lambda way: self.departures.reach_m(way, goal, False))
            wagons, reach_m = stand.wagons(way), self.departures.reach_m(way, goal, False)
            while count := min(left, fitting(wagons, min(reach_m, room_m))):
                hauls.append(Haul(stand, way, wagons[:count]))
                left, room_m, wagons = left - count, room_m - length_m(wagons[:count]), wagons[count:]
        return hauls

    def form(self, loco: Locomotive, hauls: list[Haul], goal: Stand) -> Steps:
        """Couple the wagons up, check their order and move them over."""
        self.busy = True
        for k, haul in enumerate(hauls):
            yield from loco.fetch(haul.stand, haul.way, len(haul.wagons))
            yield self.yard.env.timeout(60 * loco.times.finishing_min_per_wagon * len(haul.wagons))
            loco.leaving = self.stands if haul is hauls[-1] else []
            more_m = sum(length_m(later.wagons) for later in hauls[k + 1 :])
            yield from loco.set_down(len(haul.wagons), goal, more_m, push_in=len(hauls) > 1)
        self.busy = False
        self.yard.env.process(self.departures.send(self.destination, goal))
