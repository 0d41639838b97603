"""The outcome of a capacity study in words."""

from __future__ import annotations

from typing import Any

from yardsim.studies.intervals import Estimate

GAIN, NO_GAIN, LOSS = "gains", "no gain shown", "loses"


def gain_of(remedy: dict[str, Any]) -> Estimate:
    return {"mean": remedy["gain_wagons_per_day"], "low": remedy["interval"][0], "high": remedy["interval"][1]}


def remedy_rows(summary: dict[str, Any]) -> list[list[str]]:
    """A header, then a row for each remedy."""
    rows = [["Remedy", "Gain, wagons a day", "95% interval", "Verdict"]]
    for remedy in summary["remedies"]:
        low, high = remedy["interval"]
        span = f"{low:z,.0f} to {high:z,.0f}" if low < high else "the same in every run"
        rows.append([remedy["change"], f"{remedy['gain_wagons_per_day']:+z,.0f}", span, remedy["verdict"]])
    return rows


def verdict(summary: dict[str, Any]) -> str:
    found, own, (low, high) = summary["wagons_per_day"], summary["own_wagons_per_day"], summary["interval"]
    if high is None:
        text = f"The station sustains {'about' if low is None else 'at least'} {low or found:,.0f} wagons a day."
    else:
        text = f"The station sustains {found:,.0f} wagons a day (95% interval {low:,.0f} to {high:,.0f})."
        text += f" Its own traffic of {own:,.0f} is {own / found:.0%} of that." * bool(own)
    gaining = [remedy for remedy in summary["remedies"] if remedy["verdict"] == GAIN]
    if gaining:
        best, *others = gaining
        text += (
            f" The largest gain shown comes from {best['change']}: {best['gain_wagons_per_day']:+,.0f} wagons a day."
        )
        if close := [other["change"] for other in others if other["interval"][1] >= best["interval"][0]]:
            text += f" Its interval overlaps that of {'; '.join(close)}, so their order is not sure."
    elif summary["remedies"]:
        text += " No remedy is shown to gain anything. Several things may be short at once, or more runs are needed."
    return text
