"""Multi-group trains: put in station order from a lead, on the free ends of other tracks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from yardsim.operations.dispatch import NO_LOCOMOTIVE, Job
from yardsim.operations.sorting.forming import Departures, Form, Haul
from yardsim.operations.sorting.ordering import chains, next_track, pull_outs
from yardsim.operations.sorting.sorter import Sorter, set_down_first
from yardsim.sim.claims import Obstacle
from yardsim.sim.leads import Lead
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Stand, cuts_of
from yardsim.sim.wagons import Wagon, fitting, length_m
from yardsim.sim.waiting import Steps


class Ordering(NamedTuple):
    wagons: list[Wagon]  # as the locomotive meets them
    chain_of: dict[Wagon, int]
    working: list[Stand]


class FormInOrder(Form):
    """The train is what the lead takes in one trip. Its order may run from either end."""

    def __init__(self, departures: Departures, destination: str, sorter: Sorter, groups: Sequence[str]) -> None:
        super().__init__(departures, destination, sorter.forming_crew)
        self.sorter, self.rank = sorter, {group: k for k, group in enumerate(groups)}
        self._others = sorted(departures.accumulation.stands, key=lambda s: s not in departures.accumulation.spare)
        needed = pull_outs([len(groups) - 1])
        for stand in self.stands:
            if not any(len(lead.fan) > needed and self._goals(stand, lead) for lead in sorter.leads_into(stand)):
                cause = f"the {len(groups)} groups of {destination} cannot be put in order from {stand.name}"
                remedy = f"It takes a lead with {needed} more sorting tracks and a way on to a departure track."
                raise self.yard.scenario.error("destinations", cause, remedy)

    def _goals(self, stand: Stand, lead: Lead) -> dict[Stand, float]:
        """The departure tracks that a train ordered from this lead can get to, with the length that it may have."""
        most_m = lead.useful_m - self.yard.model.vehicle.length_m
        reach_m = {
            g: min(most_m, self.departures.reach_m(lead.way_into(stand), g, True)) for g in self.departures.lines
        }
        return {goal: m for goal, m in reach_m.items() if m >= self.departures.longest_wagon_m}

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        stand, found = max(self.stands, key=lambda stand: stand.count), NO_LOCOMOTIVE
        for lead in self.sorter.leads_into(stand):
            way, goals = lead.way_into(stand), self._goals(stand, lead)
            vacant = self.yard.vacant(goals, loco.name)
            if busy := self.yard.claims.obstacle(loco.name, [stand], lead.zone):
                found = busy
            elif not vacant:
                found = Obstacle("track", "departure tracks")
            elif (distance_m := loco.distance_m(stand, way)) is not None:
                goal, wagons = max(vacant, key=goals.__getitem__), stand.wagons(way)
                ordering = self._ordering(loco, lead, stand, wagons[: min(self.size, fitting(wagons, goals[goal]))])
                if isinstance(ordering, Obstacle):
                    return ordering
                steps = self._order_and_form(loco, lead, stand, ordering, goal)
                return Job("ordering", [stand, goal, *ordering.working], steps, lead.zone, self.destination, distance_m)
        return found

    def _ordering(self, loco: Locomotive, lead: Lead, stand: Stand, wagons: list[Wagon]) -> Ordering | Obstacle:
        """Working tracks for as many of the wagons as the room on the other tracks allows."""
        others = [other for other in self._others if other is not stand and other in lead.fan]
        for count in range(len(wagons), 0, -1):
            rolling = wagons[:count][::-1]
            chain_of = min((chains([sign * self.rank[w.group] for w in rolling]) for sign in (1, -1)), key=max)
            working: list[Stand] = []
            for track in range(pull_outs(chain_of)):
                need_m = length_m(w for w, chain in zip(rolling, chain_of, strict=True) if chain >> track & 1)
                roomy = [other for other in others if other not in working and other.free_m >= need_m]
                if not roomy:
                    break
                working.append(next((s for s in roomy if self.yard.claims.is_free(s, loco.name)), roomy[0]))
            else:
                return Ordering(wagons[:count], dict(zip(rolling, chain_of, strict=True)), working)
        return Obstacle("track", stand.name)

    def _order_and_form(self, loco: Locomotive, lead: Lead, own: Stand, ordering: Ordering, goal: Stand) -> Steps:
        self.busy, loco.train_brakes = True, True
        count = dict.fromkeys(ordering.working, 0) | {own: len(ordering.wagons)}
        for pulled, stand in enumerate([own, *ordering.working] if ordering.working else [], -1):
            yield from loco.fetch(stand, lead.way_into(stand), count[stand])
            yield from loco.draw_onto(lead)
            tracks = [next_track(ordering.chain_of[wagon], pulled) for wagon in reversed(loco.wagons)]
            cuts = cuts_of(reversed(loco.wagons), [own if k is None else ordering.working[k] for k in tracks])
            for k, cut in enumerate(cuts):
                count[cut.stand] += len(cut.wagons)
                yield from set_down_first(loco, cuts[k:])
        yield from self.form(loco, [Haul(own, lead.way_into(own), ordering.wagons)], goal)
