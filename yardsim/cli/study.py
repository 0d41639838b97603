"""study and compare."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from yardsim.cli.common import JsonOption, ScenarioArgument, SetOption, aligned, progress, show, warn
from yardsim.cli.many_runs import JobsOption, SchedulerOption, SeedOption, all_changes, continuable, warn_of_failures
from yardsim.errors import InputError

app = typer.Typer()


_Out = Annotated[Path, typer.Option(help="The result folder. The same command continues with the runs saved there.")]
_Days = Annotated[int | None, typer.Option(help="Days of each run; overrides run.days.")]


@app.command()
def study(
    scenario: ScenarioArgument,
    out: _Out,
    runs: Annotated[int, typer.Option(help="Runs of each variant, with seeds that count up.")] = 10,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=A,B", help="Try each value of a scenario key; may be repeated.")
    ] = None,
    precision: Annotated[
        list[str] | None,
        typer.Option(metavar="[NAME=]X", help="Add runs until the intervals are this narrow: 2% or mean_dwell_h=0.25."),
    ] = None,
    max_runs: Annotated[int, typer.Option(help="The most runs of each variant that --precision may make.")] = 200,
    stop_hopeless: Annotated[
        bool, typer.Option("--stop-hopeless", help="Give a run up once two days of traffic wait outside.")
    ] = False,
    seed: SeedOption = None,
    days: _Days = None,
    changes: SetOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run replications and sweeps, and give means and paired differences with 95% intervals."""
    from yardsim.studies.sweep import sweep, variation

    with continuable(out), progress("Runs") as tell:
        summary = sweep.study(
            scenario,
            out,
            runs=runs,
            vary=variation.parse_vary(vary or ()),
            precision=precision,
            max_runs=max_runs,
            stop_hopeless=stop_hopeless,
            changes=all_changes(changes, seed, days),
            jobs=jobs,
            scheduler=scheduler,
            on_progress=tell,
        ).summary
    warn(summary["warnings"])
    warn_of_failures(summary["failed"])
    show(as_json, summary, [*_study_lines(summary), f"Results: {out / 'report.html'}"])


def _study_lines(summary: dict[str, Any]) -> list[str]:
    from yardsim.studies.intervals import estimate_text
    from yardsim.studies.sweep.precision import MAIN_FIGURES as NAMES
    from yardsim.studies.variants import difference_text

    counts, variants = ("runs", "failed", "saturated"), summary["variants"]
    rows = [
        [*v["values"].values(), *(v[count] for count in counts), *(estimate_text(v["figures"].get(n)) for n in NAMES)]
        for v in variants
    ]
    scope = "the finished runs only" if summary["failed"] else "the runs"
    scope += ", with 95% intervals" * any(v["random"] and v["runs"] > 1 for v in variants)
    lines = [*aligned([[*summary["vary"], *counts, *NAMES], *rows]), f"Means of {scope}."]
    if rows := [[*d["values"].values(), *(difference_text(d, n) for n in NAMES)] for d in summary["differences"]]:
        lines += [
            "",
            *aligned([[*summary["vary"], *NAMES], *rows]),
            "Paired differences from the first variant.",
        ]
    return lines


@app.command()
def compare(
    first: ScenarioArgument,
    second: ScenarioArgument,
    out: _Out,
    volumes: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="Wagons a day; by default they follow from the capacities.")
    ] = None,
    runs: Annotated[int, typer.Option(help="Runs of each design at each volume.")] = 4,
    seed: SeedOption = None,
    days: _Days = None,
    changes: SetOption = None,
    set_first: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help="--set for the first only.")] = None,
    set_second: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help="And for the second.")] = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find up to what volume one freight yard is cheaper than another."""
    from yardsim.studies.compare import comparison

    try:
        listed = None if volumes is None else [float(volume) for volume in volumes.split(",")]
    except ValueError:
        raise InputError(f"--volumes {volumes}", "not a list of numbers", "Write it like 200,400,800.") from None
    with continuable(out), progress("Runs") as tell:
        summary = comparison.compare(
            first,
            second,
            out,
            volumes=listed,
            runs=runs,
            changes=all_changes(changes, seed, days),
            first_changes=all_changes(set_first),
            second_changes=all_changes(set_second),
            jobs=jobs,
            scheduler=scheduler,
            on_progress=tell,
        ).summary
    warn(summary["warnings"])
    warn_of_failures(summary["failed"])
    show(as_json, summary, [*_comparison_lines(summary), f"Results: {out / 'report.html'}"])


def _comparison_lines(summary: dict[str, Any]) -> list[str]:
    from yardsim.studies.intervals import estimate_text

    designs = summary["designs"]
    rows = [["Wagons a day", *(cell for design in designs for cell in (design["name"], "locos"))]]
    for points in zip(*(design["points"] for design in designs), strict=True):
        rows.append([f"{points[0]['wagons_per_day']:g}"])
        for p in points:
            rows[-1] += [estimate_text(p["cost_per_wagon"]), p["locomotives"]] if "means" in p else [p["status"], ""]
    rows.append(["Capacity"])
    for design in designs:
        rows[-1] += [estimate_text(design["capacity_wagons_per_day"]), design["capacity_locomotives"]]
    title = f"Cost per wagon{', ' * bool(summary['currency'])}{summary['currency']}, with 95% intervals:"
    return [*summary["notes"], title, *aligned(rows), summary["verdict"]]
