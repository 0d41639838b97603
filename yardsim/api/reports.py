"""Pictures of scenarios and pages of runs."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from yardsim.report.plan_figure import track_plan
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
