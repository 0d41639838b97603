"""The charts of a run that are lists of bars."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from yardsim.errors import InputError
from yardsim.report import measures
from yardsim.report.bars import Bars, bar_panels
from yardsim.report.canvas import Canvas
from yardsim.report.language import term, tr, tr_count, translatable
from yardsim.report.lettering import sentence_case
from yardsim.report.measures import FLOWS, amount, awaited
from yardsim.report.operation_colours import operation_colours
from yardsim.report.run_tables import Tables
from yardsim.report.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED

_WAITS_SHOWN = 6
_WAIT_COLOURS = {
    "track": BLUE,
    "switch": PURPLE,
    "lead": ORANGE,
    "locomotive": GREEN,
    "crew": "#25aec2",
    "closure": RED,
    "path": "#8d5b3f",
}
_NORM_COUNTS = {
    "working": translatable("Working, a day"),
    "total": translatable("With light ones"),
    "per_shift": translatable("In the day shift"),
    "per_locomotive": translatable("Per locomotive in it"),
}
_NORM_OPERATIONS = {
    "sets": translatable("Home trainsets"),
    "through": translatable("Through coaches"),
    "mail": translatable("Mail and baggage"),
    "repair": translatable("Repair"),
    "wash": translatable("Washing"),
}


def dwell_and_waiting(run: Tables) -> Canvas:
    """The parts of the mean dwell for each flow of wagons, and what wagons waited for."""
    rows = [
        (sentence_case(awaited(kind, cause)), hours, _WAIT_COLOURS.get(kind, GREY))
        for kind, cause, hours in measures.waits(run)
    ]
    if len(rows) > _WAITS_SHOWN:
        rest = rows[_WAITS_SHOWN - 1 :]
        label = tr_count("{count} other cause", "{count} other causes", len(rest))
        rows[_WAITS_SHOWN - 1 :] = [(label, sum(row[1] for row in rest), GREY)]
    panels = {
        tr("{flow}: mean dwell by part, h", flow=tr(FLOWS[flow].name)): _with_shares(
            [(name, hours, BLUE) for name, hours in dwell.parts_h.items()]
        )
        for flow, dwell in measures.dwell_by_flow(run).items()
    }
    return bar_panels({**panels, tr("Waiting by cause, wagon-hours"): _with_shares(rows)})


def fuel_and_notches(run: Tables) -> Canvas:
    """Fuel by operation, and the locomotives' time by notch."""
    colours, (off_s, *notches_s) = operation_colours(run), run.summary["notch_time_s"]
    fuel = [(sentence_case(term(name)), kg, colours[name]) for name, kg in measures.fuel_by_operation_kg(run).items()]
    times = [
        (tr("Standing"), run.summary["standing_s"] / 3600, GREY),
        (tr("Coasting, braking"), off_s / 3600, "#8fbce6"),
    ]
    times += [(tr("Notch {notch}", notch=k), time_s / 3600, BLUE) for k, time_s in enumerate(notches_s, 1)]
    return bar_panels({tr("Fuel by operation, kg"): _with_shares(fuel), tr("Time by notch, h"): _with_shares(times)})


def norm_and_count(run: Tables) -> Canvas:
    """A passenger station's half-runs by the published formula, beside those that were simulated."""
    found = run.summary.get("passenger")
    if found is None:
        raise InputError("norm_and_count", "this is not a passenger station's run", "Give a run of such a scenario.")
    per_operation = found["formula"]["working"] / (sum(found["volumes"].values()) or 1)

    def pair(label: str, norm: float, count: float) -> Bars:
        return [
            (tr(label), norm, tr("{count:,.0f} norm", count=norm), GREY),
            ("", count, tr("{count:,.0f} simulated", count=count), BLUE),
        ]

    totals = [pair(label, found["formula"][key], found["simulated"][key]) for key, label in _NORM_COUNTS.items()]
    parts = [
        pair(_NORM_OPERATIONS.get(key, key), per_operation * volume, found["working_by_operation"][key])
        for key, volume in found["volumes"].items()
    ]
    return bar_panels(
        {tr("Half-runs, extras aside"): [*chain(*totals)], tr("Working half-runs a day"): [*chain(*parts)]}
    )


def _with_shares(rows: Sequence[tuple[str, float, str]]) -> Bars:
    total = sum(value for _, value, _ in rows) or 1.0
    return [(label, v, f"{amount(v)}  ({v / total:.0%})" if v else "0", colour) for label, v, colour in rows]
