"""A comparison of two freight yards over a range of volumes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from yardsim.batch.batch import Batch, Progress
from yardsim.errors import InputError, require_within
from yardsim.output import refuse_unusable, staged_folder, write_json
from yardsim.scenario.scenario import Scenario, load_scenario
from yardsim.scenario.schema.traffic import MAX_WAGONS_PER_DAY
from yardsim.settings import FORMAT
from yardsim.studies.compare.break_even import break_even, rounded, sensitivity
from yardsim.studies.compare.designs import DAYS, SIDES, Design, paired, price_warnings
from yardsim.studies.compare.fleets import Capacity, Point, Search, find_capacity, find_point, together
from yardsim.studies.compare.verdict import verdict
from yardsim.studies.findings import Findings, Row, estimate_columns, run_row
from yardsim.studies.intervals import estimate
from yardsim.studies.trials import open_ledger, replications, without_costs
from yardsim.studies.yard_costs import PARTS, YEAR_DAYS, works_of

MAX_VOLUMES = 50
MAX_RUNS_PER_VOLUME = 200
MIN_OVERLOAD_WAGONS_PER_DAY = 800
SHARES_OF_LOWER_CAPACITY = (0.25, 0.5, 0.7, 0.85, 0.95)  # the default volumes
SHARES_OF_THE_WAY_TO_THE_HIGHER = (0.15, 0.7)

_SUMMARY = "comparison.json"
_FILES = (_SUMMARY, "runs.csv", "costs.csv", "costs.png", "report.html", *(f"{side}/scenario.toml" for side in SIDES))


def compare(
    first: Scenario | Path | str,
    second: Scenario | Path | str,
    out: Path | str | None = None,
    *,
    volumes: Iterable[float] | None = None,
    runs: int = 4,
    changes: Mapping[str, Any] | None = None,
    first_changes: Mapping[str, Any] | None = None,
    second_changes: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Progress | None = None,
) -> Findings:
    """Find which of two freight yards is cheaper at each volume, in wagons a day, and where that changes.

    Without `volumes` they follow from the two capacities. `changes` sets dotted keys of both yards.
    The other arguments are those of `study`. The result has the tables `runs` and `costs`.
    """
    require_within("--runs", runs, 1, MAX_RUNS_PER_VOLUME, whole=True)
    runs, folder = int(runs), None if out is None else Path(out)
    listed = None if volumes is None else _checked(volumes)
    given, own = [load_scenario(first), load_scenario(second)], [first_changes or {}, second_changes or {}]
    designs, drawn_for, notes = paired(given, changes or {}, own)
    changed = [scenario.changed({**(changes or {}), **keys}) for scenario, keys in zip(given, own, strict=True)]
    warnings = price_warnings(changed, [design.name for design in designs])
    if folder:
        refuse_unusable(folder, _FILES)
    ledger = open_ledger(folder, "compare", [without_costs(design.scenario) for design in designs])
    rows: dict[tuple[Any, ...], Row] = {}
    expected = 2 * (runs + 4) + (2 * len(listed) if listed else 12) * (runs + 1)
    with Batch(ledger, jobs, scheduler, on_progress, expected) as batch:
        offered = max(MIN_OVERLOAD_WAGONS_PER_DAY, round(2 * drawn_for))
        capacities = _drive([find_capacity(design, offered, runs) for design in designs], designs, batch, rows)
        listed = listed or default_volumes([capacity.wagons_per_day["mean"] for capacity in capacities])
        searches = [
            find_point(d, c, volume, runs) for d, c in zip(designs, capacities, strict=True) for volume in listed
        ]
        flat = _drive(searches, designs, batch, rows)
        batch.expected = batch.done
        batch.tell()
    points, limits = [flat[: len(listed)], flat[len(listed) :]], [c.wagons_per_day for c in capacities]
    found, period = rounded(break_even(listed, points, limits)), designs[0].scenario.settings.run
    if period.days < DAYS:
        warnings.append(f"Runs of under {DAYS} days measure capacity roughly and can miss a slowly growing queue.")
    summary = {
        "format": FORMAT,
        "break_even_wagons_per_day": found["wagons_per_day"],
        "break_even_interval": None if found["wagons_per_day"] is None else [found["low"], found["high"]],
        "break_even_set_by": found["set_by"],
        "cheaper": found["cheaper"],
        "crossings": found["crossings"],
        "currency": designs[0].scenario.settings.prices.currency,
        "days": period.days,
        "runs": runs,
        "volumes": listed,
        "designs": [_described(*own, listed) for own in zip(designs, capacities, points, strict=True)],
        "sensitivity": sensitivity(listed, points, limits),
        "failed": [
            {"values": {key: row[key] for key in ("design", "wagons_per_day", "locomotives")}}
            | {"seed": row["seed"], "cause": row["cause"]}
            for _, row in sorted(rows.items())
            if row["cause"]
        ],
        "notes": notes,
        "warnings": warnings,
    }
    summary["verdict"] = verdict(summary)
    findings = Findings(summary, {"runs": [row for _, row in sorted(rows.items())], "costs": _cost_rows(summary)})
    if folder:
        _write(findings, designs, folder)
    return findings


def default_volumes(capacities: Sequence[float]) -> list[float]:
    """Closer together toward the lower capacity, where costs rise fast, then up toward the higher one."""
    low, high = sorted(capacities)
    step = 10 if low >= 200 else 1
    below = [step * math.floor(share * low / step) for share in SHARES_OF_LOWER_CAPACITY]
    above = [step * math.ceil((low + share * (high - low)) / step) for share in SHARES_OF_THE_WAY_TO_THE_HIGHER]
    return sorted({max(1, volume) for volume in below + above})


def _checked(volumes: Iterable[float]) -> list[float]:
    listed = list(volumes)
    for volume in listed:
        require_within("--volumes", volume, 1, MAX_WAGONS_PER_DAY)
    if not 1 <= len(listed) <= MAX_VOLUMES:
        raise InputError("--volumes", f"{len(listed)} volumes", f"Give 1 to {MAX_VOLUMES}.")
    return sorted({int(volume) if volume == int(volume) else float(volume) for volume in listed})


def _drive(searches: list[Search[Any]], designs: list[Design], batch: Batch, rows: dict[Any, Row]) -> list[Any]:
    """Do the runs that the searches ask for, note each in `rows`, and give the searches' results."""
    search = together(searches)
    answers: Any = None
    while True:
        try:
            requests = search.send(answers)
        except StopIteration as stop:
            return stop.value
        trials = [replications(r.design.at(r.wagons_per_day, r.locomotives), r.runs) for r in requests]
        batch.run([trial for own in reversed(trials) for trial in own])  # the busiest first, to finish together
        answers = [batch.run(own) for own in trials]
        for request, own, outcomes in zip(requests, trials, answers, strict=True):
            labels: Row = {"design": request.design.name, "purpose": request.purpose}
            labels |= {"wagons_per_day": request.wagons_per_day, "locomotives": request.locomotives}
            for trial, outcome in zip(own, outcomes, strict=True):
                rows[designs.index(request.design), *request[1:4], trial.work.seed] = run_row(
                    labels, trial.work.seed, outcome
                )


