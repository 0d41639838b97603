"""What the cost terms need to know of a yard's destinations and sorting tracks, from its own plan and traffic."""

from __future__ import annotations

import math
from functools import cache
from itertools import groupby, islice
from statistics import fmean

import numpy as np

from yardsim.operations.sorting.hump import Hump
from yardsim.operations.sorting.push_back import PushBack
from yardsim.operations.station import Station
from yardsim.scenario.effect import has_freight
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.traffic import DestinationSettings
from yardsim.sim.leads import Lead
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon
from yardsim.sim.yard import Yard
from yardsim.stock.vehicles import Vehicle, wagon
from yardsim.studies.specialization.curve_sums import CurveSums, curve_sums
from yardsim.studies.specialization.rehearsal import Rehearsal, Transfer
from yardsim.studies.specialization.track_costs import RESORTED_SHARE, Flow, TrackFigures

SAMPLE_TRAINS = 200

Group = tuple[Vehicle, ...]


def _train_wagons(destination: DestinationSettings, vehicles: list[Vehicle]) -> int:
    """The wagons of a usual outbound train, within the limits on its mass and length."""
    by_mass = (destination.max_mass_t or math.inf) / fmean(vehicle.mass_t for vehicle in vehicles)
    by_length = (destination.max_length_m or math.inf) / fmean(vehicle.length_m for vehicle in vehicles)
    return max(1, int(min(destination.outbound_wagons or 1, by_mass, by_length)))


class Survey:
    def __init__(self, scenario: Scenario) -> None:
        if not has_freight(scenario):
            raise scenario.error("passenger", "a passenger station has no sorting tracks", "Give a freight yard.")
        self.yard = Yard(scenario)
        self.station = Station(self.yard).sorting_yard()
        traffic, gathering = self.station.traffic, self.station.accumulation.tracks
        # Only outbound trains are priced. Wagons for sidings and for repair keep the tracks that they gather on.
        outbound = [d for d in traffic.destinations if d.name in gathering and d.name not in traffic.local]
        self.current = {d.name: [stand.name for stand in gathering[d.name]] for d in outbound}
        kept = [stand for name in traffic.local for stand in gathering.get(name, ())]
        self.stands = [stand for stand in self.yard.with_role("sorting") if stand not in kept]
        self._rehearsal = Rehearsal(self.station)
        self._figures, self._gathering_min = cache(self._measure), cache(self._gather)
        trains = list(
            islice(
                traffic.trains(0.0, self.station.trains.reception.longest_m),
                len(traffic.of_kind(["break-up"])) or SAMPLE_TRAINS,
            )
        )
        if not trains:
            raise scenario.error("traffic.wagons_per_day", "there are no wagons to sort", "Give more than 0.")
        loads = [load for train in trains for load in train.loads]
        cuts = [name for train in trains for name, _ in groupby(load.destination for load in train.loads)]
        self.flows: dict[str, Flow] = {}
        self._vehicles: dict[str, list[Vehicle]] = {}
        for d in outbound:
            # Seeded wagons are drawn alike for all destinations, so chance must not tell them apart.
            own = [load.vehicle for load in loads if load.destination == d.name or not traffic.timetable]
            self._vehicles[d.name] = sorted(own, key=lambda vehicle: vehicle.mass_t) or [wagon()]
            self.flows[d.name] = Flow(
                d.share * traffic.sorted_per_day,
                _train_wagons(d, self._vehicles[d.name]),
                len(own) / max(1, cuts.count(d.name)) if traffic.timetable else d.mean_cut_wagons or 1.0,
                d.share * len(loads) / len(trains),
                len(self.current[d.name]),
            )

    def figures(self, destination: str, stand: Stand) -> TrackFigures | None:
        """None if its trains cannot be moved from there to any departure track."""
        size = self.flows[destination].train_wagons
        return self._figures(self._group(destination, size), self._group(destination, RESORTED_SHARE * size), stand)

    def gathering_min(self, destination: str, tracks: int, source: Stand, main: Stand) -> float:
        """Fetching one of a train's equal groups onto its main track; infinite if that cannot be done."""
        group = self._group(destination, self.flows[destination].train_wagons / tracks)
        return self._gathering_min(group, source, main)

    def _group(self, destination: str, count: float) -> Group:
        """So many of a destination's wagons, spread evenly over their masses."""
        vehicles, size = self._vehicles[destination], max(1, round(count))
        return tuple(vehicles[int((k + 0.5) * len(vehicles) / size)] for k in range(size))

    def _transfer(self, group: Group, source: Stand, goal: Stand, **how: bool) -> Transfer | None:
        return self._rehearsal.transfer([Wagon("", vehicle, "", 0.0) for vehicle in group], source, goal, **how)

    def _gather(self, group: Group, source: Stand, main: Stand) -> float:
        transfer = self._transfer(group, source, main, from_goal=True)
        return transfer.minutes if transfer else np.inf

    def _measure(self, train: Group, resorted: Group, stand: Stand) -> TrackFigures | None:
        moves = [self._transfer(train, stand, goal, hauling=True) for goal in self.station.forming.stands]
        spares = [s for s in (*self.station.accumulation.spare, *self.stands) if s is not stand]
        cycle = next(filter(None, (self._transfer(resorted, s, stand, back_home=True) for s in spares)), None)
        if not any(moves):
            return None
        move = Transfer(*np.mean(list(filter(None, moves)), axis=0).tolist())
        lead, from_m = self._sorting_lead()
        line = lead.fan[stand]
        near_m, far_m = (line.starts_m[-2] + at_m for at_m in stand.limits_m(line.ways[-1]))
        return TrackFigures(
            1000 * (line.alignment.height_m(near_m) - line.alignment.height_m(far_m)) / stand.room_m,
            stand.room_m,
            cycle.fuel_kg if cycle else 0.0,
            cycle.minutes if cycle else 0.0,
            move.fuel_kg,
            move.light_min,
            move.loaded_min,
            CurveSums(move.curve_deg, move.curve_km),
            curve_sums(self.yard.plan, line, from_m, (near_m + far_m) / 2),
        )

    def _sorting_lead(self) -> tuple[Lead, float]:
        """The lead from which wagons are sorted, and where on it the throat begins: at the crest, or at its end."""
        sorter, receiving = self.station.sorter, self.station.accumulation.sources[0]
        if isinstance(sorter, Hump):
            feed = sorter.routes.feeds[receiving]
            return feed.lead, feed.crest_m
        assert isinstance(sorter, PushBack)
        lead = sorter.draws[receiving][0].lead
        return lead, lead.line.length_m
