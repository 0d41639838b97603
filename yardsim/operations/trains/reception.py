"""Arriving freight trains: they queue for a track, run in, and are sorted or sent on."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple, Protocol

from yardsim.errors import InputError
from yardsim.operations.context import Context
from yardsim.operations.staff.steps import Subject
from yardsim.operations.trains.departure import Departures, Outbound
from yardsim.operations.trains.paths import Paths
from yardsim.operations.trains.punctuality import Punctuality
from yardsim.operations.trains.tracks import linked_tracks, tracks_for
from yardsim.plugin import Train as TrainAsSeen
from yardsim.scenario.loads import Load
from yardsim.scenario.randomness import stream
from yardsim.scenario.timetable import FREIGHT_KINDS, Train
from yardsim.sim.lines import Line
from yardsim.sim.road import RoadLocomotives
from yardsim.sim.stands import Stand
from yardsim.sim.trains import MainLineTrain
from yardsim.sim.wagons import EXACT_M, Wagon, length_m
from yardsim.sim.waiting import Steps
from yardsim.track.parts import ARRIVAL_ROLES


class Shunting(Protocol):
    """What reception needs of whoever takes wagons off trains."""

    def admits(self, stand: Stand, wagons: list[Wagon], whole: bool) -> bool: ...
    def keeps(self, stand: Stand, since_s: float) -> bool: ...
    def expect(self, stand: Stand, wagons: list[Wagon]) -> None: ...
    def exit_way(self, stand: Stand) -> int: ...
    def sort(self, stand: Stand) -> None: ...
    def set_out(self, stand: Stand, train: str, wagons: list[Wagon], due_s: float) -> Steps: ...


class Inbound(NamedTuple):
    train: Train
    since_s: float  # at the entry
    wagons: list[Wagon]
    staying: list[Wagon]


def wagon_of(load: Load, name: str, arrived_s: float, train: str = "") -> Wagon:
    wagon = Wagon(load.number or name, load.vehicle, load.destination, arrived_s, train, load.group, load.no_hump)
    wagon.flow, wagon.bad_order = "sorted", load.bad_order
    wagon.next_destination, wagon.next_mass_t = load.next_destination, load.next_mass_t
    return wagon


class Reception:
    """`tracks` has, by the row of the timetable, where its train may stand. Seeded trains have the row ""."""

    def __init__(
        self, context: Context, road: RoadLocomotives, departures: Departures, paths: Paths, punctuality: Punctuality
    ) -> None:
        self.context, self.yard, self.traffic = context, context.yard, context.traffic
        self._road, self._departures, self._paths, self._punctuality = road, departures, paths, punctuality
        self.shunting: Shunting | None = None
        trains = self.traffic.of_kind(FREIGHT_KINDS)
        self.tracks: dict[str, list[Stand]] = {}
        self.longest_m = 0.0
        if stands := linked_tracks(context.routes, ARRIVAL_ROLES, needed=not self.traffic.keys.timetable):
            self.longest_m = max(stand.room_m for stand in stands)
            self.tracks[""] = tracks_for(context.routes, Train("", 0.0))
        self.tracks |= {train.place: tracks_for(context.routes, self._routed(train)) for train in trains}
        for train in self.traffic.timetable:
            if re.fullmatch(r"L\d+", train.name):
                cause = f"'{train.name}' is the name of a locomotive"
                raise InputError(f"{train.place}, column train", cause, "Give the train another name.")
        self.queue: list[Inbound] = []
        self._turns: set[tuple[str, str]] = set()  # the kind and the line of every train so far
        self.queued_since_s: float | None = None
        self._trains, self._faults = 0, stream(self.traffic.seed, "bad-order wagons")

    def start(self) -> None:
        self.yard.env.process(self._offer())
        self.yard.env.process(self._admit())

    def close(self) -> None:
        for inbound in self.queue:
            self._note_wait(inbound)

    def _routed(self, train: Train) -> Train:
        """A train that names a destination but no line leaves by that destination's."""
        if train.to_line or train.kind == "break-up":
            return train
        return replace(
            train, to_line=next((d.to for d in self.traffic.destinations if d.name == train.destination), "")
        )

    def _offer(self) -> Steps:
        yard, bad_share = self.yard, self.traffic.keys.bad_order_share
        for train in self.traffic.trains(yard.env.now, self.longest_m, FREIGHT_KINDS):
            yield yard.until(train.arrival_s + train.late_s)
            wagons = [wagon_of(x, f"{train.name}.{k}", yard.env.now, train.name) for k, x in enumerate(train.loads, 1)]
            for wagon, load in zip(wagons, train.loads, strict=True):
                if not train.stays(load):
                    wagon.flow = "transit"
                elif bad_share and self._faults.random() < bad_share:
                    wagon.bad_order = True
            yard.wagons += wagons
            yard.underway += len(wagons)
            if not self.queue:
                self.queued_since_s = yard.env.now
            if train.departure_s is not None:
                self._punctuality.expect(train.name, train.kind, train.departure_s, train.late_s)
            staying = [wagon for wagon in wagons if wagon.flow != "transit"]
            self._turns.add((train.kind, train.from_line))
            self.queue.append(Inbound(self._routed(train), yard.env.now, wagons, staying))
            yard.claims.changed.fire()

    def _admit(self) -> Steps:
        """Trains of one kind from one line keep their order. One that must wait is held back, and others pass it."""
        yard = self.yard
        while True:
            yield yard.claims.changed.next()
            held: set[tuple[str, str]] = set()
            for inbound in list(self.queue):
                turn = (inbound.train.kind, inbound.train.from_line)
                if turn in held or not (stand := self._track_for(inbound)):
                    held.add(turn)
                    if held == self._turns:  # an overloaded station has a long queue
                        break
                    continue
                self._note_wait(inbound)
                self.queue.remove(inbound)
                yard.claims.take(inbound.train.name, [stand])
                if inbound.train.kind != "break-up":
                    self.context.booked.add(stand)
                if self.shunting:
                    self.shunting.expect(stand, inbound.staying)
                yard.env.process(self._receive(inbound, stand))
            if not self.queue:
                self.queued_since_s = None

    def _track_for(self, inbound: Inbound) -> Stand | None:
        """A vacant track with an open route, and if it can be, one that the train can leave again too."""
        train, routes, train_m = inbound.train, self.context.routes, length_m(inbound.wagons) - EXACT_M
        stands = self.context.vacant([stand for stand in self.tracks[train.place] if stand.room_m >= train_m])
        stands = [stand for stand in stands if routes.open_into(stand, train.from_line)]
        if self.shunting:
            stands = [stand for stand in stands if not self.shunting.keeps(stand, inbound.since_s)]
        if inbound.staying and self.shunting:
            whole = train.kind == "break-up"
            stands = [stand for stand in stands if self.shunting.admits(stand, inbound.staying, whole)]
        if train.kind != "break-up":
            stands.sort(key=lambda stand: not routes.open_into(stand, train.to_line, leaving=True))
        about = TrainAsSeen(train.name, train.kind, len(inbound.wagons), length_m(inbound.wagons))
        return self.context.rules.choose_track(about, stands) if stands else None

    def _note_wait(self, inbound: Inbound) -> None:
        wait = ("track", "receiving tracks", inbound.since_s, self.yard.env.now, len(inbound.wagons))
        self.yard.recorder.wait(inbound.train.name, *wait)

    def _line(self, train: Train, stand: Stand) -> Line:
        """A train with no line of its own comes from the side that it does not leave by, or else in turn."""
        routes = self.context.routes
        lines = routes.open_into(stand, train.from_line) or routes.into(stand, train.from_line)
        if train.to_line:
            lines = [line for line in lines if routes.line_name(line) != self.yard.plan.line_of(train.to_line)] or lines
        self._trains += 1
        return lines[self._trains % len(lines)]

    def _receive(self, inbound: Inbound, stand: Stand) -> Steps:
        yard, train, wagons = self.yard, inbound.train, inbound.wagons
        line = self._line(train, stand)
        way = line.ways[-1]
        changes = bool(self._road.tracks) and self._road.leaves_by(way)
        if self._road.tracks and not changes:
            self.context.warn(f"Road locomotives have no way from track {stand.name} to an engine track at one end.")
        moving = MainLineTrain(yard, train.name, train.kind, wagons, self._road.length_m * (changes or not wagons))
        draw_up = not self.shunting or train.kind != "break-up" or way == self.shunting.exit_way(stand)
        yield from moving.arrive(stand, line, train.arrival_s if train.place else inbound.since_s, draw_up=draw_up)
        leaving = self._road.leave(stand, way) if changes else None
        if changes or train.kind != "transit" or inbound.staying:  # else its own locomotive holds it
            yield from yard.securing.secure(stand, train.name)
        engine = yard.env.process(leaving) if leaving else None
        if train.kind == "break-up":
            due_s = inbound.since_s + 60 * self.traffic.keys.connection_min
            yield from self.context.staff.perform("arrival", Subject(train.name, stand.name, len(wagons), due_s))
            if engine:
                yield engine
            assert self.shunting
            self.shunting.sort(stand)
            yard.claims.release(train.name, [stand])
            return
        if inbound.staying or train.kind == "exchange":
            if engine:
                yield engine
            yield from self._exchange(inbound, stand)
        outbound = Outbound(train.name, train.kind, stand, train.to_line, "", train.departure_s, way)
        yield from self._departures.send(outbound, "transit", engine)

    def _exchange(self, inbound: Inbound, stand: Stand) -> Steps:
        """Give the track over to the shunters, who set wagons out and bring those that wait for the train."""
        train, now_s = inbound.train, self.yard.env.now
        due_s = now_s if train.departure_s is None else train.departure_s
        self.yard.claims.release(train.name, [stand])
        if self.shunting and inbound.staying:
            yield from self.shunting.set_out(stand, train.name, inbound.staying, due_s)
        if train.kind == "exchange":
            yield from self._paths.offer(train, stand, due_s)
