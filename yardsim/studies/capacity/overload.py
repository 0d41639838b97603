"""Measuring capacity as what a station sends out while more is offered than it can take.

Under such an overload trains always wait outside, so the station works at its limit all the time. A few days then
measure a limit that a slowly growing queue would take months to show. How irregularly the trains come changes how
long they wait, but not this limit.

Some stations jam under overload, and then send out less than they do at a lower volume. For them the volume is
raised in small steps, and the capacity is the peak of what they send out.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from yardsim.batch.trial import Outcome
from yardsim.errors import MovementError
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.traffic import MAX_WAGONS_PER_RUN
from yardsim.studies.capacity.flows import flow_figures, sustained_by_run
from yardsim.studies.findings import Row, all_failed
from yardsim.studies.intervals import Estimate, estimate
from yardsim.studies.searches import Request, Search
from yardsim.studies.volume import Volumes

# All assumed. A run measures about so many wagons, after a warm-up of about so many.
MEASURED_WAGONS, WARMUP_WAGONS = 3000, 1200
MOST_DAYS, MOST_WARMUP_DAYS = 30, 8
MIXED_WARMUP_DAYS = 3  # at least, with a timetable or sidings, where wagons stay longer and the queue builds slowly
SHUFFLE_MIN = 30.0  # of lateness, so that each seed brings a timetable's trains in another order
JAMMED_SHARE = 0.85  # of a volume that the station kept up with: sending out less under overload is a jam
PEAK_STEP = 1.1  # from one volume to the next in the search for a peak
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
    jams: bool = False  # whether overload lowers what it sends out; `by_run` then has the peak of each seed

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
        return offer._replace(wagons_per_day=self._allowed(offer, self.overload.aim * capacity))

    def _allowed(self, period: Offer, wagons_per_day: float) -> float:
        most = min(self.volumes.most, MAX_WAGONS_PER_RUN // (period.days + period.warmup_days))
        return min(most, max(self.volumes.least, float(f"{wagons_per_day:.3g}")))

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
        offer, count, kept_up = self.offer_for(guess), 1, 0.0
        for _ in range(MOST_STEPS):
            found = yield from self.measure(scenario, labels, offer, count)
            if any(outcome.refusal for outcome in found.outcomes):
                return found
            if found.overloaded:
                better = self.offer_for(found.mean)
                if self._jammed(found):  # go down by a third at most
                    better = self.offer_for(max(found.mean, offer.wagons_per_day / self.overload.aim / 1.5))
            else:
                kept_up = max(kept_up, found.mean)
                better = self.offer_for(offer.wagons_per_day * (1.15 if self._mixed else 1.5))
            if found.mean < JAMMED_SHARE * kept_up:
                return (yield from self.peak(scenario, labels, self.offer_for(kept_up), kept_up, runs))
            fits = found.overloaded and not self._jammed(found) and offer.days >= 0.7 * better.days
            at_the_most = not found.overloaded and better.wagons_per_day <= offer.wagons_per_day
            if not (fits or at_the_most or better == offer):
                offer = better
            elif count == runs:
                return found
            else:
                count = runs
        return (yield from self.measure(scenario, labels, offer, runs))

    def _jammed(self, found: Throughput) -> bool:
        """Whether the overload was so heavy that the run may say little about the capacity."""
        return not found.mean or found.offer.wagons_per_day > self.overload.most * found.mean

    def repeat(self, scenario: Scenario, labels: Row, offer: Offer, runs: int) -> Search[Throughput]:
        """Measure a changed station on the same traffic. If it keeps up with that, the same trains come faster."""
        count, kept_up = 1, 0.0
        while True:
            found = yield from self.measure(scenario, labels, offer, count)
            if found.mean < JAMMED_SHARE * kept_up:
                return (yield from self.peak(scenario, labels, offer, kept_up, runs))
            more = self._raised(offer, offer.wagons_per_day)
            if not found.overloaded and found.mean and more.wagons_per_day > offer.wagons_per_day:
                offer, kept_up = more, found.mean
            elif count == runs:
                return found
            else:
                count = runs

    def like(self, scenario: Scenario, labels: Row, other: Throughput, runs: int) -> Search[Throughput]:
        """Measure a changed station in the way that `other` was measured."""
        if other.jams:
            return self.peak(scenario, labels, other.offer, other.offer.wagons_per_day, runs)
        return self.repeat(scenario, labels, other.offer, runs)

    def peak(self, scenario: Scenario, labels: Row, period: Offer, start: float, runs: int) -> Search[Throughput]:
        """The most that each seed sends out, over volumes from one that all keep up with to one that none does."""

        def behind(found: Throughput) -> list[bool]:
            return [self.overload.least * (sent or 0.0) <= found.offer.wagons_per_day for sent in found.by_run]

        steps: dict[int, Throughput] = {}
        step = 0
        while len(steps) < MOST_STEPS:
            offer = period._replace(wagons_per_day=self._allowed(period, start * PEAK_STEP**step))
            steps[step] = yield from self.measure(scenario, labels, offer, runs)
            if any(behind(steps[min(steps)])) and min(steps) > -3:
                step = min(steps) - 1
            elif not all(behind(steps[max(steps)])):
                step = max(steps) + 1
            else:
                break
        peaks = [max(sent or 0.0 for sent in own) for own in zip(*(s.by_run for s in steps.values()), strict=True)]
        return Throughput(steps[0].offer, [peak or None for peak in peaks], steps[max(steps)].outcomes, True, True)
