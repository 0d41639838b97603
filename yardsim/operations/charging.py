"""Sharing the chargers among the battery locomotives that stand on their parking tracks."""

from __future__ import annotations

from collections.abc import Sequence

from yardsim.sim.battery import Charge
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.yard import Yard

FULL_SHARE = 0.98


def battery_of(loco: Locomotive) -> Charge | None:
    """Its battery, if that is all it runs on."""
    return loco.supply if isinstance(loco.supply, Charge) and loco.model.kind == "battery" else None


class Chargers:
    """The emptiest battery gets a free charger. It keeps it until it leaves, or is full while another waits."""

    def __init__(self, yard: Yard, locos: Sequence[Locomotive]) -> None:
        self.yard, self.keys = yard, yard.settings.chargers
        self._batteries = {loco: battery for loco in locos if (battery := battery_of(loco))}
        self._free = list(range(1, yard.scenario.chargers + 1))
        self._plugged: dict[Locomotive, tuple[int, float]] = {}  # to which charger, and since when

    def is_low(self, loco: Locomotive) -> bool:
        return loco in self._batteries and self._share(loco) < self.keys.below_share

    def connect(self) -> None:
        if not self._batteries:
            return
        parked = [loco for loco in self._batteries if loco.parked and loco.supply.resting_since_s is not None]
        for loco in sorted((loco for loco in parked if loco not in self._plugged), key=self._share):
            full = [other for other in self._plugged if self._share(other) >= FULL_SHARE > self._share(loco)]
            if full and not self._free:
                self.disconnect(full[0])
            if self._free:
                self._plugged[loco] = (self._free.pop(0), self.yard.env.now)
                self._batteries[loco].plug(self.keys.power_kw * self.keys.efficiency)

    def disconnect(self, loco: Locomotive) -> None:
        if loco in self._plugged:
            number, from_s = self._plugged.pop(loco)
            self._batteries[loco].plug(0.0)
            self._free = sorted([*self._free, number])
            self.yard.recorder.activity(
                f"Charger {number}", "charger", "charging", from_s, self.yard.env.now, loco.name
            )

    def close(self) -> None:
        for loco in list(self._plugged):
            self.disconnect(loco)

    def _share(self, loco: Locomotive) -> float:
        return self._batteries[loco].kwh() / self._batteries[loco].capacity_kwh
