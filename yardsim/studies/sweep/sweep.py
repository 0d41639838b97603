"""A study: replications of a scenario at every combination of the values of some keys."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from yardsim.batch.batch import MAX_RUNS, Batch, Progress
from yardsim.batch.trial import Outcome
from yardsim.errors import require_within
from yardsim.operations.run import with_its_days
from yardsim.output import claimed, staged_folder, write_json
from yardsim.scenario.plugins import Given
from yardsim.scenario.scenario import Scenario, load_scenario
from yardsim.settings import FORMAT
from yardsim.studies.findings import Findings, Row, all_failed, estimate_columns, failures, run_row
from yardsim.studies.sweep.first_release import earlier_outcomes
from yardsim.studies.sweep.precision import FEWEST_RUNS, MOST_GROWTH, parse_targets, runs_for
from yardsim.studies.sweep.variation import combinations, label, refuse_idle_keys, variant_name
from yardsim.studies.trials import open_ledger, replications, seeds
from yardsim.studies.variants import described, paired, warnings_about
from yardsim.studies.yard_costs import with_yearly_cost

_SUMMARY = "study.json"
_TABLES = ("runs.csv", "means.csv", "differences.csv")
_FILES = (_SUMMARY, *_TABLES, "means.png", "report.html", "scenario/scenario.toml")
_TOO_FEW = (
    "The wanted precision was not reached in {:,} runs of each variant; it needs about {:,}. "
    "Raise --max-runs, or make the runs longer."
)
_MADE_AGAIN = "The saved runs are of the first release, which worked yards differently, so they are made again."
_FROM_EARLIER = (
    "These runs were saved by the first release, which worked yards differently. "
    "Choose another --out, or ask for more runs, to have them all made again."
)


def study(
    scenario: Scenario | Path | str,
    out: Path | str | None = None,
    *,
    runs: int = 10,
    vary: Mapping[str, Iterable[Any]] | None = None,
    changes: Mapping[str, Any] | None = None,
    precision: str | float | Iterable[str | float] | None = None,
    max_runs: int = 200,
    stop_hopeless: bool = False,
    plugins: Iterable[Given] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Progress | None = None,
) -> Findings:
    """Run a scenario `runs` times for each combination in `vary`, such as {"locomotives.count": [1, 2]}.

    With a `precision`, such as "2%" or "mean_dwell_h=0.25", runs are added until the intervals are that narrow
    or each variant has `max_runs`. `stop_hopeless` gives a run up once two days of traffic wait outside.
    Every run follows the `plugins`. With `out`, each finished run is saved at once, and the same call continues.
    `jobs` local processes do the work, by default one per core, or else the Dask cluster at `scheduler`.
    `on_progress` is told (done, total). The result has the tables `runs`, `means` and `differences`.
    """
    require_within("--runs", runs, 1, MAX_RUNS, whole=True)
    targets = parse_targets(precision)
    runs = max(int(runs), FEWEST_RUNS if targets else 1)
    require_within("--max-runs", max_runs, runs if targets else 1, MAX_RUNS, whole=True)
    base, folder = load_scenario(scenario, changes, plugins), None if out is None else Path(out)
    points = combinations(vary or {}, runs)
    variants, most = [base.changed(point) for point in points], min(int(max_runs), MAX_RUNS // len(points))
    refuse_idle_keys(points[0], variants)
    with claimed(folder, _FILES):
        ledger = open_ledger(folder, "study", [base])
        earlier = None if targets else earlier_outcomes(ledger, variants, runs)
        if ledger.earlier_runs and not earlier and not ledger.runs:
            logging.getLogger("yardsim").info(_MADE_AGAIN)
        with Batch(ledger, jobs, scheduler, on_progress, 0) as batch:
            while True:
                trials = [replications(variant, runs, stop_hopeless=stop_hopeless) for variant in variants]
                found = _findings(base, points, variants, earlier or batch.run_groups(trials))
                needed = runs_for(targets, found.summary["variants"], found.summary["differences"], MAX_RUNS)
                if needed == runs or runs >= most:
                    break
                runs = min(needed, MOST_GROWTH * runs, most)
        found.summary["precision_reached"] = needed == runs if targets else None
        found.summary["warnings"] += [_TOO_FEW.format(runs, needed)] * (needed > runs) + [_FROM_EARLIER] * bool(earlier)
        if folder:
            _write(found, base, folder)
    return found


def _findings(
    base: Scenario, points: Sequence[Row], variants: Sequence[Scenario], groups: Sequence[Sequence[Outcome]]
) -> Findings:
    if all(outcome.cause for group in groups for outcome in group):
        raise all_failed(groups[0], "the study")
    labels = [{key: label(value) for key, value in point.items()} for point in points]
    priced = [with_yearly_cost(variant, group) for variant, group in zip(variants, groups, strict=True)]
    rows = [
        run_row(values, seed, outcome)
        for values, variant, group in zip(labels, variants, priced, strict=True)
        for seed, outcome in zip(seeds(variant, len(group)), group, strict=True)
    ]
    means = [{"values": values, **described(group)} for values, group in zip(labels, priced, strict=True)]
    differences = [
        {"values": values, **paired(priced[0], group)} for values, group in zip(labels[1:], priced[1:], strict=True)
    ]
    summary = {
        "format": FORMAT,
        "name": base.settings.name,
        "currency": base.settings.prices.currency,
        "days": with_its_days(base).settings.run.days,
        "runs": len(rows),
        "vary": list(points[0]),
        "variants": means,
        "differences": differences,
        "failed": failures(rows, list(points[0])),
        "warnings": warnings_about(means, [variant_name(values) for values in labels]),
    }
    tables = {
        "runs": rows,
        "means": [_row(variant, ("runs", "failed", "saturated")) for variant in means],
        "differences": [_row(found, ("pairs",)) for found in differences],
    }
    return Findings(summary, tables, {"differences": [*points[0], "pairs", *estimate_columns(means[0]["figures"])]})


def _row(found: dict[str, Any], counts: Sequence[str]) -> Row:
    return found["values"] | {count: found[count] for count in counts} | estimate_columns(found["figures"])


def _write(found: Findings, base: Scenario, folder: Path) -> None:
    from yardsim.report.study_figures import study_figure
    from yardsim.report.style import save_figure
    from yardsim.studies.sweep.page import study_page

    with staged_folder(folder, last=_SUMMARY) as stage:
        found.write_tables(stage)
        (stage / "scenario").mkdir()
        with_its_days(base).save(stage / "scenario", resolved=True)
        figure = study_figure(found.summary)
        study_page(found.summary, base, figure).write(stage / "report.html")
        save_figure(figure, stage / "means.png", dpi=110)
        write_json(stage / _SUMMARY, found.summary)
