"""Multi-group trains: put in station order from a lead, on the free ends of other tracks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from yardsim.operations.sorting.forming import NO_TRACK, Form, Forming
from yardsim.operations.sorting.hauls import Haul, bring, sorted_s
from yardsim.operations.sorting.ordering import chains, next_track, pull_outs
from yardsim.operations.sorting.sorter import Sorter, set_down_first
from yardsim.operations.tasks import NO_LOCOMOTIVE, Job
from yardsim.scenario.schema.traffic import DestinationSettings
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

    def __init__(self, forming: Forming, keys: DestinationSettings, sorter: Sorter) -> None:
        super().__init__(forming, keys, sorter.forming_crew)
        self.sorter, self.rank = sorter, {group: k for k, group in enumerate(keys.groups)}
        self._others = sorted(forming.accumulation.stands, key=lambda s: s not in forming.accumulation.spare)
        needed, goals = pull_outs([len(keys.groups) - 1]), forming.tracks[keys.name]
        for stand in self.stands:
            leads = [lead for lead in sorter.leads_into(stand) if len(lead.fan) > needed]
            if not any(not goals or self._reach_m(stand, lead, goals) for lead in leads):
                cause = f"the {len(keys.groups)} groups of {keys.name} cannot be put in order from {stand.name}"
                remedy = f"It takes a lead with {needed} more sorting tracks and a way on to a departure track."
                raise self.yard.scenario.error("destinations", cause, remedy)

    def _reach_m(self, stand: Stand, lead: Lead, goals: Sequence[Stand]) -> dict[Stand, float]:
        """Those of some tracks that a train ordered from this lead can get to, with the length that it may have."""
        most_m, way = lead.useful_m - self.yard.model.vehicle.length_m, lead.way_into(stand)
        reach_m = {goal: min(most_m, self.forming.reach_m(way, goal, not goal.count)) for goal in goals}
        return {goal: m for goal, m in reach_m.items() if m >= self.forming.longest_wagon_m}

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        stand, found = max(self.stands, key=lambda stand: stand.count), NO_LOCOMOTIVE
        leads = self.sorter.leads_into(stand)
        if stand.count > self.limits.wagons:  # the oldest wagons go first
            leads = sorted(leads, key=lambda lead: sorted_s(stand.wagons(lead.way_into(stand))[0]))
        for lead in leads:
            way, goals = lead.way_into(stand), self._reach_m(stand, lead, self.goals(loco))
            if busy := self.yard.claims.obstacle(loco.name, [stand], lead.zone):
                found = busy
            elif not goals:
                found = NO_TRACK
            elif (distance_m := loco.distance_m(stand, way)) is not None:
                wagons = stand.wagons(way)
                goal = self.choose_track(sorted(goals, key=lambda goal: -goals[goal]), wagons[: self.limits.wagons])
                wagons = wagons[: min(self.room_on(goal).takes(wagons), fitting(wagons, goals[goal]))]
                if not wagons:
                    return self.stuck(loco, [goal])
                ordering = self._ordering(loco, lead, stand, wagons[: loco.takes(wagons)])
                if isinstance(ordering, Obstacle):
                    return ordering
                hauls, stands = [Haul(stand, way, ordering.wagons)], [stand, goal, *ordering.working]
                steps = self.begun(self.slot, hauls, self._order_and_form(loco, lead, stand, ordering, goal), goal)
                return Job("ordering", stands, steps, lead.zone, self.destination, distance_m, ordering.wagons)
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
        loco.train_brakes = True
        count = dict.fromkeys(ordering.working, 0) | {own: len(ordering.wagons)}
        for pulled, stand in enumerate([own, *ordering.working] if ordering.working else [], -1):
            yield from loco.fetch(stand, lead.way_into(stand), count[stand])
            yield from loco.draw_onto(lead)
            tracks = [next_track(ordering.chain_of[wagon], pulled) for wagon in reversed(loco.wagons)]
            cuts = cuts_of(reversed(loco.wagons), [own if k is None else ordering.working[k] for k in tracks])
            for k, cut in enumerate(cuts):
                count[cut.stand] += len(cut.wagons)
                yield from set_down_first(loco, cuts[k:])
        yield from bring(loco, [Haul(own, lead.way_into(own), ordering.wagons)], goal)
