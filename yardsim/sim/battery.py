"""The charge of a battery locomotive or a hybrid through the day."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from yardsim.physics.halfrun import HalfRun
from yardsim.physics.kernel import TRACE_FUEL, TRACE_TIME
from yardsim.records.rows import ChargeRow
from yardsim.sim.supply import Supply, Used
from yardsim.sim.yard import Yard
from yardsim.stock.locomotive import Battery, LocomotiveModel

RESCUE_KW = 30.0  # assumed: what can be brought to a locomotive that has run flat away from a charger
_FLOWS = ChargeRow._fields[3:]
_TINY_KWH = 1e-9


class Charge(Supply):
    """The charge changes in straight lines, and is worked out only when somebody asks.

    A hybrid's engine starts when the charge falls to one level, runs at full power, and stops at another.
    The charge is never negative. A locomotive that lacks the energy for a move first stands until its engine, or a
    rescue, has made it up. The auxiliaries of a flat battery are switched off.
    """

    def __init__(self, yard: Yard, name: str, model: LocomotiveModel, battery: Battery) -> None:
        super().__init__(yard, name, model)
        self.battery, self.capacity_kwh = battery, battery.capacity_kwh
        self._on_kwh = battery.engine_on_share * self.capacity_kwh if battery.generator_kw else -inf
        self._off_kwh = battery.engine_off_share * self.capacity_kwh
        self._kwh = (self._on_kwh + self._off_kwh) / 2 if battery.generator_kw else self.capacity_kwh
        self._at_s, self._engine_on, self._charger_kw = yard.env.now, False, 0.0
        self._drawn_kwh = self._standing_kwh = self._generated_kwh = 0.0  # with the warm-up
        self.rescues = 0  # in the reported period, like the next three
        self._rows: list[ChargeRow] = []
        self._flows = dict.fromkeys(_FLOWS, 0.0)  # since the last row
        self._moving_kg = 0.0

    def kwh(self) -> float:
        """The charge now."""
        if not self._rows and self.env.now >= 0:
            self._advance(-self._at_s, self.battery.auxiliary_kw, "standing_kwh")
            self._flows = dict.fromkeys(_FLOWS, 0.0)
            self._rows.append(ChargeRow(self.name, round(self._at_s, 2) + 0.0, round(self._kwh, 4), **self._flows))
        self._advance(self.env.now - self._at_s, self.battery.auxiliary_kw, "standing_kwh")
        return self._kwh

    def spent_kwh(self) -> float:
        """All that has been taken out so far, moving and standing."""
        self.kwh()
        return self._drawn_kwh + self._standing_kwh

    def plug(self, power_kw: float) -> None:
        """Connect a charger that can put this much into the battery; 0 disconnects it."""
        self.kwh()
        self._note()
        self._charger_kw = min(power_kw, self.battery.charge_kw)

    def delay_s(self, runs: Sequence[HalfRun]) -> float:
        left_kwh, lacking_kwh, generator_kw = self.kwh(), 0.0, self.battery.generator_kw
        for run in runs:
            peak_s, peak_kwh = _peak(run)
            left_kwh += generator_kw * peak_s / 3600
            lacking_kwh = max(lacking_kwh, peak_kwh - left_kwh)
            left_kwh -= run.battery_kwh
        if generator_kw:
            return 3600 * lacking_kwh / generator_kw
        meanwhile_kwh = min(self._kwh, self.battery.auxiliary_kw * lacking_kwh / RESCUE_KW)
        return 3600 * (lacking_kwh + meanwhile_kwh) / RESCUE_KW

    def drive(self, run: HalfRun) -> HalfRun:
        """A half-run draws evenly up to its last moment under power, and gives back evenly after it."""
        battery, (peak_s, peak_kwh) = self.battery, _peak(run)
        lacking_kwh = peak_kwh - self.kwh()
        self._note()
        drawn_kwh, generated_kwh = self._drawn_kwh, self._generated_kwh
        if lacking_kwh > 0 and battery.generator_kw:
            self._engine_on = True
            lacking_kwh -= battery.generator_kw * peak_s / 3600
        if lacking_kwh > 0:  # the locomotive has stood for this energy, as `delay_s` asked
            self._book("engine_kwh" if battery.generator_kw else "rescue_kwh", lacking_kwh)
            self._book("halfruns_kwh", lacking_kwh)
            self.rescues += not battery.generator_kw and self.env.now >= 0
        for time_s, kwh in (
            (peak_s, peak_kwh - max(0.0, lacking_kwh)),
            (run.time_s - peak_s, run.battery_kwh - peak_kwh),
        ):
            if time_s > 0:
                self._advance(time_s, 3600 * kwh / time_s, "halfruns_kwh")
                self._note()
        fuel_kg = (self._generated_kwh - generated_kwh) * battery.generator_kg_kwh
        self._moving_kg += fuel_kg * (self.env.now >= 0)
        return run._replace(fuel_kg=fuel_kg, battery_kwh=self._drawn_kwh - drawn_kwh)

    def burned_kg(self) -> float:
        return self._generated_kwh * self.battery.generator_kg_kwh

    def close(self, standing_s: float) -> Used:
        self.kwh()
        self._note()
        rows = self._rows
        self.yard.recorder.rows["charge"] += rows
        fuel_kg = sum(row.engine_kwh for row in rows) * self.battery.generator_kg_kwh
        stored_kwh = sum(row.charger_kwh + row.rescue_kwh for row in rows)
        return Used(
            max(0.0, fuel_kg - self._moving_kg),
            stored_kwh / self.yard.settings.chargers.efficiency,
            lowest_charge_share=round(min(row.charge_kwh for row in rows) / self.capacity_kwh, 4),
        )

    def _advance(self, time_s: float, load_kw: float, flow: str) -> None:
        """Let time pass under an even load, which is negative while braking."""
        while time_s > 0:
            engine_kw, charger_kw, taken_kw = self._powers_kw(load_kw)
            net_kw = engine_kw + charger_kw - taken_kw
            if net_kw > 0:
                bound_kwh = self._off_kwh if self._engine_on else self.capacity_kwh
            else:
                bound_kwh = 0.0 if self._engine_on else max(self._on_kwh, 0.0)
            step_s = min(time_s, 3600 * (bound_kwh - self._kwh) / net_kw) if net_kw else time_s
            self._kwh = min(max(0.0, self._kwh + net_kw * step_s / 3600), self.capacity_kwh)
            for name, power_kw in (("engine_kwh", engine_kw), ("charger_kwh", charger_kw), (flow, taken_kw)):
                self._book(name, power_kw * step_s / 3600)
            self._at_s, time_s = self._at_s + step_s, time_s - step_s
            if time_s > 0:
                self._kwh = bound_kwh
                self._note()

    def _powers_kw(self, load_kw: float) -> tuple[float, float, float]:
        """What the engine and the charger give now, and what the load takes."""
        generator_kw = self.battery.generator_kw
        if self._kwh <= self._on_kwh + _TINY_KWH:
            self._engine_on = True
        elif self._kwh >= self._off_kwh - _TINY_KWH and load_kw < generator_kw:
            self._engine_on = False
        engine_kw, charger_kw = generator_kw * self._engine_on, self._charger_kw
        if self._kwh >= self.capacity_kwh - _TINY_KWH:  # a full battery takes nothing from the brake
            load_kw = max(load_kw, 0.0)
            charger_kw = min(charger_kw, load_kw)
        elif self._kwh <= _TINY_KWH:
            load_kw = min(load_kw, engine_kw + charger_kw)
        return engine_kw, charger_kw, load_kw

    def _book(self, flow: str, kwh: float) -> None:
        self._flows[flow] += kwh
        self._generated_kwh += kwh * (flow == "engine_kwh")
        self._drawn_kwh += kwh * (flow == "halfruns_kwh")
        self._standing_kwh += kwh * (flow == "standing_kwh")

    def _note(self) -> None:
        """Add a row to the record of the charge, if anything has flowed since the last."""
        if self._rows and any(self._flows.values()):
            flows = {name: round(kwh, 4) + 0.0 for name, kwh in self._flows.items()}
            self._rows.append(ChargeRow(self.name, round(self._at_s, 2), round(self._kwh, 4), **flows))
            self._flows = dict.fromkeys(_FLOWS, 0.0)


def _peak(run: HalfRun) -> tuple[float, float]:
    """When a half-run has drawn the most, and how much that is."""
    at = run.trace[TRACE_FUEL].argmax()
    return float(run.trace[TRACE_TIME, at]), float(run.trace[TRACE_FUEL, at])
