"""Making trains up: wagons are finished on the sorting tracks, and moved to a departure track or a pick-up train."""

from __future__ import annotations

from functools import cache
from math import inf

from yardsim.operations.context import Context
from yardsim.operations.fleet import can_all_leave
from yardsim.operations.sorting.accumulation import Accumulation
from yardsim.operations.sorting.hauls import Haul, Hauling, TrainRoom, best, bring
from yardsim.operations.sorting.sorter import FORMING_FIRST_S
from yardsim.operations.tasks import NO_LOCOMOTIVE, Holdup, Job, TrackTask
from yardsim.operations.trains.departure import Outbound
from yardsim.operations.trains.paths import Slot
from yardsim.operations.trains.service import TrainService
from yardsim.operations.trains.tracks import DEPARTURE_ROLES, linked_tracks
from yardsim.operations.transfers import brake_if_steep
from yardsim.operations.urgency import PATH_FIRST_S, STANDING_TRAIN_FIRST_S
from yardsim.plugin import Train
from yardsim.scenario.schema.traffic import DestinationSettings
from yardsim.sim.claims import Obstacle
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import Goal, hauling_out, longest_m
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon, length_m, mass_t
from yardsim.sim.waiting import Steps
from yardsim.track.ways import opposite

NO_TRACK = Obstacle("track", "departure tracks")


class Forming:
    """What the destinations share. `tracks` has, for each, the tracks on which its own trains can be made up."""

    def __init__(self, context: Context, accumulation: Accumulation, trains: TrainService, wagon_m: float) -> None:
        self.context, self.yard, self.accumulation, self.longest_wagon_m = context, context.yard, accumulation, wagon_m
        self.departures, self.paths, self.punctuality = trains.departures, trains.paths, trains.punctuality
        self.reach_m = cache(self._reach_m)
        traffic = context.traffic
        self.destinations = [
            d for d in traffic.destinations if d.name in accumulation.tracks and d.name not in traffic.local
        ]
        needed = any(not self.paths.is_picked_up(destination) for destination in self.destinations)
        self.stands = linked_tracks(context.routes, DEPARTURE_ROLES, needed=needed)
        self.tracks = {destination.name: self._tracks_for(destination) for destination in self.destinations}
        self.ways_out = list(dict.fromkeys(frozenset(tracks) for tracks in self.tracks.values() if tracks))
        self.forms: dict[str, Form] = {}
        self.trackless: dict[Form, float] = {}  # since when a locomotive has found no track to make each train up on

    def adopt(self, stand: Stand) -> bool:
        """Treat the wagons that stand on a departure track as a train, if they are one."""
        wagons = stand.wagons()
        form = self.forms.get(wagons[0].bound_for)
        if not form or any(wagon.bound_for != form.destination for wagon in wagons) or form.keys.groups:
            return False
        if stand not in self.tracks[form.destination] or form.limits.takes(wagons) < len(wagons):
            return False
        self.yard.env.process(form.send_standing(stand))
        return True

    def _tracks_for(self, destination: DestinationSettings) -> list[Stand]:
        name, error = destination.name, self.yard.scenario.error
        if self.paths.needs_path(destination) and not any(
            self.paths.may_use(destination, row) for row in self.paths.rows
        ):
            if self.paths.is_picked_up(destination) or not destination.share:
                return []
            cause = f"wagons for {name} would never leave: the line {destination.to} has paths, but none for them"
            raise error("traffic.timetable", cause, f"Add a path for {name}, or one with no destination.")
        linked = [stand for stand in self.stands if self.context.routes.into(stand, destination.to, True)]
        for stand in self.accumulation.tracks[name]:
            reached = [goal for goal in linked if any(self.reach_m(way, goal, True) for way in stand.ways)]
            if not reached and self.paths.is_picked_up(destination):
                return []
            if not linked:
                cause = f"no train for {name} can leave a departure track for {destination.to} without reversing"
                raise error("destinations", cause, "Check its line, or add the crossover that it needs to the plan.")
            if not reached:
                cause = f"no wagon can be moved from {stand.name} to a departure track"
                remedy = "Lengthen a lead, keep a through track free with the role running, or change the role."
                raise error("plan.tracks", cause, remedy)
        return linked

    def _reach_m(self, way: int, goal: Stand, hauling: bool) -> float:
        """The most wagons, by length, that go in one trip from a track entered by `way`; 0 if none."""
        locos = self.context.locos
        if not can_all_leave(locos, way):
            return 0.0
        ends = [(entry, leads) for entry in goal.ways for leads in ((False, True) if hauling else (False,))]
        goals = [Goal((w,), leads) for w, leads in ends if can_all_leave(locos, opposite(w) if leads else w)]
        own_m = max(loco.own_m for loco in locos)
        most_m = longest_m(self.yard.router, [hauling_out(way)], lambda _: goals, goal.room_m + own_m) - own_m
        return most_m if most_m >= self.longest_wagon_m else 0.0


