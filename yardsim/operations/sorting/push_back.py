"""Flat sorting by push-back: a pull-out and a push-back half-run for each cut."""

from __future__ import annotations

import math
from typing import NamedTuple

from yardsim.operations.fleet import can_all_leave
from yardsim.operations.sorting.accumulation import Accumulation, Allotment
from yardsim.operations.sorting.sorter import Sorter, whole_fan
from yardsim.operations.tasks import NO_LOCOMOTIVE, Holdup, Job
from yardsim.sim.claims import Obstacle, Room
from yardsim.sim.leads import Lead
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import cheapest, hauling_out, longest_m
from yardsim.sim.stands import Cut, Stand
from yardsim.sim.wagons import Wagon
from yardsim.sim.waiting import Steps
from yardsim.track.parts import ARRIVAL_ROLES
from yardsim.track.ways import opposite

DIVERTED_SHARE = 0.25  # assumed: of a portion, at most
TRIP_M = 1000.0  # assumed: coupling up and reversing for one more portion take about as long as running this far
ALIKE_M = 100.0  # draws whose costs differ by less are equally good


class Draw(NamedTuple):
    """A way to bring wagons from a track to a lead."""

    lead: Lead
    way: int  # by which the locomotive enters the track
    wagons_m: float  # the most that one portion may have
    cost_m: float

    def emptying_m(self, wagons_m: float, inside_m: float = 0.0) -> float:
        """What it costs, as a distance, to draw out wagons that begin `inside_m` from the end of their track."""
        return math.ceil(wagons_m / self.wagons_m) * (self.cost_m + inside_m + TRIP_M)


