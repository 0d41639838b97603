"""Trying a proposed scenario out, and lowering its traffic until the yard copes."""

from __future__ import annotations

import statistics

from yardsim.clock import DAY_S
from yardsim.errors import MovementError
from yardsim.operations.passenger.occupation import ImpossibleError
from yardsim.operations.run import simulate
from yardsim.records.audit import audit
from yardsim.records.result import Result, row_log
from yardsim.scenario.scenario import Scenario

# All assumed.
TRIAL_SEEDS = (2, 3)  # besides the scenario's own
TRIAL_DAYS = 2  # for each seed
BUSY_WAGONS_PER_DAY = 600  # with this much traffic, one day for each seed tells enough
MARGIN = 1.2  # the trial has this much more traffic than is proposed
STEP = 0.75  # what is left of the traffic after a failed trial
MAX_QUEUE_H = 0.75  # mean wait outside the yard
MAX_UTILIZATION = 0.85
MAX_DELAY_MIN = 3.0  # mean of all a passenger station's departures
MAX_TRIALS = 7


def audited(scenario: Scenario) -> Result:
    result = simulate(scenario)
    if problems := [problem for found in audit(result).problems.values() for problem in found]:
        raise MovementError(f"A trial run failed its audit: {problems[0]}")
    return result


def fitting_volumes(scenario: Scenario) -> dict[str, int]:
    """The keys that give a scenario's traffic, lowered as far as it takes. Raises whatever keeps it from running."""
    passenger = scenario.settings.passenger
    wanted = {"traffic.wagons_per_day": scenario.settings.traffic.wagons_per_day}
    if passenger:
        wanted = {f"passenger.{key}": getattr(passenger, key) for key in ("sets", "through", "mail", "repair", "wash")}

    def scaled(share: float) -> dict[str, int]:
        return {key: _rounded(share * volume) for key, volume in wanted.items()}

    margin = 1.0 if passenger else MARGIN  # a timetable is the same every day, and so are its peaks
    cause = "the yard is saturated even by a little traffic"
    for trial in range(MAX_TRIALS):
        volumes = scaled(STEP**trial)
        days = 1 if volumes.get("traffic.wagons_per_day", 0) >= BUSY_WAGONS_PER_DAY else TRIAL_DAYS
        busier = scaled(margin * STEP**trial) | {"run.days": days, "run.warmup_days": 1}
        try:
            copes = all(_copes(audited(scenario.changed(busier | {"run.seed": seed}))) for seed in TRIAL_SEEDS)
            if copes and not audited(scenario.changed(volumes)).summary["saturated"]:
                return volumes
        except ImpossibleError as error:  # a timetable that cannot be planned onto the tracks
            cause = error.cause
    raise MovementError(cause)


def _rounded(volume: float) -> int:
    return 10 * round(volume / 10) if volume > 100 else max(round(volume), int(volume > 0))


def _copes(result: Result) -> bool:
    summary = result.summary
    if summary["saturated"] or summary["utilization"] > MAX_UTILIZATION:
        return False
    if trains := summary.get("passenger"):
        return trains["late_departures"] * trains["mean_delay_min"] <= MAX_DELAY_MIN * trains["departures"]
    end_s = summary["days"] * DAY_S
    waits_s = [(end_s if w.received_s is None else w.received_s) - w.arrived_s for w in row_log(result, "wagons")]
    return statistics.fmean(waits_s or [0.0]) < 3600 * MAX_QUEUE_H
