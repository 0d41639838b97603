"""The figures that a run's page states, worked out from its records."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from yardsim.report.language import number, term, tr, translatable
from yardsim.report.language.vocabulary import CAUSES
from yardsim.report.run_tables import Tables

STANDING = "standing idle"
_ENTERING = ("received_s", translatable("Waiting to enter"))


class Flow(NamedTuple):
    """A kind of wagon, and the stages of its dwell: each with the column of wagons.csv that ends it."""

    name: str
    stages: tuple[tuple[str, str], ...]


FLOWS = {
    "transit": Flow(
        translatable("Transit wagons"), (_ENTERING, ("departed_s", translatable("From arrival to departure")))
    ),
    "sorted": Flow(
        translatable("Sorted wagons"),
        (
            _ENTERING,
            ("sorted_s", translatable("Reception and sorting")),
            ("formed_s", translatable("Accumulation and forming")),
            ("departed_s", translatable("Inspection and departure")),
        ),
    ),
    "local": Flow(
        translatable("Local wagons"),
        (
            _ENTERING,
            ("placed_s", translatable("From arrival to placing")),
            ("collected_s", translatable("At the siding")),
            ("departed_s", translatable("From collecting to departure")),
        ),
    ),
    "passenger": Flow(
        translatable("Coaches"),
        (
            _ENTERING,
            ("sorted_s", translatable("After arrival")),
            ("formed_s", translatable("Depot and sidings")),
            ("departed_s", translatable("Before departure")),
        ),
    ),
}
_KINDS_OF_WAIT = {
    "track": translatable("tracks"),
    "switch": translatable("switches"),
    "lead": translatable("leads"),
    "locomotive": translatable("locomotives"),
    "crew": translatable("crews"),
    "path": translatable("paths"),
    "closure": translatable("closures"),
}
_NAMED_CAUSES = {
    "track": translatable("track {name}"),
    "switch": translatable("switch {name}"),
    "lead": translatable("lead {name}"),
    "crew": translatable("crew {name}"),
}
_WHOLE_CAUSES = {
    "locomotives": translatable("a free locomotive"),
    "road locomotive": translatable("a road locomotive"),
    "charge": translatable("a locomotive to be charged"),
    "paths": translatable("a path in the timetable"),
    "closures": translatable("the end of a closure"),
    "that is long enough": translatable("a lead that is long enough"),
}


class Dwell(NamedTuple):
    """Of the wagons of one flow that left: how many, and their mean dwell in parts that add up to it."""

    wagons: int
    parts_h: dict[str, float]


class Wait(NamedTuple):
    kind: str
    cause: str
    wagon_hours: float


def flows_of(run: Tables, wagons: pd.DataFrame) -> pd.Series:
    """Each wagon's key in `FLOWS`. A coach has no `flow`; nor has any wagon in a folder of the first release."""
    unnamed = "passenger" if "passenger" in run.summary else "sorted"
    return wagons.flow.where(wagons.flow != "", unnamed)


def dwell_by_flow(run: Tables) -> dict[str, Dwell]:
    """A stage that a wagon skipped takes no time."""
    wagons = run["wagons"]
    flows, left, found = flows_of(run, wagons), wagons.departed_s.notna(), {}
    for key, flow in FLOWS.items():
        if (own := left & (flows == key)).any():
            ends_s = [wagons.departed_s[own].to_numpy()]
            for column in reversed(["arrived_s", *(column for column, _ in flow.stages[:-1])]):
                ends_s.insert(0, np.fmin(wagons[column][own].to_numpy(), ends_s[0]))
            parts_h = [float((to_s - from_s).mean()) / 3600 for from_s, to_s in pairwise(ends_s)]
            found[key] = Dwell(int(own.sum()), dict(zip((tr(name) for _, name in flow.stages), parts_h, strict=True)))
    return found


def waits(run: Tables) -> list[Wait]:
    """What wagons waited for, the longest first."""
    rows = run["waits"]
    hours = ((rows.to_s - rows.from_s) * rows.wagons / 3600).groupby([rows.kind, rows.cause]).sum()
    found = [Wait(kind, cause, float(value)) for (kind, cause), value in hours.items() if value > 0]
    return sorted(found, key=lambda wait: -wait.wagon_hours)


def awaited(kind: str, cause: str) -> str:
    """What a row of waits.csv waited for, such as "track S5", "receiving tracks" or "a free locomotive"."""
    if cause in _WHOLE_CAUSES:
        return tr(_WHOLE_CAUSES[cause])
    if closed := re.fullmatch(r"(?:closure of )?(switch|track) (.+)", cause if "closure" in kind + cause else ""):
        return tr("the reopening of {place}", place=tr(_NAMED_CAUSES[closed[1]], name=closed[2]))
    if cause in CAUSES or cause.endswith(" tracks"):
        return term(cause)
    names_its_kind = kind in cause.lower().split() or (kind == "lead" and "hump" in cause.lower())
    return cause if names_its_kind or kind not in _NAMED_CAUSES else tr(_NAMED_CAUSES[kind], name=cause)


def where_time_was_lost(found: list[Wait]) -> str:
    """The waiting in a few sentences. One run cannot show what limits a station, so they do not say that."""
    if not found:
        return tr("No wagon had to wait for work that was due.")
    total = sum(wait.wagon_hours for wait in found)
    by_kind = {kind: sum(wait.wagon_hours for wait in found if wait.kind == kind) for kind in {w.kind for w in found}}
    shares = [
        f"{tr(_KINDS_OF_WAIT[kind]) if kind in _KINDS_OF_WAIT else kind} {hours / total:.0%}"
        for kind, hours in sorted(by_kind.items(), key=lambda item: (-item[1], item[0]))
        if hours / total >= 0.005
    ]
    return tr(
        "Wagons spent {hours} wagon-hours waiting for: {shares}. This says where the time went. It does not say what "
        "would help, since removing one wait often lengthens the next; “yardsim capacity” tries the remedies.",
        hours=amount(total),
        shares=", ".join(shares),
    )


def fuel_by_operation_kg(run: Tables) -> dict[str, float]:
    """The largest first, then what the locomotives burned standing."""
    moving = run["halfruns"].groupby("operation").fuel_kg.sum().sort_values(ascending=False, kind="stable")
    return {**moving.to_dict(), STANDING: run.summary["idle_fuel_kg"]}


def locomotive_names(run: Tables) -> list[str]:
    moves = run["moves"]
    return list(moves.mover[moves.kind == "loco"].unique())


def window_lengths_m(run: Tables) -> pd.Series:
    """The gaps that cuts left by stopping short."""
    cuts = run["cuts"]
    return cuts.gap_m[cuts.coupling_kmh.isna() & (cuts.gap_m > 0)]


def amount(value: float) -> str:
    """About three digits, and never an exponent."""
    return number(value, f",.{0 if abs(value) >= 100 or not value else 1 if abs(value) >= 10 else 2}f")
