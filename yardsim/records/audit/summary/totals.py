"""Works the figures of the summary out again from the tables, with the prices and locomotives of the scenario."""

from __future__ import annotations

from itertools import chain

import numpy as np

from yardsim.records.audit.checks.staff import gangs_of
from yardsim.records.audit.evidence import Evidence, Problems
from yardsim.records.audit.rounding import TIME_S, half_unit
from yardsim.records.audit.summary.figures import Figure, Figures, between, differences
from yardsim.records.audit.summary.fuel import fleet_figures, locomotive_problems, notch_problems, used_by
from yardsim.records.audit.summary.lateness import train_figures
from yardsim.records.audit.summary.passenger import passenger_figures
from yardsim.records.rows import count_kinds, halfrun_kinds
from yardsim.scenario.hours import Hours
from yardsim.stock.vehicles import KMH

HARD_COUPLING_KMH = 5.0  # as the key share_above_5_kmh says
IRREGULAR_QUEUE_SHARE = 0.1  # with irregular traffic, a queue must last this share of the period to mean saturation


def totals_agree(run: Evidence) -> Problems:
    used = [used_by(run, member) for member in run.scenario.fleet]
    parts = [_what_was_run, _wagon_time, _halfruns, _cost, _queue, _rolling, passenger_figures, train_figures, _crews]
    figures = chain(fleet_figures(run, used), *(part(run) for part in parts))
    yield from differences(run.summary, (own for own in figures if not run.is_released or own.is_in(run.summary)))
    yield from locomotive_problems(run, used)
    yield from notch_problems(run)


def _what_was_run(run: Evidence) -> Figures:
    yield Figure("days", run.settings.run.days)
    yield Figure("seed", run.settings.run.seed)
    yield Figure("locomotives", len(run.locomotives))
    yield Figure("locomotive_hours", len(run.locomotives) * run.period_s / 3600, half_unit(2))


def _wagon_time(run: Evidence) -> Figures:
    wagons = run.table("wagons")
    here_s = wagons.departed_s.fillna(run.period_s) - wagons.arrived_s.clip(lower=0)
    yield Figure("wagon_hours", here_s.sum() / 3600, half_unit(2) + len(wagons) * TIME_S / 3600)
    dwell_h = (wagons.departed_s - wagons.arrived_s).dropna() / 3600
    by_flow = {f"dwell_by_flow_h.{flow}": dwell_h[wagons.flow == flow] for flow in ("transit", "sorted", "local")}
    for key, own_h in {"mean_dwell_h": dwell_h, **by_flow}.items():
        yield Figure(key, own_h.mean() if len(own_h) else None, half_unit(3) + TIME_S / 3600)


def _halfruns(run: Evidence) -> Figures:
    runs = run.table("halfruns")
    log = list(zip(runs.loco.tolist(), runs.direction.tolist(), runs.wagons.tolist(), strict=True))
    for kind, count in count_kinds(halfrun_kinds(log)).items():
        yield Figure(f"halfruns.{kind}", count)


def _cost(run: Evidence) -> Figures:
    """The amounts are those of the summary, each of which is held against the tables itself."""
    prices, summary = run.scenario.prices, run.summary
    electricity_kwh = summary.get("electricity_kwh", 0.0)
    yield Figure(
        "electricity_cost", electricity_kwh * prices.electricity, half_unit(2) + half_unit(3) * prices.electricity
    )
    parts = [  # the amount, its decimals and its price
        (summary["fuel_kg"], 3, prices.fuel_kg),
        (electricity_kwh, 3, prices.electricity),
        (summary["wagon_hours"], 2, prices.wagon_hour),
        (summary["locomotive_hours"], 2, prices.locomotive_hour),
        (summary.get("crew_cost", 0.0), 2, 1.0),
    ]
    allowed = half_unit(2) + sum(half_unit(decimals) * price for _, decimals, price in parts)
    yield Figure("cost", sum(amount * price for amount, _, price in parts), allowed)


