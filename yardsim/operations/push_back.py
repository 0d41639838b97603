"""Flat sorting by push-back: a pull-out and a push-back half-run for each cut."""

from __future__ import annotations

import math
from typing import NamedTuple

from yardsim.operations.accumulation import Accumulation, Cut
from yardsim.operations.dispatch import NO_LOCOMOTIVE, Job
from yardsim.operations.sorting import Sorter, moved_off
from yardsim.sim.claims import Obstacle
from yardsim.sim.leads import Lead
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import cheapest, hauling_out, longest_m
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import fitting, length_m
from yardsim.sim.waiting import Steps

SET_DEEPER_M = 100.0  # assumed: room left at the mouth of a track for the cuts of later trains


class Draw(NamedTuple):
    """A way to bring wagons from a track to a lead."""

    lead: Lead
    way: int  # by which the locomotive enters the track
    wagons_m: float  # the most that one portion may have
    cost_m: float


class PushBack(Sorter):
    def __init__(self, accumulation: Accumulation, longest_wagon_m: float) -> None:
        self.accumulation, self.yard, self._longest_wagon_m = accumulation, accumulation.yard, longest_wagon_m
        self.draws: dict[Stand, list[Draw]] = {}

    def prepare(self, locos: list[Locomotive]) -> None:
        yard, stands = self.yard, self.accumulation.stands
        leads = yard.leads(stands)
        if not leads:
            raise yard.scenario.error("plan.tracks", "no track has the role lead", "Give it to the track to sort from.")
        whole = [lead for lead in leads if len(lead.fan) == len(stands)]
        if not whole:
            best = max(leads, key=lambda lead: len(lead.fan))
            missed = ", ".join(stand.name for stand in stands if stand not in best.fan)
            cause = f"wagons cannot be pushed from lead {best.name} into {missed} without reversing"
            raise yard.scenario.error("plan.tracks", cause, "Choose another lead, or change those tracks' roles.")
        whole = [lead for lead in whole if all(loco.gets_home(lead.way_into(s) ^ 1) for loco in locos for s in stands)]
        for stand in (*yard.with_role("receiving"), *self.accumulation.spare):
            draws = [draw for lead in whole for draw in self._draws(locos, stand, lead)]
            if not draws:
                cause = f"no wagon can be drawn from {stand.name} onto a lead and sorted"
                remedy = "Lengthen the lead, keep a through track free with the role running, or change the role."
                raise yard.scenario.error("plan.tracks", cause, remedy)
            trips = {draw: math.ceil(stand.room_m / draw.wagons_m) for draw in draws}
            self.draws[stand] = sorted(draws, key=lambda draw: round(trips[draw] * (draw.cost_m + 1000), -2))

    def _draws(self, locos: list[Locomotive], stand: Stand, lead: Lead) -> list[Draw]:
        router, own_m, draws = self.yard.router, locos[0].own_m, []
        for way in [lead.way_into(stand)] if stand in lead.fan else stand.ways:
            if all(loco.gets_home(way ^ 1) for loco in locos):
                most_m, cost_m = lead.useful_m, lead.fan[stand].starts_m[-2] if stand in lead.fan else 0.0
                if stand not in lead.fan:
                    most_m = longest_m(router, [hauling_out(way)], lead.goals, most_m)
                    choice = cheapest(router, [hauling_out(way)], lead.goals(most_m), most_m)
                    cost_m = choice.route.cost_m if choice else math.inf
                if most_m - own_m >= self._longest_wagon_m:
                    draws.append(Draw(lead, way, most_m - own_m, cost_m))
        return draws

    def exit_way(self, receiving: Stand) -> int:
        return self.draws[receiving][0].way ^ 1

    def plan(self, loco: Locomotive, source: Stand) -> Job | Obstacle:
        found: Job | Obstacle = NO_LOCOMOTIVE
        for draw in self.draws[source]:
            if busy := self.yard.claims.obstacle(loco.name, (), draw.lead.zone):
                found = busy
            elif (distance_m := loco.distance_m(source, draw.way)) is not None:
                found = self._portion(loco, source, draw, distance_m)
                if isinstance(found, Job):
                    break
        return found

    def _portion(self, loco: Locomotive, source: Stand, draw: Draw, distance_m: float) -> Job | Obstacle:
        """The largest even share of the wagons that fits the lead and for which there is room."""
        wagons, again = source.wagons(draw.way), source.role != "receiving"
        most = fitting(wagons, draw.wagons_m)
        if not again:
            most = math.ceil(len(wagons) / math.ceil(len(wagons) / most))
        found = Obstacle("track", self.accumulation.tracks[wagons[0].destination][0].name)
        for count in range(most, 0, -1):
            cuts = self.accumulation.allot(wagons[:count][::-1], lambda _: True, source if again else None)
            if isinstance(cuts, Obstacle):
                found = cuts
            elif moved_off(source, cuts) and cuts[0].stand is not source:
                stands = [source, *dict.fromkeys(cut.stand for cut in cuts)]
                operation, subject = ("re-sorting", "") if again else ("sorting", wagons[0].inbound_train)
                return Job(
                    operation,
                    stands,
                    self._sort(loco, source, draw, cuts),
                    draw.lead.zone,
                    subject,
                    distance_m,
                )
        return found

    def _sort(self, loco: Locomotive, source: Stand, draw: Draw, cuts: list[Cut]) -> Steps:
        """Draw a portion onto the lead, then set each cut down on its track."""
        yield from loco.fetch(source, draw.way, sum(len(cut.wagons) for cut in cuts))
        yield from loco.draw_onto(draw.lead)
        if source.role == "receiving" and not source.count:
            self.yard.claims.release(loco.name, [source])
        yield from self.distribute(loco, draw.lead, cuts)

    def distribute(self, loco: Locomotive, lead: Lead, cuts: list[Cut]) -> Steps:
        for k, cut in enumerate(cuts):
            more_m = sum(length_m(later.wagons) for later in cuts[k + 1 :] if later.stand is cut.stand)
            yield from loco.set_down(len(cut.wagons), cut.stand, more_m + SET_DEEPER_M)
            self.accumulation.note_sorted(cut.stand, cut.wagons)
