"""A study: replications of a scenario at every combination of the values of some keys."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from yardsim.batch.batch import (
    MAX_RUNS,
    Batch,
    Findings,
    Progress,
    Row,
    all_failed,
    estimate_columns,
    run_row,
)
from yardsim.batch.ledger import Ledger
from yardsim.batch.trial import Outcome, is_freight, replications
from yardsim.errors import InputError, require_within
from yardsim.output import refuse_unusable, staged_folder, write_json
from yardsim.scenario.scenario import Scenario, load_scenario, parse_value
from yardsim.settings import FORMAT
from yardsim.studies.yard_costs import works_of, yearly_costs

MAX_VARIANTS = 1000

_SUMMARY = "study.json"
_FILES = (_SUMMARY, "runs.csv", "means.csv", "means.png", "report.html", "scenario/scenario.toml")


def study(
    scenario: Scenario | Path | str,
    out: Path | str | None = None,
    *,
    runs: int = 10,
    vary: Mapping[str, Iterable[Any]] | None = None,
    changes: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_progress: Progress | None = None,
) -> Findings:
    """Run a scenario `runs` times for each combination in `vary`, such as {"locomotives.count": [1, 2]}.

    With `out`, each finished run is saved at once and the same call continues where it stopped.
    `jobs` local processes do the work, by default one per core, or else the Dask cluster at `scheduler`.
    `on_progress` is told (done, total). The result has the tables `runs` and `means`.
    """
    require_within("--runs", runs, 1, MAX_RUNS, whole=True)
    runs, base, folder = int(runs), load_scenario(scenario, changes), None if out is None else Path(out)
    points = _combinations(vary or {}, runs)
    variants = [base.changed(point) for point in points]
    if folder:
        refuse_unusable(folder, _FILES)
    trials = [trial for variant in variants for trial in replications(variant, runs)]
    with Batch(Ledger(folder, "study", [base]), jobs, scheduler, on_progress, 0) as batch:
        outcomes = batch.run(trials)
    if all(outcome.cause for outcome in outcomes):
        raise all_failed(outcomes, "the study")

    rows, described = [], []
    for k, (point, variant) in enumerate(zip(points, variants, strict=True)):
        labels, own = {key: _label(value) for key, value in point.items()}, slice(k * runs, (k + 1) * runs)
        priced = _priced(variant, outcomes[own])
        rows += [run_row(labels, trial, outcome) for trial, outcome in zip(trials[own], priced, strict=True)]
        described.append(_described(labels, priced))
    summary = {
        "format": FORMAT,
        "name": base.settings.name,
        "currency": base.settings.prices.currency,
        "days": base.settings.run.days,
        "runs": len(rows),
        "vary": list(points[0]),
        "variants": described,
        "failed": [
            {"values": {key: row[key] for key in points[0]}, "seed": row["seed"], "cause": row["cause"]}
            for row in rows
            if row["cause"]
        ],
    }
    found = Findings(summary, {"runs": rows, "means": _mean_rows(described)})
    if folder:
        _write(found, base, folder)
    return found


def parse_vary(assignments: Iterable[str]) -> dict[str, list[Any]]:
    """Each KEY=A,B as typed on the command line. Quotes or brackets keep a comma inside a value."""
    vary: dict[str, list[Any]] = {}
    for assignment in assignments:
        key, _, text = (part.strip() for part in assignment.partition("="))
        if not key or not all(part.strip() for part in text.split(",")):
            raise InputError(f"--vary {assignment}", "not KEY=A,B", "Write it like --vary locomotives.count=1,2,3.")
        if key in vary:
            raise InputError(f"--vary {assignment}", "the key is varied twice", "List all its values in one --vary.")
        listed = parse_value(f"[{text}]")
        vary[key] = listed if isinstance(listed, list) else [parse_value(part) for part in text.split(",")]
    return vary


def _combinations(vary: Mapping[str, Iterable[Any]], runs: int) -> list[dict[str, Any]]:
    listed: dict[str, list[Any]] = {}
    for key, given in vary.items():
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError(f"--vary {key}", f"{given!r} is not a list", "Give a list of values.")
        values = listed[key] = [
            value.item() if hasattr(value, "item") else value  # NumPy's numbers
            for value in itertools.islice(given, MAX_VARIANTS + 1)
        ]
        if not values or any(value in values[:k] for k, value in enumerate(values)):
            raise InputError(f"--vary {key}", "a value stands twice" if values else "no values", "List each once.")
    count = math.prod(map(len, listed.values()))
    if count > MAX_VARIANTS:
        raise InputError("--vary", f"over {MAX_VARIANTS:,} combinations", "Give fewer values, or split the study.")
    if count * runs > MAX_RUNS:
        cause = f"{count * runs:,} runs in all, and the limit is {MAX_RUNS:,}"
        raise InputError("--runs", cause, "Give fewer runs or values, or split the study.")
    return [dict(zip(listed, values, strict=True)) for values in itertools.product(*listed.values())]


def _label(value: Any) -> Any:
    return value if isinstance(value, str | int | float) else json.dumps(value, ensure_ascii=False)


def _priced(variant: Scenario, outcomes: Sequence[Outcome]) -> Sequence[Outcome]:
    """A freight yard's runs with the whole yearly cost added, so that a sweep over [costs] shows."""
    if not is_freight(variant) or all(outcome.cause for outcome in outcomes):
        return outcomes
    works = works_of(variant)
    return [
        o
        if o.cause
        else Outcome({**o.figures, "cost_per_year": round(yearly_costs(variant, works, o.figures)["total"])})
        for o in outcomes
    ]


def _described(labels: Row, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    from yardsim.studies.intervals import estimate

    finished = [outcome.figures for outcome in outcomes if not outcome.cause]
    names = dict.fromkeys(name for figures in finished for name in figures if name != "saturated")
    return {
        "values": labels,
        "runs": len(outcomes),
        "failed": len(outcomes) - len(finished),
        "saturated": sum(figures["saturated"] for figures in finished),
        "figures": {name: estimate(figures.get(name) for figures in finished) for name in names},
    }


def _mean_rows(variants: Sequence[dict[str, Any]]) -> list[Row]:
    return [
        variant["values"]
        | {count: variant[count] for count in ("runs", "failed", "saturated")}
        | estimate_columns(variant["figures"])
        for variant in variants
    ]


def _write(found: Findings, base: Scenario, folder: Path) -> None:
    from yardsim.report.study_figures import study_figure
    from yardsim.report.style import save_figure
    from yardsim.studies.sweep.page import study_page

    with staged_folder(folder, last=_SUMMARY) as stage:
        found.write_tables(stage)
        (stage / "scenario").mkdir()
        base.save(stage / "scenario", resolved=True)
        figure = study_figure(found.summary)
        study_page(found.summary, base, figure).write(stage / "report.html")
        save_figure(figure, stage / "means.png", dpi=110)
        write_json(stage / _SUMMARY, found.summary)
