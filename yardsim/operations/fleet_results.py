"""What each locomotive has used, cost and emitted in the reported period."""

from __future__ import annotations

import numpy as np

from yardsim.operations.dispatch import Dispatcher
from yardsim.records.row_log import RowLog
from yardsim.records.rows import LocomotiveRow


def locomotive_rows(dispatcher: Dispatcher, halfruns: RowLog) -> list[LocomotiveRow]:
    """In the order of the fleet. It closes each locomotive's supply, which adds to the records."""
    yard, rows = dispatcher.yard, []
    period_s, prices, emissions = yard.recorder.period_s, yard.prices, yard.settings.emissions
    supplies = {loco.name: loco.supply for loco in dispatcher.locos}
    locos, *columns = halfruns.columns("loco", "start_s", "end_s", "fuel_kg", "length_m").values()
    names = np.array(locos, object)
    for member in yard.scenario.fleet:
        model, own = member.model, names == member.name
        start_s, end_s, moving_kg, length_m = (column[own] for column in columns)
        standing_s = period_s - float((end_s.clip(max=period_s) - start_s).sum())
        used = supplies[member.name].close(standing_s)
        fuel_kg = used.idle_fuel_kg + float(moving_kg.sum())
        energy_cost = fuel_kg * prices.fuel_kg + used.electricity_kwh * prices.electricity
        rows.append(
            LocomotiveRow(
                loco=member.name,
                model=member.label,
                fuel_kg=round(fuel_kg, 4),
                electricity_kwh=round(used.electricity_kwh, 4),
                lowest_charge_share=used.lowest_charge_share,
                kind=model.kind,
                units=member.units,
                capacity_kwh=model.battery.capacity_kwh if model.battery else None,
                distance_km=round(float(length_m.sum()) / 1000, 3),
                working_s=round(dispatcher.working_s[member.name], 1),
                standing_s=round(standing_s, 2),
                engine_off_s=round(used.engine_off_s, 2),
                restarts=used.restarts,
                idle_fuel_kg=round(used.idle_fuel_kg, 4),
                energy_cost=round(energy_cost, 2),
                cost=round(energy_cost + period_s / 3600 * prices.locomotive_hour, 2),
                co2_kg=round(fuel_kg * emissions.co2_kg_per_kg + used.electricity_kwh * emissions.co2_kg_per_kwh, 3),
                nox_kg=round(fuel_kg * model.nox_g_kg / 1000, 4),
                particles_kg=round(fuel_kg * model.particles_g_kg / 1000, 4),
            )
        )
    return rows
