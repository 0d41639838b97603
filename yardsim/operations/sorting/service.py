"""The sorting yard: wagons are taken off trains, gather by destination, and are made up into new trains."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from yardsim.errors import InputError
from yardsim.operations.context import Context
from yardsim.operations.service import Service
from yardsim.operations.sorting.accumulation import Accumulation
from yardsim.operations.sorting.admission import Admission
from yardsim.operations.sorting.forming import Form, Forming
from yardsim.operations.sorting.hump import Hump
from yardsim.operations.sorting.kicks import Kicks
from yardsim.operations.sorting.multi_group import FormInOrder
from yardsim.operations.sorting.push_back import PushBack
from yardsim.operations.sorting.set_out import SetOut
from yardsim.operations.sorting.sorter import Resort, Sort, Sorter
from yardsim.operations.sorting.standing import place_standing
from yardsim.operations.trains.service import TrainService
from yardsim.operations.urgency import STANDING_TRAIN_FIRST_S
from yardsim.scenario.loads import WAGON_M, mean_wagon_m
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon
from yardsim.sim.waiting import Steps
from yardsim.track.parts import ARRIVAL_ROLES, YARD_ROLES

METHODS: dict[str, Callable[[Accumulation, float], Sorter]] = {"push-back": PushBack, "kick": Kicks, "hump": Hump}


class SortingService(Service):
    """A station at which no train is broken up or put in order needs no lead, and has no `sorter`."""

    def __init__(self, context: Context, trains: TrainService) -> None:
        self.context, self.yard, self.traffic, self.trains = context, context.yard, context.traffic, trains
        yard, traffic, keys = self.yard, self.traffic, context.traffic.keys
        listed_m = [load.vehicle.length_m for load in traffic.listed_loads()]
        seeded_m = WAGON_M[8 if keys.eight_axle_share and not keys.timetable else 4]
        self.longest_wagon_m = max(listed_m + [seeded_m] * (not listed_m or not keys.wagon_list or self._unlisted()))
        self.workplaces = yard.with_role(*YARD_ROLES)
        for stand in yard.with_role(*YARD_ROLES, "receiving-departure"):
            yard.require_room(stand, self.longest_wagon_m)
        self.accumulation = Accumulation(yard, traffic, self._sources())
        ordering = any(len(destination.groups) > 1 for destination in traffic.destinations)
        self.sorter: Sorter | None = None
        if self.accumulation.sources or ordering:
            self.sorter = METHODS[yard.settings.sorting.method](self.accumulation, self.longest_wagon_m)
            self.crews = self.sorter.crews()
        self._sorts: dict[Stand, Sort] = {}
        trains.reception.shunting = self

    def _unlisted(self) -> bool:
        return any(train.unlisted for train in self.traffic.of_kind(["break-up", "exchange"]))

    def _sources(self) -> list[Stand]:
        """The tracks on which a train may have to be broken up."""
        tracks = self.trains.reception.tracks
        rows = [train.place for train in self.traffic.of_kind(["break-up"])] if self.traffic.keys.timetable else [""]
        used = {stand.name for row in rows for stand in tracks[row]} | {wagon.track for wagon in self.traffic.standing}
        return [s for s in self.yard.with_role(*ARRIVAL_ROLES) if s.name in used or (rows and s.role == "receiving")]

    def start(self) -> None:
        context, accumulation, sorter = self.context, self.accumulation, self.sorter
        if sorter:
            sorter.prepare(context.locos)
        self._narrow_to_shunted_tracks()
        self.forming = Forming(context, accumulation, self.trains, self.longest_wagon_m)
        self.admission = Admission(self.forming)
        if sorter:
            self._sorts = {stand: Sort(sorter, stand, self.admission.promised_room) for stand in accumulation.sources}
        context.tasks += self._sorts.values()
        context.tasks += [Resort(sorter, stand) if sorter else self._tidying(stand) for stand in accumulation.spare]
        for destination in self.forming.destinations:
            ordered = sorter if len(destination.groups) > 1 else None
            crew = sorter.forming_crew if sorter else ""
            form = FormInOrder(self.forming, destination, ordered) if ordered else Form(self.forming, destination, crew)
            context.tasks.append(form)
        context.tasks += sorter.tasks() if sorter else []
        for destination in self.traffic.destinations:
            self.yard.recorder.destinations.setdefault(destination.name, len(self.yard.recorder.destinations))
        place_standing(self.forming, self._sort_standing, self._tidying)
        self._warn()

    def close(self) -> dict[str, Any]:
        return {
            "assignment": {name: [s.name for s in stands] for name, stands in self.accumulation.tracks.items()},
            "groups": {d.name: list(d.groups) for d in self.traffic.destinations if d.groups},
            **(self.sorter.summary() if self.sorter else {}),
        }

    # What reception asks of the yard.

    def admits(self, stand: Stand, wagons: list[Wagon], whole: bool) -> bool:
        return self.admission.admits(stand, wagons, whole)

    def keeps(self, stand: Stand, since_s: float) -> bool:
        """Whether a vacant track is kept from a train that came at some time, for one of ours that has waited longer.

        Otherwise a queue of transit trains could take the last free track for ever, and nothing would be sent.
        """
        return any(form.has_waited_for(stand, since_s) for form in self.forming.trackless)

    def expect(self, stand: Stand, wagons: list[Wagon]) -> None:
        self.admission.expected[stand] = wagons
        self.accumulation.to_sort.discard(stand)

    def exit_way(self, stand: Stand) -> int:
        assert self.sorter
        return self.sorter.exit_way(stand)

    def sort(self, stand: Stand) -> None:
        self._sorts[stand].note_ready()

    def set_out(self, stand: Stand, train: str, wagons: list[Wagon], due_s: float) -> Steps:
        wanted, urgency = set(wagons).__contains__, due_s - STANDING_TRAIN_FIRST_S
        task = SetOut(self.context, self.accumulation, stand, wanted, train, urgency)
        self.context.tasks.append(task)
        self.yard.claims.changed.fire()
        while not task.is_done():
            yield self.yard.claims.changed.next()
        self.context.tasks.remove(task)

    def _sort_standing(self, stand: Stand) -> None:
        self.expect(stand, stand.wagons())
        self.sort(stand)

    def _tidying(self, stand: Stand) -> SetOut:
        """The task that takes strangers off a track: any off a spare one, and off another those there now."""
        tracks, present = self.accumulation.tracks, set(stand.wagons())

        def is_stranger(wagon: Wagon) -> bool:
            watched = stand in self.accumulation.spare or (wagon in present and wagon.gathered_s is None)
            return watched and stand not in tracks[wagon.bound_for]

        return SetOut(self.context, self.accumulation, stand, is_stranger)

    def _narrow_to_shunted_tracks(self) -> None:
        """A train that has wagons set out or added may stand only where a locomotive can do that."""
        context, tracks = self.context, self.trains.reception.tracks
        for train in self.traffic.of_kind(["exchange", "transit"]):
            if train.kind == "exchange" or any(map(train.stays, train.loads)):
                ends = [(context.locos[0], goal, self.longest_wagon_m) for goal in self.accumulation.stands]
                tracks[train.place] = [
                    stand
                    for stand in tracks[train.place]
                    if all(context.transfers.connects(loco, stand, goal, wagon_m) for loco, goal, wagon_m in ends)
                    and self.accumulation.stands
                ]
                if not tracks[train.place]:
                    cause = (
                        f"no wagon can be moved to the sorting tracks from any track that train {train.name} can use"
                    )
                    raise InputError(
                        train.place, cause, "Add a lead, or keep a through track free with the role running."
                    )

    def _warn(self) -> None:
        keys, longest_m = self.traffic.keys, self.trains.reception.longest_m
        wagon_m = mean_wagon_m(keys)
        if not keys.timetable and keys.inbound_wagons * wagon_m > longest_m:
            self.context.warn(f"Inbound trains are cut to the {longest_m:.0f} m of the receiving tracks.")
        for destination in self.forming.destinations:
            name, tracks = destination.name, self.forming.tracks[destination.name]
            room_m = sum(stand.room_m for stand in self.accumulation.tracks[name])
            room_m = min(room_m, max((stand.room_m for stand in tracks), default=0.0))
            train_m = min(self.accumulation.train_wagons[name] * wagon_m, destination.max_length_m or 1e9)
            by_mass = destination.max_mass_t and not destination.max_length_m
            if tracks and train_m > room_m and not by_mass and not self.trains.paths.is_picked_up(destination):
                self.context.warn(f"Trains for {name} leave short: their tracks take {room_m:.0f} m.")
            named_lines = any(node.line for node in self.yard.plan.nodes.values())
            if (
                tracks
                and not destination.to
                and named_lines
                and len(set(map(self.yard.plan.line_of, self.yard.plan.gates))) > 1
            ):
                self.context.warn(f"Trains for {name} leave by any line. Give the destination the key to.")
