"""The last hour of a freight train: its steps, its road locomotive, and its departure."""

from __future__ import annotations

from typing import NamedTuple

import simpy

from yardsim.operations.context import Context
from yardsim.operations.staff.steps import Subject
from yardsim.operations.trains.punctuality import Punctuality
from yardsim.sim.lines import Line
from yardsim.sim.road import RoadLocomotives
from yardsim.sim.stands import Stand
from yardsim.sim.trains import MainLineTrain
from yardsim.sim.waiting import Steps

ENGINE_AHEAD_S = 20 * 60.0  # assumed: a road locomotive is sent for this long before its train can leave


class Outbound(NamedTuple):
    """A train that stands complete on a track."""

    name: str
    kind: str
    stand: Stand
    gate: str = ""  # its line; empty for any
    destination: str = ""  # empty if each wagon has its own
    planned_s: float | None = None  # None lets it go when it is ready
    not_by_way: int = -1  # where its line is left open, it does not go back out of the end that this way enters


class Departures:
    def __init__(self, context: Context, road: RoadLocomotives, punctuality: Punctuality) -> None:
        self.context, self.yard, self._road, self._punctuality = context, context.yard, road, punctuality
        self._trains = self._unnamed = 0

    def next_name(self) -> str:
        """For a train that has no path to take its name from."""
        self._unnamed += 1
        return f"Out {self._unnamed}"

    def send(self, train: Outbound, stage: str = "departure", uncoupling: simpy.Event | None = None) -> Steps:
        """Take the steps of a stage with a train, and let it go, not before its time.

        `uncoupling` is the run of the road locomotive that brought it, if that is still under way.
        """
        yard, staff, stand, name = self.yard, self.context.staff, train.stand, train.name
        yard.want(stand)
        self._trains += 1
        turn, ready_s = self._trains, yard.env.now + staff.time_s(stage, stand.count)
        due_s = ready_s if train.planned_s is None else train.planned_s
        for wagon in stand.wagons():
            wagon.formed_s = yard.env.now if wagon.flow != "transit" else None
        line, engine = self._line(train, turn), None
        if self._road.tracks and self._road.comes_by(line.ways[-1]):
            engine = yard.env.process(self._fetch_engine(train, line, max(ready_s, due_s) - ENGINE_AHEAD_S, uncoupling))
        yield from staff.perform(stage, Subject(name, stand.name, stand.count, due_s))
        due_s = yard.env.now if train.planned_s is None else due_s
        if last_move := engine or uncoupling:
            since_s = yard.env.now
            yield last_move
            yard.recorder.wait(name, "locomotive", "road locomotive", since_s, yard.env.now, stand.count)
        yield from yard.securing.release(stand, name)
        if due_s > yard.env.now:
            yard.recorder.wait(name, "path", "paths", yard.env.now, due_s, stand.count)
            yield yard.until(due_s)
        yield from yard.claim_for_train(name, stand)
        line = self._line(train, turn, line.ways[-1] if engine else None)
        engine_m = self._road.length_m if engine or not stand.count else 0.0
        moving = MainLineTrain(yard, name, train.kind, [], engine_m)
        yield from moving.depart(
            stand, line, train.destination, due_s, lambda: self._punctuality.left(name, train.kind)
        )
        self.context.booked.discard(stand)
        yard.claims.release(name, [stand])

    def _fetch_engine(self, train: Outbound, line: Line, at_s: float, after: simpy.Event | None) -> Steps:
        if after:
            yield after
        yield self.yard.until(at_s)
        yield from self.yard.claim_for_train(train.name, train.stand)
        yield from self._road.come(train.stand, line.ways[-1])

    def _line(self, train: Outbound, turn: int, way: int | None = None) -> Line:
        """A route that is open now, if there is one; by `way`, if a locomotive stands at that end already.

        Trains that may leave by either end take turns.
        """
        routes = self.context.routes
        every = routes.into(train.stand, train.gate, True)
        every = [line for line in every if line.ways[-1] != train.not_by_way or train.gate] or every
        ways = [line.ways[-1] for line in every if way in (None, line.ways[-1])]
        lines = [line for line in routes.open_into(train.stand, train.gate, leaving=True) if line.ways[-1] in ways]
        lines = lines or [line for line in every if line.ways[-1] in ways]
        return lines[turn % len(lines)]