def _crews(run: Evidence) -> Figures:
    work, waits, costs = run.activities("crew"), run.table("waits"), []
    for crew in run.settings.crews:
        own, waited = work[work.place.isin(gangs_of(crew))], waits[(waits.kind == "crew") & (waits.cause == crew.name)]
        duty_h = crew.count * Hours(crew.hours).on_duty_s(0.0, run.period_s) / 3600
        busy_h, unsure_h = (own.to_s - own.from_s).sum() / 3600, len(own) * TIME_S / 3600
        costs.append(duty_h * (run.settings.prices.gang_hour if crew.hour_price is None else crew.hour_price))
        for key, value, allowed in (
            ("gangs", crew.count, 0.0),
            ("duty_h", duty_h, half_unit(2)),
            ("busy_h", busy_h, half_unit(3) + unsure_h),
            ("utilization", busy_h / duty_h, half_unit(4) + unsure_h / duty_h),
            ("waited_h", (waited.to_s - waited.from_s).sum() / 3600, half_unit(3) + len(waited) * TIME_S / 3600),
            ("cost", costs[-1], half_unit(2)),
        ):
            yield Figure(("crews", crew.name, key), value, allowed)
    if costs:
        yield Figure("crew_cost", sum(costs), (len(costs) + 1) * half_unit(2))


def _queue(run: Evidence) -> Figures:
    """The freight trains that wait outside at the end. A yard is saturated if some have done so for long enough."""
    if "trains_queued_at_end" not in run.summary:
        return
    waits = run.table("waits")
    waits = waits[waits.cause == "receiving tracks"].sort_values("to_s", ascending=False)
    yield Figure("trains_queued_at_end", (waits.to_s >= run.period_s).sum())
    since_s = run.period_s
    for from_s, to_s in zip(waits.from_s.tolist(), waits.to_s.tolist(), strict=True):
        if to_s >= since_s:
            since_s = min(since_s, from_s)
    keys, limit_s = run.settings.traffic, 3600 * run.settings.run.saturated_after_h
    if keys.day_variation or (keys.delay_min if keys.timetable else keys.arrivals == "poisson"):
        limit_s = max(limit_s, IRREGULAR_QUEUE_SHARE * run.period_s)
    spare_s = limit_s - (run.period_s - since_s)
    if spare_s < -TIME_S and since_s < run.period_s:
        yield Figure("saturated", True)
    elif spare_s > TIME_S and since_s > 0 and "passenger" not in run.summary:  # the warm-up is not recorded
        yield Figure("saturated", False)


def _rolling(run: Evidence) -> Figures:
    cuts = run.table("cuts")
    if "rolling" not in run.summary and cuts.empty:
        return
    speeds_kmh, count = cuts.coupling_kmh.dropna().to_numpy(), len(cuts)
    yield Figure("rolling.cuts", count)
    yield Figure("rolling.windows", count - len(speeds_kmh))
    yield Figure("rolling.missorts", (cuts.track != cuts.wanted_track).sum())
    yield Figure("rolling.window_m", cuts.gap_m.sum(), half_unit(1) + count * half_unit(2))
    yield Figure("rolling.retarder_mj", cuts.retarder_mj.sum(), half_unit(2) + count * half_unit(4))
    yield Figure("rolling.mean_coupling_kmh", speeds_kmh.mean() if len(speeds_kmh) else None, 2 * half_unit(2))
    closing_kmh = cuts.catch_up_kmh.dropna().to_numpy()
    yield Figure("rolling.catch_ups", len(closing_kmh))
    yield between("rolling.hard_catch_ups", *_hard(closing_kmh))
    yield between("rolling.hard_couplings", *_hard(speeds_kmh))
    least, most = (number / max(len(speeds_kmh), 1) for number in _hard(speeds_kmh))
    yield between("rolling.share_above_5_kmh", least, most, half_unit(4))
    impacts_kmh = cuts[["coupling_kmh", "catch_up_kmh"]].fillna(0.0).to_numpy()
    beyond = [np.maximum((impacts_kmh + sign * half_unit(2)) ** 2 - HARD_COUPLING_KMH**2, 0) for sign in (-1, 1)]
    least, most = (cuts.mass_t.to_numpy() @ squares.sum(axis=1) / KMH**2 / 2000 for squares in beyond)
    yield between("rolling.impact_mj", least, most, half_unit(3))


def _hard(speeds_kmh: np.ndarray) -> tuple[int, int]:
    """The least and the most speeds that were above the limit before they were rounded."""
    return int(np.sum(speeds_kmh > HARD_COUPLING_KMH)), int(np.sum(speeds_kmh >= HARD_COUPLING_KMH))
