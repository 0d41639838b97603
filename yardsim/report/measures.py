"""The figures that a run's page states, worked out from its records."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from yardsim.records.result import Records, open_result

STANDING = "standing idle"
_STAMPS = ["arrived_s", "received_s", "sorted_s", "formed_s", "departed_s"]
_FREIGHT_PARTS = ("Waiting to enter", "Reception and sorting", "Accumulation and forming", "Inspection and departure")
_PASSENGER_PARTS = ("Waiting to enter", "After arrival", "Depot and sidings", "Before departure")
_KINDS = {"track": "tracks", "switch": "switches", "lead": "leads", "locomotive": "locomotives"}


class Wait(NamedTuple):
    kind: str
    cause: str
    wagon_hours: float

    @property
    def label(self) -> str:
        """Such as "track S5", or "receiving tracks" where the cause names its own kind."""
        plural = self.cause.endswith(_KINDS.get(self.kind, self.kind))
        plain = plural or self.kind in self.cause.lower() or (self.kind == "lead" and "hump" in self.cause.lower())
        return self.cause if plain else f"{self.kind} {self.cause}"


class Tables:
    """A run's records, with each table built once."""

    def __init__(self, result: Records | Path | str) -> None:
        self.result = open_result(result)
        self.summary, self.plan = self.result.summary, self.result.plan
        self.vehicle = "coach" if self.summary["kind"] == "passenger" else "wagon"
        self._frames: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames[name] = self.result.table(name)
        return self._frames[name]


Run = Tables | Records | Path | str


def tables(run: Run) -> Tables:
    return run if isinstance(run, Tables) else Tables(run)


def dwell_parts_h(run: Tables) -> dict[str, float]:
    """The mean dwell of the wagons that left, in parts that add up to it. A skipped stage takes no time."""
    stamps = run["wagons"].dropna(subset="departed_s")[_STAMPS]
    if stamps.empty:
        return {}
    parts_h = (np.diff(stamps.bfill(axis=1).to_numpy(), axis=1).mean(axis=0) / 3600).tolist()
    return dict(zip(_PASSENGER_PARTS if run.summary["kind"] == "passenger" else _FREIGHT_PARTS, parts_h, strict=True))


def waits(run: Tables) -> list[Wait]:
    """What wagons waited for, the worst first."""
    rows = run["waits"]
    hours = ((rows.to_s - rows.from_s) * rows.wagons / 3600).groupby([rows.kind, rows.cause]).sum()
    found = [Wait(kind, cause, float(value)) for (kind, cause), value in hours.items() if value > 0]
    return sorted(found, key=lambda wait: -wait.wagon_hours)


def what_limited(run: Tables) -> str:
    """The track, switch or locomotive that caused the most waiting, in a sentence."""
    found = waits(run)
    if not found:
        return f"Nothing limited the station: no {run.vehicle} waited for a track, a switch or a locomotive."
    worst, total = found[0], sum(wait.wagon_hours for wait in found)
    by_kind = {kind: sum(wait.wagon_hours for wait in found if wait.kind == kind) for kind in {w.kind for w in found}}
    shares = [
        f"{_KINDS.get(kind, kind)} {hours / total:.0%}"
        for kind, hours in sorted(by_kind.items(), key=lambda item: (-item[1], item[0]))
        if hours / total >= 0.005
    ]
    what = f"the {worst.label}" if worst.label.endswith(tuple(_KINDS.values())) else worst.label
    what = "a free locomotive" if worst.label == _KINDS["locomotive"] else what
    return (
        f"The station was limited most by waiting for {what}: {amount(worst.wagon_hours)} of the {amount(total)} "
        f"{run.vehicle}-hours lost ({worst.wagon_hours / total:.0%}). All causes by kind: {', '.join(shares)}."
    )


def fuel_by_operation_kg(run: Tables) -> dict[str, float]:
    """The largest first, then what the locomotives burned standing."""
    moving = run["halfruns"].groupby("operation").fuel_kg.sum().sort_values(ascending=False, kind="stable")
    return {**moving.to_dict(), STANDING: run.summary["idle_fuel_kg"]}


def window_lengths_m(run: Tables) -> pd.Series:
    """The gaps that cuts left by stopping short."""
    cuts = run["cuts"]
    return cuts.gap_m[cuts.coupling_kmh.isna() & (cuts.gap_m > 0)]


def amount(value: float) -> str:
    """About three digits, and never an exponent."""
    return f"{value:,.{0 if abs(value) >= 100 or not value else 1 if abs(value) >= 10 else 2}f}"
