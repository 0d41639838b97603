"""Measuring capacity as what a station sends out while more is offered than it can take.

Under such an overload trains always wait outside, so the station works at its limit all the time. A few days then
measure a limit that a slowly growing queue would take months to show. How irregularly the trains come changes how
long they wait, but not this limit.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from yardsim.batch.trial import Figures, Outcome
from yardsim.clock import DAY_S
from yardsim.errors import MovementError
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.traffic import MAX_WAGONS_PER_RUN
from yardsim.studies.findings import Row, all_failed
from yardsim.studies.intervals import Estimate, estimate
from yardsim.studies.searches import Request, Search
from yardsim.studies.trials import run_figures
from yardsim.studies.volume import Volumes, freight_wagons

if TYPE_CHECKING:
    from yardsim.records.result import Result

# All assumed. A run measures about so many wagons, after a warm-up of about so many.
MEASURED_WAGONS, WARMUP_WAGONS = 3000, 1200
MOST_DAYS, MOST_WARMUP_DAYS = 30, 8
MIXED_WARMUP_DAYS = 3  # at least, with a timetable or sidings, where wagons stay longer and the queue builds slowly
SHUFFLE_MIN = 30.0  # of lateness, so that each seed brings a timetable's trains in another order
KEEPS_UP, WELL_AHEAD = 0.95, 0.25  # see `lagging_flows`
RESOLUTION = 0.005  # of a capacity: its interval is never narrower, as runs of whole trains can agree by chance
MOST_STEPS = 8


class Overload(NamedTuple):
    """The traffic offered, as a multiple of the traffic sustained: the aim and the range that is accepted."""

    aim: float
    least: float
    most: float


# With one queue the size of the overload does not matter, since the station never sees how long the queue is.
# Otherwise the surplus of trains and paths gets in the way, so it is kept small.
ONE_QUEUE, MIXED = Overload(2.0, 1.25, math.inf), Overload(1.25, 1.1, 1.45)


class Offer(NamedTuple):
    """The volume and the length of an overloaded run."""

    wagons_per_day: float
    days: int
    warmup_days: float


class Throughput(NamedTuple):
    """The wagons a day that each run sustained, with None for a failed one."""

    offer: Offer
    by_run: list[float | None]
    outcomes: list[Outcome]
    overloaded: bool  # False if the station kept up with the most that could be offered

    @property
    def mean(self) -> float:
        return estimate(self.by_run)["mean"] or 0.0

    @property
    def wagons_per_day(self) -> Estimate:
        found = estimate(self.by_run)
        if found["high"] is None:
            return found
        half = max(found["high"] - self.mean, RESOLUTION * self.mean)
        return {"mean": self.mean, "low": max(0.0, self.mean - half), "high": self.mean + half}


def no_throughput(found: Throughput, name: str) -> Exception:
    """The error for a station that sent out nothing."""
    if all(outcome.cause for outcome in found.outcomes):
        return all_failed(found.outcomes, f"{name} under overload")
    return MovementError(f"No wagon left {name} in {found.offer.days} days. Look at one run to see why.")


def flow_figures(result: Result) -> Figures:
    """A run's figures, with the wagons a day that came and left in each flow.

    Wagons leave in whole trains, so a plain count jumps with the moment at which the run is cut off. Here the
    weight of a wagon rises during the first day and falls during the last, which evens that out.
    """
    period_s = DAY_S * result.summary["days"]
    ramp_s = min(DAY_S, period_s / 2)
    per_day: dict[str, float] = Counter()
    for wagon in freight_wagons(result):
        for name, time_s in (("came", wagon.arrived_s), ("left", wagon.departed_s)):
            weight = 0.0 if time_s is None else max(0.0, min(1.0, time_s / ramp_s, (period_s - time_s) / ramp_s))
            per_day[f"{name}_per_day_{wagon.flow}"] += weight * DAY_S / (period_s - ramp_s)
    return run_figures(result) | {name: round(value, 2) for name, value in sorted(per_day.items())}


def _flows(runs: Sequence[Figures], name: str) -> dict[str, float]:
    """The sum over the runs of what came or left, by flow."""
    sums: dict[str, float] = Counter()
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


class Overloading:
    """Overloaded runs of one kind of traffic. `days` and `warmup_days` override the lengths that suit the volume."""

    def __init__(self, scenario: Scenario, days: int | None = None, warmup_days: float | None = None) -> None:
        self.volumes, self._days, self._warmup_days = Volumes(scenario), days, warmup_days
        settings = scenario.settings
        self._mixed = self.volumes.timetabled or bool(settings.sidings)
        self.overload = MIXED if self._mixed else ONE_QUEUE
        self._steady: dict[str, Any] = {"traffic.day_variation": 0.0}  # so that the queue outside never runs dry
        if self.volumes.timetabled:
            self._steady["traffic.delay_min"] = max(SHUFFLE_MIN, settings.traffic.delay_min)
        else:
            self._steady["traffic.arrivals"] = "slots"
        self._least_warmup_days = max(
            MIXED_WARMUP_DAYS if self._mixed else 1,
            min(self.volumes.cycle_days, MOST_WARMUP_DAYS),
            settings.traffic.max_accumulation_h / 24,
        )

    def offer_for(self, capacity: float) -> Offer:
        """The run that suits a station of about this capacity."""
        capacity = max(capacity, 1.0)
        days = self._days or min(MOST_DAYS, 1 + max(round(MEASURED_WAGONS / capacity), self.volumes.cycle_days))
        warmup_days = self._warmup_days
        if warmup_days is None:
            warmup_days = max(self._least_warmup_days, min(MOST_WARMUP_DAYS, round(2 * WARMUP_WAGONS / capacity) / 2))
        return self._raised(Offer(0.0, days, warmup_days), capacity)

    def _raised(self, offer: Offer, capacity: float) -> Offer:
        most = min(self.volumes.most, MAX_WAGONS_PER_RUN // (offer.days + offer.warmup_days))
        wanted = float(f"{self.overload.aim * capacity:.3g}")
        return offer._replace(wagons_per_day=min(most, max(self.volumes.least, wanted)))

    def measure(self, scenario: Scenario, labels: Row, offer: Offer, runs: int) -> Search[Throughput]:
        period = {"run.days": offer.days, "run.warmup_days": offer.warmup_days}
        offered = scenario.changed(self.volumes.keys(offer.wagons_per_day) | period | self._steady)
        (outcomes,) = yield [Request(labels | {"wagons_per_day": offer.wagons_per_day}, offered, runs, flow_figures)]
        found = Throughput(offer, sustained_by_run(outcomes), outcomes, False)
        # A yard that is only filling up also sends out less than it gets, but no train waits outside it.
        queued = self._mixed or all(o.cause or o.figures["trains_queued_at_end"] for o in outcomes)
        return found._replace(overloaded=queued and self.overload.least * found.mean <= offer.wagons_per_day)

    def settle(self, scenario: Scenario, labels: Row, guess: float, runs: int) -> Search[Throughput]:
        """From a guess at the capacity, find the overload and the length of run that suit it, and measure it."""
        offer, count = self.offer_for(guess), 1
        for _ in range(MOST_STEPS):
            found = yield from self.measure(scenario, labels, offer, count)
            better = self.offer_for(found.mean if found.overloaded else max(found.mean, offer.wagons_per_day) * 1.5)
            fits = offer.wagons_per_day <= self.overload.most * found.mean and offer.days >= 0.7 * better.days
            at_the_most = not found.overloaded and better.wagons_per_day <= offer.wagons_per_day
            if (found.overloaded and fits) or at_the_most or better == offer or found.by_run.count(None) == count:
                if count == runs:
                    return found
                count = runs
            else:
                offer = better
        return (yield from self.measure(scenario, labels, offer, runs))

    def repeat(self, scenario: Scenario, labels: Row, offer: Offer, runs: int) -> Search[Throughput]:
        """Measure a changed station on the same traffic. If it keeps up with that, the same trains come faster."""
        count = 1
        while True:
            found = yield from self.measure(scenario, labels, offer, count)
            more = self._raised(offer, max(found.mean, offer.wagons_per_day))
            if not found.overloaded and found.mean and more.wagons_per_day > offer.wagons_per_day:
                offer = more
            elif count == runs:
                return found
            else:
                count = runs
