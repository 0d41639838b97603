"""The charge of each battery through a run."""

from __future__ import annotations

from matplotlib.figure import Figure

from yardsim.clock import DAY_S
from yardsim.records.result import Records
from yardsim.report.language import tr
from yardsim.report.style import colour, new_figure, styled

HOURS_UP_TO_DAYS = 3


@styled()
def charge_figure(records: Records) -> Figure | None:
    """A line for each locomotive with a battery, as a share of its capacity. None if the fleet has no battery."""
    charge, days = records.table("charge"), records.summary["days"]
    if charge.empty:
        return None
    unit, unit_s = (tr("Hours"), 3600) if days <= HOURS_UP_TO_DAYS else (tr("Days"), DAY_S)
    figure = new_figure(height_in=3.0)
    axes = figure.subplots()
    for k, loco in enumerate(records.table("locomotives").dropna(subset="capacity_kwh").itertuples()):
        own = charge[charge.loco == loco.loco]
        label = tr("{loco}: {capacity_kwh:g} kWh, lowest {lowest_charge_share:.0%}", **loco._asdict())
        axes.plot(own.time_s / unit_s, 100 * own.charge_kwh / loco.capacity_kwh, color=colour(k), lw=1.1, label=label)
    axes.set(xlim=(0, days * DAY_S / unit_s), ylim=(0, 102), xlabel=unit, ylabel=tr("Charge, % of capacity"))
    axes.set_title(tr("Charge of the batteries"))
    figure.legend(loc="outside lower center", ncols=4)
    return figure
