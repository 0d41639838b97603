"""Searches over the number of locomotives: a design's capacity, and its cheapest fleet at a volume.

Fleets are screened on the first seed, and the choice is confirmed on all seeds.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

from yardsim.batch.trial import Figures, Outcome
from yardsim.scenario.schema.locomotives import MAX_LOCOMOTIVES
from yardsim.studies.capacity.overload import Overloading, Throughput, no_throughput
from yardsim.studies.compare.designs import DAYS, MIN_WARMUP_DAYS, Design
from yardsim.studies.findings import Row
from yardsim.studies.intervals import Estimate
from yardsim.studies.searches import Request, Search, together
from yardsim.studies.trials import was_stopped
from yardsim.studies.yard_costs import locomotive_year, works_of, yearly_costs

WORTHWHILE_GAIN = 0.03  # of throughput, for a larger fleet to count as better in a single run, which tells no less


class Capacity(NamedTuple):
    """Wagons sent out per day while trains always wait outside."""

    wagons_per_day: Estimate
    locomotives: int
    by_fleet: dict[int, float]


class Point(NamedTuple):
    """A design at a volume. Only one with the status ok has a fleet and runs."""

    status: str  # ok, saturated or failed
    locomotives: int | None = None
    runs: Sequence[Figures] = ()
    costs: Sequence[dict[str, float]] = ()


def run_labels(design: Design, purpose: str, wagons_per_day: float, locomotives: int) -> Row:
    return {"design": design.name, "purpose": purpose, "wagons_per_day": wagons_per_day, "locomotives": locomotives}


def find_capacity(design: Design, guess: float, runs: int) -> Search[Capacity]:
    """Add locomotives to an overloaded yard until two more in a row bring nothing.

    One seed can hide a gain, so the most promising larger fleet is then held against the chosen one on all seeds.
    """
    period, own = design.scenario.settings.run, len(design.scenario.fleet)
    overloading = Overloading(
        design.scenario,
        period.days if period.days < DAYS else None,
        period.warmup_days if period.warmup_days < MIN_WARMUP_DAYS else None,
    )
    pilot = yield from overloading.settle(design.with_fleet(own), run_labels(design, "capacity", 0, own), guess, 1)

    def measure(count: int, runs: int) -> Search[Throughput]:
        return overloading.like(design.with_fleet(count), run_labels(design, "capacity", 0, count), pilot, runs)

    first_seed: dict[int, float] = {}
    all_seeds: dict[int, Throughput] = {}
    best = tried = 0
    while True:
        while tried < (reach := min(max(own, best + 2), MAX_LOCOMOTIVES)):
            fleets = [count for count in range(tried + 1, reach + 1) if design.takes(count)]
            measured = yield from together([measure(count, 1) for count in fleets])
            for count, found in zip(fleets, measured, strict=True):
                if found.mean > (1 + WORTHWHILE_GAIN) * first_seed.get(best, 0.0):
                    best = count
                if found.mean:
                    first_seed[count] = found.mean
            tried = reach
        if not best:
            raise no_throughput(pilot, design.name)
        rival = max((count for count in first_seed if count > best), key=first_seed.__getitem__, default=best)
        due = sorted({best, rival} - all_seeds.keys())
        all_seeds |= zip(due, (yield from together([measure(count, runs) for count in due])), strict=True)
        if all_seeds[rival].mean <= (1 + WORTHWHILE_GAIN / sqrt(runs)) * all_seeds[best].mean:
            by_fleet = first_seed | {count: found.mean for count, found in all_seeds.items()}
            return Capacity(all_seeds[best].wagons_per_day, best, by_fleet)
        best = rival


def find_point(design: Design, capacity: Capacity, volume: float, runs: int, purpose: str = "cost") -> Search[Point]:
    """From the smallest fleet that can carry the volume, add locomotives while they pay for themselves."""
    if volume >= capacity.by_fleet[capacity.locomotives]:
        return Point("saturated")

    def request(count: int, runs: int) -> list[Request]:
        return [Request(run_labels(design, purpose, volume, count), design.at(volume, count), runs, stop_hopeless=True)]

    def priced(count: int, outcomes: Sequence[Outcome]) -> list[dict[str, float]]:
        scenario = design.at(volume, count)
        works = works_of(scenario)
        return [yearly_costs(scenario, works, outcome.figures) for outcome in outcomes]

    def another_may_pay() -> bool:
        """The largest fleet so far is the cheapest, and its unsorted wagons cost more than a locomotive would."""
        cheapest = min(pilots, key=lambda count: pilots[count]["total"])
        return cheapest == max(pilots) and pilots[cheapest]["of_queue"] > locomotive_year(design.scenario)

    untried = [count for count, wagons in sorted(capacity.by_fleet.items()) if wagons > volume]
    pilots: dict[int, dict[str, float]] = {}
    status = "failed"
    while untried or pilots:
        while untried and (not pilots or another_may_pay()):
            count = untried.pop(0)
            ((pilot,),) = yield request(count, 1)
            if was_stopped(pilot.figures):
                status = "saturated"
            elif not pilot.cause:
                pilots[count] = priced(count, [pilot])[0]
        if pilots:
            del pilots[count := min(pilots, key=lambda count: pilots[count]["total"])]
            (outcomes,) = yield request(count, runs)
            if any(outcome.cause for outcome in outcomes):
                continue
            figures = [outcome.figures for outcome in outcomes]
            if 2 * sum(run["saturated"] for run in figures) <= runs and not any(map(was_stopped, figures)):
                return Point("ok", count, figures, priced(count, outcomes))
            status = "saturated"
    return Point(status)
