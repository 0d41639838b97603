"""study and compare."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from yardsim.cli.common import JsonOption, PluginOption, ScenarioArgument, SetOption, aligned, progress
from yardsim.cli.many_runs import JobsOption, SchedulerOption, SeedOption, all_changes, continuable, show_study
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
    plugins: PluginOption = None,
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
            plugins=plugins or (),
            jobs=jobs,
            scheduler=scheduler,
            on_progress=tell,
        ).summary
    show_study(as_json, summary, _study_lines(summary), out)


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
    own_traffic: Annotated[
        bool, typer.Option("--own-traffic", help="Only compare the two as they are, each with its traffic and fleet.")
    ] = False,
    no_other_arrivals: Annotated[
        bool, typer.Option("--no-other-arrivals", help="Skip the break-even for more and less regular trains.")
    ] = False,
    runs: Annotated[int, typer.Option(help="Runs of each design at each volume.")] = 4,
    seed: SeedOption = None,
    days: _Days = None,
    changes: SetOption = None,
    set_first: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help="--set for the first only.")] = None,
    set_second: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUE", help="And for the second.")] = None,
    plugins: PluginOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compare two stations, and find up to what volume one is cheaper than the other."""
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
            own_traffic=own_traffic,
            other_arrivals=not no_other_arrivals,
            runs=runs,
            changes=all_changes(changes, seed, days),
            first_changes=all_changes(set_first),
            second_changes=all_changes(set_second),
            plugins=plugins or (),
            jobs=jobs,
            scheduler=scheduler,
            on_progress=tell,
        ).summary
    show_study(as_json, summary, _comparison_lines(summary), out)


def _comparison_lines(summary: dict[str, Any]) -> list[str]:
    from yardsim.studies.compare.own_traffic import own_traffic_rows
    from yardsim.studies.compare.verdict import arrival_rows

    lines = []
    if own := summary["own_traffic"]:
        lines += ["The two as they are:", *aligned(own_traffic_rows(own)), own["verdict"], ""]
    lines += summary["notes"]
    if summary["volumes"]:
        lines += [*_cost_lines(summary), summary["verdict"]]
    if summary["by_arrivals"]:
        lines += ["", *aligned(arrival_rows(summary))]
    return lines


def _cost_lines(summary: dict[str, Any]) -> list[str]:
    from yardsim.studies.intervals import estimate_text
    from yardsim.studies.variants import difference_text

    designs = summary["designs"]
    gaps = {found["wagons_per_day"]: difference_text(found, "cost_per_wagon") for found in summary["differences"]}
    rows = [["Wagons a day", *(cell for d in designs for cell in (d["name"], "locos")), "The second minus the first"]]
    for volume, *points in zip(summary["volumes"], *(design["points"] for design in designs), strict=True):
        rows.append([f"{volume:g}"])
        for p in points:
            rows[-1] += [estimate_text(p["cost_per_wagon"]), p["locomotives"]] if "means" in p else [p["status"], ""]
        rows[-1].append(gaps.get(volume, ""))
    limits = [(estimate_text(design["capacity_wagons_per_day"]), design["capacity_locomotives"]) for design in designs]
    rows.append(["Capacity", *limits[0], *limits[1], ""])
    title = f"Cost per wagon{', ' * bool(summary['currency'])}{summary['currency']}"
    return [title + ", with 95% intervals" * (summary["random"] and summary["runs"] > 1) + ":", *aligned(rows)]
