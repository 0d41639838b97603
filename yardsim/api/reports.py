"""Pictures of scenarios and pages of runs."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from yardsim.errors import InputError
from yardsim.output import adopt
from yardsim.records.result import REPORT, Records, StoredResult, open_result
from yardsim.report.page import refuse_foreign_page
from yardsim.report.plan_figure import track_plan
from yardsim.report.run_page import run_page
from yardsim.report.style import figure_format, save_figure
from yardsim.scenario.scenario import Scenario, load_scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    scenario: Scenario | Path | str, out: Path | str | None = None, *, changes: Mapping[str, Any] | None = None
) -> Figure:
    """Draw a scenario's plan with names and roles, and its profile. `out` ends in .png, .svg or .pdf."""
    if out is not None:
        figure_format(out)
    figure = track_plan(load_scenario(scenario, changes))
    if out is not None:
        save_figure(figure, out)
    return figure


def write_report(result: Records | Path | str, out: Path | str | None = None, *, day: int = 1) -> Path:
    """Write a run's page from its records: to `out`, or else as report.html in the result folder.

    The plan-schedule, the replay and the half-run log begin at `day`, counted from 1.
    """
    records = open_result(result)
    folder = records.folder if isinstance(records, StoredResult) else None
    file = Path(out) if out is not None else folder and folder / REPORT
    if file is None or file.suffix.lower() not in (".html", ".htm"):
        raise InputError(str(out or "out"), "not the name of a page", "Give a file that ends in .html.")
    refuse_foreign_page(file)
    try:
        page = run_page(records, day)
    except (LookupError, ValueError, TypeError, AttributeError, ArithmeticError) as error:
        if folder is None:
            raise
        cause = f"its records do not fit together ({type(error).__name__}: {error})"
        raise InputError(str(folder), cause, "Run the scenario again.") from error
    page.write(file)
    if folder and file.resolve() == (folder / REPORT).resolve():
        adopt(folder, REPORT)
    return file
