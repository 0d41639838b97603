"""From what the recorder notes to the columns of the result: rounding, clock times and the samples of movements."""

from __future__ import annotations

from functools import partial

import numpy as np

from yardsim.output import number_texts
from yardsim.physics.kernel import TRACE_HEIGHT, TRACE_NOTCH, TRACE_S, TRACE_SPEED, TRACE_TIME
from yardsim.records.row_log import Columns, Finish
from yardsim.records.rows import clock
from yardsim.stock.vehicles import KMH

_ENERGIES = ("traction_mj", "brake_mj", "resistance_mj", "lift_mj", "released_mj")
_AS_GIVEN = None


def _round(columns: Columns, **decimals: int | None) -> None:
    """Numbers have two decimals unless others are named. Adding zero turns -0.0 into 0.0."""
    for name, column in columns.items():
        if isinstance(column, np.ndarray) and (kept := decimals.get(name, 2)) is not _AS_GIVEN:
            columns[name] = column.round(kept) + 0.0


def _halfruns(columns: Columns) -> None:
    columns["start"], columns["end"] = (list(map(clock, columns[name].tolist())) for name in ("start_s", "end_s"))
    _round(columns, mass_t=1, coast_m=1, fuel_kg=4, battery_kwh=4, **dict.fromkeys(_ENERGIES, 5))


def _moves(columns: Columns) -> None:
    """The recorder puts the sampled trace in the place of `time_s`."""
    _round(columns, loco_m=_AS_GIVEN)
    traces = columns["time_s"]
    ends = np.cumsum([trace.shape[1] for trace in traces])
    samples = np.insert(np.concatenate(traces, axis=1), ends, np.nan, axis=1)  # a blank ends each movement
    samples[TRACE_SPEED] *= KMH

    def listed(row: int, decimals: int) -> list[str]:
        text = number_texts(samples[row].round(decimals) + 0.0, " ") + " "
        return (text if decimals else text.replace(".0", "")).split("  ")[:-1]

    columns["time_s"], columns["travelled_m"] = listed(TRACE_TIME, 1), listed(TRACE_S, 1)
    columns["speed_kmh"], columns["notch"] = listed(TRACE_SPEED, 1), listed(TRACE_NOTCH, 0)
    columns["height_m"] = listed(TRACE_HEIGHT, 2)


def _switches(columns: Columns) -> None:
    """They are noted in the order of booking, and listed by time."""
    _round(columns)
    order = columns["from_s"].argsort(kind="stable")
    for name, column in columns.items():
        columns[name] = column[order] if isinstance(column, np.ndarray) else np.array(column, object)[order].tolist()


FINISH: dict[str, Finish] = {
    "halfruns": _halfruns,
    "moves": _moves,
    "wagons": partial(_round, mass_t=_AS_GIVEN, length_m=_AS_GIVEN),
    "switches": _switches,
    "cuts": partial(_round, mass_t=_AS_GIVEN, retarder_mj=4),
    **dict.fromkeys(("tracks", "activities", "waits", "trains"), _round),
}
