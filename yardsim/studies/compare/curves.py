"""The costs of two designs over a range of volumes, as they stand in the summary of a comparison."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from yardsim.studies.compare.break_even import break_even, rounded, sensitivity
from yardsim.studies.compare.designs import DAYS, Design
from yardsim.studies.compare.fleets import Capacity, Point, find_capacity, find_point
from yardsim.studies.compare.irregularity import by_arrivals
from yardsim.studies.findings import Row, estimate_columns
from yardsim.studies.intervals import NOT_SHOWN, difference, estimate, shown_sign
from yardsim.studies.searches import Search, together
from yardsim.studies.variants import is_filling
from yardsim.studies.yard_costs import PARTS, YEAR_DAYS, works_of

SHARES_OF_LOWER_CAPACITY = (0.25, 0.5, 0.7, 0.85, 0.95)  # the default volumes
SHARES_OF_THE_WAY_TO_THE_HIGHER = (0.15, 0.7)
DAYS_ALONE = 3  # of a run at a volume that the other design cannot carry, since no difference is taken there


def cost_curves(
    designs: Sequence[Design],
    guesses: Sequence[float],
    volumes: Sequence[float] | None,
    runs: int,
    *,
    days_given: bool,
    other_arrivals: bool,
) -> Search[dict[str, Any]]:
    """The capacities, the costs at each volume and the break-even. `guesses` are first guesses at the capacities."""
    capacities = yield from together([find_capacity(*own, runs) for own in zip(designs, guesses, strict=True)])
    limits = [capacity.wagons_per_day for capacity in capacities]
    means = [limit["mean"] or 0.0 for limit in limits]
    volumes = volumes or default_volumes(means)
    usual_days = designs[0].scenario.settings.run.days
    days = [usual_days if days_given or usual_days > DAYS or v < min(means) else DAYS_ALONE for v in volumes]
    searches = [
        find_point(Design(design.name, design.scenario.changed({"run.days": length})), capacity, volume, runs)
        for design, capacity in zip(designs, capacities, strict=True)
        for volume, length in zip(volumes, days, strict=True)
    ]
    flat = yield from together(searches)
    points = [flat[: len(volumes)], flat[len(volumes) :]]
    random = any(run != point.runs[0] for point in flat for run in point.runs)
    found = rounded(break_even(volumes, points, limits))
    patterns = (yield from by_arrivals(designs, capacities, volumes, points, runs)) if other_arrivals else []
    curves = {
        "break_even_wagons_per_day": found["wagons_per_day"],
        "break_even_interval": None if found["wagons_per_day"] is None else [found["low"], found["high"]],
        "break_even_set_by": found["set_by"],
        "cheaper": found["cheaper"],
        "crossings": found["crossings"],
        "volumes": list(volumes),
        "designs": [_described(*own, volumes) for own in zip(designs, capacities, points, strict=True)],
        "differences": [
            _difference(volume, *pair)
            for volume, *pair in zip(volumes, *points, strict=True)
            if all(point.runs for point in pair)
        ],
        "sensitivity": sensitivity(volumes, points, limits),
        "by_arrivals": patterns,
        "random": random or runs == 1,
    }
    return curves if curves["random"] else _without_intervals(curves)


def default_volumes(capacities: Sequence[float]) -> list[float]:
    """Closer together toward the lower capacity, where costs rise fast, then up toward the higher one."""
    low, high = sorted(capacities)
    step = 10 if low >= 200 else 1
    below = [step * math.floor(share * low / step) for share in SHARES_OF_LOWER_CAPACITY]
    above = [step * math.ceil((low + share * (high - low)) / step) for share in SHARES_OF_THE_WAY_TO_THE_HIGHER]
    return sorted({max(1, volume) for volume in below + above})


def _described(design: Design, capacity: Capacity, points: Sequence[Point], volumes: Sequence[float]) -> dict[str, Any]:
    return {
        "name": design.name,
        "method": design.scenario.settings.sorting.method,
        "capacity_wagons_per_day": capacity.wagons_per_day,
        "capacity_locomotives": capacity.locomotives,
        "works": works_of(design.with_fleet(capacity.locomotives))._asdict(),
        "points": [
            {"wagons_per_day": volume, "status": point.status, **(_means(point, volume) if point.runs else {})}
            for volume, point in zip(volumes, points, strict=True)
        ],
    }


def _means(point: Point, volume: float) -> dict[str, Any]:
    names = dict.fromkeys(name for run in point.runs for name in run)
    quality = [name for name in names if name.startswith("rolling_")]
    return {
        "locomotives": point.locomotives,
        "days": point.runs[0]["days"],
        "saturated_runs": sum(run["saturated"] for run in point.runs),
        "filling": is_filling(point.runs),
        "cost_per_year": estimate(costs["total"] for costs in point.costs),
        "cost_per_wagon": estimate(costs["total"] / (YEAR_DAYS * volume) for costs in point.costs),
        "parts_per_year": {part: estimate(costs[part] for costs in point.costs)["mean"] for part in PARTS},
        "means": {
            name: estimate(run.get(name) for run in point.runs)["mean"]
            for name in ("wagons_in", "mean_dwell_h", "fuel_kg_per_wagon", "utilization", *quality)
        },
    }


def _difference(volume: float, first: Point, second: Point) -> dict[str, Any]:
    """The second design's cost minus the first's, seed by seed."""
    totals = [[costs["total"] for costs in point.costs] for point in (first, second)]
    figures = {
        "cost_per_year": difference(*totals),
        "cost_per_wagon": difference(*([total / (YEAR_DAYS * volume) for total in own] for own in totals)),
    }
    verdict = (NOT_SHOWN, "higher", "lower")[shown_sign(figures["cost_per_year"])]
    return {"wagons_per_day": volume, "figures": figures, "verdicts": dict.fromkeys(figures, verdict)}


def _without_intervals(curves: dict[str, Any]) -> dict[str, Any]:
    """Where every seed gives the same run, an interval of no width would claim a precision that is not there."""
    points = [point for design in curves["designs"] for point in design["points"] if point["status"] == "ok"]
    tables = [*points, *(found["figures"] for found in curves["differences"])]
    estimates = [table[name] for table in tables for name in ("cost_per_year", "cost_per_wagon")]
    cases = [case for own in (*curves["sensitivity"].values(), curves["by_arrivals"]) for case in own]
    for found in estimates + [case for case in cases if case["low"] == case["high"]]:
        found |= {"low": None, "high": None}
    if curves["break_even_set_by"] == "cost":
        curves["break_even_interval"] = [None, None]
    return curves


def cost_rows(summary: dict[str, Any]) -> list[Row]:
    rows = []
    for design in summary["designs"]:
        for point in design["points"]:
            row = {"design": design["name"]} | {
                key: point.get(key) for key in ("wagons_per_day", "status", "locomotives")
            }
            if point["status"] == "ok":
                row |= estimate_columns({key: point[key] for key in ("cost_per_year", "cost_per_wagon")})
                row |= {f"{part}_per_year": round(cost, 2) for part, cost in point["parts_per_year"].items()}
                row |= {name: mean and round(mean, 4) for name, mean in point["means"].items()}
                row["days"] = point["days"]
            rows.append(row)
    return rows
