"""plot and report."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from yardsim.cli.common import JsonOption, ScenarioArgument, SetOption, show

app = typer.Typer()


@app.command()
def plot(
    scenario: ScenarioArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The picture: .png, .svg or .pdf.")],
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Draw the track plan with names and roles, and the profile."""
    from yardsim.api import reports
    from yardsim.scenario.scenario import parse_changes

    reports.plot(scenario, out, changes=parse_changes(changes or ()))
    show(as_json, {"file": str(out)}, [f"Wrote {out}"])


@app.command()
def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    day: Annotated[int, typer.Option(help="The first day of the plan-schedule, the replay and the log.")] = 1,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write here instead of DIR/report.html.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Make a run's page again from its records."""
    from yardsim.api import reports

    file = reports.write_report(folder, out, day=day)
    show(as_json, {"file": str(file)}, [f"Wrote {file}"])
