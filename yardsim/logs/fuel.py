"""The fuel behind a log: each half-run fitted, and the idling between them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

from yardsim.errors import InputError, require_within
from yardsim.logs.assumptions import FuelAssumptions
from yardsim.logs.fitting import Drivings, Fit
from yardsim.logs.log import Log
from yardsim.logs.reading import LogSource, read_log
from yardsim.records.rows import clock
from yardsim.stock.locomotive import LocomotiveModel, load_locomotive

SHIFT_H = 12.0  # published: two shifts a day


class Estimator:
    """A log with its assumptions settled."""

    def __init__(self, log: Log, assumed: FuelAssumptions | None) -> None:
        self.log, self.assumed = log, assumed or FuelAssumptions()
        scenario, given = log.run.scenario if log.run else None, self.assumed
        self.model = _model(log, given)
        self.idle_kg_s = self.model.idle_kg_s  # while it stands
        if log.run and not given.locomotive and log.run.scenario.stops_engines:
            own = log.run.table("locomotives").set_index("loco").loc[list(log.by_loco)]
            self.idle_kg_s = float(own.idle_fuel_kg.sum() / own.standing_s.sum())
        self.shift_h = given.shift_h or (scenario.settings.times.shift_h if scenario else SHIFT_H)
        self.top_notch = self.model.notches if given.top_notch is None else given.top_notch
        require_within("top notch", self.top_notch, 1, self.model.notches, whole=True)
        self.notch = min(self.model.middle_notch, self.top_notch) if given.notch is None else given.notch
        require_within("notch", self.notch, 1, self.top_notch, whole=True)
        self.warnings = list(log.warnings)

    def described(self) -> dict[str, Any]:
        return {
            "locomotive": self.model.name,
            "idle_kg_h": round(self.idle_kg_s * 3600, 6),
            "vehicles": self.assumed.vehicles,
            "mass_low_t": self.assumed.mass_t[0],
            "mass_high_t": self.assumed.mass_t[1],
            "grade_permille": self.assumed.grade_permille,
            "switches_per_km": self.assumed.switches_per_km,
            "notch": self.notch,
            "top_notch": self.top_notch,
            "coast_to_share": self.assumed.coast_to_share,
            "shift_h": self.shift_h,
        }

    def by_consist(self, indices: Iterable[int]) -> Iterator[tuple[Drivings, list[int]]]:
        """Entries grouped by wagon count, each group with its tables."""
        entries, groups = self.log.entries, dict[int, list[int]]()
        for index in indices:
            groups.setdefault(entries[index].wagons, []).append(index)
        for wagons, group in groups.items():
            top_kmh = max(entries[index].max_speed_kmh for index in group) + 1
            yield Drivings(self.model, wagons, top_kmh, self.assumed, self.notch), group

    def fits(self) -> list[Fit]:
        """A fit for each entry. Those that are impossible are named in `warnings`."""
        entries, found = self.log.entries, {}
        whole_minutes = all(entry.start_s % 60 == entry.end_s % 60 == 0 for entry in entries)
        error_s = 60.0 if whole_minutes and len(entries) > 2 else 1.0
        error_kmh = 0.5 if all(entry.max_speed_kmh % 1 == 0 for entry in entries) else 0.1
        for drivings, group in self.by_consist(range(len(entries))):
            for index in group:
                found[index] = drivings.fit(entries[index].duration_s, entries[index].max_speed_kmh, error_s, error_kmh)
        fits = [found[index] for index in range(len(entries))]
        self.warnings += [
            f"{entry.place}: impossible. In {entry.duration_s:.0f} s from rest to rest, {self.model.name} with "
            f"{entry.wagons} wagons reaches at most {fit.reachable_kmh:.0f} km/h, not {entry.max_speed_kmh:g}. "
            "Its fuel is counted at the speed that can be reached."
            for entry, fit in zip(entries, fits, strict=True)
            if not fit.possible
        ]
        return fits

    def standing_s(self) -> float:
        """The time between half-runs. A stand longer than a shift is time off, except in a simulation."""
        total_s = 0.0
        for indices in self.log.by_loco.values():
            for before, entry in pairwise(self.log.entries[index] for index in indices):
                stood_s, shift_s = max(0.0, entry.start_s - before.end_s), self.shift_h * 3600
                simulated = entry.job and entry.fuel_kg is not None
                idling = simulated or stood_s < shift_s
                total_s += stood_s if idling else 0.0
                if stood_s > shift_s / 2 and not simulated:
                    counted = "idling" if idling else "time off"
                    self.warnings.append(f"{entry.place}: the {stood_s / 3600:.1f} h before it count as {counted}.")
        return total_s


def _model(log: Log, given: FuelAssumptions) -> LocomotiveModel:
    """The model that is given, else that of the run's locomotives, else the ChME3."""
    if isinstance(given.locomotive, LocomotiveModel):
        model = given.locomotive
    elif given.locomotive or log.run is None:
        model = load_locomotive(given.locomotive or "chme3")
    else:
        model, *others = dict.fromkeys(m.model for m in log.run.scenario.fleet if m.name in log.by_loco)
        if any(other.name != model.name or other.kind != model.kind for other in others):
            remedy = "Choose one with --loco. The run's locomotives.csv has the fuel of each."
            raise InputError(log.name, "its locomotives are of different models", remedy)
    if model.battery:
        remedy = "Name a diesel. A run's locomotives.csv has the energy of a battery or a hybrid."
        raise InputError(log.name, f"the fuel of {model.name} does not follow from its half-runs", remedy)
    return model


def log_fuel(log: LogSource, assumptions: FuelAssumptions | None = None) -> dict[str, Any]:
    """Fuel and distance from each half-run's duration, wagon count and top speed, with the idling between.

    The bounds take every half-run at its extreme at once. `rows` has the estimate for each half-run.
    """
    estimator = Estimator(read_log(log), assumptions)
    entries, fits, standing_s = estimator.log.entries, estimator.fits(), estimator.standing_s()
    idle_kg = standing_s * estimator.idle_kg_s
    estimated = [name for name in Fit._fields if name.startswith(("length", "fuel"))]
    totals = {name: sum(getattr(fit, name) for fit in fits) + idle_kg * name.startswith("fuel") for name in estimated}
    rows = [
        {
            "no": entry.no,
            "loco": entry.loco,
            "start": clock(entry.start_s),
            "duration_s": round(entry.duration_s, 2),
            "wagons": entry.wagons,
            "max_speed_kmh": entry.max_speed_kmh,
            "kind": kind,
            **{name: round(getattr(fit, name), 4 if name.startswith("fuel") else 1) for name in estimated},
            "possible": fit.possible,
        }
        for entry, kind, fit in zip(entries, estimator.log.kinds, fits, strict=True)
    ]
    return {
        **{name: round(total, 3) for name, total in totals.items()},
        "idle_fuel_kg": round(idle_kg, 3),
        "moving_s": round(sum(entry.duration_s for entry in entries), 2),
        "standing_s": round(standing_s, 2),
        "impossible": [row["no"] for row in rows if not row["possible"]],
        "assumptions": estimator.described(),
        "warnings": estimator.warnings,
        "rows": rows,
    }
