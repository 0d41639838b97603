"""Running a study until its intervals are as narrow as the user wants."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from yardsim.errors import InputError, suggest
from yardsim.studies.intervals import half_width, runs_needed

MAIN_FIGURES = ("fuel_kg", "mean_dwell_h", "cost")
FEWEST_RUNS = 5  # the spread of fewer runs is too often small by chance
MOST_GROWTH = 3  # the runs are at most tripled before the spread is looked at again

_EXAMPLE = "Write it like 2%, mean_dwell_h=2% or mean_dwell_h=0.25."


class Target(NamedTuple):
    """The wanted half-width of the intervals of one figure, or of the main figures if `name` is empty."""

    name: str
    half_width: float
    relative: bool  # as a share of the mean


def parse_targets(precision: str | float | Iterable[str | float] | None) -> list[Target]:
    """Each of 2%, NAME=2% or NAME=0.25. A number without a name is a share, so 0.02 means 2%."""
    given = [] if precision is None else [precision] if isinstance(precision, str | int | float) else precision
    targets = []
    for text in map(str, given):
        name, _, amount = (part.strip() for part in text.rpartition("="))
        try:
            value = float(amount.removesuffix("%")) / (100 if amount.endswith("%") else 1)
        except ValueError:
            raise InputError(f"--precision {text}", "not a precision", _EXAMPLE) from None
        relative = amount.endswith("%") or not name
        if not 0 < value < (1 if relative else math.inf):
            raise InputError(f"--precision {text}", "not above 0" + " and below 100%" * relative, _EXAMPLE)
        targets.append(Target(name, value, relative))
    return targets


def runs_for(
    targets: Sequence[Target], variants: Sequence[dict[str, Any]], differences: Sequence[dict[str, Any]], most: int
) -> int:
    """The runs of each variant that the targets seem to need, up to `most`. It is the present number if they are met.

    The choice looks only at the width of the intervals. Stopping as soon as a difference shows would find false ones.
    """
    runs = variants[0]["runs"]
    widths = _widths(targets, variants, differences)
    return max([runs, *(max(runs + 1, runs_needed(runs, half, want, most)) for half, want in widths if half > want)])


def _widths(
    targets: Sequence[Target], variants: Sequence[dict[str, Any]], differences: Sequence[dict[str, Any]]
) -> Iterator[tuple[float, float]]:
    """Each interval's half-width and the wanted one. A difference is held against the mean of the first variant."""
    known = dict.fromkeys(name for variant in variants for name in variant["figures"])
    measured = [(variant, variant) for variant in variants] + [(found, variants[0]) for found in differences]
    for target in targets:
        if target.name and known and target.name not in known:
            raise InputError("--precision", f"the study has no figure '{target.name}'", suggest(target.name, known))
        for name in [target.name] if target.name else MAIN_FIGURES:
            for found, scale in measured:
                half = half_width(found["figures"][name]) if name in found["figures"] else None
                mean = scale["figures"].get(name, {}).get("mean")
                if half and (mean or not target.relative):
                    yield half, target.half_width * (abs(mean) if target.relative else 1)
