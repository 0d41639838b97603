"""A figure of the summary as the audit has worked it out, and how it is held against the written one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from yardsim.records.audit.evidence import Problems
from yardsim.records.result import SUMMARY


class Figure(NamedTuple):
    key: str | tuple[str, ...]  # a figure inside another is written as rolling.cuts, or as its parts
    value: Any
    allowed: float = 0.0  # what the rounding of the summary and of the tables can add up to

    @property
    def path(self) -> tuple[str, ...]:
        return tuple(self.key.split(".")) if isinstance(self.key, str) else self.key

    def find(self, written: Any) -> Any:
        for part in self.path:
            written = written[part]
        return written

    def is_in(self, written: dict[str, Any]) -> bool:
        try:
            self.find(written)
        except KeyError:
            return False
        return True

    def told(self) -> str:
        return f"{self.value:.10g}" + (f" ± {self.allowed:.2g}" if self.allowed else "")


Figures = Iterator[Figure]


def between(key: str, least: float, most: float, allowed: float = 0.0) -> Figure:
    """A figure for which the tables give only bounds."""
    return Figure(key, (least + most) / 2, (most - least) / 2 + allowed)


def differences(written: dict[str, Any], figures: Iterable[Figure], where: str = SUMMARY) -> Problems:
    for figure in figures:
        own, value, key = figure.find(written), figure.value, ".".join(figure.path)
        if isinstance(own, int | float) and not isinstance(own, bool) and value is not None:
            if not abs(own - value) <= figure.allowed:
                yield f"{where} has {key} = {own}, but the tables give {figure.told()}"
        elif own != value:
            yield f"{where} has {key} = {own}, but the tables give {value}"
