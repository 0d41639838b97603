"""Flat sorting by push-back: a pull-out and a push-back half-run for each cut."""

from __future__ import annotations

import math
from typing import NamedTuple

from yardsim.operations.dispatch import NO_LOCOMOTIVE, Job
from yardsim.operations.fleet import can_all_leave
from yardsim.operations.sorting.accumulation import Accumulation
from yardsim.operations.sorting.sorter import Sorter, moved_off, whole_fan
from yardsim.sim.claims import Obstacle
from yardsim.sim.leads import Lead
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import cheapest, hauling_out, longest_m
from yardsim.sim.stands import Cut, Stand
from yardsim.sim.wagons import fitting
from yardsim.sim.waiting import Steps
from yardsim.track.ways import opposite

DIVERTED_SHARE = 0.25  # assumed: of a portion, at most


class Draw(NamedTuple):
    """A way to bring wagons from a track to a lead."""

    lead: Lead
    way: int  # by which the locomotive enters the track
    wagons_m: float  # the most that one portion may have
    cost_m: float


class PushBack(Sorter):
    def __init__(self, accumulation: Accumulation, longest_wagon_m: float) -> None:
        super().__init__(accumulation, longest_wagon_m)
        self.leads: list[Lead] = []
        self.draws: dict[Stand, list[Draw]] = {}

    def prepare(self, locos: list[Locomotive]) -> None:
        yard, stands = self.yard, self.accumulation.stands
        self.leads = [
            lead
            for lead in whole_fan(yard, yard.leads(stands), stands)
            if all(can_all_leave(locos, lead.way_into(stand)) for stand in stands)
        ]
        for stand in (*yard.with_role("receiving"), *self.accumulation.spare):
            draws = [draw for lead in self.leads for draw in self._draws(locos, stand, lead)]
            if not draws:
                cause = f"no wagon can be drawn from {stand.name} onto a lead and sorted"
                remedy = "Lengthen the lead, keep a through track free with the role running, or change the role."
                raise yard.scenario.error("plan.tracks", cause, remedy)
            trips = {draw: math.ceil(stand.room_m / draw.wagons_m) for draw in draws}
            self.draws[stand] = sorted(draws, key=lambda draw: round(trips[draw] * (draw.cost_m + 1000), -2))

    def _draws(self, locos: list[Locomotive], stand: Stand, lead: Lead) -> list[Draw]:
        router, own_m, draws = self.yard.router, locos[0].own_m, []
        for way in [lead.way_into(stand)] if stand in lead.fan else stand.ways:
            if can_all_leave(locos, way):
                most_m, cost_m = lead.useful_m, lead.fan[stand].starts_m[-2] if stand in lead.fan else 0.0
                if stand not in lead.fan:
                    most_m = longest_m(router, [hauling_out(way)], lead.goals, most_m)
                    choice = cheapest(router, [hauling_out(way)], lead.goals(most_m), most_m)
                    cost_m = choice.route.cost_m if choice else math.inf
                if most_m - own_m >= self.longest_wagon_m:
                    draws.append(Draw(lead, way, most_m - own_m, cost_m))
        return draws

    def exit_way(self, receiving: Stand) -> int:
        return opposite(self.draws[receiving][0].way)

    def leads_into(self, stand: Stand) -> list[Lead]:
        return self.leads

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
                cuts = cuts if again else self._round_busy_tracks(loco, cuts)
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

    def _round_busy_tracks(self, loco: Locomotive, cuts: list[Cut]) -> list[Cut]:
        """With the receiving tracks full, a few wagons go to a spare track rather than wait for their own."""
        claims = self.yard.claims
        held = sum(len(cut.wagons) for cut in cuts if not claims.is_free(cut.stand, loco.name))
        wagons = [wagon for cut in cuts for wagon in cut.wagons]
        if not 0 < held <= DIVERTED_SHARE * len(wagons) or self.yard.vacant(self.yard.with_role("receiving")):
            return cuts
        others = self.accumulation.allot(wagons, lambda stand: claims.is_free(stand, loco.name))
        return cuts if isinstance(others, Obstacle) else others

    def _sort(self, loco: Locomotive, source: Stand, draw: Draw, cuts: list[Cut]) -> Steps:
        """Draw a portion onto the lead, then set each cut down on its track."""
        yield from loco.fetch(source, draw.way, sum(len(cut.wagons) for cut in cuts))
        yield from loco.draw_onto(draw.lead)
        if source.role == "receiving" and not source.count:
            self.yard.claims.release(loco.name, [source])
        yield from self.distribute(loco, cuts)

    def distribute(self, loco: Locomotive, cuts: list[Cut]) -> Steps:
        for k in range(len(cuts)):
            yield from self.set_down(loco, cuts[k:])
            loco.leaving = finished_with(cuts[k:])


def finished_with(cuts: list[Cut]) -> list[Stand]:
    """The first cut's track, unless a later cut goes there too."""
    return [] if any(later.stand is cuts[0].stand for later in cuts[1:]) else [cuts[0].stand]
