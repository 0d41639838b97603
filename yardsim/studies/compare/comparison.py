"""A comparison of two stations: at their own traffic, and over a range of volumes to find the break-even."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from yardsim.batch.batch import Batch, Progress
from yardsim.errors import InputError, require_within
from yardsim.operations.run import check
from yardsim.output import claimed, staged_folder, write_json
from yardsim.scenario.plugins import Given
from yardsim.scenario.scenario import Scenario, load_scenario
from yardsim.scenario.schema.traffic import MAX_WAGONS_PER_DAY
from yardsim.settings import FORMAT
from yardsim.studies.compare.curves import cost_curves, cost_rows
from yardsim.studies.compare.designs import (
    DAYS,
    SIDES,
    Design,
    as_they_are,
    on_the_same_trains,
    price_warnings,
    refuse_idle_changes,
    same_traffic,
    why_not_scalable,
)
from yardsim.studies.compare.own_traffic import at_own_traffic
from yardsim.studies.compare.verdict import verdict
from yardsim.studies.findings import Findings, Row, estimate_columns, failures
from yardsim.studies.searches import Searcher
from yardsim.studies.trials import open_ledger, without_costs
from yardsim.studies.variants import NOTHING_RANDOM
from yardsim.studies.yard_costs import works_of

MAX_VOLUMES = 50
MAX_RUNS_PER_VOLUME = 200

_SUMMARY = "comparison.json"
_TABLES = ("runs.csv", "costs.csv", "differences.csv")
_FILES = (_SUMMARY, *_TABLES, "costs.png", "report.html", *(f"{side}/scenario.toml" for side in SIDES))


def compare(
    first: Scenario | Path | str,
    second: Scenario | Path | str,
    out: Path | str | None = None,
    *,
    volumes: Iterable[float] | None = None,
    own_traffic: bool = False,
    other_arrivals: bool = True,
    runs: int = 4,
    changes: Mapping[str, Any] | None = None,
    first_changes: Mapping[str, Any] | None = None,
    second_changes: Mapping[str, Any] | None = None,
    plugins: Iterable[Given] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Progress | None = None,
) -> Findings:
    """Find which of two stations is cheaper at each volume, in wagons a day, and where that changes.

    Without `volumes` they follow from the two capacities. `other_arrivals` also finds the break-even for more and
    less regular trains. With `own_traffic`, or when the two cannot be run on the same freight trains, they are only
    compared as they are. `changes` sets dotted keys of both. The other arguments are those of `study`.
    The result has the tables `runs`, `costs` and `differences`.
    """
    require_within("--runs", runs, 1, MAX_RUNS_PER_VOLUME, whole=True)
    runs, folder = int(runs), None if out is None else Path(out)
    listed = None if volumes is None else _checked(volumes)
    if listed and own_traffic:
        raise InputError("--volumes", "each station keeps its own volume with --own-traffic", "Give only one.")
    common, own, plugins = changes or {}, [first_changes or {}, second_changes or {}], list(plugins)
    scenarios = [load_scenario(s, {**common, **keys}, plugins) for s, keys in zip((first, second), own, strict=True)]
    given = as_they_are(scenarios, common)
    refuse_idle_changes(common, own, own_traffic=own_traffic or bool(why_not_scalable(given)))
    typed = [{*common, *keys} for keys in own]
    designs, notes = (None, []) if own_traffic else _for_break_even(given, typed, listed)
    if not designs:
        for design in given:
            check(design.scenario)
    period = given[0].scenario.settings.run
    expected = 2 * (runs + 4) + (2 * len(listed) if listed else 12) * (runs + 1) if designs else 2 * runs
    with claimed(folder, _FILES):
        ledger = open_ledger(folder, "compare", [without_costs(design.scenario) for design in designs or given])
        with Batch(ledger, jobs, scheduler, on_progress, expected) as batch:
            searcher, summary = Searcher(batch), {"format": FORMAT, **_no_curves(given), "own_traffic": None}
            if not designs or (not listed and same_traffic(given)):
                summary["own_traffic"] = searcher.find(at_own_traffic(given, runs))
            if designs:
                guesses = [max(1.5 * design.volumes.own, 100.0) for design in given]
                options = {"days_given": "run.days" in common, "other_arrivals": other_arrivals}
                summary |= searcher.find(cost_curves(designs, guesses, listed, runs, **options))
            batch.finish()
        summary |= {"currency": scenarios[0].settings.prices.currency, "days": period.days, "runs": runs}
        summary |= {"failed": failures(searcher.rows, ("design", "wagons_per_day", "locomotives")), "notes": notes}
        summary["warnings"] = price_warnings(scenarios, [design.name for design in given]) + _doubts(summary)
        summary["verdict"] = verdict(summary)
        findings = _findings(summary, searcher.rows)
        if folder:
            _write(findings, designs or given, folder)
    return findings


def _checked(volumes: Iterable[float]) -> list[float]:
    listed = list(volumes)
    for volume in listed:
        require_within("--volumes", volume, 1, MAX_WAGONS_PER_DAY)
    if not 1 <= len(listed) <= MAX_VOLUMES:
        raise InputError("--volumes", f"{len(listed)} volumes", f"Give 1 to {MAX_VOLUMES}.")
    return sorted({int(volume) if volume == int(volume) else float(volume) for volume in listed})


def _for_break_even(
    given: Sequence[Design], typed: Sequence[set[str]], volumes: Sequence[float] | None
) -> tuple[list[Design] | None, list[str]]:
    """The designs on the same trains, with notes. If that cannot be done and no volumes were asked for, only why."""
    if cause := why_not_scalable(given):
        if volumes:
            raise InputError("--volumes", cause, "Give two freight yards, or leave the option out.")
        return None, [f"No break-even is looked for, because {cause}."]
    try:
        designs, notes = on_the_same_trains(given, typed)
    except InputError as error:
        if volumes:
            raise
        return None, [f"No break-even is looked for, because the two cannot take the same trains: {error.cause}."]
    for volume in volumes or ():
        require_within("--volumes", volume, designs[0].volumes.least, designs[0].volumes.most)
    return designs, notes


def _no_curves(designs: Sequence[Design]) -> dict[str, Any]:
    """The keys that `cost_curves` gives, for a comparison without them."""
    unknown = ("break_even_wagons_per_day", "break_even_interval", "break_even_set_by", "cheaper")
    described = [
        {"name": d.name, "method": d.scenario.settings.sorting.method, "works": works_of(d.scenario)._asdict()}
        for d in designs
    ]
    return dict.fromkeys(unknown) | {
        "crossings": 0,
        "volumes": [],
        "designs": [design | {"points": []} for design in described],
        "differences": [],
        "sensitivity": {},
        "by_arrivals": [],
    }


def _doubts(summary: dict[str, Any]) -> list[str]:
    doubts = list(summary["own_traffic"]["warnings"]) if summary["own_traffic"] else []
    if summary["volumes"] and summary["days"] < DAYS:
        doubts.append(f"Runs of under {DAYS} days measure capacity roughly and can miss a slowly growing queue.")
    if summary["differences"] and not summary["random"]:
        doubts.append(f"Nothing is random. {NOTHING_RANDOM}")
    for design in summary["designs"]:
        if filling := [f"{point['wagons_per_day']:,.0f}" for point in design["points"] if point.get("filling")]:
            doubts.append(
                f"{design['name']} is still filling at {', '.join(filling)} wagons a day, so that cost is too low. "
                "Raise run.warmup_days."
            )
    return list(dict.fromkeys(doubts))


def _findings(summary: dict[str, Any], runs: list[Row]) -> Findings:
    differences = [
        {"traffic": "shared", "wagons_per_day": found["wagons_per_day"]} | estimate_columns(found["figures"])
        for found in summary["differences"]
    ]
    if own := summary["own_traffic"]:
        differences.append({"traffic": "own", "wagons_per_day": None} | estimate_columns(own["difference"]["figures"]))
    headers = {"costs": ["design", "wagons_per_day", "status"], "differences": ["traffic", "wagons_per_day"]}
    names = [design["name"] for design in summary["designs"]]
    runs = sorted(runs, key=lambda r: (names.index(r["design"]), r["purpose"], r["wagons_per_day"], r["locomotives"]))
    return Findings(summary, {"runs": runs, "costs": cost_rows(summary), "differences": differences}, headers)


def _write(found: Findings, designs: Sequence[Design], folder: Path) -> None:
    from yardsim.report.style import save_figure
    from yardsim.studies.compare.figures import cost_curves_figure, own_traffic_figure
    from yardsim.studies.compare.page import comparison_page

    with staged_folder(folder, last=_SUMMARY) as stage:
        found.write_tables(stage)
        for side, design in zip(SIDES, designs, strict=True):
            (stage / side).mkdir()
            design.scenario.save(stage / side, resolved=True)
        comparison_page(found.summary, [design.scenario for design in designs]).write(stage / "report.html")
        draw = cost_curves_figure if found.summary["volumes"] else own_traffic_figure
        save_figure(draw(found.summary), stage / "costs.png", dpi=110)
        write_json(stage / _SUMMARY, found.summary)
