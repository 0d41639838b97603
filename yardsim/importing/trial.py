"""Trying a proposed scenario out, and lowering its traffic until the yard copes."""

from __future__ import annotations

import statistics

from yardsim.errors import MovementError
from yardsim.operations.run import check, simulate
from yardsim.records.audit import audit
from yardsim.records.result import Result
from yardsim.scenario.scenario import Scenario

# All assumed.
TRIAL_DAYS = 3
MARGIN = 1.2  # the trial has this much more traffic than is proposed
STEP = 0.7  # what is left of the traffic after a failed trial
MAX_QUEUE_H = 0.75  # mean wait outside the yard
MAX_UTILIZATION = 0.85
MAX_TRIALS = 6


def audited(scenario: Scenario) -> Result:
    result = simulate(scenario)
    if problems := [problem for found in audit(result).problems.values() for problem in found]:
        raise MovementError(f"A trial run failed its audit: {problems[0]}")
    return result


def fitting_traffic(scenario: Scenario) -> int:
    """The scenario's wagons a day, or as many fewer as it takes. Raises whatever keeps it from running."""
    check(scenario)
    per_day = int(scenario.settings.traffic.wagons_per_day)
    for _ in range(MAX_TRIALS):
        changes = {"traffic.wagons_per_day": MARGIN * per_day, "run.days": TRIAL_DAYS, "run.warmup_days": 1}
        if _copes(audited(scenario.changed(changes))):
            summary = audited(scenario.changed({"traffic.wagons_per_day": per_day})).summary
            if not summary["saturated"]:
                return per_day
        per_day = max(1, 5 * round(STEP * per_day / 5) if per_day > 20 else int(STEP * per_day))
    raise MovementError(f"The yard is saturated even with {per_day} wagons a day.")


def _copes(result: Result) -> bool:
    end_s = result.summary["days"] * 86400.0
    waits_s = [(end_s if w.received_s is None else w.received_s) - w.arrived_s for w in result.rows["wagons"]]
    queue_h = statistics.fmean(waits_s or [0.0]) / 3600
    return not result.summary["saturated"] and queue_h < MAX_QUEUE_H and result.summary["utilization"] < MAX_UTILIZATION