def _described(design: Design, capacity: Capacity, points: Sequence[Point], volumes: Sequence[float]) -> dict[str, Any]:
    return {
        "name": design.name,
        "method": design.scenario.settings.sorting.method,
        "capacity_wagons_per_day": capacity.wagons_per_day,
        "capacity_locomotives": capacity.locomotives,
        "works": works_of(design.at(0, capacity.locomotives))._asdict(),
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
        "saturated_runs": sum(run["saturated"] for run in point.runs),
        "cost_per_year": estimate(costs["total"] for costs in point.costs),
        "cost_per_wagon": estimate(costs["total"] / (YEAR_DAYS * volume) for costs in point.costs),
        "parts_per_year": {part: estimate(costs[part] for costs in point.costs)["mean"] for part in PARTS},
        "means": {
            name: estimate(run.get(name) for run in point.runs)["mean"]
            for name in ("wagons_in", "mean_dwell_h", "fuel_kg_per_wagon", "utilization", *quality)
        },
    }


def _cost_rows(summary: dict[str, Any]) -> list[Row]:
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
            rows.append(row)
    return rows


def _write(found: Findings, designs: Sequence[Design], folder: Path) -> None:
    from yardsim.report.style import save_figure
    from yardsim.studies.compare.figures import cost_curves_figure
    from yardsim.studies.compare.page import comparison_page

    with staged_folder(folder, last=_SUMMARY) as stage:
        found.write_tables(stage)
        for side, design in zip(SIDES, designs, strict=True):
            (stage / side).mkdir()
            design.scenario.save(stage / side, resolved=True)
        comparison_page(found.summary, [design.scenario for design in designs]).write(stage / "report.html")
        save_figure(cost_curves_figure(found.summary), stage / "costs.png", dpi=110)
        write_json(stage / _SUMMARY, found.summary)
