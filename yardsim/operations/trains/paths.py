"""Departure slots: the paths of the timetable, and the room in pick-up trains."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import Any, Protocol

import simpy

from yardsim.clock import DAY_S
from yardsim.operations.context import Context
from yardsim.operations.trains.tracks import tracks_for
from yardsim.records.rows import PathRow
from yardsim.scenario.schema.traffic import DestinationSettings
from yardsim.scenario.timetable import Train
from yardsim.sim.stands import Stand
from yardsim.sim.waiting import Steps

QUICKEST_FORMING_S = 15 * 60.0  # assumed: wagons that come later than this before the departure steps are too late
USUAL_WAGONS = 50  # for planning a path's steps before its train is known


@dataclass(eq=False)
class Slot:
    """A chance for wagons to leave. With a `stand` it is a pick-up train that stands there; else a train is made up."""

    train: Train
    due_s: float
    tracks: Sequence[Stand]
    done: simpy.Event  # it has lapsed, or its wagons are on their track
    stand: Stand | None = None
    taken: bool = False
    opens_s: float = field(init=False)  # when to begin, so that the train is ready in time


class Gathering(Protocol):
    """The wagons that wait for one destination."""

    def wagons(self) -> int: ...
    def waited_s(self) -> float: ...
    def wake(self) -> None: ...


class Paths:
    """`gatherings` is filled by whoever makes trains up."""

    def __init__(self, context: Context) -> None:
        self.context, self.yard, self._keys = context, context.yard, context.yard.settings.traffic
        self.rows = context.traffic.of_kind(["path"])
        self.gatherings: dict[str, Gathering] = {}
        self._destinations = {d.name: d for d in context.traffic.destinations if d.name not in context.traffic.local}
        self._tracks = {row.place: tracks_for(context.routes, row) for row in self.rows}
        self._slots: list[Slot] = []  # those that are known and neither taken nor lapsed
        self._picked_up = {train.destination for train in context.traffic.of_kind(["exchange"])}

    def start(self) -> None:
        if self.rows:
            self.yard.env.process(self._announce(self.context.traffic.trains(self.yard.env.now, kinds=["path"])))

    def may_use(self, destination: DestinationSettings, train: Train) -> bool:
        """Whether a path or a pick-up train takes the wagons of a destination."""
        if train.destination or train.kind == "exchange":
            return train.destination == destination.name
        line_of = self.yard.plan.line_of
        return not destination.to or not train.to_line or line_of(train.to_line) == line_of(destination.to)

    def needs_path(self, destination: DestinationSettings) -> bool:
        """A line with no paths lets trains go when they are ready."""
        line_of = self.yard.plan.line_of
        lines = {
            line_of(row.to_line or (self._destinations[row.destination].to if row.destination else ""))
            for row in self.rows
        }
        on_line = bool(destination.to) and line_of(destination.to) in lines
        return on_line or any(self.may_use(destination, row) for row in self.rows)

    def is_picked_up(self, destination: DestinationSettings) -> bool:
        return destination.name in self._picked_up

    def slot_for(self, destination: DestinationSettings, *, early: bool) -> Slot | None:
        """The slot to make a train up for now. With `early`, one that has not opened yet will do."""
        now_s, count = self.yard.env.now, self.gatherings[destination.name].wagons()
        for slot in self._slots:
            if now_s < slot.opens_s and not early:
                continue
            if slot.stand and slot.train.destination == destination.name:
                return slot
            usable = not slot.stand and count >= destination.min_wagons and self.may_use(destination, slot.train)
            if usable and (now_s < slot.opens_s or self._first_in_line(slot) is destination):
                return slot
        return None

    def first_opening_s(self, destination: DestinationSettings) -> float:
        """When the first known slot that a destination may use opens. A new slot wakes all gatherings."""
        return min((slot.opens_s for slot in self._slots if self.may_use(destination, slot.train)), default=inf)

    def next_for(self, destination: DestinationSettings, stand: Stand) -> Slot | None:
        """The first path for a train that stands ready on a track."""
        usable = (slot for slot in self._slots if not slot.stand and self.may_use(destination, slot.train))
        return next((slot for slot in usable if stand in slot.tracks), None)

    def take(self, slot: Slot, destination: str, wagons: int) -> None:
        slot.taken = True
        self._end(slot, destination, "used", wagons)

    def offer(self, train: Train, stand: Stand, due_s: float) -> Steps:
        """Let the wagons for a pick-up train be brought to it, as late as its departure allows."""
        slot = Slot(train, due_s, [stand], self.yard.env.event(), stand)
        slot.opens_s = due_s - self.context.staff.time_s("transit", USUAL_WAGONS) - 60 * self._keys.form_ahead_min
        yield self.yard.until(slot.opens_s)
        gathering = self.gatherings.get(train.destination)
        if gathering and gathering.wagons():
            self._add(slot, 0)
            self.yard.claims.changed.fire()
            give_up_s = max(due_s, self.yard.env.now) + 60 * self._keys.path_tolerance_min
            yield slot.done | self.yard.until(give_up_s)
            if slot.taken:
                yield slot.done
            elif slot in self._slots:
                self._slots.remove(slot)

    def pass_up(self, slot: Slot) -> None:
        """A pick-up train has no room for the wagons that wait, and may go."""
        self._slots.remove(slot)
        slot.done.succeed()

    def close(self) -> dict[str, Any]:
        outcomes = [row.outcome for row in self.yard.recorder.rows["paths"]]
        self.yard.recorder.rows["paths"].sort(key=lambda row: row.planned_s)
        return {"paths": len(outcomes), "lapsed_paths": len(outcomes) - outcomes.count("used")}

    def _add(self, slot: Slot, place: int) -> None:
        self._slots.insert(place, slot)
        for gathering in self.gatherings.values():
            gathering.wake()

    def _announce(self, trains: Iterator[Train]) -> Steps:
        """Paths are known a day ahead, so that a complete train can be made up early and wait for one."""
        steps_s = self.context.staff.time_s("departure", USUAL_WAGONS)
        for train in trains:
            slot = Slot(train, train.arrival_s, self._tracks[train.place], self.yard.env.event())
            slot.opens_s = slot.due_s - steps_s - 60 * self._keys.form_ahead_min
            yield self.yard.until(min(slot.opens_s, slot.due_s - DAY_S))
            self._add(slot, len(self._slots))
            self.yard.env.process(self._watch(slot, max(slot.opens_s, slot.due_s - steps_s - QUICKEST_FORMING_S)))

    def _watch(self, slot: Slot, last_s: float) -> Steps:
        """A path lapses if too few wagons are there at the last moment, or if making up is not begun in time."""
        yard = self.yard
        yield yard.until(slot.opens_s)
        yard.claims.changed.fire()
        yield yard.until(last_s)
        if not slot.taken and self._first_in_line(slot):
            yield yard.until(slot.due_s + 60 * self._keys.path_tolerance_min)
        if not slot.taken:
            waiting = self._first_in_line(slot)
            outcome = "not made up in time" if waiting else "too few wagons"
            self._end(slot, waiting.name if waiting else slot.train.destination, outcome, 0)
            yard.claims.changed.fire()

    def _first_in_line(self, slot: Slot) -> DestinationSettings | None:
        """Of the destinations with enough wagons, the one whose wagons have waited most. Pick-up wagons come last."""
        ready = [
            destination
            for name, destination in self._destinations.items()
            if name in self.gatherings
            and self.gatherings[name].wagons() >= destination.min_wagons
            and self.may_use(destination, slot.train)
        ]
        return max(ready, key=lambda d: (not self.is_picked_up(d), self.gatherings[d.name].waited_s()), default=None)

    def _end(self, slot: Slot, destination: str, outcome: str, wagons: int) -> None:
        self._slots.remove(slot)
        if not slot.stand and 0 <= slot.due_s < self.yard.recorder.period_s:
            gate = slot.train.to_line or (self._destinations[destination].to if destination else "")
            row = PathRow(slot.train.name, self.yard.plan.line_of(gate), destination, slot.due_s, outcome, wagons)
            self.yard.recorder.rows["paths"].append(row)
