"""The outcome of a comparison in words."""

from __future__ import annotations

from typing import Any

from yardsim.studies.intervals import clearly_above


def interval_text(low: float | None, high: float | None) -> str:
    if low is not None and high is not None:
        return f"{low:,.0f} to {high:,.0f}"
    if low is None and high is None:
        return "not fixed by these runs"
    return f"at most {high:,.0f}" if low is None else f"at least {low:,.0f}"


def verdict(summary: dict[str, Any]) -> str:
    designs, found = summary["designs"], summary["break_even_wagons_per_day"]
    both = [
        pair for pair in zip(*(d["points"] for d in designs), strict=True) if all(p["status"] == "ok" for p in pair)
    ]
    if not both:
        return "There is no volume among these that both designs handle, so their costs cannot be compared."
    if summary["cheaper"] is None:
        return "The two designs cost the same at every volume that both handle."
    cheaper, other = designs[summary["cheaper"]], designs[1 - summary["cheaper"]]
    first, last = (f"{both[k][0]['wagons_per_day']:,.0f}" for k in (0, -1))
    if found is None:
        span = f"at {first} wagons a day" if first == last else f"from {first} to {last} wagons a day"
        text = f"The costs do not cross: {cheaper['name']} is cheaper on average wherever both were run, {span}."
        own, rival = (design["capacity_wagons_per_day"] for design in (cheaper, other))
        if clearly_above(rival, own):
            text += f" It saturates at about {own['mean']:,.0f}, and {other['name']} at about {rival['mean']:,.0f}."
        return text
    text = (
        f"{cheaper['name']} is the choice up to about {found:,.0f} wagons a day "
        f"(interval: {interval_text(*summary['break_even_interval'])}), and {other['name']} above that."
    )
    if summary["break_even_set_by"] == "capacity":
        lower, higher = (both[-1][k]["cost_per_year"]["mean"] for k in (summary["cheaper"], 1 - summary["cheaper"]))
        text += (
            f" Capacity, not cost, sets this limit: {cheaper['name']} is still {1 - lower / higher:.0%} cheaper at "
            f"{last}, the highest volume tried that it handles, and it cannot send out more than about "
            f"{cheaper['capacity_wagons_per_day']['mean']:,.0f}. Between the two, the break-even is extrapolated "
            "from the growth of its queue."
        )
    if summary["crossings"] > 1:
        text += f" The mean costs cross {summary['crossings']} times; this is the first."
    return text
