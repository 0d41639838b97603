"""specialize: which destination gathers on which track."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from yardsim.cli.common import JsonOption, ScenarioArgument, SetOption, aligned, progress, show, warn
from yardsim.cli.many_runs import JobsOption, SchedulerOption

app = typer.Typer()


@app.command()
def specialize(
    scenario: ScenarioArgument,
    out: Annotated[Path | None, typer.Option(help="A folder for the page, the heat map and the new scenario.")] = None,
    runs: Annotated[int | None, typer.Option(help="Runs of each assignment; 5 by default. 0 skips the check.")] = None,
    max_runs: Annotated[
        int | None, typer.Option(help="Add runs up to so many if they settle the check; 40 without --runs.")
    ] = None,
    days: Annotated[int | None, typer.Option(help="Of each run; by default enough for some 4,000 wagons.")] = None,
    changes: SetOption = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> None:
    """The cheapest assignment of destinations to sorting tracks, checked by simulation."""
    from yardsim.api import specializing
    from yardsim.scenario.scenario import parse_changes
    from yardsim.studies.specialization.page import NOTHING_TO_MOVE, assignment_rows, term_rows

    with progress("Runs") as tell:
        found = specializing.specialize(
            scenario,
            out,
            runs=runs,
            max_runs=max_runs,
            jobs=jobs,
            scheduler=scheduler,
            days=days,
            changes=parse_changes(changes or ()),
            on_run=tell,
        )
    s = found.summary
    unit = f"{s['currency']} a day".strip()
    predicted = f"The five terms predict a saving of {s['saving']:z,.2f} {unit} ({s['saving_percent']:z.2f}%)."
    lines = [
        *aligned(assignment_rows(found)),
        "",
        *aligned([["Cost per day", "Current", "Cheapest", "Saving"], *term_rows(found)]),
        "",
        predicted if found.moved else NOTHING_TO_MOVE,
        *([found.check.text] if found.check else []),
        *([f"The page and the new scenario are in {out}"] if out else []),
    ]
    warn(found.warnings)
    show(as_json, s, lines)
