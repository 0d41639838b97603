"""plot, report, export and wagon."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from yardsim.cli.common import FolderArgument, JsonOption, LanguageOption, ScenarioArgument, SetOption, show

app = typer.Typer()


@app.command()
def plot(
    scenario: ScenarioArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The picture: .png, .svg or .pdf.")],
    changes: SetOption = None,
    language: LanguageOption = "en",
    as_json: JsonOption = False,
) -> None:
    """Draw the track plan with names and roles, and the profile."""
    from yardsim.api import reports
    from yardsim.scenario.scenario import parse_changes

    reports.plot(scenario, out, changes=parse_changes(changes or ()), language=language)
    show(as_json, {"file": str(out)}, [f"Wrote {out}"])


@app.command()
def report(
    folder: FolderArgument,
    day: Annotated[int, typer.Option(help="The first day of the plan-schedule, the replay and the log.")] = 1,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Instead of DIR/report.html. A .pdf gets the plan-schedule on A3."),
    ] = None,
    language: LanguageOption = "en",
    as_json: JsonOption = False,
) -> None:
    """Make a run's page again from its records."""
    from yardsim.api import reports

    file = reports.write_report(folder, out, day=day, language=language)
    show(as_json, {"file": str(file)}, [f"Wrote {file}"])


@app.command()
def export(
    folder: FolderArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The workbook: .xlsx.")],
    language: LanguageOption = "en",
    as_json: JsonOption = False,
) -> None:
    """Write a run's summary and tables as one Excel workbook."""
    from yardsim.api import reports

    file = reports.export(folder, out, language=language)
    show(as_json, {"file": str(file)}, [f"Wrote {file}"])


@app.command()
def wagon(
    folder: FolderArgument,
    name: Annotated[str, typer.Argument(metavar="NAME", help="A wagon, as wagons.csv names it.")],
    visit: Annotated[int, typer.Option(help="Which visit, if the wagon comes more than once.")] = 1,
    language: LanguageOption = "en",
    as_json: JsonOption = False,
) -> None:
    """Tell a wagon's whole way, with the cause of each wait."""
    from yardsim.api import reports
    from yardsim.report.language import in_language
    from yardsim.report.story.text import story_lines

    story = reports.trace_wagon(folder, name, visit=visit, language=language)
    with in_language(language):
        show(as_json, story._asdict() | {"steps": [step._asdict() for step in story.steps]}, story_lines(story))
