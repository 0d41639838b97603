"""What each locomotive has used, cost and emitted, worked out again for locomotives.csv and for the summary."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from yardsim.records.audit.evidence import Evidence, Problems
from yardsim.records.audit.rounding import TIME_S, half_unit
from yardsim.records.audit.summary.figures import Figure, Figures, differences
from yardsim.records.result import SUMMARY
from yardsim.records.rows import NOT_WORK
from yardsim.scenario.fleet import Member

# The decimals to which locomotives.csv writes a column, and those of its sum in the summary.
DECIMALS = {
    "fuel_kg": (4, 3),
    "idle_fuel_kg": (4, 3),
    "standing_s": (2, 1),
    "electricity_kwh": (4, 3),
    "co2_kg": (3, 3),
    "nox_kg": (4, 3),
    "particles_kg": (4, 3),
    "distance_km": (3, None),
    "working_s": (1, None),
    "engine_off_s": (2, None),
    "restarts": (0, None),
    "energy_cost": (2, None),
    "cost": (2, None),
}


class Amount(NamedTuple):
    """A value from the tables, and how far their rounding can have moved it."""

    value: float
    unsure: float = 0.0


def mix(*parts: tuple[float, Amount]) -> Amount:
    """The sum of some amounts, each with its factor."""
    return Amount(sum(k * part.value for k, part in parts), sum(abs(k) * part.unsure for k, part in parts))


Use = dict[str, Amount]  # of one locomotive, by the columns of locomotives.csv


def fleet_figures(run: Evidence, used: list[Use]) -> Figures:
    for key, (own_decimals, decimals) in DECIMALS.items():
        if decimals is not None:
            value, unsure = mix(*((1, own[key]) for own in used))
            yield Figure(key, value, unsure + len(used) * half_unit(own_decimals) + half_unit(decimals))
    value, unsure = mix(*((1 / len(used) / run.period_s, own["working_s"]) for own in used))
    yield Figure("utilization", value, unsure + half_unit(4))


def locomotive_problems(run: Evidence, used: list[Use]) -> Problems:
    names, table = [member.name for member in run.scenario.fleet], run.table("locomotives")
    if sorted(run.locomotives) != sorted(names):
        yield f"moves.csv has the locomotives {', '.join(run.locomotives)}, but the scenario {', '.join(names)}"
    if run.is_released:
        return
    if table.loco.tolist() != names:
        yield f"locomotives.csv does not list {', '.join(names)}"
        return
    rows = zip(run.scenario.fleet, used, table.to_dict("records"), strict=True)
    for number, (member, own, row) in enumerate(rows, 2):
        figures = [Figure(key, value, unsure + half_unit(DECIMALS[key][0])) for key, (value, unsure) in own.items()]
        figures += [Figure("model", member.label), Figure("kind", member.model.kind), Figure("units", member.units)]
        if battery := member.model.battery:
            charge = run.table("charge")
            lowest = charge.charge_kwh[charge.loco == member.name].min() / battery.capacity_kwh
            figures.append(Figure("capacity_kwh", battery.capacity_kwh))
            figures.append(Figure("lowest_charge_share", lowest, half_unit(4) * (1 + 1 / battery.capacity_kwh)))
        yield from differences(row, figures, f"locomotives.csv, row {number}")


def used_by(run: Evidence, member: Member) -> Use:
    model, prices, emissions = member.model, run.scenario.prices, run.settings.emissions
    runs, charge = (table[table.loco == member.name] for table in map(run.table, ("halfruns", "charge")))
    jobs, stops = (run.activities(kind, member.name) for kind in ("loco", "engine-off"))
    jobs = jobs[~jobs.operation.isin(NOT_WORK)]
    standing_s = Amount(run.period_s - (runs.end_s.clip(upper=run.period_s) - runs.start_s).sum(), len(runs) * TIME_S)
    off_s = Amount((stops.to_s - stops.from_s).sum(), len(stops) * TIME_S)
    restarts = Amount((stops.to_s < run.period_s).sum())
    moving_kg = Amount(runs.fuel_kg.sum(skipna=False), len(runs) * half_unit(4))
    if model.battery:
        generated_kwh = Amount(charge.engine_kwh.sum(), len(charge) * half_unit(4))
        idle_kg = mix((model.battery.generator_kg_kwh, generated_kwh), (-1, moving_kg))
    else:
        idle_kg = mix((model.idle_kg_s, standing_s), (-model.idle_kg_s, off_s), (model.restart_kg, restarts))
    fuel_kg = mix((1, idle_kg), (1, moving_kg))
    stored_kwh = Amount((charge.charger_kwh + charge.rescue_kwh).sum(), 2 * len(charge) * half_unit(4))
    grid_kwh = mix((1 / run.settings.chargers.efficiency, stored_kwh))
    energy_cost = mix((prices.fuel_kg, fuel_kg), (prices.electricity, grid_kwh))
    return {
        "fuel_kg": fuel_kg,
        "idle_fuel_kg": idle_kg,
        "standing_s": standing_s,
        "electricity_kwh": grid_kwh,
        "co2_kg": mix((emissions.co2_kg_per_kg, fuel_kg), (emissions.co2_kg_per_kwh, grid_kwh)),
        "nox_kg": mix((model.nox_g_kg / 1000, fuel_kg)),
        "particles_kg": mix((model.particles_g_kg / 1000, fuel_kg)),
        "distance_km": Amount(runs.length_m.sum() / 1000, len(runs) * half_unit(2) / 1000),
        "working_s": Amount((jobs.to_s - jobs.from_s).sum(), len(jobs) * TIME_S),
        "engine_off_s": off_s,
        "restarts": restarts,
        "energy_cost": energy_cost,
        "cost": mix((1, energy_cost), (prices.locomotive_hour, Amount(run.period_s / 3600))),
    }


def notch_problems(run: Evidence) -> Problems:
    """No table has the time on each notch. But the times must add up to that of the half-runs.

    They must also burn the fuel of the half-runs: exactly if all locomotives are alike, and else at rates between those
    of the thriftiest and the thirstiest. A hybrid's fuel does not follow its notches.
    """
    runs, times_s = run.table("halfruns"), np.array(run.summary["notch_time_s"], float)
    moving_s = (runs.end_s - runs.start_s).sum()
    if times_s.min() < 0 or not abs(times_s.sum() - moving_s) <= len(times_s) * half_unit(1) + len(runs) * TIME_S:
        yield f"{SUMMARY} has {times_s.sum():.1f} s in notch_time_s, but the half-runs take {moving_s:.1f} s"
    rates_kg_s = np.full((len(run.scenario.fleet), len(times_s)), np.nan)
    for own, member in zip(rates_kg_s, run.scenario.fleet, strict=True):
        own[: member.model.notches + 1] = 0.0 if member.model.battery else member.model.fuel_kg_s
    least_kg_s, most_kg_s = np.nanmin(rates_kg_s, axis=0), np.nanmax(rates_kg_s, axis=0)
    fuel_kg = runs.fuel_kg[runs.loco.isin([m.name for m in run.scenario.fleet if not m.model.battery])].sum()
    allowed_kg = half_unit(1) * most_kg_s.sum() + len(runs) * half_unit(4)
    if not times_s @ least_kg_s - allowed_kg <= fuel_kg <= times_s @ most_kg_s + allowed_kg:
        yield f"{SUMMARY} has a notch_time_s that does not burn the {fuel_kg:.3f} kg of the half-runs"
