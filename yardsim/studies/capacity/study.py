"""The capacity of a station, its dwell at lower volumes, and the remedies ranked by what they gain."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from yardsim.batch.batch import Batch, Progress
from yardsim.errors import InputError, require_within
from yardsim.operations.run import check
from yardsim.output import claimed, staged_folder, write_json
from yardsim.scenario.effect import has_freight
from yardsim.scenario.plugins import Given
from yardsim.scenario.scenario import Scenario, load_scenario
from yardsim.settings import FORMAT
from yardsim.studies.capacity.flows import lagging_flows
from yardsim.studies.capacity.overload import Overloading, Throughput, no_throughput
from yardsim.studies.capacity.remedies import Remedy, usual_remedies
from yardsim.studies.capacity.verdict import GAIN, LOSS, NO_GAIN, verdict
from yardsim.studies.findings import Findings, Row, estimate_columns, failures
from yardsim.studies.intervals import Estimate, difference, ends, shown_sign
from yardsim.studies.searches import Request, Search, Searcher, together
from yardsim.studies.sweep.variation import refuse_idle_keys
from yardsim.studies.trials import open_ledger, without_costs
from yardsim.studies.variants import described
from yardsim.studies.volume import Volumes

MAX_RUNS = 200
FIRST_GUESS_WAGONS_PER_DAY = 400  # for a scenario without traffic of its own
CURVE_SHARES = (0.3, 0.55, 0.75, 0.9)  # of the capacity
CURVE_WARMUP_DAYS = 2.0  # at least
WORTHWHILE_SHARE = 0.01  # assumed: a smaller gain is not named as one, since many remedies are tried at once

_SUMMARY = "capacity.json"
_TABLES = ("runs.csv", "remedies.csv", "curve.csv")
_FILES = (_SUMMARY, *_TABLES, "capacity.png", "report.html", "scenario/scenario.toml")
_LABELS = ("purpose", "change", "wagons_per_day")


def capacity(
    scenario: Scenario | Path | str,
    out: Path | str | None = None,
    *,
    runs: int = 4,
    changes: Mapping[str, Any] | None = None,
    remedies: bool = True,
    own_remedies: Iterable[Mapping[str, Any]] = (),
    curve: bool = True,
    plugins: Iterable[Given] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Progress | None = None,
) -> Findings:
    """Find the freight wagons a day that a station sustains, and what would raise that number.

    `remedies` tries the usual ones, such as one more locomotive. Each of `own_remedies` is a further one,
    as dotted keys: {"sorting.method": "kick"}. `curve` measures the dwell at volumes below the capacity.
    The length of the runs suits the station, unless `changes` sets run.days or run.warmup_days.
    The other arguments are those of `study`. The result has the tables `remedies`, `curve` and `runs`.
    """
    require_within("--runs", runs, 2, MAX_RUNS, whole=True)
    runs, folder, changes = int(runs), None if out is None else Path(out), changes or {}
    base, notes = _in_steady_work(load_scenario(scenario, changes, plugins))
    run = base.settings.run
    overloading = Overloading(
        base, run.days if "run.days" in changes else None, run.warmup_days if "run.warmup_days" in changes else None
    )
    tried, not_tried = _workable(base, usual_remedies(base) if remedies else [], own_remedies)
    expected = 1 + runs * (1 + len(tried) + curve * (len(CURVE_SHARES) + 1))
    with claimed(folder, _FILES):
        ledger = open_ledger(folder, "capacity", [without_costs(base)])
        with Batch(ledger, jobs, scheduler, on_progress, expected) as batch:
            searcher, guess = Searcher(batch), 1.5 * overloading.volumes.own or FIRST_GUESS_WAGONS_PER_DAY
            limit = searcher.find(overloading.settle(base, {"purpose": "capacity", "change": ""}, guess, runs))
            if not limit.mean:
                raise no_throughput(limit, "the station")
            searches: list[Search[Any]] = [_gain(*pair, overloading, limit) for pair in tried if limit.overloaded]
            searches.append(_curve(base, overloading.volumes, limit, "run.warmup_days" in changes, curve))
            *gains, points = searcher.find(together(searches))
            batch.finish()
        summary = _summary(base, overloading.volumes, limit, [*not_tried, *gains], points)
        summary |= {"failed": failures(searcher.rows, _LABELS), "notes": notes, "verdict": verdict(summary)}
        findings = _findings(summary, searcher.rows)
        if folder:
            _write(findings, base, folder)
    return findings


def _summary(
    base: Scenario, volumes: Volumes, limit: Throughput, gains: list[dict[str, Any]], points: list[dict[str, Any]]
) -> dict[str, Any]:
    found = _rounded(limit.wagons_per_day)
    return {
        "format": FORMAT,
        "name": base.settings.name,
        "wagons_per_day": found["mean"],
        "interval": ends(found) if limit.overloaded else [found["low"], None],
        "own_wagons_per_day": round(volumes.own, 1),
        "keys_at_capacity": volumes.keys(found["mean"] or 0.0),
        "limiting_flows": sorted(lagging_flows([o.figures for o in limit.outcomes if not o.cause])),
        "jams": limit.jams,
        "runs": len(limit.by_run),
        "days": limit.offer.days,
        "warmup_days": limit.offer.warmup_days,
        "offered_wagons_per_day": limit.offer.wagons_per_day,
        "remedies": sorted((gain for gain in gains if "cause" not in gain), key=lambda g: -g["gain_wagons_per_day"]),
        "not_tried": [gain for gain in gains if "cause" in gain],
        "curve": points,
        "warnings": _warnings(limit, points),
    }


def _in_steady_work(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """The scenario as it can run for any number of days, and notes on what was changed for that."""
    check(scenario)
    volumes = Volumes(scenario) if has_freight(scenario) else None
    if volumes is None or (volumes.timetabled and not volumes.own):
        remedy = "Give a station with freight trains. For passenger work, vary its volumes in a study."
        raise scenario.error("traffic", "capacity counts freight wagons, and this station has none", remedy)
    changes: dict[str, Any] = {}
    notes, closures = [], scenario.data.get("closures", [])
    if not scenario.settings.traffic.repeat:
        changes |= {"traffic.repeat": True, "traffic.initial_wagons": ""}
        notes.append("The timetable is repeated, and the station starts empty.")
    if (daily := [closure for closure in closures if not {"day", "date"} & closure.keys()]) != closures:
        changes["closures"] = daily
        notes.append("Closures of single days are left out; those that come every day are kept.")
    return scenario.changed(changes), notes


def _workable(
    base: Scenario, usual: Sequence[Remedy], own: Iterable[Mapping[str, Any]]
) -> tuple[list[tuple[Remedy, Scenario]], list[dict[str, str]]]:
    """Each remedy with its scenario, and the usual ones that this station cannot take. A user's own must work."""
    tried, not_tried = [], []
    for keys in own:
        remedy = Remedy(", ".join(f"{key} = {value}" for key, value in keys.items()), dict(keys))
        for key in keys:
            if key.startswith("run.") or key in ("traffic.wagons_per_day", "traffic.scale"):
                raise InputError(
                    f"--remedy {key}", "this key is no change of the station", "Use --set, or leave it out."
                )
        tried.append((remedy, remedy.applied(base)))
        refuse_idle_keys(keys, [base, tried[-1][1]], "--remedy")
    for remedy in usual:
        try:
            tried.append((remedy, remedy.applied(base)))
        except InputError as error:
            not_tried.append({"change": remedy.change, "cause": error.cause})
    return tried, not_tried


