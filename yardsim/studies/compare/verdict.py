"""The outcome of a comparison in words."""

from __future__ import annotations

from typing import Any

from yardsim.studies.intervals import NOT_SHOWN, clearly_above


def interval_text(low: float | None, high: float | None) -> str:
    if low is not None and high is not None:
        return f"{low:,.0f} to {high:,.0f}"
    if low is None and high is None:
        return "not fixed by these runs"
    return f"at most {high:,.0f}" if low is None else f"at least {low:,.0f}"


def verdict(summary: dict[str, Any]) -> str:
    """On the break-even if one was looked for, and otherwise on the two stations as they are."""
    if not summary["volumes"]:
        return summary["own_traffic"]["verdict"]
    text = _on_the_break_even(summary)
    unsure = [f"{d['wagons_per_day']:,.0f}" for d in summary["differences"] if NOT_SHOWN in d["verdicts"].values()]
    if summary["runs"] == 1:
        text += " One run gives no interval, so no difference is shown."
    elif unsure and summary["cheaper"] is not None:
        text += f" No difference is shown at {'; '.join(unsure)} wagons a day."
    return text


def arrival_rows(summary: dict[str, Any]) -> list[list[str]]:
    """A header, then the break-even for each pattern of arrivals."""
    rows = [["Trains come", "Break-even, wagons a day", "Interval"]]
    for case in summary["by_arrivals"]:
        cells = [NOT_SHOWN, ""]
        if case["wagons_per_day"] is not None and case["cheaper"] == summary["cheaper"]:
            cells = [f"{case['wagons_per_day']:,.0f}", interval_text(case["low"], case["high"])]
        elif case["cheaper"] is not None:
            cells = [f"{'above' if case['cheaper'] == summary['cheaper'] else 'below'} the volumes tried", ""]
        rows.append([case["arrivals"] + " (as given)" * case["as_given"], *cells])
    return rows


def _on_the_break_even(summary: dict[str, Any]) -> str:
    designs, found = summary["designs"], summary["break_even_wagons_per_day"]
    both = [
        pair for pair in zip(*(d["points"] for d in designs), strict=True) if all(p["status"] == "ok" for p in pair)
    ]
    if not both:
        return "There is no volume among these that both designs handle, so their costs cannot be compared."
    if summary["cheaper"] is None:
        if not any(found["figures"]["cost_per_year"]["mean"] for found in summary["differences"]):
            return "No difference is shown: the two designs cost the same at every volume that both handle."
        return "No difference is shown in cost at any volume that both designs handle. More runs may show one."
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
