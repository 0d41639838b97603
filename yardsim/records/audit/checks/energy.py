"""Checks that energy is neither made nor lost, in a half-run or in a battery."""

from __future__ import annotations

from typing import TYPE_CHECKING

from yardsim.records.audit.evidence import Evidence, Problems, each, overlapping
from yardsim.records.audit.rounding import TIME_S, half_unit
from yardsim.stock.locomotive import Battery

if TYPE_CHECKING:
    import pandas as pd

ENERGY_SHARE, ENERGY_MJ = 0.005, 0.0005  # what the steps of the integration and the rounding may leave over
MJ_PER_KWH = 3.6
KWH = half_unit(4)  # the rounding of each figure of charge.csv


def energy_balanced(run: Evidence) -> Problems:
    runs = run.table("halfruns")
    spent = runs[["brake_mj", "resistance_mj", "lift_mj", "released_mj"]]
    allowed_mj = ENERGY_MJ + ENERGY_SHARE * spent.abs().sum(axis=1)
    yield from each(
        "halfruns",
        runs,
        ~((runs.traction_mj - spent.sum(axis=1, skipna=False)).abs() <= allowed_mj),
        lambda r: f"traction of {r.traction_mj} MJ does not equal braking, resistance, lift and release",
    )


def batteries_balanced(run: Evidence) -> Problems:
    for member in run.scenario.fleet:
        runs, rows = (table[table.loco == member.name] for table in map(run.table, ("halfruns", "charge")))
        if battery := member.model.battery:
            yield from _charge_adds_up(rows, battery)
            yield from _flows_are_those_of_the_work(member.name, rows, runs, battery)
            yield from _charged_only_at_a_charger(run, member.name, rows, battery)
        else:
            yield from each("charge", rows, rows.loco.notna(), lambda r: f"{r.loco} has no battery")
    plugged = run.activities("charger")
    yield from each("activities", plugged, overlapping(plugged), lambda r: f"{r.place} charges two at {r.from_s} s")
    if plugged.place.nunique() > run.scenario.chargers:
        yield f"activities.csv has {plugged.place.nunique()} chargers, but the scenario {run.scenario.chargers}"
    stopped = run.activities("engine-off")
    for resting in (plugged.assign(loco=plugged.subject), stopped.assign(loco=stopped.place)):
        yield from _stands_still(run.table("halfruns"), resting)


def _charge_adds_up(rows: pd.DataFrame, battery: Battery) -> Problems:
    net_kwh = rows.charger_kwh + rows.engine_kwh + rows.rescue_kwh - rows.halfruns_kwh - rows.standing_kwh
    gained_kwh = rows.charge_kwh.diff().fillna(0.0)
    wrong = ~((gained_kwh - net_kwh).abs() <= 7 * KWH)  # two charges and five flows
    yield from each("charge", rows, wrong, lambda r: f"the charge of {r.loco} does not follow from its flows")
    outside = ~rows.charge_kwh.between(0, battery.capacity_kwh + KWH)
    yield from each("charge", rows, outside, lambda r: f"{r.loco} has {r.charge_kwh} of {battery.capacity_kwh:g} kWh")


def _flows_are_those_of_the_work(loco: str, rows: pd.DataFrame, runs: pd.DataFrame, battery: Battery) -> Problems:
    """The auxiliaries of a flat battery are off, and a full one takes nothing from the brake. Hence the bounds."""
    traction_kwh, moving_h = runs.traction_mj / MJ_PER_KWH / battery.efficiency, (runs.end_s - runs.start_s) / 3600
    least_kwh = traction_kwh - runs.brake_mj / MJ_PER_KWH * battery.regeneration
    most_kwh = traction_kwh + battery.auxiliary_kw * (moving_h + TIME_S / 3600)
    wrong = ~runs.battery_kwh.between(least_kwh - 2 * KWH, most_kwh + 2 * KWH)
    yield from each("halfruns", runs, wrong, lambda r: f"{r.battery_kwh} kWh does not fit the work of the half-run")
    if not abs(rows.halfruns_kwh.sum() - runs.battery_kwh.sum()) <= (len(rows) + len(runs)) * KWH:
        yield (
            f"charge.csv: the half-runs of {loco} draw {rows.halfruns_kwh.sum():.3f} kWh, "
            f"but {runs.battery_kwh.sum():.3f} kWh in halfruns.csv"
        )
    span_h = (rows.time_s.max() - rows.time_s.min()) / 3600
    standing_kwh = battery.auxiliary_kw * (span_h - moving_h.sum())
    allowed_kwh = len(rows) * KWH + battery.auxiliary_kw * (len(runs) + 1) * TIME_S / 3600
    short_kwh = standing_kwh - rows.standing_kwh.sum()
    if not -allowed_kwh <= short_kwh <= (allowed_kwh if rows.charge_kwh.min() > 0 else standing_kwh + allowed_kwh):
        yield f"charge.csv: {loco} uses {rows.standing_kwh.sum():.3f} kWh standing, and not {standing_kwh:.3f} kWh"
    if rows.engine_kwh.sum() > battery.generator_kw * (span_h + TIME_S / 3600) + len(rows) * KWH:
        yield f"charge.csv: {loco} gets more from its engine than {battery.generator_kw:g} kW can give"


def _charged_only_at_a_charger(run: Evidence, loco: str, rows: pd.DataFrame, battery: Battery) -> Problems:
    plugged, keys = run.activities("charger"), run.settings.chargers
    plugged, power_kw = plugged[plugged.subject == loco], min(keys.power_kw * keys.efficiency, battery.charge_kw)
    rows = rows.assign(since_s=rows.time_s.shift())
    rows = rows[rows.charger_kwh > 0]
    too_fast = rows.charger_kwh > power_kw * (rows.time_s - rows.since_s + TIME_S) / 3600 + KWH
    yield from each("charge", rows, too_fast, lambda r: f"{loco} is charged with more than {power_kw:g} kW")
    if rows.charger_kwh.sum() > power_kw * (plugged.to_s - plugged.from_s + TIME_S).sum() / 3600 + len(rows) * KWH:
        yield f"charge.csv: {loco} gets more than its time at a charger can give"


def _stands_still(runs: pd.DataFrame, resting: pd.DataFrame) -> Problems:
    """No half-run overlaps a time in which its locomotive is plugged in or has its engine stopped."""
    for loco, own in resting.groupby("loco"):
        its = runs[runs.loco == loco].sort_values("start_s")
        moved = its.start_s.searchsorted(own.to_s - TIME_S) > its.end_s.searchsorted(own.from_s + TIME_S)
        yield from each("activities", own, moved, lambda r: f"{r.loco} moves during '{r.operation}' from {r.from_s} s")
