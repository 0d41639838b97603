"""A predicted saving held against simulations of both assignments on the same traffic."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from yardsim.errors import MovementError
from yardsim.operations.run import simulate
from yardsim.scenario.scenario import Scenario
from yardsim.studies.intervals import Estimate, estimate, estimate_text

CLOSE_SHARE = 0.2  # assumed: a prediction this near the simulated mean agrees, however narrow the interval
PARTS = ("fuel", "locomotive_work", "wagon_hours")


class SavingCheck(NamedTuple):
    """Savings are per day. `predicted` leaves out wear, which is not simulated."""

    verdict: str  # agrees, disagrees or inconclusive
    text: str
    predicted: float
    saving: Estimate
    parts: dict[str, Estimate]
    savings: list[float]  # of each pair of runs
    days: int
    saturated_runs: int


def daily_costs(summary: dict[str, Any], scenario: Scenario) -> list[float]:
    """The `PARTS` of a run. Like the five terms, it charges a locomotive only for the hours that it works."""
    prices = scenario.settings.prices
    return [
        summary["fuel_kg"] * prices.fuel_kg / summary["days"],
        summary["utilization"] * summary["locomotive_hours"] * prices.locomotive_hour / summary["days"],
        summary["wagon_hours"] * prices.wagon_hour / summary["days"],
    ]


def check_saving(
    current: Scenario,
    proposed: Scenario,
    predicted: float,
    runs: int,
    days: int,
    on_run: Callable[[int, int], object] | None = None,
) -> SavingCheck:
    saved, saturated = [], 0
    for run in range(runs):
        seed, costs = current.settings.run.seed + run, []
        for k, (name, scenario) in enumerate((("current", current), ("proposed", proposed))):
            try:
                summary = simulate(scenario.changed({"run.seed": seed, "run.days": days})).summary
            except MovementError as error:
                raise type(error)(f"With the {name} assignment and seed {seed}: {error}") from None
            costs.append(daily_costs(summary, scenario))
            saturated += summary["saturated"]
            if on_run:
                on_run(2 * run + k + 1, 2 * runs)
        saved.append([before - after for before, after in zip(*costs, strict=True)])
    savings = [sum(parts) for parts in saved]
    parts = {name: estimate(pair[k] for pair in saved) for k, name in enumerate(PARTS)}
    verdict, text = judged(predicted, estimate(savings))
    steady = estimate(fuel + work for fuel, work, _ in saved)  # wagon-hours carry most of the noise
    text += f" Fuel and locomotive work alone save {estimate_text(steady)}."
    if saturated:
        verdict = "inconclusive"
        text = f"The yard is saturated in {saturated} of {2 * runs} runs, so the simulation cannot check the saving."
    return SavingCheck(verdict, text, predicted, estimate(savings), parts, savings, days, saturated)


def judged(predicted: float, saving: Estimate) -> tuple[str, str]:
    mean, low, high = saving["mean"], saving["low"], saving["high"]
    assert mean is not None and low is not None and high is not None
    figures = (
        f"it saves {mean:z,.1f} a day (95% interval {low:z,.1f} to {high:z,.1f}), "
        f"against {predicted:z,.1f} predicted without wear"
    )
    if not low <= predicted <= high and abs(predicted - mean) > CLOSE_SHARE * abs(mean):
        advice = " The current assignment is the cheaper one in the simulation." * (high < 0)
        return "disagrees", f"The simulation disagrees with the regressions: {figures}.{advice}"
    if low <= 0 <= high and low < high:
        return "inconclusive", f"The simulation cannot tell this saving from none: {figures}. More days narrow it."
    return "agrees", f"The simulation agrees with the regressions: {figures}."
