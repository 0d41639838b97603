"""How the break-even moves when the trains come more or less regularly.

The capacities stay as they are, but queues form earlier. Only the volumes next to each break-even are run.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from yardsim.scenario.scenario import Scenario
from yardsim.studies.compare.break_even import BreakEven, break_even, rounded
from yardsim.studies.compare.designs import Design
from yardsim.studies.compare.fleets import Capacity, Point, find_point
from yardsim.studies.searches import Search, together

LATE_MIN, LATE_DAY_VARIATION = 60.0, 0.2  # assumed, for a timetable that is badly kept


def arrival_patterns(scenario: Scenario) -> list[dict[str, Any]]:
    """[traffic] keys from the most regular arrivals to the least, with the scenario's own among them."""
    keys = scenario.settings.traffic
    own: dict[str, Any] = {"day_variation": keys.day_variation}
    if keys.timetable:
        own["delay_min"] = keys.delay_min
        regular: dict[str, Any] = {"day_variation": 0.0, "delay_min": 0.0}
        irregular: dict[str, Any] = {"day_variation": max(keys.day_variation, LATE_DAY_VARIATION)}
        irregular["delay_min"] = max(keys.delay_min, LATE_MIN)
    else:
        own["arrivals"] = keys.arrivals
        regular, irregular = {"day_variation": 0.0, "arrivals": "slots"}, own | {"arrivals": "poisson"}
    listed = [regular, own, irregular]
    return [pattern for k, pattern in enumerate(listed) if pattern not in listed[:k]]


def pattern_name(pattern: dict[str, Any]) -> str:
    if "arrivals" in pattern:
        name = "in slots" if pattern["arrivals"] == "slots" else "Poisson"
    else:
        name = f"{pattern['delay_min']:g} min late on average" if pattern["delay_min"] else "on time"
    return name + f", days vary by {pattern['day_variation']:.0%}" * bool(pattern["day_variation"])


def by_arrivals(
    designs: Sequence[Design],
    capacities: Sequence[Capacity],
    volumes: Sequence[float],
    points: Sequence[Sequence[Point]],
    runs: int,
) -> Search[list[dict[str, Any]]]:
    """The break-even under each pattern. `points` are those of the designs' own pattern."""
    limits = [capacity.wagons_per_day for capacity in capacities]
    usual = break_even(volumes, points, limits)
    if usual.wagons_per_day is None or usual.cheaper is None:
        return []
    cheaper, crossing = usual.cheaper, usual.wagons_per_day

    def search(pattern: dict[str, Any]) -> Search[dict[str, Any]]:
        given = all(getattr(designs[0].scenario.settings.traffic, key) == value for key, value in pattern.items())
        found = usual if given else (yield from moved(pattern))
        return {"arrivals": pattern_name(pattern), "keys": pattern, "as_given": given, **rounded(found)}

    def pair_at(k: int, pattern: dict[str, Any]) -> Search[list[Point]]:
        if volumes[k] >= (limits[cheaper]["mean"] or 0.0):  # here it only matters that the other design carries it
            return [own[k] for own in points]
        keys, purpose = {f"traffic.{key}": value for key, value in pattern.items()}, f"cost, {pattern_name(pattern)}"
        changed = [Design(design.name, design.scenario.changed(keys)) for design in designs]
        searches = [find_point(*own, volumes[k], runs, purpose) for own in zip(changed, capacities, strict=True)]
        return (yield from together(searches))

    def moved(pattern: dict[str, Any]) -> Search[BreakEven]:
        """Start with the two volumes round the usual break-even, and widen that span until it holds the new one."""
        above = min(max(1, sum(volume <= crossing for volume in volumes)), len(volumes) - 1)
        pairs: dict[int, list[Point]] = {}
        due = [above - 1, above]
        while True:
            pairs |= zip(due, (yield from together([pair_at(k, pattern) for k in due])), strict=True)
            span = sorted(pairs)
            found = break_even([volumes[k] for k in span], [[pairs[k][d] for k in span] for d in (0, 1)], limits)
            further = span[-1] + 1 if found.cheaper == cheaper else span[0] - 1
            if (found.cheaper == cheaper and found.wagons_per_day is not None) or not 0 <= further < len(volumes):
                return found
            due = [further]

    return (yield from together([search(pattern) for pattern in arrival_patterns(designs[0].scenario)]))
