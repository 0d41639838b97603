"""A predicted saving held against simulations of both assignments on the same traffic."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from yardsim.batch.batch import Batch
from yardsim.batch.trial import Figures, Outcome
from yardsim.errors import MovementError
from yardsim.scenario.scenario import Scenario
from yardsim.studies.intervals import NOT_SHOWN, Estimate, estimate, estimate_text, half_width, runs_needed, shown_sign
from yardsim.studies.trials import replications, seeds
from yardsim.studies.variants import NOTHING_RANDOM, is_filling, is_random

CLOSE_SHARE = 0.2  # assumed: a prediction this near the simulated mean agrees, however narrow the interval
WANTED_SHARE = 0.5  # of the saving: an interval of this half-width tells it from none almost every time
COUNTLESS_RUNS = 100_000
PARTS = ("fuel", "locomotive_work", "wagon_hours")


class SavingCheck(NamedTuple):
    """Savings are per day. `predicted` leaves out wear, which is not simulated."""

    verdict: str  # on the prediction: agrees, disagrees or inconclusive
    text: str
    predicted: float
    saving: Estimate
    parts: dict[str, Estimate]
    savings: list[float]  # of each pair of runs
    days: int
    saturated_runs: int
    finding: str  # whether the saving is real: saves, costs more, or no difference shown


def daily_costs(run: Figures, scenario: Scenario) -> list[float]:
    """The `PARTS` of a run. Like the five terms, it charges a locomotive only for the hours that it works."""
    prices = scenario.settings.prices
    return [
        (run["fuel_kg"] * prices.fuel_kg + run.get("electricity_cost", 0.0)) / run["days"],
        run["utilization"] * run["locomotive_hours"] * prices.locomotive_hour / run["days"],
        run["wagon_hours"] * prices.wagon_hour / run["days"],
    ]


def check_saving(
    current: Scenario, proposed: Scenario, predicted: float, batch: Batch, *, days: int, runs: int, max_runs: int
) -> SavingCheck:
    """Make `runs` pairs of runs, and then as many as it takes to tell the saving from none, if `max_runs` suffice."""
    scenarios = [scenario.changed({"run.days": days}) for scenario in (current, proposed)]
    while True:
        groups = batch.run_groups([replications(scenario, runs) for scenario in scenarios])
        _refuse_failures(groups, seeds(current, runs))
        saved = [
            [a - b for a, b in zip(daily_costs(now.figures, current), daily_costs(then.figures, proposed), strict=True)]
            for now, then in zip(*groups, strict=True)
        ]
        savings = [sum(parts) for parts in saved]
        saving, saturated = estimate(savings), sum(o.figures["saturated"] for group in groups for o in group)
        wanted = WANTED_SHARE * max(abs(predicted), abs(saving["mean"] or 0.0))
        needed = runs_needed(runs, half_width(saving) or 0.0, wanted, COUNTLESS_RUNS)
        if saturated or not runs < needed <= max_runs:
            break
        runs = needed
    parts = {name: estimate(pair[k] for pair in saved) for k, name in enumerate(PARTS)}
    finding = (NOT_SHOWN, "saves", "costs more")[shown_sign(saving)]
    verdict, text = judged(predicted, saving)
    if finding == NOT_SHOWN and needed > runs:
        text += (
            f" It would take {'about' if needed < COUNTLESS_RUNS else 'over'} {needed:,} such pairs of runs to tell."
        )
    steady = estimate(fuel + work for fuel, work, _ in saved)  # wagon-hours carry most of the noise
    text += f" Fuel and locomotive work alone save {estimate_text(steady)}."
    if any(is_filling([outcome.figures for outcome in group]) for group in groups):
        text += " The yard is still filling; raise run.warmup_days."
    if not any(map(is_random, groups)):
        text += f" {NOTHING_RANDOM}"
        saving, parts = estimate(savings[:1]), {name: estimate([saved[0][k]]) for k, name in enumerate(PARTS)}
    if saturated:
        verdict, finding = "inconclusive", NOT_SHOWN
        text = f"The yard is saturated in {saturated} of {2 * runs} runs, so the simulation cannot check the saving."
    return SavingCheck(verdict, text, predicted, saving, parts, savings, days, saturated, finding)


def _refuse_failures(groups: Sequence[Sequence[Outcome]], listed: Sequence[int]) -> None:
    for name, group in zip(("current", "proposed"), groups, strict=True):
        for seed, outcome in zip(listed, group, strict=True):
            if outcome.cause:
                raise outcome.refusal or MovementError(f"With the {name} assignment and seed {seed}: {outcome.cause}")


def judged(predicted: float, saving: Estimate) -> tuple[str, str]:
    mean, low, high = saving["mean"], saving["low"], saving["high"]
    assert mean is not None and low is not None and high is not None
    interval = f" (95% interval {low:z,.1f} to {high:z,.1f})" * (low < high)
    figures = f"it saves {mean:z,.1f} a day{interval}, against {predicted:z,.1f} predicted without wear"
    real = (
        "No difference is shown.",
        "The saving is real.",
        "The current assignment is the cheaper one in the simulation.",
    )[shown_sign(saving)]
    if not low <= predicted <= high and abs(predicted - mean) > CLOSE_SHARE * abs(mean):
        return "disagrees", f"{real} The simulation disagrees with the regressions: {figures}."
    if low <= 0 <= high and low < high:
        return "inconclusive", f"{real} The simulation cannot tell this saving from none: {figures}."
    return "agrees", f"{real} The simulation agrees with the regressions: {figures}."
