"""Searches over the number of locomotives: a design's capacity, and its cheapest fleet at a volume.

A search is a generator that yields the runs it needs next and is sent their outcomes, so that many
searches can share the workers. Fleets are tried on the first seed, and the chosen one on all.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from typing import Any, NamedTuple, TypeVar

from yardsim.batch.trial import Figures, Outcome
from yardsim.scenario.schema.locomotives import MAX_LOCOMOTIVES
from yardsim.scenario.schema.traffic import MAX_WAGONS_PER_DAY, MAX_WAGONS_PER_RUN
from yardsim.studies.compare.designs import Design
from yardsim.studies.findings import all_failed
from yardsim.studies.intervals import Estimate, estimate
from yardsim.studies.yard_costs import works_of, yearly_costs

OVERLOAD = 1.25  # traffic offered over traffic sent out, at least, when capacity is measured
WORTHWHILE_GAIN = 0.02  # of throughput, for a larger fleet to count as better


class Request(NamedTuple):
    design: Design
    purpose: str  # capacity or cost
    wagons_per_day: float
    locomotives: int
    runs: int


_Found = TypeVar("_Found")
Search = Generator[list[Request], list[list[Outcome]], _Found]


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


def _sent_per_day(outcome: Outcome) -> float:
    return outcome.figures["wagons_out"] / outcome.figures["days"]


def find_capacity(design: Design, offered: float, runs: int) -> Search[Capacity]:
    """Add locomotives to an overloaded yard until two more in a row bring nothing."""
    period = design.scenario.settings.run
    most = min(MAX_WAGONS_PER_DAY, MAX_WAGONS_PER_RUN // (period.days + period.warmup_days))
    offered, own = min(offered, most), design.scenario.settings.locomotives.count
    by_fleet: dict[int, float] = {}
    failures: list[Outcome] = []
    best = tried = 0
    while tried < min(max(own, best + 2), MAX_LOCOMOTIVES):
        reach = min(max(own, best + 2), MAX_LOCOMOTIVES)
        fleets = [count for count in range(tried + 1, reach + 1) if design.takes(count)]
        answers = yield [Request(design, "capacity", offered, count, 1) for count in fleets]
        sent = {count: _sent_per_day(o) for count, (o,) in zip(fleets, answers, strict=True) if not o.cause}
        if OVERLOAD * max(sent.values(), default=0) > offered and offered < most:
            offered = min(2 * offered, most)
            continue
        failures += [outcome for (outcome,) in answers if outcome.cause]
        for count, wagons in sent.items():
            if not best or wagons > (1 + WORTHWHILE_GAIN) * by_fleet[best]:
                best = count
            by_fleet[count] = wagons
        tried = reach
    if not best:
        raise all_failed(failures, design.name)
    (outcomes,) = yield [Request(design, "capacity", offered, best, runs)]
    found = estimate(_sent_per_day(outcome) for outcome in outcomes if not outcome.cause)
    return Capacity(found, best, by_fleet | {best: found["mean"] or 0.0})


def find_point(design: Design, capacity: Capacity, volume: float, runs: int) -> Search[Point]:
    """From the smallest fleet that can carry the volume, add locomotives while they pay for themselves."""
    if volume >= capacity.by_fleet[capacity.locomotives]:
        return Point("saturated")

    def priced(count: int, outcomes: Sequence[Outcome]) -> list[dict[str, float]]:
        scenario = design.at(volume, count)
        works = works_of(scenario)
        return [yearly_costs(scenario, works, outcome.figures) for outcome in outcomes]

    untried = [count for count, wagons in sorted(capacity.by_fleet.items()) if wagons > volume]
    totals: dict[int, float] = {}
    status = "failed"
    while untried or totals:
        while untried and (not totals or min(totals, key=totals.__getitem__) == max(totals)):
            count = untried.pop(0)
            ((pilot,),) = yield [Request(design, "cost", volume, count, 1)]
            if not pilot.cause:
                totals[count] = priced(count, [pilot])[0]["total"]
        if totals:
            del totals[count := min(totals, key=totals.__getitem__)]
            (outcomes,) = yield [Request(design, "cost", volume, count, runs)]
            if any(outcome.cause for outcome in outcomes):
                continue
            if 2 * sum(outcome.figures["saturated"] for outcome in outcomes) <= runs:
                return Point("ok", count, [outcome.figures for outcome in outcomes], priced(count, outcomes))
            status = "saturated"
    return Point(status)


def together(searches: Sequence[Search[Any]]) -> Search[list[Any]]:
    """One search that takes a step of each at a time, and gives all their results."""
    results: list[Any] = [None] * len(searches)
    answers: dict[int, Any] = dict.fromkeys(range(len(searches)))
    while True:
        asked = {}
        for k, answer in answers.items():
            try:
                asked[k] = searches[k].send(answer)
            except StopIteration as stop:
                results[k] = stop.value
        if not asked:
            return results
        outcomes = iter((yield [request for requests in asked.values() for request in requests]))
        answers = {k: [next(outcomes) for _ in requests] for k, requests in asked.items()}
