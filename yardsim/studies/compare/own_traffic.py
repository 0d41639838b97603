"""Two stations as they are, each with its own traffic and locomotives, run on the same seeds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from yardsim.scenario.effect import has_freight
from yardsim.studies.compare.designs import Design
from yardsim.studies.compare.fleets import run_labels
from yardsim.studies.findings import all_failed
from yardsim.studies.intervals import NOT_SHOWN, estimate_text
from yardsim.studies.searches import Request, Search
from yardsim.studies.variants import described, difference_text, paired, warnings_about
from yardsim.studies.yard_costs import with_yearly_cost

SAME_SHARE = 0.01  # of the arriving wagons, within which two stations count as having the same volume
SHOWN_FIGURES = {
    "cost_per_year": "Whole cost per year",
    "cost_per_wagon": "Operating cost per wagon",
    "wagons_out": "Wagons sent out",
    "mean_dwell_h": "Mean dwell, h",
    "fuel_kg": "Fuel, kg",
    "electricity_kwh": "Electricity, kWh",
    "co2_kg": "CO₂, kg",
    "utilization": "Locomotive utilization",
    "trains_late_departures": "Late departures",
    "passenger_late_departures": "Late passenger departures",
}


def at_own_traffic(designs: Sequence[Design], runs: int) -> Search[dict[str, Any]]:
    """The means of each station, and the second minus the first."""
    groups = yield [
        Request(
            run_labels(d, "own traffic", d.volumes.own if has_freight(d.scenario) else 0, len(d.scenario.fleet)),
            d.scenario,
            runs,
        )
        for d in designs
    ]
    for design, group in zip(designs, groups, strict=True):
        if all(outcome.cause for outcome in group):
            raise all_failed(group, design.name)
    first, second = (with_yearly_cost(design.scenario, group) for design, group in zip(designs, groups, strict=True))
    names, stations, found = (
        [design.name for design in designs],
        [described(first), described(second)],
        paired(first, second),
    )
    arriving = [
        (a.figures["wagons_in"], b.figures["wagons_in"])
        for a, b in zip(*groups, strict=True)
        if not (a.cause or b.cause)
    ]
    same = all(abs(a - b) <= SAME_SHARE * a for a, b in arriving)
    return {
        "stations": [{"name": name, **station} for name, station in zip(names, stations, strict=True)],
        "difference": found,
        "same_volume": same,
        "warnings": warnings_about(stations, names),
        "verdict": _verdict(names, found, same, any(station["saturated"] for station in stations)),
    }


def _verdict(names: Sequence[str], found: dict[str, Any], same_volume: bool, saturated: bool) -> str:
    told = []
    for name, what, unit in (("cost_per_year", "whole cost per year", ""), ("mean_dwell_h", "mean dwell", " h")):
        if (figure := found["figures"].get(name)) and figure["mean"] is not None:
            amount, verdict = estimate_text(figure, signed=True) + unit, found["verdicts"][name]
            told.append(
                f"No difference is shown in the {what} ({amount})."
                if verdict == NOT_SHOWN
                else f"The {what} is {verdict} with {names[1]} than with {names[0]} ({amount})."
            )
    if not same_volume:
        told.append("The two handle different numbers of wagons, so compare the figures per wagon.")
    if saturated:
        told.append("Some runs are saturated, so these differences depend on the length of the run.")
    return " ".join(told) or "No seed finished for both stations, so they cannot be compared."


def shown_figures(own: dict[str, Any]) -> dict[str, str]:
    """Those of `SHOWN_FIGURES` that either station has."""
    return {
        name: label
        for name, label in SHOWN_FIGURES.items()
        if any(station["figures"].get(name, {}).get("mean") for station in own["stations"])
    }


def own_traffic_rows(own: dict[str, Any], space: str = " ") -> list[list[str]]:
    """A header, then a row for each main figure."""
    rows = [["", *(station["name"] for station in own["stations"]), "The second minus the first"]]
    for name, label in shown_figures(own).items():
        cells = [estimate_text(station["figures"].get(name), space) for station in own["stations"]]
        rows.append([label, *cells, difference_text(own["difference"], name, space)])
    return rows
