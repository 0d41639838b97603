"""The volume at which the cheaper of two designs changes, from their costs on the same traffic."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from yardsim.studies.compare.fleets import Point
from yardsim.studies.intervals import Estimate, clearly_above, estimate, shown_sign

FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)

# The sums of a yearly cost that are proportional to each price.
_PROPORTIONAL = {
    "fuel": ("fuel",),
    "wagon_hour": ("wagons",),
    "hump": ("of_hump",),
    "construction": ("construction", "upkeep"),
    "damage": ("damage",),
    "electricity": ("electricity",),
}


class BreakEven(NamedTuple):
    """An end of the interval is None where the runs do not fix it."""

    cheaper: int | None  # the design that is cheaper at the lowest volume, 0 or 1; None if no difference is shown
    wagons_per_day: float | None = None
    low: float | None = None
    high: float | None = None
    set_by: str | None = None  # cost, or the capacity of the cheaper design
    crossings: int = 0  # of the mean costs


def break_even(
    volumes: Sequence[float],
    points: Sequence[Sequence[Point]],
    capacities: Sequence[Estimate],
    factors: Mapping[str, float] | None = None,
) -> BreakEven:
    """`points` has each design at each of the rising `volumes`. `factors` multiplies prices."""

    def totals(point: Point) -> list[float]:
        more = [(part, factor - 1) for price, factor in (factors or {}).items() for part in _PROPORTIONAL[price]]
        return [costs["total"] + sum(costs[part] * extra for part, extra in more) for costs in point.costs]

    both = [k for k in range(len(volumes)) if all(design[k].status == "ok" for design in points)]
    gaps = [estimate(a - b for a, b in zip(totals(points[0][k]), totals(points[1][k]), strict=True)) for k in both]
    lead = next((gap["mean"] for gap in gaps if gap["mean"]), None)
    if lead is None:
        return BreakEven(None)
    cheaper, sign = (0, 1) if lead < 0 else (1, -1)
    shared = [volumes[k] for k in both]
    means = [sign * (gap["mean"] or 0.0) for gap in gaps]  # below zero while the cheaper design stays so
    halves = [(gap["high"] or 0.0) - (gap["mean"] or 0.0) for gap in gaps]
    has_interval = gaps[0]["high"] is not None
    upper = [mean + half for mean, half in zip(means, halves, strict=True)]
    lower = [mean - half for mean, half in zip(means, halves, strict=True)]
    crossings = sum(a * b < 0 for a, b in pairwise(mean for mean in means if mean))

    beyond = [k for k in range(both[-1] + 1, len(volumes)) if points[cheaper][k].status == "saturated"][:1]
    outgrown = bool(beyond) and points[1 - cheaper][beyond[0]].status == "ok"
    outgrown = outgrown and clearly_above(capacities[1 - cheaper], capacities[cheaper])
    limit = {end: min(value or 0.0, volumes[beyond[0]]) for end, value in capacities[cheaper].items() if outgrown}
    if has_interval and not outgrown and not any(map(shown_sign, gaps)):
        return BreakEven(None)
    found, set_by = _first_zero(shared, means), "cost"
    if found is None and outgrown:
        # Near capacity C the wait for sorting grows as 1/(C − V). Solve for where it has used up the saving.
        queue = estimate(costs["of_queue"] for costs in points[cheaper][both[-1]].costs)["mean"] or 0.0
        queue *= (factors or {}).get("wagon_hour", 1.0)
        share = queue / (queue - means[-1]) if queue else 0.0
        found, set_by = limit["mean"] - (limit["mean"] - shared[-1]) * share, "capacity"
    if found is None:
        return BreakEven(cheaper)
    if not has_interval:
        return BreakEven(cheaper, found, None, None, set_by, crossings)
    low = None if upper[0] > 0 else _first_zero(shared, upper) or shared[-1]
    high = _first_zero(shared, lower) or (max(found, limit["high"]) if outgrown else None)
    return BreakEven(cheaper, found, low, high, set_by, crossings)


def _first_zero(volumes: Sequence[float], gaps: Sequence[float]) -> float | None:
    """Where the line through the gaps first rises above zero."""
    for (before, below), (after, above) in pairwise(zip(volumes, gaps, strict=True)):
        if below <= 0 < above:
            return before + (after - before) * below / (below - above)
    return None


def sensitivity(
    volumes: Sequence[float], points: Sequence[Sequence[Point]], capacities: Sequence[Estimate]
) -> dict[str, list[dict[str, Any]]]:
    """The break-even at other prices, with the same runs. Without a hump, all construction takes its place."""
    paid = {part for design in points for point in design for costs in point.costs for part in costs if costs[part]}
    prices = ["fuel", "wagon_hour", "hump" if "of_hump" in paid else "construction"]
    prices += [price for price in ("damage", "electricity") if price in paid]
    return {
        price: [
            {"factor": factor, **rounded(break_even(volumes, points, capacities, {price: factor}))}
            for factor in FACTORS
        ]
        for price in prices
    }


def rounded(found: BreakEven) -> dict[str, Any]:
    return {key: round(value, 1) if isinstance(value, float) else value for key, value in found._asdict().items()}
