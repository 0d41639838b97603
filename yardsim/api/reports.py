"""Pictures of scenarios, and the page, the workbook and the wagons of a run.

Each call imports what it draws or writes with, since Matplotlib and openpyxl are slow to load.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from yardsim.errors import InputError
from yardsim.output import adopt, refuse_foreign, writing
from yardsim.records.result import REPORT, Records, StoredResult
from yardsim.report.language import in_language
from yardsim.report.run_tables import Tables
from yardsim.report.story.steps import WagonStory, wagon_story
from yardsim.scenario.scenario import Scenario, load_scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    scenario: Scenario | Path | str,
    out: Path | str | None = None,
    *,
    changes: Mapping[str, Any] | None = None,
    language: str = "en",
) -> Figure:
    """Draw a scenario's plan with names and roles, and its profile. `out` ends in .png, .svg or .pdf."""
    from yardsim.report.plan_figure import track_plan
    from yardsim.report.style import figure_format, save_figure

    if out is not None:
        figure_format(out)
    with in_language(language):
        figure = track_plan(load_scenario(scenario, changes))
    if out is not None:
        save_figure(figure, out)
    return figure


def write_report(
    result: Records | Path | str, out: Path | str | None = None, *, day: int = 1, language: str = "en"
) -> Path:
    """Write a run's page from its records: to `out`, or else as report.html in the result folder.

    The plan-schedule, the replay and the half-run log begin at `day`, counted from 1. If `out` ends in .pdf, it gets
    that day's plan-schedule alone, on A3 sheets. `language` is "en", "uk" or "ru".
    """
    from yardsim.report.page import refuse_foreign_page
    from yardsim.report.run_page import run_page

    with _reading(result, language) as run:
        folder = run.result.folder if isinstance(run.result, StoredResult) else None
        file = Path(out) if out is not None else folder and folder / REPORT
        if file is None or file.suffix.lower() not in (".html", ".htm", ".pdf"):
            remedy = "Give a file that ends in .html, or in .pdf for the plan-schedule on A3."
            raise InputError(str(out or "out"), "not the name of a page", remedy)
        if file.suffix.lower() == ".pdf":
            return _write_schedule(run, file, day)
        refuse_foreign_page(file)
        run_page(run, day).write(file)
    if folder and file.resolve() == (folder / REPORT).resolve():
        adopt(folder, REPORT)
    return file


def export(result: Records | Path | str, out: Path | str, *, language: str = "en") -> Path:
    """Write a run's summary, inputs and tables as one Excel workbook. `out` ends in .xlsx."""
    from yardsim.report.workbook import refuse_foreign_workbook, write_workbook

    file = Path(out)
    if file.suffix.lower() != ".xlsx":
        raise InputError(str(out), "not the name of a workbook", "Give a file that ends in .xlsx.")
    refuse_foreign_workbook(file)
    with _reading(result, language) as run:
        write_workbook(run, file)
    return file


def trace_wagon(result: Records | Path | str, name: str, *, visit: int = 1, language: str = "en") -> WagonStory:
    """A wagon's whole way through the station, as `steps` that add up to its dwell and name the cause of each wait.

    `visit` counts from 1, for a wagon that comes more than once.
    """
    with _reading(result, language) as run:
        return wagon_story(run, str(name), visit)


def _write_schedule(run: Tables, file: Path, day: int) -> Path:
    from yardsim.report.schedule import a3_sheets
    from yardsim.report.schedule_rows import day_of
    from yardsim.report.style import save_sheets

    with writing(file):
        if file.exists() and file.stat().st_size and b"/Creator (yardsim)" not in file.read_bytes():
            refuse_foreign(file.parent, [file.name])
    save_sheets([sheet.figure() for sheet in a3_sheets(run, day_of(run, day))], file)
    return file


@contextlib.contextmanager
def _reading(result: Records | Path | str, language: str) -> Iterator[Tables]:
    """A run's tables. If a folder's files contradict each other, that is bad input and not our bug."""
    with in_language(language):
        try:
            yield Tables(result)
        except (LookupError, ValueError, TypeError, AttributeError, ArithmeticError) as error:
            if not isinstance(result, StoredResult | Path | str):
                raise
            cause = f"its records do not fit together ({type(error).__name__}: {error})"
            raise InputError(str(getattr(result, "folder", result)), cause, "Run the scenario again.") from error
