"""A small day of trains for a proposed station. It is made up, to be replaced by the real one row by row."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from yardsim.operations.trains.tracks import serves
from yardsim.scenario.loads import WAGON_M
from yardsim.scenario.timetable import Train
from yardsim.sim.stands import Stand
from yardsim.sim.train_routes import TrainRoutes
from yardsim.stock.vehicles import coach

# All assumed. Times are minutes of the day, one for each direction. Freight trains follow each other on one track.
BREAK_UP_AT = (40, 720)
TRANSIT_AT, SECOND_TRANSIT_AT, TRANSIT_MIN = (210, 880), (1350, 620), 60
PATH_AT = (400, 1060)
PICK_UP_AT, PICK_UP_MIN = (500, 1160), 150
PASSING = ((95, 12), (550, 45), (815, 12), (1265, 45))  # the time and the vehicles: coaches, or freight wagons
STOPPING_AT, STOP_MIN, TURN_MIN = (370, 1030, 760, 1230), 2, 15
HEADWAY_MIN = 10
MAX_COACHES, MAX_TRANSIT_WAGONS = 6, 50
MAX_PAIRS = 3  # of lines, between which trains run

_FIRST_NUMBER = {"pass": 101, "stop": 6001, "transit": 2001, "break-up": 3001, "exchange": 3401, "path": 3101}

Pair = tuple[str, str]  # the line from which a train comes, and that by which it leaves


class TrainRow(NamedTuple):
    train: str
    kind: str
    arrival_min: int | None
    departure_min: int | None
    from_line: str
    to_line: str
    track: str = ""
    wagons: int | None = None
    destination: str = ""


HEADER = ("train", "kind", "arrival", "departure", "from", "to", "track", "wagons", "destination")


def cells(row: TrainRow) -> list[object]:
    times = ["" if at is None else f"{at // 60 % 24:02}:{at % 60:02}" for at in (row.arrival_min, row.departure_min)]
    return [row.train, row.kind, *times, *row[4:]]


class Timetable:
    """Rows are checked with the simulator's own routes. `directions` are the two in which freight trains run."""

    def __init__(self, routes: TrainRoutes) -> None:
        self.routes, self.yard, plan = routes, routes.yard, routes.plan
        self.rows: list[TrainRow] = []
        self._counts = Counter[tuple[str, bool]]()
        self.lines = sorted(
            {plan.line_of(gate) for gate in plan.gates}, key=lambda line: (-len(plan.gates[line]), line)
        )
        self._tracks = self.yard.with_role("receiving-departure")
        pairs = [pair for pair in itertools.combinations(self.lines, 2) if routes.through(*pair)]
        self._through = sorted(pairs, key=self._drawback)[:MAX_PAIRS]
        options = [*self._through, *itertools.combinations(self.lines, 2), *((line, line) for line in self.lines)]
        served = [pair for pair in options if self.room_m(*pair) and self.room_m(*pair[::-1])]
        self.directions: list[Pair] = [served[0], served[0][::-1]] if served else []

    def _drawback(self, pair: Pair) -> tuple[float, float]:
        """The main direction has the most tracks, and then the straightest route."""
        line = self.routes.through(*pair)
        return -sum(len(self.routes.plan.gates[name]) for name in pair), self.routes.turned_deg(*filter(None, [line]))

    def room_m(self, from_line: str, to_line: str) -> float:
        """The longest freight train that can come from one line and leave by another; 0 if none can."""
        return max((stand.room_m for stand in self._serving(self._tracks, (from_line, to_line))), default=0.0)

    def _serving(self, stands: Sequence[Stand], pair: Pair) -> list[Stand]:
        train = Train("", 0.0, kind="transit", from_line=pair[0], to_line=pair[1])
        return [stand for stand in stands if serves(self.routes, stand, train)]

    def add(
        self,
        kind: str,
        at_min: int,
        pair: Pair,
        stay_min: int | None = None,
        *,
        track: str = "",
        wagons: int | None = None,
        destination: str = "",
    ) -> str:
        """Add a train at the first free time from `at_min` on; its name. Odd numbers run in one direction."""
        taken = [at for row in self.rows for at in (row.arrival_min, row.departure_min) if at is not None]
        while any(abs(at_min + after - other) < HEADWAY_MIN for other in taken for after in (0, stay_min or 0)):
            at_min += 1
        even = pair[0] > pair[1]
        name = str(_FIRST_NUMBER[kind] + even + 2 * self._counts[kind, even])
        self._counts[kind, even] += 1
        departure_min = None if stay_min is None else at_min + stay_min
        times: tuple[int | None, int | None] = (None, at_min) if kind == "path" else (at_min, departure_min)
        lines = "" if kind == "path" else pair[0], "" if kind == "break-up" else pair[1]
        self.rows.append(TrainRow(name, kind, *times, *lines, track, wagons, destination))
        return name

    def add_transit_trains(self) -> None:
        for times in (TRANSIT_AT, SECOND_TRANSIT_AT)[: len(self._tracks)]:
            for at_min, pair in zip(times, self.directions, strict=False):
                if wagons := min(MAX_TRANSIT_WAGONS, int(self.room_m(*pair) / WAGON_M[4])):
                    self.add("transit", at_min, pair, TRANSIT_MIN, wagons=wagons)

    def add_passing_and_stopping_trains(self) -> None:
        """Most run in the main direction. A platform that no through train can use gets trains that turn back."""
        platforms, used = self.yard.with_role("platform"), set()
        for k, both_ways in enumerate(self._through):
            for later_min, pair in ((40 * k, both_ways), (40 * k + 20, both_ways[::-1])):
                for at_min, vehicles in PASSING if k == 0 else ():
                    self.add("pass", at_min + later_min, pair, wagons=vehicles)
                stands = self._serving(platforms, pair)
                track = self._main_track(pair) if platforms and not stands else ""
                used.update(stands)
                for at_min in STOPPING_AT[: 2 if k else None]:
                    self.add("stop", at_min + later_min, pair, STOP_MIN, wagons=_coaches(stands), track=track)
        for line in self.lines:
            stands = [stand for stand in self._serving(platforms, (line, line)) if stand not in used]
            if stands or (not self._through and not platforms and (line, line) in self.directions):
                used.update(stands)
                stands, track = stands or self._serving(self._tracks, (line, line)), stands[0].name if stands else ""
                for at_min in STOPPING_AT[: 2 if self._through else None]:
                    self.add("stop", at_min + 60, (line, line), TURN_MIN, wagons=_coaches(stands[:1]), track=track)

    def _main_track(self, pair: Pair) -> str:
        """The named main track that the through route has, on which a train stops if no platform track suits it."""
        plan, line = self.routes.plan, self.routes.through(*pair)
        names = [s.name for s in map(plan.section_of, line.ways if line else ()) if s.role == "main"]
        return min((name for name in names if name in plan.tracks), key=lambda name: name == "main", default="")


def _coaches(stands: Sequence[Stand]) -> int:
    """As many as the longest of some tracks takes."""
    return max(1, min(MAX_COACHES, int(max((stand.useful_m for stand in stands), default=1e9) / coach().length_m)))
