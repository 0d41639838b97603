"""runners: the designer's check of a hump."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from yardsim.cli.common import JsonOption, ScenarioArgument, SetOption, aligned, show

app = typer.Typer()


@app.command()
def runners(
    scenario: ScenarioArgument,
    out: Annotated[Path | None, typer.Option(help="A folder for the page, the curves and the tables.")] = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check a hump with a bad and a good runner: reach, entry speeds, stopping and intervals."""
    from yardsim.api import runners as api
    from yardsim.scenario.scenario import parse_changes

    study = api.runners(scenario, out, changes=parse_changes(changes or ()))
    rows = [
        (c.check, f"{failed} of {places}", c.place, c.shown(c.value), c.shown(c.limit))
        for c, failed, places in study.worst()
    ]
    lines = [
        study.describe(),
        *aligned([("Check", "Failed", "Worst place", "Found", "Limit"), *rows]),
        "The hump passes every check." if study.passed else "The hump does not pass.",
        *([f"Results in {out}"] if out else []),
    ]
    show(as_json, study.summary, lines)
