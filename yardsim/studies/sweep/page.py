"""The page of a study."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from yardsim.report.page import Page
from yardsim.report.study_figures import STUDY_FIGURES, differences_figure, shown_figures
from yardsim.scenario.scenario import Scenario
from yardsim.studies.intervals import UNBROKEN, estimate_text
from yardsim.studies.sweep.variation import variant_name
from yardsim.studies.trials import dotted
from yardsim.studies.variants import difference_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_FAILURES_SHOWN = 200


def study_page(summary: dict[str, Any], base: Scenario, figure: Figure) -> Page:
    variants, keys, names = summary["variants"], summary["vary"], shown_figures(summary)
    saturated, days = sum(variant["saturated"] for variant in variants), summary["days"]
    length = "of varied length" if "run.days" in keys else f"of {days} day{'s' * (days > 1)}"
    page = Page(f"Study: {summary['name'] or 'scenario'}", f"Varied: {', '.join(keys)}" if keys else "Replications")
    page.headline(
        [
            ("Runs", summary["runs"], length),
            ("Variants", len(variants), f"{variants[0]['runs']} seeds each"),
            ("Failed runs", len(summary["failed"]), "listed below" if summary["failed"] else ""),
            ("Saturated runs", saturated, "the queue outside did not clear" if saturated else ""),
        ]
    )
    for warning in summary["warnings"]:
        page.finding(warning, warning=True)
    add_failures(
        page, summary["failed"], "The means of their variants are of the other runs only, and may be too good."
    )
    page.heading("Means with 95% confidence intervals")
    page.figure(figure, "Totals are for a whole run. The n-th runs of all variants have the same seed.")
    page.table(
        [*keys, "Runs", "Failed", "Saturated", *(STUDY_FIGURES[name] for name in names)],
        (
            [*v["values"].values(), v["runs"], v["failed"], v["saturated"]]
            + [estimate_text(v["figures"].get(name), UNBROKEN) for name in names]
            for v in variants
        ),
    )
    page.text("Each mean stands with half its interval. means.csv has every figure, and runs.csv every run.")
    if any(found["pairs"] for found in summary["differences"]):
        _add_differences(page, summary, names)
    add_inputs(page, base, keys)
    return page


def _add_differences(page: Page, summary: dict[str, Any], names: Sequence[str]) -> None:
    page.heading("Differences from the first variant")
    page.figure(differences_figure(summary), "Runs with the same seed are subtracted, so the common traffic cancels.")
    page.table(
        ["Variant", "Pairs", *(STUDY_FIGURES[name] for name in names)],
        (
            [variant_name(found["values"]), found["pairs"], *(difference_text(found, name, UNBROKEN) for name in names)]
            for found in summary["differences"]
        ),
    )
    page.text(
        "Where no difference is shown, the interval includes zero. A difference may still exist, "
        "but it is unlikely to be larger than the interval allows. differences.csv has every figure."
    )


def add_failures(page: Page, failed: Sequence[dict[str, Any]], consequence: str) -> None:
    if failed:
        page.heading("Failed runs")
        page.finding(f"{len(failed):,} of the runs failed. {consequence}", warning=True)
        page.table(
            [*failed[0]["values"], "Seed", "Cause"],
            ([*run["values"].values(), run["seed"], run["cause"]] for run in failed[:MAX_FAILURES_SHOWN]),
            "runs.csv lists the rest." if len(failed) > MAX_FAILURES_SHOWN else "",
        )


def add_inputs(page: Page, scenario: Scenario, varied: Sequence[str] = ()) -> None:
    page.heading("Inputs")
    page.text("Keys that the scenario does not set have assumed defaults; scenario/scenario.toml spells out all.")
    for note in scenario.settings.notes:
        page.text(note)
    given = dotted(
        scenario.settings.model_dump(
            mode="json", by_alias=True, exclude_unset=True, exclude={"format", "name", "notes"}
        )
    )
    tables: dict[str, list[str]] = {}
    for key, value in given.items():
        table, _, name = key.partition(".")
        tables.setdefault(table, []).append(f"{name} {'varied' if key in varied else f'= {value}'}")
    page.table(["Table", "Keys"], ([table, ", ".join(told)] for table, told in tables.items()))
