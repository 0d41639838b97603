"""A place where wagons are worked on for a time: a siding, a freight yard, or the repair tracks."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field

from yardsim.operations.context import Context
from yardsim.operations.staff.steps import Subject
from yardsim.scenario.hours import Hours
from yardsim.scenario.schema.station import SidingSettings
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import BAD_ORDER, Wagon
from yardsim.sim.waiting import Steps
from yardsim.stock.vehicles import LOADED_ABOVE_T_PER_AXLE, wagon


@dataclass(eq=False)
class Siding:
    """Each track is worked by itself, one placing after another."""

    context: Context
    name: str  # what its wagons are bound for
    tracks: list[Stand]
    hours: Hours
    fixed_s: float
    per_wagon_s: float
    finish: Callable[[Wagon], None]  # what the work makes of a wagon
    finished: set[Wagon] = field(default_factory=set)  # ready to be collected
    listeners: list[Callable[[], object]] = field(default_factory=list)  # called when work begins or ends
    busy_until_s: dict[Stand, float] = field(default_factory=dict)

    @property
    def is_repair(self) -> bool:
        return self.name == BAD_ORDER

    def handle(self, stand: Stand, wagons: list[Wagon]) -> Steps:
        """From when wagons are placed until they may be collected."""
        yard, staff = self.context.yard, self.context.staff
        if not self.is_repair:
            for placed in wagons:
                placed.flow, placed.siding, placed.placed_s, placed.collected_s = "local", self.name, yard.env.now, None
            yield from staff.perform("placing", Subject(self.name, stand.name, len(wagons), yard.env.now))
        from_s = max(yard.env.now, self.busy_until_s.get(stand, yard.env.now))
        spells = self.hours.spells(from_s, self.fixed_s + self.per_wagon_s * len(wagons))
        self.busy_until_s[stand] = spells[-1][1]
        self._tell()
        for spell in spells:
            yard.recorder.activity(
                stand.name, "track", "repairing" if self.is_repair else "handling", *spell, self.name
            )
        yield yard.until(spells[-1][1])
        for placed in wagons:
            self.finish(placed)
            placed.gathered_s = None
        stand.note_change()
        if not self.is_repair:
            yield from staff.perform("collecting", Subject(self.name, stand.name, len(wagons), yard.env.now))
        for placed in wagons:
            placed.handled_s = yard.env.now
        self.finished.update(wagons)
        self._tell()
        yard.claims.changed.fire()

    def _tell(self) -> None:
        for listener in self.listeners:
            listener()


def loading_siding(context: Context, keys: SidingSettings, tracks: list[Stand]) -> Siding:
    traffic = context.traffic.keys
    groups_of = {destination.name: destination.groups for destination in context.traffic.destinations}

    def turn_round(placed: Wagon) -> None:
        """Empties leave loaded and loads empty, unless the wagon list says otherwise."""
        old = placed.vehicle
        loaded = old.mass_t / old.axles > LOADED_ABOVE_T_PER_AXLE
        mass_t = placed.next_mass_t or old.axles * (traffic.empty_t_per_axle if loaded else traffic.loaded_t_per_axle)
        placed.vehicle = wagon(old.axles, mass_t, old.length_m)
        placed.destination, placed.next_destination, placed.next_mass_t = placed.next_destination or keys.then, "", None
        groups = groups_of[placed.destination]
        if groups and placed.group not in groups:
            placed.group = groups[zlib.crc32(placed.name.encode()) % len(groups)]

    times_s = 60 * keys.handling_min, 60 * keys.handling_min_per_wagon
    return Siding(context, keys.name, tracks, Hours(keys.hours), *times_s, turn_round)


def repair_siding(context: Context, tracks: list[Stand]) -> Siding:
    def mend(placed: Wagon) -> None:
        placed.bad_order, placed.repaired_s = False, context.yard.env.now

    return Siding(context, BAD_ORDER, tracks, Hours(), 3600 * context.yard.settings.times.repair_h, 0.0, mend)