class PushBack(Sorter):
    def __init__(self, accumulation: Accumulation, longest_wagon_m: float) -> None:
        super().__init__(accumulation, longest_wagon_m)
        self.leads: list[Lead] = []
        self.draws: dict[Stand, list[Draw]] = {}
        self._sorting_from: dict[Lead, Stand] = {}  # the track whose wagons each busy lead is sorting
        self._arrival_tracks = self.yard.with_role(*ARRIVAL_ROLES)
        self._several = False  # locomotives, so that more than one lead can be at work

    def prepare(self, locos: list[Locomotive]) -> None:
        yard, stands = self.yard, self.accumulation.stands
        self.leads = [
            lead
            for lead in whole_fan(yard, yard.leads(stands), stands)
            if all(can_all_leave(locos, lead.way_into(stand)) for stand in stands)
        ]
        for stand in (*self.accumulation.sources, *self.accumulation.spare):
            draws = [draw for lead in self.leads for draw in self._draws(locos, stand, lead)]
            if not draws:
                cause = f"no wagon can be drawn from {stand.name} onto a lead and sorted"
                remedy = "Lengthen the lead, keep a through track free with the role running, or change the role."
                raise yard.scenario.error("plan.tracks", cause, remedy)
            self.draws[stand] = sorted(draws, key=lambda draw: round(draw.emptying_m(stand.room_m) / ALIKE_M))
        self._several = len(locos) > 1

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
        """Toward the best lead. Of leads that are as good, toward the one for which the fewest wagons wait."""
        draws, waiting = self.draws[receiving], dict.fromkeys(self.leads, 0)
        for stand in self.draws:
            if self._several and stand.count and stand is not receiving and stand not in self.accumulation.spare:
                waiting[self._nearest_first(stand)[0].lead] += stand.count
        most_m = draws[0].emptying_m(receiving.room_m) + TRIP_M
        good = [draw for draw in draws if draw.emptying_m(receiving.room_m) <= most_m]
        return opposite(min(good, key=lambda draw: waiting[draw.lead]).way)

    def leads_into(self, stand: Stand) -> list[Lead]:
        return self.leads

    def _nearest_first(self, source: Stand) -> list[Draw]:
        """The draws from a track, by their cost for the wagons that stand on it now."""
        return sorted(self.draws[source], key=lambda draw: draw.emptying_m(source.used_m, source.face_m(draw.way) or 0))

    def plan(self, loco: Locomotive, source: Stand) -> Job | Obstacle:
        found = self._plan(loco, source)
        if isinstance(found, Job) and source not in self.accumulation.spare and not self.is_begun(source):
            return self._worth_waiting_for(loco) or found
        return found

    def _worth_waiting_for(self, loco: Locomotive) -> Obstacle | None:
        """The track that a half-sorted train will soon have. No other train is begun while arrivals have room."""
        claims = self.yard.claims
        for stand in self.accumulation.sources:
            if self.is_begun(stand) and claims.is_free(stand, loco.name):
                found = self._plan(loco, stand)
                busy = isinstance(found, Obstacle) and self.yard.stands.get(found.name) in claims.holder
                if isinstance(found, Obstacle) and busy and self._arrivals_have_room():
                    return Obstacle(*found)  # and no holdup, as another locomotive may not wait for it
        return None

    def _plan(self, loco: Locomotive, source: Stand) -> Job | Obstacle:
        obstacle, out_of_reach = NO_LOCOMOTIVE, False
        for draw in self._nearest_first(source):
            if busy := self.yard.claims.obstacle(loco.name, (), draw.lead.zone):
                obstacle = busy
                if self._sorting_from.get(draw.lead) is source and not self._others_wait(source):
                    break  # wagons that are sorted from both ends take longer to couple up, so this needs a reason
            elif (distance_m := loco.distance_m(source, draw.way)) is None:
                out_of_reach = True
            elif isinstance(found := self._portion(loco, source, draw, distance_m), Job):
                return found
            else:
                obstacle = found
        return obstacle if out_of_reach else Holdup(*obstacle)

    def _arrivals_have_room(self) -> bool:
        return bool(self.yard.vacant(self._arrival_tracks))

    def _others_wait(self, source: Stand) -> bool:
        return any(stand.count for stand in self.accumulation.sources if stand is not source)

    def _portion(self, loco: Locomotive, source: Stand, draw: Draw, distance_m: float) -> Job | Obstacle:
        """The best share of the wagons that fits the lead, has room, and needs no end of a track that is in use."""
        wagons, again = source.wagons(draw.way), source in self.accumulation.spare
        most, claims = loco.takes(wagons[: source.fitting(draw.way, draw.wagons_m)]), self.yard.claims
        good = [most] if again else good_portions(wagons, most)
        found = Obstacle("track", self.accumulation.tracks[wagons[0].bound_for][0].name)
        in_use: list[Allotment] = []
        for count in (*good, *range(good[0] - 1, 0, -1)):
            if in_use and count not in good:
                break  # a smaller portion would cost a further trip, so it is taken only for want of room
            cuts = self.accumulation.allot_freely(wagons[:count][::-1], source if again else None)
            if isinstance(cuts, Obstacle):
                found = found if in_use else cuts
            elif cuts[0].stand is not source:
                if not (busy := claims.obstacle(loco.name, cuts.ends(draw.lead))):
                    return self._job(loco, source, draw, cuts, distance_m)
                found = busy
                in_use.append(cuts)
        if again or not in_use or self._arrivals_have_room():
            return found
        for cuts in in_use:
            if diverted := self._round_busy_tracks(loco, draw.lead, cuts):
                return self._job(loco, source, draw, diverted, distance_m)
        return found

    def _round_busy_tracks(self, loco: Locomotive, lead: Lead, cuts: Allotment) -> Allotment | None:
        """With the receiving tracks full, a few wagons go to a spare track rather than wait for their own."""
        claims = self.yard.claims
        busy = {end.stand for end in cuts.ends(lead) if not claims.is_free(end, loco.name)}
        wagons = [wagon for cut in cuts for wagon in cut.wagons]
        held = sum(len(cut.wagons) for cut in cuts if cut.stand in busy)
        if held > DIVERTED_SHARE * len(wagons):
            return None
        others = self.accumulation.allot(wagons, lambda stand: stand not in busy)
        return None if isinstance(others, Obstacle) or claims.obstacle(loco.name, others.ends(lead)) else others

    def _job(self, loco: Locomotive, source: Stand, draw: Draw, cuts: Allotment, distance_m: float) -> Job:
        again = source in self.accumulation.spare
        operation, subject = ("re-sorting", "") if again else ("sorting", cuts[-1].wagons[-1].inbound_train)
        rooms: list[Room] = [source, *cuts.ends(draw.lead, but=source)]
        load = [wagon for cut in cuts for wagon in cut.wagons]
        return Job(operation, rooms, self._sort(loco, source, draw, cuts), draw.lead.zone, subject, distance_m, load)

    def _sort(self, loco: Locomotive, source: Stand, draw: Draw, cuts: list[Cut]) -> Steps:
        """Draw a portion onto the lead, then set each cut down on its track."""
        claims, goals = self.yard.claims, {cut.stand for cut in cuts}
        self._sorting_from[draw.lead] = source
        yield from loco.fetch(source, draw.way, sum(len(cut.wagons) for cut in cuts))
        self.note_begun(source)
        yield from loco.draw_onto(draw.lead)
        claims.release(loco.name, [s for s in claims.held_by(loco.name) if s not in goals and s is not loco.stand])
        yield from self.distribute(loco, cuts)
        del self._sorting_from[draw.lead]

    def distribute(self, loco: Locomotive, cuts: list[Cut]) -> Steps:
        for k in range(len(cuts)):
            yield from self.set_down(loco, cuts[k:])
            loco.leaving += finished_with(cuts[k : k + 1], cuts[k + 1 :])


def good_portions(wagons: list[Wagon], most: int) -> list[int]:
    """The numbers of first wagons, up to `most`, that lead to the fewest trips, best first.

    Those that end between two cuts come first, since a cut that is split has to be set down twice.
    Of those, the more even the portions, the better.
    """
    trips = math.ceil(len(wagons) / most)
    even = math.ceil(len(wagons) / trips)
    counts = range(len(wagons) - (trips - 1) * most, min(most, len(wagons)) + 1)
    between = [k for k in counts if k == len(wagons) or wagons[k - 1].bound_for != wagons[k].bound_for]
    return list(dict.fromkeys([*sorted(between, key=lambda count: abs(count - even)), even]))


def finished_with(done: list[Cut], later: list[Cut]) -> list[Stand]:
    """The tracks of some cuts that have been sorted, except those to which a later cut goes too."""
    return [cut.stand for cut in done if all(other.stand is not cut.stand for other in later)]
