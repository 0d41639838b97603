"""The page of a comparison."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from yardsim.report.page import Page
from yardsim.scenario.scenario import Scenario
from yardsim.studies.compare.figures import (
    PRICES,
    cost_curves_figure,
    cost_parts_figure,
    own_traffic_figure,
    paid_parts,
    sensitivity_figure,
)
from yardsim.studies.compare.own_traffic import own_traffic_rows
from yardsim.studies.compare.verdict import arrival_rows, interval_text
from yardsim.studies.intervals import UNBROKEN, estimate_text
from yardsim.studies.sweep.page import add_failures
from yardsim.studies.variants import difference_text

_WORKS = {
    "track_km": "Track, km",
    "switches": "Switches",
    "hump": "Hump",
    "retarder_m": "Retarders, m of height",
    "point_retarders": "Point retarders",
    "skid_posts": "Posts of skid handlers",
    "locomotives": "Locomotives",
    "battery_kwh": "Batteries, kWh",
    "chargers": "Chargers",
    "charger_kw": "Chargers together, kW",
}


def comparison_page(summary: dict[str, Any], scenarios: Sequence[Scenario]) -> Page:
    designs, runs, days = summary["designs"], summary["runs"], summary["days"]
    scope = "at each volume, same trains" if summary["volumes"] else "of each station at its own traffic"
    page = Page(
        " or ".join(d["name"] for d in designs), f"{runs} run{'s' * (runs > 1)} of {days} day{'s' * (days > 1)} {scope}"
    )
    if summary["volumes"]:
        _add_headline(page, summary)
    page.finding(summary["verdict"])
    for warning in summary["warnings"]:
        page.finding(warning, warning=True)
    page.text(" ".join(summary["notes"]))
    add_failures(page, summary["failed"], "A fleet with a failed run is not used at that volume.")
    if summary["own_traffic"]:
        _add_own_traffic(page, summary)
    if any(point["status"] == "ok" for design in designs for point in design["points"]):
        _add_costs(page, summary)
        _add_quality(page, summary)
    if summary["by_arrivals"]:
        page.heading("The break-even with other arrivals")
        header, *rows = arrival_rows(summary)
        page.table(header, rows)
        page.text(
            "Irregular trains leave the capacities as they are, but they queue sooner in the yard with less reserve."
        )
    if any(case["wagons_per_day"] for cases in summary["sensitivity"].values() for case in cases):
        _add_sensitivity(page, summary)
    _add_inputs(page, summary, scenarios)
    return page


def _add_headline(page: Page, summary: dict[str, Any]) -> None:
    found = summary["break_even_wagons_per_day"]
    interval = f"wagons a day; {interval_text(*summary['break_even_interval'])}" if found else "no crossing found"
    page.headline(
        [("Break-even", f"{found:,.0f}" if found else "none", interval)]
        + [
            (
                f"Capacity of {design['name']}",
                estimate_text(design["capacity_wagons_per_day"]),
                f"wagons a day; locomotives: {design['capacity_locomotives']}",
            )
            for design in summary["designs"]
        ]
    )


def _add_own_traffic(page: Page, summary: dict[str, Any]) -> None:
    page.heading("The two as they are")
    if summary["volumes"]:
        page.finding(summary["own_traffic"]["verdict"])
    page.figure(own_traffic_figure(summary), "Each station has its own traffic and locomotives, and the same seeds.")
    header, *rows = own_traffic_rows(summary["own_traffic"], UNBROKEN)
    page.table(header, rows)
    page.text("Totals are for a whole run, unless they say otherwise. differences.csv has every figure.")


def _add_costs(page: Page, summary: dict[str, Any]) -> None:
    parts = paid_parts(summary)
    page.heading("Costs")
    page.figure(
        cost_curves_figure(summary), "Means with 95% intervals. A saturated yard is infeasible and has no cost."
    )
    if summary["differences"]:
        page.table(
            ["Wagons a day", "Per wagon", "Per year"],
            (
                [d["wagons_per_day"], *(difference_text(d, f"cost_per_{x}", UNBROKEN) for x in ("wagon", "year"))]
                for d in summary["differences"]
            ),
            f"The cost of {summary['designs'][1]['name']} minus that of {summary['designs'][0]['name']}, seed by seed",
        )
    page.figure(cost_parts_figure(summary), "What the cost of a wagon consists of.")
    page.text("Each design has the number of locomotives that is cheapest for it. The parts are per year.")
    for design in summary["designs"]:
        rows = []
        for p in design["points"]:
            cells = [p["status"], None, None, *[None] * len(parts)]
            if p["status"] == "ok":
                cells = [p["locomotives"], *(estimate_text(p[f"cost_per_{x}"], UNBROKEN) for x in ("wagon", "year"))]
                cells += [f"{p['parts_per_year'][part]:,.0f}" for part in parts]
            rows.append([p["wagons_per_day"], *cells])
        page.table(["Wagons a day", "Locos", "Per wagon", "Per year", *parts.values()], rows, design["name"])


def _add_quality(page: Page, summary: dict[str, Any]) -> None:
    def rows() -> Iterator[list[object]]:
        for design in summary["designs"]:
            for point in design["points"]:
                if means := point.get("means"):
                    fast, thousands = means.get("rolling_share_above_5_kmh"), means["wagons_in"] / 1000
                    counts = [means.get(f"rolling_{name}") or 0.0 for name in ("cuts", "windows", "missorts")]
                    yield [
                        *(design["name"], point["wagons_per_day"]),
                        *(means[name] and f"{means[name]:.2f}" for name in ("mean_dwell_h", "fuel_kg_per_wagon")),
                        f"{means['utilization']:.0%}",
                        None if fast is None else f"{fast:.1%}",
                        *(f"{count / thousands:.1f}" if thousands else None for count in counts),
                    ]

    page.heading("Work and sorting quality")
    header = ["Design", "Wagons a day", "Dwell, h", "Fuel, kg per wagon", "Locomotives at work"]
    page.table(
        [*header, "Couplings above 5 km/h", "Free cuts", "Windows", "Missorts"],
        rows(),
    )
    page.text(
        "The last three are per 1,000 wagons. Push-back sets every wagon down with the locomotive, so it has none."
    )


def _add_sensitivity(page: Page, summary: dict[str, Any]) -> None:
    def cell(case: dict[str, Any]) -> str:
        if case["cheaper"] is None:
            return "–"
        name = summary["designs"][case["cheaper"]]["name"]
        if case["wagons_per_day"] is None:
            return f"none: {name} is cheaper"
        turned = f", {name} below" if case["cheaper"] != summary["cheaper"] else ""
        return f"{case['wagons_per_day']:,.0f} by {case['set_by']}{turned}"

    cases = summary["sensitivity"]
    page.heading("The break-even at other prices")
    page.figure(sensitivity_figure(summary), "The same runs priced again; fleets and driving stay as they were.")
    page.table(
        ["Price of", *(f"× {case['factor']:g}" for case in cases["fuel"])],
        ([PRICES[price], *map(cell, own)] for price, own in cases.items()),
    )


def _add_inputs(page: Page, summary: dict[str, Any], scenarios: Sequence[Scenario]) -> None:
    designs = summary["designs"]
    names = [design["name"] for design in designs]
    page.heading("What is built, and the prices")
    works = {key: label for key, label in _WORKS.items() if any(design["works"][key] for design in designs)}
    page.table(
        ["", *names],
        [["Sorting", *(design["method"] for design in designs)]]
        + [[label, *(design["works"][key] for design in designs)] for key, label in works.items()],
    )
    page.text(
        "The main line is left out." + " The fleet is the one that gives the capacity." * bool(summary["volumes"])
    )
    rows = []
    for table in ("prices", "costs"):
        own = [getattr(scenario.settings, table) for scenario in scenarios]
        for key, field in type(own[0]).model_fields.items():
            values = [getattr(keys, key) for keys in own]
            if all(isinstance(value, int | float) for value in values):
                rows.append([f"{table}.{key}", *(f"{v:,.10g}{' (assumed)' * (v == field.default)}" for v in values)])
    page.table(["Key", *names], rows, f"Prices in {summary['currency']}" if summary["currency"] else "Prices")
    for note in dict.fromkeys(note for scenario in scenarios for note in scenario.settings.notes):
        page.text(note)
