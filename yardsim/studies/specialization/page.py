"""The folder and the page of a specialization. The folder is itself a scenario."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

from yardsim.output import staged_folder, write_csv, write_json
from yardsim.report.page import Page
from yardsim.report.style import save_figure
from yardsim.scenario.scenario import FILE_NAME
from yardsim.studies.intervals import estimate_text
from yardsim.studies.specialization.figures import cost_heat_map
from yardsim.studies.specialization.study import Specialization
from yardsim.studies.specialization.track_costs import TERM_LABELS

SUMMARY, PAGE, HEAT_MAP, MATRIX = "specialization.json", "report.html", "matrix.png", "matrix.csv"
FILES = (SUMMARY, PAGE, HEAT_MAP, MATRIX, FILE_NAME)
NOTHING_TO_MOVE = "The current assignment is the cheapest, so there is no saving to simulate."
_RATE_LABELS = (
    "A kg of fuel",
    "A wagon-hour",
    "A locomotive-hour without fuel",
    "A locomotive-hour with fuel",
    "Wear per degree of curve and train",
    "Less, per km of curve and train",
    "Utilization of the forming locomotives",
    "Finishing, minutes per wagon",
)


def write_specialization(found: Specialization, folder: Path) -> None:
    with staged_folder(folder, last=SUMMARY) as stage:
        found.scenario.save(stage)
        rows = [[name, *(cost and round(cost, 4) for cost in row.values())] for name, row in found.matrix.items()]
        write_csv(stage / MATRIX, ["destination", *next(iter(found.matrix.values()))], rows, for_excel=True)
        save_figure(_heat_map(found), stage / HEAT_MAP)
        _page(found).write(stage / PAGE)
        write_json(stage / SUMMARY, found.summary)


def _heat_map(found: Specialization) -> Figure:
    forbidden = found.scenario.settings.specialization.forbidden
    return cost_heat_map(found.matrix, found.best.tracks, found.current.tracks, forbidden)


def _page(found: Specialization) -> Page:
    s, check = found.summary, found.check
    unit = f"{s['currency']} per day".strip()
    subtitle = f"{len(found.moved)} of {len(found.matrix)} destinations get other tracks"
    page = Page(f"Track specialization: {s['name'] or 'yard'}", subtitle)
    simulated = [("Simulated saving", estimate_text(check.saving), f"{unit}; {check.finding}")] if check else []
    page.headline(
        [
            ("Current assignment", f"{s['current_cost']:,.1f}", unit),
            ("Cheapest assignment", f"{s['cost']:,.1f}", unit),
            ("Predicted saving", f"{s['saving']:z,.1f}", f"{unit}; {s['saving_percent']:z.1f}%"),
            *simulated,
        ]
    )
    if check:
        page.finding(check.text, warning=check.verdict != "agrees")
    elif not found.moved:
        page.finding(NOTHING_TO_MOVE)
    page.heading("Costs")
    caption = "A destination with several tracks has its share on each, with the transfer to its main track."
    page.figure(_heat_map(found), caption * any(flow.tracks > 1 for flow in found.flows.values()))
    page.table(["Term", "Current", "Cheapest", "Saving"], term_rows(found), "The five terms, per day")
    for warning in found.warnings:
        page.finding(warning, warning=True)
    page.heading("Assignment")
    header, *rows = assignment_rows(found)
    page.table(header, rows)
    if check:
        page.heading("Simulation")
        page.text(
            f"{len(check.savings)} pairs of runs of {check.days} days each. Both runs of a pair get the same trains."
        )
        parts = [(name.replace("_", " ").capitalize(), estimate_text(part)) for name, part in check.parts.items()]
        page.table(["Part", f"Saving {unit}, with its 95% interval"], [*parts, ("Total", estimate_text(check.saving))])
    _add_inputs(page, found)
    return page


def term_rows(found: Specialization) -> list[list[str]]:
    current, best = ((*priced.totals, priced.cost) for priced in (found.current, found.best))
    rows = zip((*TERM_LABELS, "Total"), current, best, strict=True)
    return [[label, f"{now:,.2f}", f"{then:,.2f}", f"{now - then:z,.2f}"] for label, now, then in rows]


def assignment_rows(found: Specialization) -> list[list[str]]:
    """A header, then a row per destination."""
    rows = [["Destination", "Wagons a day", "Current tracks", "Cost", "Cheapest tracks", "Cost"]]
    for name, flow in found.flows.items():
        rows.append([name, f"{flow.wagons_per_day:,.0f}"])
        for priced in (found.current, found.best):
            rows[-1] += [", ".join(priced.tracks[name]), f"{sum(priced.terms[name]):,.2f}"]
    return rows


def _add_inputs(page: Page, found: Specialization) -> None:
    page.heading("What it rests on")
    busiest = max(found.flows, key=lambda name: found.flows[name].wagons_per_day)
    header = ["Track", "Room, m", "Fall, ‰", "Re-sorting, min", "Re-sorting, kg", "Run in, min", "Move out, min"]
    header += ["In and out, kg", "Tail curves, °", "Hump curves, °"]
    rows = []
    for track, f in found.figures[busiest].items():
        if f:
            moves = (f.resorting_min, f.resorting_kg, f.in_min, f.out_min, f.departure_kg)
            values = (f.falling_permille, *moves, f.tail.deg, f.hump.deg)
            rows.append([track, f"{f.room_m:.0f}", *(f"{value:z.1f}" for value in values)])
    page.table(header, rows, f"The tracks, worked with the trains for {busiest}")
    page.table(["Input", "Value"], zip(_RATE_LABELS, found.rates, strict=True), "Assumed, unless you set them")
    for note in found.scenario.settings.notes:
        page.text(note)
