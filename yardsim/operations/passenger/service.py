"""The passenger work of a station: a timetable planned onto the tracks, worked, and set beside the formula."""

from __future__ import annotations

from collections import Counter
from typing import Any

from yardsim.clock import DAY_S
from yardsim.operations.context import Context
from yardsim.operations.passenger.calls import Call, unroll
from yardsim.operations.passenger.occupation import ImpossibleError, Planner
from yardsim.operations.passenger.traffic import PassengerTraffic
from yardsim.operations.passenger.work import OPERATIONS
from yardsim.operations.service import Service
from yardsim.operations.trains.tracks import linked_tracks
from yardsim.records.norm import halfrun_norm
from yardsim.records.rows import count_kinds, halfrun_kinds
from yardsim.scenario.passenger_timetable import Timetable, in_day_shift, made_timetable, read_timetable, wanted_share
from yardsim.scenario.schema.passenger import PassengerSettings
from yardsim.spelling import listed
from yardsim.track.parts import PASSENGER_ROLES


class PassengerService(Service):
    def __init__(self, context: Context, keys: PassengerSettings) -> None:
        self.context, self.yard, self.keys, self.warnings = context, context.yard, keys, context.warnings
        self._platforms = linked_tracks(context.routes, ["platform"])
        self.workplaces, self.patience_s = self.yard.with_role(*PASSENGER_ROLES), 3600 * keys.repair_h

    def start(self) -> None:
        self.timetable, calls = self._given() if self.keys.timetable else self._made()
        self.traffic = PassengerTraffic(self.context, self.keys, self._platforms, calls)

    def _given(self) -> tuple[Timetable, list[Call]]:
        timetable = read_timetable(self.yard.scenario, self.keys)
        return timetable, self._plan(timetable)

    def _made(self) -> tuple[Timetable, list[Call]]:
        """A timetable from the volumes, with its trains cut to what the tracks take."""
        keys, causes = self.keys, {}
        while True:
            timetable = made_timetable(self.yard.scenario, keys)
            try:
                calls = self._plan(timetable)
                break
            except ImpossibleError as error:
                key = max(error.keys, key=lambda key: getattr(keys, key))
                if getattr(keys, key) == 1:
                    raise
                keys, causes[key] = keys.model_copy(update={key: getattr(keys, key) - 1}), error.cause
        for key, cause in causes.items():
            self.warnings.append(f"passenger.{key} is cut to {getattr(keys, key)}. With one more, {cause}.")
        return timetable, calls

    def _plan(self, timetable: Timetable) -> list[Call]:
        calls = unroll(
            timetable, self.keys, self.yard.env.now, self.yard.recorder.period_s, self.context.traffic.keys.repeat
        )
        longest_s = max((service.departure_s - service.arrival_s for service in timetable.services), default=0.0)
        planner = Planner(self.context.reach, self.context.routes, self._platforms, self.keys.coach_length_m)
        calls = planner.plan(calls, 3 * (timetable.cycle_s + longest_s))
        for roles, trains in planner.crowded.items():
            self._warn(f"will wait outside for room on the {roles} tracks", trains)
        servicing_s = 3600 * self.keys.servicing_h
        hasty = [s.departs_as for s in timetable.services if s.home and s.departure_s - s.arrival_s < servicing_s]
        self._warn("will leave late, as their turnaround is shorter than passenger.servicing_h", hasty)
        return calls

    def _warn(self, trouble: str, trains: list[str]) -> None:
        if names := list(dict.fromkeys(trains)):
            self.warnings.append(f"These trains {trouble}: {listed(names, 10)}.")

    def close(self) -> dict[str, Any]:
        self.traffic.close()
        late, halfruns = self._lateness(), self._halfruns()
        delays = f", by {late['mean_delay_min']:.0f} min on average and {late['worst_delay_min']:.0f} min at worst"
        return {
            "saturated": self._saturated(),
            "highlights": {
                "Departures": f"{late['departures']:,}, {late['late_departures']:,} late"
                + delays * bool(late["late_departures"]),
                "Day shift": f"{halfruns['simulated']['per_locomotive']:.0f} half-runs per locomotive, extras aside; "
                f"the formula gives {halfruns['formula']['per_locomotive']:.0f}",
            },
            "passenger": {**late, "operations": self.traffic.done, **halfruns},
        }

    def _lateness(self) -> dict[str, Any]:
        """Of the trains that left in the period or should have. One still there counts with its delay so far."""
        now_s = self.yard.env.now
        times_s = [(due_s, left_s) for due_s, left_s in self.traffic.departures_s() if left_s is None or left_s >= 0]
        delays_min = [((now_s if left_s is None else left_s) - due_s) / 60 for due_s, left_s in times_s]
        late_min = [delay_min for delay_min in delays_min if delay_min > self.keys.late_after_min + 1e-6]
        return {
            "departures": len(times_s),
            "late_departures": len(late_min),
            "overdue_at_end": sum(left_s is None for _, left_s in times_s),
            "mean_delay_min": round(sum(late_min) / max(len(late_min), 1), 1),
            "worst_delay_min": round(max(late_min, default=0.0), 1),
        }

    def _saturated(self) -> bool:
        """Whether some train was overdue all through the run's last hours, or one of its last day for as long."""
        since_s = now_s = self.yard.env.now
        worst_s = 0.0
        times_s = [(now_s if left_s is None else left_s, due_s) for due_s, left_s in self.traffic.departures_s()]
        for left_s, due_s in sorted(times_s, reverse=True):
            if left_s >= since_s:
                since_s = min(since_s, due_s)
            if left_s >= now_s - DAY_S:
                worst_s = max(worst_s, left_s - due_s)
        return max(worst_s, now_s - since_s) >= 3600 * self.yard.settings.run.saturated_after_h

    def _halfruns(self) -> dict[str, Any]:
        settings, runs = self.yard.settings, list(self.yard.recorder.logs["halfruns"])
        days, locos, volumes = settings.run.days, settings.locomotives.count, self.timetable.volumes()
        times = settings.times
        share = self.timetable.day_shift_share(times) if self.keys.timetable else wanted_share(self.keys, times)
        cycle_days = self.timetable.cycle_s / DAY_S
        sets, through, mail, repair, wash = (round(count * cycle_days) for count in volumes.values())
        norm = halfrun_norm(sets, through, mail, repair, wash, share, locos)
        kinds = halfrun_kinds([(run.loco, run.direction, run.wagons) for run in runs])
        by_day = count_kinds(k for k, run in zip(kinds, runs, strict=True) if in_day_shift(run.start_s, times))
        working = Counter(run.operation for kind, run in zip(kinds, runs, strict=True) if kind == "working")
        per_shift = (by_day["working"] + by_day["light"]) / days
        simulated = {
            "working": working.total() / days,
            "total": (working.total() + kinds.count("light")) / days,
            "per_shift": per_shift,
            "per_locomotive": per_shift / locos,
        }
        return {
            "volumes": _rounded(volumes),
            "day_shift_share": round(share, 4),
            "formula": _rounded(norm._asdict(), cycle_days),
            "simulated": _rounded(simulated),
            "day_shift_per_locomotive": _rounded(by_day, days * locos),
            "working_by_operation": _rounded(
                dict(zip(volumes, map(working.__getitem__, OPERATIONS.values()), strict=True)), days
            ),
        }


def _rounded(counts: dict[str, Any], per: float = 1) -> dict[str, float]:
    return {name: round(count / per, 2) for name, count in counts.items()}