class Form(TrackTask):
    """Make up a destination's train in time for its path, or bring its wagons to a pick-up train.

    On a line with no paths, a train is due when it is complete, its tracks are full, or its wagons wait too long.
    """

    operation = "forming"

    def __init__(self, forming: Forming, keys: DestinationSettings, crew: str = "") -> None:
        self.name, self.crew, self.destination, self.keys = f"Train for {keys.name}", crew, keys.name, keys
        self.forming, self.yard, self.paths = forming, forming.yard, forming.paths
        self.stands = forming.accumulation.tracks[keys.name]
        super().__init__(self.stands)
        self._complete: bool | None = None  # None if the wagons have changed since that was worked out
        self.limits = TrainRoom(
            forming.accumulation.train_wagons[keys.name], keys.max_length_m or inf, keys.max_mass_t or inf
        )
        self.busy, self._most_s = False, 3600 * self.yard.settings.traffic.max_accumulation_h
        self._since_s: float | None = None  # when wagons began to gather
        self._formed_s = -inf  # when the last train was begun
        self._needs_path, self._picked_up = self.paths.needs_path(keys), self.paths.is_picked_up(keys)
        self.slot: Slot | None = None  # the one that it is due for
        self.paths.gatherings[keys.name] = forming.forms[keys.name] = self
        self._mixed = any(wagon.track == s.name for wagon in forming.context.traffic.standing for s in self.stands)

    def wagons(self) -> int:
        return sum([stand.count for stand in self.stands])

    def waited_s(self) -> float:
        now_s = self.yard.env.now
        return sum(now_s - (wagon.gathered_s or now_s) for stand in self.stands for wagon in stand.wagons())

    def wake(self) -> None:
        super().wake()
        self._complete = None

    def urgency(self) -> float | None:
        if self.busy or (self._complete is None and not self.wagons()):
            self._since_s = None
            if not self.busy:
                self.sleep()
            return None
        if self._mixed and any(w.bound_for != self.destination for stand in self.stands for w in stand.wagons()):
            return None  # strangers that stood here at the start are set out first
        now_s = self.yard.env.now
        if self._since_s is None:
            self._since_s = min(w.gathered_s or now_s for stand in self.stands for w in stand.wagons())
        if (complete := self._complete) is None:
            complete = self._complete = self._is_complete()
        slot_s = inf  # when to look for a slot again
        if self._needs_path or self._picked_up:
            early = complete and self._needs_path
            self.slot = self.paths.slot_for(self.keys, early=early and self._has_track_to_spare())
            if self.slot:
                return self.slot.due_s - (STANDING_TRAIN_FIRST_S if self.slot.stand else PATH_FIRST_S)
            slot_s = now_s if early else self.paths.first_opening_s(self.keys)
        if now_s >= (ready_s := self._without_slot_s(self._since_s, complete)):
            return self._since_s - FORMING_FIRST_S
        self.sleep(min(slot_s, ready_s))
        return None

    def _without_slot_s(self, since_s: float, complete: bool) -> float:
        """From when the train may be made up with no path or pick-up train to take it."""
        if self._needs_path or not self.forming.tracks[self.destination]:
            return inf
        if complete:
            return -inf
        return inf if self._picked_up else since_s + self._most_s

    def _is_complete(self) -> bool:
        """Whether the wagons fill their tracks or make a whole train, so that one more like them would not go."""
        if self.wagons() >= self.limits.wagons or max(s.free_m for s in self.stands) < self.forming.longest_wagon_m:
            return True
        if self.limits.length_m == self.limits.mass_t == inf:
            return False
        wagons = [wagon for stand in self.stands for wagon in stand.wagons()]
        return self.limits.takes([*wagons, wagons[-1]]) <= len(wagons)

    def _has_track_to_spare(self) -> bool:
        """A train may wait long for its path only if that leaves a track for others, and one more for arrivals."""
        empty = [stand for stand in self.forming.tracks[self.destination] if not stand.count]
        return len(empty) > (1 if all(stand.role == "departure" for stand in empty) else 2)

    def goals(self, loco: Locomotive) -> list[Stand]:
        """The tracks on which the train could be made up now. Those with an open way out come before the others."""
        slot, context = self.slot, self.forming.context
        if slot and slot.stand:
            return [slot.stand]
        tracks = [stand for stand in self.forming.tracks[self.destination] if not slot or stand in slot.tracks]
        vacant = context.vacant(tracks, loco.name)
        return [stand for stand in vacant if context.routes.open_into(stand, self._gate(slot), leaving=True)] or vacant

    def has_waited_for(self, stand: Stand, since_s: float) -> bool:
        """Whether the train is due, has lacked a track since some time, and has no other vacant one now."""
        if self.forming.trackless[self] > since_s or self.urgency() is None or (self.slot and self.slot.stand):
            return False
        tracks = self.slot.tracks if self.slot else self.forming.tracks[self.destination]
        return self.forming.context.vacant([t for t in self.forming.tracks[self.destination] if t in tracks]) == [stand]

    def room_on(self, goal: Stand) -> TrainRoom:
        """The limits of mass and length hold for all of a pick-up train, and the count for the wagons that it takes."""
        most = min(
            self.limits.wagons, (self.slot and not self.slot.stand and self.slot.train.unlisted) or self.limits.wagons
        )
        room = self.limits.less(goal.wagons()) if goal.count else self.limits
        return TrainRoom(most, min(room.length_m, goal.free_m), room.mass_t)

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        for stand in self.stands:
            if stand.count and all(self.yard.claims.free_depth_m(stand, way, loco.name) < 0 for way in stand.ways):
                return Holdup("track", stand.name)
        if not (goals := self.goals(loco)):
            return self.stuck(loco, goals)
        hauling, rooms = Hauling(loco, self.stands, self.forming.reach_m), {goal: self.room_on(goal) for goal in goals}
        if hauling.is_hindered(rooms.values()):
            return Holdup("track", hauling.first.name)
        if not (options := [option for goal in goals for option in hauling.options(goal, rooms[goal])]):
            return self.stuck(loco, goals)
        option = best(options, loco)
        if self.yard.scenario.plugins:
            ranked = list(dict.fromkeys([option.goal, *(other.goal for other in options)]))
            goal = self.choose_track(ranked, [wagon for haul in option.hauls for wagon in haul.wagons])
            if goal is not option.goal:
                goals, options = [goal], [other for other in options if other.goal is goal]
                option = best(options, loco)
        if option.oldest_left_s < inf:  # digging the oldest wagons out must pay, or save one from missing two trains
            dug = best([*options, *(other for goal in goals for other in hauling.digging(goal, rooms[goal]))], loco)
            if dug.cost_m < option.cost_m or option.oldest_left_s <= self._formed_s:
                option = dug
        hauls, goal = option.hauls, option.goal
        distance_m = loco.distance_m(hauls[0].stand, hauls[0].way) or 0.0
        steps = self.begun(self.slot, hauls, self._bring(loco, hauls, goal), goal)
        loads = [[*haul.in_front, *haul.wagons] for haul in hauls]
        load = max(loads, key=mass_t)
        return Job("forming", [*option.ends(), goal], steps, None, self.destination, distance_m, load)

    @staticmethod
    def _bring(loco: Locomotive, hauls: list[Haul], goal: Stand) -> Steps:
        if goal.role != "departure":  # it may lie on the other side of a hump
            brake_if_steep(loco)
        yield from bring(loco, hauls, goal)

    def choose_track(self, goals: list[Stand], wagons: list[Wagon]) -> Stand:
        name, kind = (self.slot.train.name, self.slot.train.kind) if self.slot else (self.destination, "formed")
        return self.forming.context.rules.choose_track(Train(name, kind, len(wagons), length_m(wagons)), goals)

    def stuck(self, loco: Locomotive, goals: list[Stand]) -> Obstacle:
        """Why no train can be made up. A pick-up train that is full already is let go."""
        ends = [stand.wagons(way)[:1] for stand in self.stands for way in stand.ways if stand.count]
        if self.slot and self.slot.stand and not any(self.room_on(self.slot.stand).takes(end) for end in ends):
            self.paths.pass_up(self.slot)
        elif not any(self.limits.takes(end) for end in ends):
            k = [destination.name for destination in self.yard.settings.destinations].index(self.destination) + 1
            cause = f"wagon {ends[0][0].name} alone is too long or too heavy for a train to {self.destination}"
            raise self.yard.scenario.error(f"destinations.{k}", cause, "Raise max_mass_t or max_length_m.")
        if not goals:
            self.forming.trackless.setdefault(self, self.yard.env.now)
            return Holdup(*NO_TRACK)
        return NO_TRACK if loco.parked else NO_LOCOMOTIVE

    def begun(self, slot: Slot | None, hauls: list[Haul], steps: Steps, goal: Stand) -> Steps:
        """Take the slot, do the work, and hand the train over."""
        self.busy, self._formed_s = True, self.yard.env.now
        self.forming.trackless.pop(self, None)
        self.forming.accumulation.to_sort.discard(goal)
        if slot:
            self._take(slot, sum(len(haul.wagons) for haul in hauls))
        yield from steps
        self.busy = False
        if slot and slot.stand:
            slot.done.succeed()
        else:
            self.yard.env.process(self.forming.departures.send(self._outbound(slot, goal)))

    def send_standing(self, stand: Stand) -> Steps:
        """See off a train that stood ready when the run began, by the first path that it can have."""
        slot = None
        while self._needs_path and not (slot := self.paths.next_for(self.keys, stand)):
            yield self.yard.claims.changed.next()
        if slot:
            self._take(slot, stand.count)
        yield from self.forming.departures.send(self._outbound(slot, stand))

    def _take(self, slot: Slot, wagons: int) -> None:
        self.paths.take(slot, self.destination, wagons)
        if not slot.stand:
            self.forming.punctuality.expect(slot.train.name, "path", slot.due_s)

    def _gate(self, slot: Slot | None) -> str:
        return (slot.train.to_line if slot else "") or self.keys.to

    def _outbound(self, slot: Slot | None, stand: Stand) -> Outbound:
        if slot:
            return Outbound(slot.train.name, "path", stand, self._gate(slot), self.destination, slot.due_s)
        return Outbound(self.forming.departures.next_name(), "formed", stand, self.keys.to, self.destination)
