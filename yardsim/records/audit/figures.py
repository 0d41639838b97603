"""A figure of the summary as the audit has worked it out, and how it is held against the written one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from yardsim.records.audit.evidence import Problems
from yardsim.records.result import SUMMARY


class Figure(NamedTuple):
    key: str  # with dots for a figure inside another, such as rolling.cuts
    value: Any
    allowed: float = 0.0  # what the rounding of the summary and of the tables can add up to


Figures = Iterator[Figure]


def between(key: str, least: float, most: float, allowed: float = 0.0) -> Figure:
    """A figure for which the tables give only bounds."""
    return Figure(key, (least + most) / 2, (most - least) / 2 + allowed)


def differences(summary: dict[str, Any], figures: Iterable[Figure]) -> Problems:
    for key, value, allowed in figures:
        written: Any = summary
        for part in key.split("."):
            written = written[part]
        if isinstance(written, int | float) and not isinstance(written, bool) and value is not None:
            if not abs(written - value) <= allowed:
                yield f"{SUMMARY} has {key} = {written}, but the tables give {value:.10g}"
        elif written != value:
            yield f"{SUMMARY} has {key} = {written}, but the tables give {value}"
