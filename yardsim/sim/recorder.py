"""Collects the records of the reported period as things happen."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby, islice
from operator import attrgetter
from typing import Any

import numpy as np
import simpy

from yardsim.physics.halfrun import HalfRun
from yardsim.records import rows
from yardsim.records.row_log import PACKED_ROWS, RowLog
from yardsim.sim.wagons import Wagon
from yardsim.stock.vehicles import KMH

SAMPLES = 13  # points kept of each movement
PACKED_ABOVE_ROWS = 500_000  # about six weeks of a large hump yard
_LONG_FILES = ("halfruns", "moves", "wagons", "switches", "tracks", "cuts", "activities", "waits")
_DESTINATION = attrgetter("destination")


@lru_cache(maxsize=1024)
def _sampled(size: int) -> np.ndarray:
    """Indices into a trace, closer together at the ends, where the speed changes most."""
    share = (1 - np.cos(np.linspace(0, np.pi, SAMPLES))) / 2
    return np.unique(np.round(share * (size - 1)).astype(int))


@lru_cache(maxsize=64)
def _sample_format(size: int) -> str:
    """For the first five rows of a trace, with a line for each."""
    return "\n".join(" ".join([one] * size) for one in ("%.1f", "%.1f", "%.1f", "%d", "%.2f"))


@lru_cache(maxsize=4096)
def _run_text(count: int, length_m: float) -> str:
    return f"{count}:{length_m:g}"


@lru_cache(maxsize=4096)
def _listed(ways: tuple[int, ...]) -> str:
    return " ".join(map(str, ways))


class Recorder:
    """Nothing before time 0 is kept, except the state that the period starts from."""

    def __init__(self, env: simpy.Environment, period_s: float) -> None:
        self.env, self.period_s = env, period_s
        self._logs = {name: RowLog(rows.FILES[name]) for name in _LONG_FILES}
        self.rows: dict[str, Any] = {name: self._logs.get(name, []) for name in rows.FILES}
        self.destinations: dict[str, int] = {}
        self.notch_time_s: list[float] = []
        self.replay = True  # studies leave out moves, tracks and switches, which only the replay and the audit read
        self._before: dict[tuple[str, str], Any] = {}

    def pack(self) -> None:
        """Compress the older records, once the run has become a long one."""
        if self._is_long():
            self._put_in_order()
            for log in self._logs.values():
                log.pack()

    def finish(self, wagons: Iterable[rows.WagonRow]) -> dict[str, Sequence[Any]]:
        """All the records, with those of the wagons."""
        self._put_in_order()
        log, wagons = self._logs["wagons"], iter(wagons)
        while some := list(islice(wagons, PACKED_ROWS)):
            log.fresh += some
            if self._is_long():
                log.pack()
        return self.rows | {name: log.finished() for name, log in self._logs.items()}

    def _is_long(self) -> bool:
        return sum(map(len, self._logs.values())) > PACKED_ABOVE_ROWS

    def _put_in_order(self) -> None:
        for name in ("tracks", "moves"):
            self._logs[name].fresh[:0] = [row for (file, _), row in self._before.items() if file == name]
        self._before.clear()
        self._logs["switches"].fresh.sort(key=attrgetter("from_s"))

    def groups(self, wagons: Iterable[Wagon]) -> str:
        """Runs of one destination as index:count:length_m."""
        runs = []
        for destination, run in groupby(wagons, _DESTINATION):
            count, length_m = 0, 0.0
            for wagon in run:
                count += 1
                length_m += wagon.length_m
            runs.append(
                f"{self.destinations.setdefault(destination, len(self.destinations))}:{_run_text(count, length_m)}"
            )
        return " ".join(runs)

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
        start_s, log = self.env.now, self.rows["halfruns"]
        if start_s < 0:
            return None
        end_s = start_s + run.time_s
        self.notch_time_s += [0.0] * (len(run.notch_time_s) - len(self.notch_time_s))
        for notch, time_s in enumerate(run.notch_time_s):
            self.notch_time_s[notch] += time_s
        number = len(log) + 1
        log.append(
            rows.HalfRunRow(
                number,
                rows.clock(start_s),
                rows.clock(end_s),
                wagons,
                round(run.max_speed_kmh, 2),
                "forward" if forward else "back",
                loco,
                round(start_s, 2),
                round(end_s, 2),
                *about[:3],
                round(run.length_m, 2),
                round(mass_t, 1),
                run.notch,
                round(run.coast_m, 1),
                round(run.fuel_kg, 4),
                round(run.traction_mj, 5),
                round(run.brake_mj, 5),
                round(run.resistance_mj, 5),
                round(run.lift_mj, 5) + 0.0,
                round(run.released_mj, 5),
                run.type,
                *about[3:],
                run.norm_s and round(run.norm_s, 2),
                round(run.battery_kwh, 4) + 0.0,
            )
        )
        return number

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
        samples = trace[:5].copy() if kind in ("train", "engine") else trace[:5].take(_sampled(trace.shape[1]), 1)
        samples[2] *= KMH
        text = _sample_format(samples.shape[1]) % tuple(samples.ravel().tolist())
        travelled, time, speed, notch, height = text.split("\n")
        row = rows.MoveRow(
            mover,
            kind,
            halfrun,
            round(start_s, 2),
            _listed(ways),
            round(head_m, 2),
            loco_m,
            int(loco_leads),
            self.groups(wagons),
            freed_at_m and round(freed_at_m, 2),
            time,
            travelled,
            speed,
            notch,
            height,
        )
        if start_s < 0:
            self._before["moves", mover] = row
        else:
            self.rows["moves"].append(row)

    def track(self, name: str, wagons: int, used_m: float, useful_m: float, layout: str) -> None:
        if not self.replay:
            return
        time_s = round(max(self.env.now, 0.0), 2)
        row = rows.TrackRow(name, time_s, wagons, round(used_m, 2) + 0.0, round(useful_m, 2), layout)
        if self.env.now < 0:
            self._before["tracks", name] = row
        else:
            self.rows["tracks"].append(row)

    def switch(self, name: str, holder: str, from_s: float, to_s: float) -> None:
        if self.replay and (span := self._clipped(from_s, to_s)):
            self.rows["switches"].append(rows.SwitchRow(name, holder, *span))

    def activity(self, place: str, kind: str, operation: str, from_s: float, to_s: float, subject: str = "") -> None:
        if span := self._clipped(from_s, to_s):
            self.rows["activities"].append(rows.ActivityRow(place, kind, operation, *span, subject))

    def wait(self, who: str, kind: str, cause: str, from_s: float, to_s: float, wagons: int) -> None:
        if span := self._clipped(from_s, to_s):
            self.rows["waits"].append(rows.WaitRow(who, kind, cause, *span, wagons))

    def train(self, name: str, direction: str, track: str, planned_s: float, wagons: int, kind: str, line: str) -> None:
        if self.env.now >= 0:
            times_s = round(planned_s, 2), round(self.env.now, 2)
            self.rows["trains"].append(rows.TrainRow(name, direction, track, *times_s, wagons, kind, line))

    def _clipped(self, from_s: float, to_s: float) -> tuple[float, float] | None:
        from_s, to_s = from_s if from_s > 0 else 0.0, to_s if to_s < self.period_s else self.period_s
        return (round(from_s * 100) / 100, round(to_s * 100) / 100) if to_s > from_s else None
