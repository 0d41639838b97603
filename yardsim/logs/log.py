"""A half-run log in memory, and what can be counted from it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from yardsim.records.result import Records
from yardsim.records.rows import count_kinds, halfrun_kinds


class Entry(NamedTuple):
    """One half-run. Times count from a midnight, on past 24 hours."""

    place: str  # its file and row
    no: str
    loco: str
    start_s: float
    end_s: float
    wagons: int
    max_speed_kmh: float
    direction: str
    operation: str = ""
    job: str = ""
    fuel_kg: float | None = None  # where the log itself gives it

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True, repr=False)
class Log:
    """The half-runs of each locomotive in order of time. `run` is the simulation behind them, if known."""

    name: str
    entries: tuple[Entry, ...]
    warnings: tuple[str, ...] = ()
    run: Records | None = None

    @cached_property
    def kinds(self) -> list[str]:
        return halfrun_kinds([(entry.loco, entry.direction, entry.wagons) for entry in self.entries])

    @cached_property
    def by_loco(self) -> dict[str, list[int]]:
        """The indices of each locomotive's entries."""
        indices: dict[str, list[int]] = {}
        for index, entry in enumerate(self.entries):
            indices.setdefault(entry.loco, []).append(index)
        return indices

    def summary(self) -> dict[str, Any]:
        """The counts by kind and the time in motion, in all and for each locomotive."""

        def counted(indices: list[int]) -> dict[str, Any]:
            counts = count_kinds(self.kinds[index] for index in indices)
            return {
                "halfruns": counts,
                "extra_share": round((counts["extra_working"] + counts["extra_light"]) / counts["total"], 4),
                "moving_s": round(sum(self.entries[index].duration_s for index in indices), 2),
            }

        return {
            **counted(list(range(len(self.entries)))),
            "locomotives": {loco: counted(indices) for loco, indices in self.by_loco.items()},
            "extra": [entry.no for entry, kind in zip(self.entries, self.kinds, strict=True) if "extra" in kind],
            "warnings": list(self.warnings),
        }
