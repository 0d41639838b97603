"""The folder and the page of a check with design runners."""

from __future__ import annotations

from pathlib import Path

from yardsim.output import staged_folder, write_csv, write_json
from yardsim.report.page import Page
from yardsim.report.style import save_figure
from yardsim.studies.runners.aims import CUTS, AimPoint
from yardsim.studies.runners.checks import ENTRY, INTERVAL, REACH, STOPPING, Check
from yardsim.studies.runners.figures import EQUIPMENT_NAMES, aim_figure, runners_figure
from yardsim.studies.runners.study import RunnerStudy
from yardsim.studies.runners.trials import Curve

FILES = SUMMARY, PAGE, DRAWING, AIM_DRAWING, CHECKS, CURVES, AIMS = (
    "runners.json",
    "report.html",
    "runners.png",
    "aims.png",
    "checks.csv",
    "curves.csv",
    "aims.csv",
)
_DEMANDS = {
    REACH: "The bad runner, unbraked, must get at least this far past the fouling point of each track.",
    ENTRY: "The good runner, braked as for an empty track, must enter each retarder at no more than this speed.",
    STOPPING: "The energy height that it takes to stop the good runner must be within that of the plan's retarders.",
    INTERVAL: "A good runner between two bad ones, all in the hard weather, must leave time to throw each switch. "
    "The retarders before the switch brake it as much as is best. Below zero, two of them touch or overlap.",
}


def write_runner_study(study: RunnerStudy, folder: Path) -> None:
    with staged_folder(folder, last=SUMMARY) as stage:
        curves = [*study.curves, *(study.tightest[2] if study.tightest else ())]
        rows = [(c.name, *(round(float(x), 3) for x in row)) for c in curves for row in zip(*c[1:], strict=True)]
        write_csv(stage / CURVES, ["runner", *Curve._fields[1:]], rows, for_excel=True)
        write_csv(stage / CHECKS, Check._fields, study.checks, for_excel=True)
        write_csv(stage / AIMS, AimPoint._fields, study.aims, for_excel=True)
        save_figure(runners_figure(study), stage / DRAWING)
        save_figure(aim_figure(study), stage / AIM_DRAWING)
        _page(study).write(stage / PAGE)
        write_json(stage / SUMMARY, study.summary)


def _page(study: RunnerStudy) -> Page:
    page = Page(f"Design runners: {study.scenario.settings.name or 'hump yard'}", study.describe())
    page.headline(
        (f"Worst {check.check}", check.shown(check.value), f"{check.place}; limit {check.shown(check.limit)}")
        for check, _, _ in study.worst()
    )
    if study.passed:
        page.finding("The hump passes every check.")
    for check, failed, places in study.worst():
        if failed:
            page.finding(f"The check of {check.check} fails at {failed} of {places} places.", warning=True)
    page.heading("Curves")
    page.figure(runners_figure(study))
    page.heading("Choosing the aim")
    page.figure(
        aim_figure(study), f"A sample of {CUTS} cuts, each rolled alone. A run of the yard gives its own shares."
    )
    own = [point for point in study.aims if point.aim_kmh is None]
    rows = [(EQUIPMENT_NAMES[p.equipment], f"{p.hard_share:.0%}", f"{p.window_share:.0%}") for p in own]
    page.table(["Equipment", "Couplings above 5 km/h", "Windows"], rows, "With the scenario's own choice of aim")
    for worst, _, _ in study.worst():
        page.heading(worst.check.capitalize())
        page.text(_DEMANDS[worst.check])
        own_checks = [check for check in study.checks if check.check == worst.check]
        header = ["Place", f"Found, {worst.unit}", f"Limit, {worst.unit}", "Passed", "Note"]
        page.table(header, [(c.place, c.value, c.limit, c.passed, c.detail) for c in own_checks])
    page.text("The runners and the limits are assumed unless the scenario gives them in [hump.runners].")
    return page
