"""capacity: the wagons a day that a station sustains, and its bottleneck."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from yardsim.cli.common import JsonOption, PluginOption, ScenarioArgument, SetOption, aligned, progress
from yardsim.cli.many_runs import JobsOption, SchedulerOption, SeedOption, all_changes, continuable, show_study
from yardsim.errors import InputError

app = typer.Typer()


@app.command()
def capacity(
    scenario: ScenarioArgument,
    out: Annotated[
        Path | None, typer.Option(help="A folder for the page and tables. The same command continues there.")
    ] = None,
    runs: Annotated[int, typer.Option(help="Runs of the station, of each remedy and at each volume.")] = 4,
    remedy: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Try this too; may be repeated. Join the keys of one remedy with ;."),
    ] = None,
    no_remedies: Annotated[bool, typer.Option("--no-remedies", help="Do not try the usual remedies.")] = False,
    no_curve: Annotated[bool, typer.Option("--no-curve", help="Do not measure the dwell at lower volumes.")] = False,
    seed: SeedOption = None,
    days: Annotated[int | None, typer.Option(help="Of each run; by default enough for some 3,000 wagons.")] = None,
    changes: SetOption = None,
    plugins: PluginOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find the wagons a day that a station sustains, and rank the remedies by experiment."""
    from yardsim.studies.capacity import study

    with continuable(out), progress("Runs") as tell:
        summary = study.capacity(
            scenario,
            out,
            runs=runs,
            changes=all_changes(changes, seed, days),
            remedies=not no_remedies,
            own_remedies=[_remedy(text) for text in remedy or ()],
            curve=not no_curve,
            plugins=plugins or (),
            jobs=jobs,
            scheduler=scheduler,
            on_progress=tell,
        ).summary
    show_study(as_json, summary, _lines(summary), out)


def _remedy(text: str) -> dict[str, Any]:
    try:
        return all_changes(text.split(";"))
    except InputError as error:
        raise InputError(f"--remedy {text}", error.cause, "Write it like --remedy sorting.method=kick.") from None


def _lines(summary: dict[str, Any]) -> list[str]:
    from yardsim.studies.capacity.verdict import remedy_rows
    from yardsim.studies.intervals import estimate_text

    lines = list(summary["notes"])
    if rows := [[f"{p['wagons_per_day']:,.0f}", estimate_text(p["mean_dwell_h"])] for p in summary["curve"]]:
        lines += [*aligned([["Wagons a day", "Mean dwell, h"], *rows]), ""]
    if summary["remedies"]:
        lines += [*aligned(remedy_rows(summary)), ""]
    lines += [f"Not measured: {remedy['change']} ({remedy['cause']})." for remedy in summary["not_tried"]]
    return [*lines, summary["verdict"]]
