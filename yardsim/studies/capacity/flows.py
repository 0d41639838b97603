"""What got through an overloaded station, flow by flow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from yardsim.batch.trial import Figures, Outcome
from yardsim.clock import DAY_S
from yardsim.records.result import Result
from yardsim.studies.trials import run_figures
from yardsim.studies.volume import freight_wagons

# Assumed: a flow keeps up if this share of it gets through, and is well ahead if its share is so much above the worst.
KEEPS_UP, WELL_AHEAD = 0.95, 0.25


def flow_figures(result: Result) -> Figures:
    """A run's figures, with the wagons a day that came and left in each flow.

    Wagons leave in whole trains, so a plain count jumps with the moment at which the run is cut off. Here the
    weight of a wagon rises during the first day and falls during the last, which evens that out.
    """
    period_s = DAY_S * result.summary["days"]
    ramp_s = min(DAY_S, period_s / 2)
    per_day: dict[str, float] = defaultdict(float)
    sidings = {siding.name for siding in result.scenario.settings.sidings}
    for wagon in freight_wagons(result):
        flow = "local" if wagon.destination in sidings and wagon.flow != "transit" else wagon.flow  # placed or not
        for name, time_s in (("came", wagon.arrived_s), ("left", wagon.departed_s)):
            weight = 0.0 if time_s is None else max(0.0, min(1.0, time_s / ramp_s, (period_s - time_s) / ramp_s))
            per_day[f"{name}_per_day_{flow}"] += weight * DAY_S / (period_s - ramp_s)
    return run_figures(result) | {name: round(value, 2) for name, value in sorted(per_day.items())}


def _flows(runs: Sequence[Figures], name: str) -> dict[str, float]:
    """The sum over the runs of what came or left, by flow."""
    sums: dict[str, float] = defaultdict(float)
    for run in runs:
        for key, value in run.items():
            if key.startswith(f"{name}_per_day_"):
                sums[key.rpartition("_")[2]] += value
    return sums


def lagging_flows(runs: Sequence[Figures]) -> dict[str, float]:
    """The flows that set the limit, each with the share of its wagons that got through.

    Transit trains may pass while the sorting falls behind, or a siding alone may be too slow. A flow that keeps up,
    or does far better than the worst, says nothing about the limit and is left out.
    """
    left = _flows(runs, "left")
    served = {flow: left[flow] / came for flow, came in _flows(runs, "came").items() if came}
    bound = min(KEEPS_UP, min(served.values(), default=0.0) + WELL_AHEAD)
    return {flow: share for flow, share in served.items() if share <= bound} or served


def sustained_by_run(outcomes: Sequence[Outcome]) -> list[float | None]:
    """The volume of all flows together at which the lagging ones would just keep up."""
    runs = [outcome.figures for outcome in outcomes if not outcome.cause]
    flows, came = lagging_flows(runs), _flows(runs, "came")
    share = sum(came[flow] for flow in flows) / sum(came.values()) if flows else 1.0
    return [None if o.cause else sum(_flows([o.figures], "left")[flow] for flow in flows) / share for o in outcomes]
