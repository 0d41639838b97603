"""Inbound trains: they queue for a receiving track, run in and are inspected."""

from __future__ import annotations

from collections import deque

from yardsim.errors import InputError
from yardsim.operations.sorting.sorter import Sort
from yardsim.scenario.traffic import Traffic
from yardsim.sim.lines import Line
from yardsim.sim.stands import Stand
from yardsim.sim.trains import arrive, train_lines
from yardsim.sim.wagons import EXACT_M, Wagon, length_m
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard


def lines_for_trains(yard: Yard, role: str) -> dict[Stand, list[Line]]:
    """The tracks of a role with their lines to the outside, or an error that names one without any."""
    lines = {stand: train_lines(yard, stand) for stand in yard.with_role(role)}
    if not lines:
        raise yard.scenario.error("plan.tracks", f"no track has the role {role}", "Give it to at least one.")
    for stand, found in lines.items():
        if not found:
            cause = f"no train can run between an entry and the {role} track {stand.name} without reversing"
            remedy = "Mark the end of a line with the kind entry, or give the track another role."
            raise yard.scenario.error("plan.tracks", cause, remedy)
    return lines


class Reception:
    def __init__(self, yard: Yard, traffic: Traffic, sorts: dict[Stand, Sort]) -> None:
        self.yard, self.traffic, self.sorts = yard, traffic, sorts
        self.lines = lines_for_trains(yard, "receiving")
        self.longest_m = max(stand.room_m for stand in self.lines)
        for train in traffic.timetable:
            if train.length_m > self.longest_m + EXACT_M:
                cause = f"train {train.name} is {train.length_m:.0f} m; the longest track takes {self.longest_m:.0f} m"
                raise InputError(train.place, cause, "Split the train, or lengthen a track.")
        self.queue: deque[tuple[str, list[Wagon]]] = deque()
        self.queued_since_s: float | None = None
        self._trains = 0
        yard.env.process(self._offer())
        yard.env.process(self._admit())

    def close(self) -> None:
        for name, wagons in self.queue:
            self._note_wait(name, wagons)

    def _offer(self) -> Steps:
        yard = self.yard
        for train in self.traffic.trains(yard.env.now, self.longest_m):
            yield yard.env.timeout(max(0.0, train.arrival_s - yard.env.now))
            wagons = [
                Wagon(
                    load.number or f"{train.name}.{k}",
                    load.vehicle,
                    load.destination,
                    yard.env.now,
                    train.name,
                )
                for k, load in enumerate(train.loads, 1)
            ]
            for wagon, load in zip(wagons, train.loads, strict=True):
                wagon.group, wagon.no_hump = load.group, load.no_hump
            yard.wagons += wagons
            yard.underway += len(wagons)
            if not self.queue:
                self.queued_since_s = yard.env.now
            self.queue.append((train.name, wagons))
            yard.claims.changed.fire()

    def _admit(self) -> Steps:
        yard = self.yard
        while True:
            yield yard.claims.changed.next()
            while self.queue:
                name, wagons = self.queue[0]
                train_m = length_m(wagons) - EXACT_M
                stand = next((stand for stand in yard.vacant(self.lines) if stand.room_m >= train_m), None)
                if stand is None:
                    break
                self._note_wait(name, wagons)
                self.queue.popleft()
                yard.claims.take(name, [stand])
                yard.env.process(self._receive(name, wagons, stand))
            if not self.queue:
                self.queued_since_s = None

    def _note_wait(self, name: str, wagons: list[Wagon]) -> None:
        self.yard.recorder.wait(name, "track", "receiving tracks", wagons[0].arrived_s, self.yard.env.now, len(wagons))

    def _receive(self, name: str, wagons: list[Wagon], stand: Stand) -> Steps:
        yard, sort = self.yard, self.sorts[stand]
        self._trains += 1
        line = self.lines[stand][self._trains % len(self.lines[stand])]
        yield from arrive(yard, name, wagons, stand, line, draw_up=line.ways[-1] == sort.sorter.exit_way(stand))
        sort.ready_s = yard.env.now + 60 * yard.settings.times.arrival_inspection_min
        yard.recorder.activity(stand.name, "track", "inspection", yard.env.now, sort.ready_s, name)
        yield yard.env.timeout(sort.ready_s - yard.env.now)
        yard.claims.release(name, [stand])
