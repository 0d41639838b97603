"""Collects the records of the reported period as things happen."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from itertools import zip_longest
from typing import Any

import numpy as np
import simpy

from yardsim.physics.halfrun import HalfRun
from yardsim.records import rows
from yardsim.records.row_log import RowLog
from yardsim.sim.finishing import FINISH
from yardsim.sim.wagons import Wagon

SAMPLES = 13  # points kept of each movement
PACKED_ABOVE_ROWS = 500_000  # about six weeks of a large hump yard


@lru_cache(maxsize=1024)
def _sampled(size: int) -> np.ndarray:
    """Indices into a trace, closer together at the ends, where the speed changes most."""
    share = (1 - np.cos(np.linspace(0, np.pi, SAMPLES))) / 2
    return np.unique(np.round(share * (size - 1)).astype(int))


@lru_cache(maxsize=4096)
def _listed(ways: tuple[int, ...]) -> str:
    return " ".join(map(str, ways))


class Recorder:
    """Nothing before time 0 is kept, except the state that the period starts from.

    The long tables are noted as plain tuples with exact numbers, in the order of the fields in `records/rows.py`.
    """

    def __init__(self, env: simpy.Environment, period_s: float) -> None:
        self.env, self.period_s = env, period_s
        self.logs = {name: RowLog(rows.FILES[name], finish=finish) for name, finish in FINISH.items()}
        self.rows: dict[str, Any] = {name: self.logs.get(name, []) for name in rows.FILES}
        self.destinations: dict[str, int] = {}
        self.replay = True  # studies leave out moves, tracks and switches, which only the replay and the audit read
        self._add = {name: log.add for name, log in self.logs.items()}
        self._run_text = lru_cache(maxsize=8192)(self._written)
        self._halfruns = 0
        self._notch_time_s: list[float] = []
        self._unsummed_s: list[list[float]] = []  # by notch, of each half-run since the last summing
        self._before: dict[tuple[str, str], Any] = {}

    def pack(self) -> None:
        """Tidy the records at the end of a day, and compress them once the run has become a long one."""
        self.notch_time_s()
        self._put_start_first()
        long = self._is_long()
        for name, log in self.logs.items():
            if long:
                log.pack()
            elif name != "switches":  # these are sorted within a piece, so they stay in one for as long as they can
                log.tidy()

    def finish(self) -> dict[str, Any]:
        """All the records."""
        self._put_start_first()
        return self.rows

    def notch_time_s(self) -> list[float]:
        """The time of all half-runs on each notch, idle first."""
        self._notch_time_s = list(map(sum, zip_longest(self._notch_time_s, *self._unsummed_s, fillvalue=0.0)))
        self._unsummed_s.clear()
        return self._notch_time_s

    def _is_long(self) -> bool:
        return sum(map(len, self.logs.values())) > PACKED_ABOVE_ROWS

    def _put_start_first(self) -> None:
        for name in ("tracks", "moves"):
            self.logs[name].put_first(row for (file, _), row in self._before.items() if file == name)
        self._before.clear()

    def groups(self, wagons: Iterable[Wagon]) -> str:
        """Runs of one destination as index:count:length_m."""
        runs, destination, count, length_m = [], "", 0, 0.0
        for wagon in wagons:
            if wagon.destination != destination:
                if count:
                    runs.append(self._run_text(destination, count, length_m))
                destination, count, length_m = wagon.destination, 0, 0.0
            count += 1
            length_m += wagon.length_m
        if count:
            runs.append(self._run_text(destination, count, length_m))
        return " ".join(runs)

    def _written(self, destination: str, count: int, length_m: float) -> str:
        return f"{self.destinations.setdefault(destination, len(self.destinations))}:{count}:{length_m:g}"

    def halfrun(
        self,
        loco: str,
        run: HalfRun,
        wagons: int,
        mass_t: float,
        forward: bool,
        about: tuple[str, str, str, str, int],
    ) -> int | None:
        """Log a half-run that starts now. `about` is its operation, two tracks, step and job."""
        start_s = self.env.now
        if start_s < 0:
            return None
        self._halfruns += 1
        self._unsummed_s.append(run.notch_time_s)
        operation, origin, place, step, job = about
        self._add["halfruns"](
            (
                self._halfruns,
                None,  # the two clock times are filled in later
                None,
                wagons,
                run.max_speed_kmh,
                "forward" if forward else "back",
                loco,
                start_s,
                start_s + run.time_s,
                operation,
                origin,
                place,
                run.length_m,
                mass_t,
                run.notch,
                run.coast_m,
                run.fuel_kg,
                run.traction_mj,
                run.brake_mj,
                run.resistance_mj,
                run.lift_mj,
                run.released_mj,
                run.type,
                step,
                job,
                run.norm_s,
                run.battery_kwh,
            )
        )
        return self._halfruns

    def move(
        self,
        mover: str,
        kind: str,
        ways: tuple[int, ...],
        head_m: float,
        wagons: Iterable[Wagon],
        trace: np.ndarray,
        *,
        halfrun: int | None = None,
        loco_m: float = 0.0,
        loco_leads: bool = False,
        freed_at_m: float | None = None,
        start_s: float | None = None,
    ) -> None:
        """Log a movement. `trace` has the rows of the kernel's trace; `wagons` run from the leading end."""
        start_s = self.env.now if start_s is None else start_s
        if not self.replay or (start_s < 0 and kind != "loco" and start_s + trace[1, -1] < 0):
            return
        samples = trace[:5] if kind in ("train", "engine") else trace[:5].take(_sampled(trace.shape[1]), 1)
        about = (mover, kind, halfrun, start_s, _listed(ways), head_m, loco_m, int(loco_leads))
        row = (*about, self.groups(wagons), freed_at_m, samples, None, None, None, None)
        if start_s < 0:
            self._before["moves", mover] = row
        else:
            self._add["moves"](row)

    def track(self, name: str, wagons: int, used_m: float, useful_m: float, layout: str) -> None:
        if (now_s := self.env.now) < 0:
            self._before["tracks", name] = (name, 0.0, wagons, used_m, useful_m, layout)
        else:
            self._add["tracks"]((name, now_s, wagons, used_m, useful_m, layout))

    def switches(self, holder: str, held: Iterable[tuple[str, float, float]]) -> None:
        """Log the switches of a move, each with the times from and to which it is held."""
        add, period_s = self._add["switches"], self.period_s
        for name, from_s, to_s in held:
            from_s, to_s = from_s if from_s > 0 else 0.0, to_s if to_s < period_s else period_s
            if to_s > from_s:
                add((name, holder, from_s, to_s))

    def activity(self, place: str, kind: str, operation: str, from_s: float, to_s: float, subject: str = "") -> None:
        self._span("activities", place, kind, operation, from_s, to_s, subject)

    def wait(self, who: str, kind: str, cause: str, from_s: float, to_s: float, wagons: int) -> None:
        self._span("waits", who, kind, cause, from_s, to_s, wagons)

    def train(self, name: str, direction: str, track: str, planned_s: float, wagons: int, kind: str, line: str) -> None:
        if (now_s := self.env.now) >= 0:
            self._add["trains"]((name, direction, track, planned_s, now_s, wagons, kind, line))

    def wagon(self, w: Wagon) -> None:
        """Log a wagon whose stay is over, or that is still here at the end."""
        if w.departed_s is None or w.departed_s >= 0:
            self._add["wagons"](
                (
                    w.name,
                    w.destination,
                    w.arrived_s,
                    w.departed_s,
                    w.inbound_train,
                    w.outbound_train,
                    w.outbound_destination,
                    w.received_s,
                    w.sorted_s,
                    w.formed_s,
                    w.group,
                    w.outbound_position,
                    w.vehicle.mass_t,
                    w.length_m,
                    w.flow,
                    w.siding,
                    w.placed_s,
                    w.collected_s,
                    w.repaired_s,
                    w.handled_s,
                    w.first_path_s,
                    int(w.missed_path),
                    w.places.lstrip(),
                )
            )

    def cut(self, row: rows.CutRow) -> None:
        if row.time_s >= 0:
            self._add["cuts"](row)

    def _span(self, file: str, name: str, kind: str, what: str, from_s: float, to_s: float, last: object) -> None:
        """Log the part of a span of time that lies in the reported period."""
        from_s, to_s = from_s if from_s > 0 else 0.0, to_s if to_s < self.period_s else self.period_s
        if to_s > from_s:
            self._add[file]((name, kind, what, from_s, to_s, last))