def _gain(remedy: Remedy, scenario: Scenario, overloading: Overloading, limit: Throughput) -> Search[dict[str, Any]]:
    """What a remedy adds to the capacity, seed by seed. It has a `cause` instead if too few of its runs finished."""
    labels = {"purpose": "remedy", "change": remedy.change}
    found = yield from overloading.like(scenario, labels, limit, len(limit.by_run))
    gain = _rounded(difference(limit.by_run, found.by_run))
    if gain["low"] is None:
        return {"change": remedy.change, "cause": next(o.cause for o in (*found.outcomes, *limit.outcomes) if o.cause)}
    sign = shown_sign(gain) if abs(gain["mean"] or 0.0) >= WORTHWHILE_SHARE * limit.mean else 0
    return {
        "change": remedy.change,
        "gain_wagons_per_day": gain["mean"],
        "interval": ends(gain),
        "verdict": (NO_GAIN, GAIN, LOSS)[sign],
        "keys": dict(remedy.keys),
        "twin_of_track": remedy.twin or None,
    }


def _curve(
    base: Scenario, volumes: Volumes, limit: Throughput, own_warmup: bool, wanted: bool
) -> Search[list[dict[str, Any]]]:
    """The dwell at some volumes below the capacity, with the trains as irregular as the scenario says."""
    listed = [float(f"{share * limit.mean:.3g}") for share in CURVE_SHARES]
    if 0 < volumes.own < limit.mean:
        listed = [volume for volume in listed if abs(volume - volumes.own) > 0.07 * limit.mean] + [volumes.own]
    listed = sorted(volume for volume in listed if wanted and volume >= volumes.least)
    run = base.settings.run
    warmup_days = run.warmup_days if own_warmup else max(CURVE_WARMUP_DAYS, run.warmup_days, limit.offer.warmup_days)
    period = {"run.days": limit.offer.days, "run.warmup_days": warmup_days}
    answers = yield [
        Request(
            {"purpose": "curve", "change": "", "wagons_per_day": volume},
            base.changed(volumes.keys(volume) | period),
            len(limit.by_run),
            stop_hopeless=True,
        )
        for volume in listed
    ]
    points = []
    for volume, outcomes in zip(listed, answers, strict=True):
        found = described(outcomes)
        point = {"wagons_per_day": round(volume, 1)} | {key: found[key] for key in ("failed", "saturated", "filling")}
        unknown = dict.fromkeys(("mean", "low", "high"))
        points.append(point | {name: found["figures"].get(name, unknown) for name in ("mean_dwell_h", "utilization")})
    return points


