"""A mean with its 95% confidence interval."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable

from scipy.special import stdtrit

UNBROKEN = "\N{NARROW NO-BREAK SPACE}"

Estimate = dict[str, float | None]  # mean, low and high


def estimate(values: Iterable[float | None]) -> Estimate:
    """Student's interval over independent runs. One value has no interval, and none has no mean."""
    known = [float(value) for value in values if value is not None]
    if len(known) < 2:
        return {"mean": known[0] if known else None, "low": None, "high": None}
    mean = statistics.fmean(known)
    half = float(stdtrit(len(known) - 1, 0.975)) * statistics.stdev(known) / math.sqrt(len(known))
    return {"mean": mean, "low": mean - half, "high": mean + half}


def clearly_above(one: Estimate, other: Estimate) -> bool:
    """Whether a positive mean lies above the whole interval of another."""
    return (one["mean"] or 0.0) > (other["high"] or other["mean"] or 0.0)


def estimate_text(found: Estimate | None, space: str = " ") -> str:
    """Such as 1,234 ± 56 or 1.23 ± 0.05."""
    if not found or (mean := found["mean"]) is None:
        return "–"
    digits = max(0, 2 - math.floor(math.log10(abs(mean)))) if mean else 0
    return f"{mean:,.{digits}f}" + (
        "" if found["high"] is None else f"{space}±{space}{found['high'] - mean:,.{digits}f}"
    )
