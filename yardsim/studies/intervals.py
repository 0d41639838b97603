"""Means and paired differences with their 95% confidence intervals, and how they are written."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable

from scipy.special import stdtrit

UNBROKEN = "\N{NARROW NO-BREAK SPACE}"
NOT_SHOWN = "no difference shown"
MAX_MORE_DIGITS = 3  # that are written to keep a narrow interval from reading as zero

Estimate = dict[str, float | None]  # mean, low and high


def estimate(values: Iterable[float | None]) -> Estimate:
    """Student's interval over independent runs. One value has no interval, and none has no mean."""
    known = [float(value) for value in values if value is not None]
    if len(known) < 2:
        return {"mean": known[0] if known else None, "low": None, "high": None}
    mean = statistics.fmean(known)
    half = _student(len(known)) * statistics.stdev(known) / math.sqrt(len(known))
    return {"mean": mean, "low": mean - half, "high": mean + half}


def _student(runs: int) -> float:
    return float(stdtrit(runs - 1, 0.975))


def difference(firsts: Iterable[float | None], seconds: Iterable[float | None]) -> Estimate:
    """The second minus the first, run by run. What the two runs of a pair have in common cancels."""
    return estimate(b - a for a, b in zip(firsts, seconds, strict=True) if a is not None and b is not None)


def half_width(found: Estimate) -> float | None:
    return None if found["high"] is None or found["mean"] is None else found["high"] - found["mean"]


def ends(found: Estimate) -> list[float | None]:
    return [found["low"], found["high"]]


def shown_sign(found: Estimate) -> int:
    """1 if the whole interval is above zero, −1 if it is below, and otherwise 0."""
    low, high = ends(found)
    return 0 if low is None or high is None else (low > 0) - (high < 0)


def runs_needed(runs: int, half: float, wanted_half: float, most: int) -> int:
    """How many runs, up to `most`, narrow an interval of `runs` runs to the wanted half-width."""
    deviation = half * math.sqrt(runs) / _student(runs)
    return next((n for n in range(runs, most) if _student(n) * deviation / math.sqrt(n) <= wanted_half), most)


def clearly_above(one: Estimate, other: Estimate) -> bool:
    """Whether a positive mean lies above the whole interval of another."""
    return (one["mean"] or 0.0) > (other["high"] or other["mean"] or 0.0)


def estimate_text(found: Estimate | None, space: str = " ", *, signed: bool = False) -> str:
    """Such as 1,234 ± 56 or 1.23 ± 0.05. A figure that is the same in every run stands alone, without ± 0."""
    if not found or (mean := found["mean"]) is None:
        return "–"
    half = half_width(found) or 0.0
    size = max(abs(mean), half) if signed else abs(mean)
    digits = max(0, 2 - math.floor(math.log10(size))) if size else 0
    if half and (needed := -math.floor(math.log10(half))) <= digits + MAX_MORE_DIGITS:
        digits = max(digits, needed)
    text = f"{mean:{'+' * (signed and mean != 0)}z,.{digits}f}"
    return f"{text}{space}±{space}{half:,.{digits}f}" if round(half, digits) else text