def _rounded(found: Estimate) -> Estimate:
    return {end: None if value is None else round(value, 1) + 0.0 for end, value in found.items()}


def _warnings(limit: Throughput, points: Sequence[dict[str, Any]]) -> list[str]:
    warnings = []
    if not limit.overloaded:
        warnings.append("The station kept up with the most traffic that could be offered, so its capacity is higher.")
    if limit.jams:
        warnings.append(
            "The station jams when it is offered too much, and then sends out less. The capacity given is the peak of "
            "short runs. A long run can jam below it, so keep a wider reserve."
        )
    if failed := limit.by_run.count(None):
        warnings.append(f"{failed} of the overloaded runs failed. The capacity is of the others, and may be too high.")
    if filling := [f"{point['wagons_per_day']:,.0f}" for point in points if point["filling"]]:
        warnings.append(
            f"At {', '.join(filling)} wagons a day the yard is still filling, so the dwell shown is too low. "
            "Raise run.warmup_days."
        )
    return warnings


def _findings(summary: dict[str, Any], runs: list[Row]) -> Findings:
    gain = "gain_wagons_per_day"
    remedies = [
        {"change": r["change"], gain: r[gain], f"{gain}_low": r["interval"][0], f"{gain}_high": r["interval"][1]}
        | {"verdict": r["verdict"]}
        for r in summary["remedies"]
    ]
    curve = [
        {key: value for key, value in point.items() if not isinstance(value, dict)}
        | estimate_columns({key: value for key, value in point.items() if isinstance(value, dict)})
        for point in summary["curve"]
    ]
    headers = {"remedies": ["change", gain], "curve": ["wagons_per_day", "mean_dwell_h"]}
    return Findings(summary, {"runs": runs, "remedies": remedies, "curve": curve}, headers)


def _write(found: Findings, base: Scenario, folder: Path) -> None:
    from yardsim.report.style import save_figure
    from yardsim.studies.capacity.page import capacity_figure, capacity_page

    with staged_folder(folder, last=_SUMMARY) as stage:
        found.write_tables(stage)
        (stage / "scenario").mkdir()
        base.save(stage / "scenario", resolved=True)
        figure = capacity_figure(found.summary)
        capacity_page(found.summary, base, figure).write(stage / "report.html")
        save_figure(figure, stage / "capacity.png", dpi=110)
        write_json(stage / _SUMMARY, found.summary)
