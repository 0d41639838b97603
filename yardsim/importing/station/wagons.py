"""The wagons that a proposed station sorts: where they are bound, and the trains that bring and take them."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from yardsim.importing.station.timetable import BREAK_UP_AT, PATH_AT, PICK_UP_AT, PICK_UP_MIN, Timetable
from yardsim.scenario.loads import WAGON_M
from yardsim.sim.stands import Stand

# All assumed. Wagons are counted by the day.
MAX_FAR_WAGONS, MAX_PICK_UP_WAGONS, MAX_SIDING_WAGONS = 30, 6, 4
FILL = 0.7  # of a sorting track, by one day's wagons
GROUP_WAGONS = 5  # at most this many for one destination stand together in a train
LOADED_T, EMPTY_T = 80, 24
HANDLING_MIN, HANDLING_MIN_PER_WAGON = 30, 15

HEADER = ("train", "destination", "count", "axles", "mass_t", "length_m")


class Flow(NamedTuple):
    """A day's wagons for one destination. Those for a siding have no `line`."""

    name: str
    line: str
    wagons: int
    by_pick_up: bool = False


class Freight:
    """Adds break-up trains, paths and pick-up trains to a timetable. `rows` is their wagon list.

    `share` scales the wagons. `destinations` and `sidings` are the scenario's lists of those names.
    """

    def __init__(
        self, timetable: Timetable, sidings: Mapping[str, Sequence[str]], share: float, pick_ups: bool
    ) -> None:
        self.timetable, self._share, yard = timetable, share, timetable.yard
        self.rows: list[tuple[str, str, int, int, int, float]] = []
        self.destinations: list[dict[str, Any]] = []
        self.sidings: list[dict[str, Any]] = []
        self.flows: list[Flow] = []
        tracks = sorted(yard.with_role("sorting"), key=lambda stand: -stand.room_m)
        lines = list(dict.fromkeys(to_line for _, to_line in timetable.directions))
        if not tracks or not lines:
            return
        spare = yard.with_role("overflow") or ([tracks.pop()] if sidings and len(tracks) > 1 else [])
        wanted = [(f"{line} yard", line, False) for line in lines]
        wanted += [(f"{line} stations", line, True) for line in lines if pick_ups]
        for (name, line, by_pick_up), stand in zip(wanted, tracks, strict=False):
            self._add_destination(name, line, by_pick_up, stand)
        gathering = [*tracks[len(wanted) :], *spare]
        for k, (name, names) in enumerate(sidings.items() if gathering else ()):
            room_m = min(
                max(yard.stands[track].room_m for track in names), min(s.room_m for s in gathering) / len(sidings)
            )
            self._add_siding(name, names, room_m, k)
        self._add_break_up_trains()
        for at_min, flow in zip(
            PATH_AT, [flow for flow in self.flows if flow.line and not flow.by_pick_up], strict=False
        ):
            pair = next(pair for pair in timetable.directions if pair[1] == flow.line)
            timetable.add("path", at_min, pair, destination=flow.name)
        if pick_ups:
            self._add_pick_up_trains()

    def _wagons(self, room_m: float, most: int) -> int:
        return max(1, int(self._share * min(most, FILL * room_m / WAGON_M[4])))

    def _add_destination(self, name: str, line: str, by_pick_up: bool, stand: Stand) -> None:
        train_m = max(self.timetable.room_m(*pair) for pair in self.timetable.directions if pair[1] == line)
        room_m = min(stand.room_m, train_m / (1 + by_pick_up))
        self.flows.append(
            Flow(name, line, self._wagons(room_m, MAX_PICK_UP_WAGONS if by_pick_up else MAX_FAR_WAGONS), by_pick_up)
        )
        most_m = int(min(train_m, stand.room_m))
        self.destinations.append({"name": name, "to": line, "tracks": [stand.name], "max_length_m": most_m})

    def _add_siding(self, name: str, tracks: Sequence[str], room_m: float, number: int) -> None:
        """Its wagons go on to a far destination, and take the place of some that would have come for that one."""
        far = [k for k, flow in enumerate(self.flows) if flow.line and not flow.by_pick_up]
        k, wagons = far[number % len(far)], self._wagons(room_m, MAX_SIDING_WAGONS)
        self.flows[k] = self.flows[k]._replace(wagons=max(1, self.flows[k].wagons - wagons))
        self.flows.append(Flow(name, "", wagons))
        times = {"handling_min": HANDLING_MIN, "handling_min_per_wagon": HANDLING_MIN_PER_WAGON}
        self.sidings.append({"name": name, "tracks": list(tracks), **times, "then": self.flows[k].name})

    def _add_break_up_trains(self) -> None:
        """Each brings the wagons that go on in its own direction, and those of every other siding."""
        directions = self.timetable.directions
        for k, (at_min, pair) in enumerate(zip(BREAK_UP_AT, directions, strict=True)):
            local = [flow for flow in self.flows if not flow.line][k::2]
            onward = [flow for flow in self.flows if flow.line == pair[1]]
            onward = onward[k::2] if pair[0] == pair[1] else onward
            if flows := local + onward:
                self._list(self.timetable.add("break-up", at_min, pair), flows, self.timetable.room_m(*pair))

    def _add_pick_up_trains(self) -> None:
        """Each sets out a wagon for another destination, and takes those that wait for its own."""
        for at_min, pair in zip(PICK_UP_AT, dict.fromkeys(self.timetable.directions), strict=False):
            if own := [flow for flow in self.flows if flow.line == pair[1]][-1:]:
                others = [flow for flow in self.flows[::-1] if flow is not own[0]][:1]
                name = self.timetable.add("exchange", at_min, pair, PICK_UP_MIN, destination=own[0].name)
                flows = [*(flow._replace(wagons=1) for flow in others), own[0]._replace(wagons=min(2, own[0].wagons))]
                self._list(name, flows, self.timetable.room_m(*pair))

    def _list(self, train: str, flows: list[Flow], room_m: float) -> None:
        """Groups of wagons for the destinations in turn, as many as the track takes."""
        groups = [[(f.name, min(GROUP_WAGONS, f.wagons - k)) for k in range(0, f.wagons, GROUP_WAGONS)] for f in flows]
        left = max(1, int(room_m / WAGON_M[4]))
        for name, wagons in filter(None, itertools.chain(*itertools.zip_longest(*groups))):
            if count := min(wagons, left):
                self.rows.append((train, name, count, 4, EMPTY_T if len(self.rows) % 3 == 2 else LOADED_T, WAGON_M[4]))
                left -= count
