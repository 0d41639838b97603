"""A fuel norm from a run or a log."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from scipy.optimize import brentq

from yardsim.clock import DAY_S
from yardsim.logs.assumptions import FuelAssumptions
from yardsim.logs.fitting import STEP_KMH, Drivings
from yardsim.logs.fuel import Estimator
from yardsim.logs.log import Entry, Log
from yardsim.logs.reading import LogSource, read_log
from yardsim.records.norm import WORKING_PER_OPERATION
from yardsim.records.rows import HALFRUN_KINDS, clock


def fuel_norm(log: LogSource, assumptions: FuelAssumptions | None = None) -> dict[str, Any]:
    """Fuel per half-run by kind, per operation, per locomotive-shift and hour, and that lost to extra half-runs.

    It rests on the log's own fuel where every half-run has one, and else on the estimate of `log_fuel`.
    """
    estimator = Estimator(read := read_log(log), assumptions)
    fuels_kg = [entry.fuel_kg for entry in read.entries if entry.fuel_kg is not None]
    estimated = len(fuels_kg) < len(read.entries)
    fits = estimator.fits() if estimated else []
    fuels_kg = [fit.fuel_kg for fit in fits] or fuels_kg
    standing_s, on_duty_s = _duty_s(estimator)
    idle_kg = standing_s * estimator.idle_kg_s
    totals_kg = {"": idle_kg + sum(fuels_kg)}
    if estimated:
        totals_kg["_low"] = idle_kg + sum(fit.fuel_kg_low for fit in fits)
        totals_kg["_high"] = idle_kg + sum(fit.fuel_kg_high for fit in fits)
    periods = {"fuel_kg": 1.0, "per_hour_kg": on_duty_s / 3600, "per_shift_kg": on_duty_s / 3600 / estimator.shift_h}
    counts, by_kind_kg = Counter(read.kinds), dict.fromkeys(HALFRUN_KINDS, 0.0)
    for kind, fuel_kg in zip(read.kinds, fuels_kg, strict=True):
        by_kind_kg[kind] += fuel_kg
    return {
        "estimated": estimated,
        **{name + bound: _per(kg, count) for name, count in periods.items() for bound, kg in totals_kg.items()},
        "idle_fuel_kg": round(idle_kg, 3),
        "locomotive_hours": round(on_duty_s / 3600, 3),
        "by_kind": {kind: _line(counts[kind], kg) for kind, kg in by_kind_kg.items()},
        "by_operation": _by_operation(read, fuels_kg),
        "by_shift_kg": _by_shift_kg(estimator, fuels_kg, on_duty_s),
        "per_formula_operation_kg": _per(sum(fuels_kg), counts["working"] / WORKING_PER_OPERATION),
        "extra_fuel_kg": round(by_kind_kg["extra_working"] + by_kind_kg["extra_light"], 3),
        "extra_lost_kg": round(_lost_to_extras_kg(estimator, fuels_kg), 3),
        "assumptions": estimator.described(),
        "warnings": estimator.warnings,
    }


def _per(fuel_kg: float, count: float) -> float | None:
    return round(fuel_kg / count, 4) if count else None


def _line(count: int, fuel_kg: float) -> dict[str, Any]:
    return {"count": count, "fuel_kg": round(fuel_kg, 3), "each_kg": _per(fuel_kg, count)}


def _duty_s(estimator: Estimator) -> tuple[float, float]:
    """Time standing and time on duty: a run's whole period, or a log's from its first half-run to its last."""
    log = estimator.log
    if log.run is None:
        standing_s = estimator.standing_s()
        return standing_s, standing_s + sum(entry.duration_s for entry in log.entries)
    whole = len(log.entries) == log.run.summary["halfruns"]["total"]
    period_s = log.run.summary["days"] * DAY_S
    on_duty_s = period_s * (log.run.summary["locomotives"] if whole else len(log.by_loco))
    return on_duty_s - sum(min(entry.end_s, period_s) - entry.start_s for entry in log.entries), on_duty_s


def _by_shift_kg(estimator: Estimator, fuels_kg: Sequence[float], on_duty_s: float) -> dict[str, float]:
    """A locomotive's mean fuel in each of a run's daily shifts, by the time at which the shift begins."""
    log, shift_s, idle_kg_s = estimator.log, estimator.shift_h * 3600, estimator.idle_kg_s
    if log.run is None or DAY_S % shift_s:
        return {}
    first_s = log.run.scenario.settings.times.first_shift_at_h * 3600
    shifts_kg = [shift_s * idle_kg_s] * round(DAY_S / shift_s)
    for entry, fuel_kg in zip(log.entries, fuels_kg, strict=True):
        above_idle_kg = fuel_kg - entry.duration_s * idle_kg_s
        shifts_kg[int((entry.start_s - first_s) % DAY_S // shift_s)] += above_idle_kg * DAY_S / on_duty_s
    return {clock(first_s + k * shift_s)[:5]: round(kg, 3) for k, kg in enumerate(shifts_kg)}


def _by_operation(log: Log, fuels_kg: Sequence[float]) -> dict[str, dict[str, Any]]:
    """One operation is a locomotive's unbroken series of half-runs with the same name and job."""
    series_kg = defaultdict(list)
    for indices in log.by_loco.values():
        for (name, _), series in groupby(indices, lambda i: (log.entries[i].operation, log.entries[i].job)):
            series_kg[name].append(sum(fuels_kg[index] for index in series))
    if not any(series_kg):
        return {}
    return {name or "unnamed": _line(len(kgs), sum(kgs)) for name, kgs in sorted(series_kg.items())}


def _lost_to_extras_kg(estimator: Estimator, fuels_kg: Sequence[float]) -> float:
    """What each broken movement burned beyond one unbroken half-run. Idling goes on either way."""
    log, chains = estimator.log, {}
    for indices in log.by_loco.values():
        for _, series in groupby(indices, lambda i: (log.entries[i].direction, log.entries[i].wagons)):
            if len(chain := list(series)) > 1:
                chains[max(chain, key=lambda index: log.entries[index].max_speed_kmh)] = chain
    lost_kg = 0.0
    for drivings, group in estimator.by_consist(chains):
        for chain in map(chains.__getitem__, group):
            parts = [log.entries[index] for index in chain]
            idle_kg = sum(part.duration_s for part in parts) * estimator.model.idle_kg_s
            lost_kg += max(0.0, sum(fuels_kg[index] for index in chain) - idle_kg) * _saved_share(drivings, parts)
    return lost_kg


def _saved_share(drivings: Drivings, parts: Sequence[Entry]) -> float:
    """The share of the fuel above idle that one half-run of the same length and time in motion would save."""
    fits = [drivings.fit(part.duration_s, part.max_speed_kmh) for part in parts]
    length_m, moving_s = sum(fit.length_m for fit in fits), sum(part.duration_s for part in parts)
    top_kmh, idle_kg = max(part.max_speed_kmh for part in parts), moving_s * drivings.model.idle_kg_s

    def beyond_m(speed_kmh: float) -> float:
        return drivings.fit(moving_s, speed_kmh).length_m - length_m

    if beyond_m(0.0) < 0 < beyond_m(top_kmh):
        top_kmh = brentq(beyond_m, 0.0, top_kmh, xtol=STEP_KMH)
    broken_kg = sum(fit.fuel_kg for fit in fits) - idle_kg
    return max(0.0, 1 - (drivings.fit(moving_s, top_kmh).fuel_kg - idle_kg) / broken_kg) if broken_kg > 1e-9 else 0.0
