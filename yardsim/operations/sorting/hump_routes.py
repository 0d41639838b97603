"""How wagons get from each track to the crest."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from yardsim.operations.fleet import can_all_leave
from yardsim.operations.sorting.sorter import whole_fan
from yardsim.sim.leads import Lead
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import Choice, Goal, Start, cheapest, hauling_out, longest_m
from yardsim.sim.stands import Stand
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard
from yardsim.track.routing import Route
from yardsim.track.ways import opposite


class Feed(NamedTuple):
    """The locomotive enters a track by `way` and pushes its wagons along `lead` to the crest at `crest_m`."""

    way: int
    start: Start
    wagons_m: float  # the most that it can take
    lead: Lead
    crest_m: float
    route: Route | None = None  # None if the wagons are drawn back over the crest

    @property
    def whole(self) -> bool:
        """It pushes off from behind, so it cannot leave any wagons."""
        return not self.start.loco_leads

    def bring_up(self, loco: Locomotive) -> Steps:
        """The half-runs from a receiving track before the push-up itself."""
        line = self.lead.line
        if self.route:
            yield from loco.travel(
                loco.legs(Choice(0.0, self.start, Goal(line.ways[-1:], False), self.route), "draw")[:-1]
            )
        else:
            loco.train_brakes = True
            yield from loco.go_to(
                [Goal(line.back.ways, True, line.length_m - self.crest_m + loco.position.length_m)], "draw"
            )
        loco.fan = (self.lead, line)


class HumpRoutes:
    """Of several crests, the one with most of the sorting tracks below it is used."""

    def __init__(self, yard: Yard, stands: list[Stand]) -> None:
        self.yard, self.stands = yard, stands
        crests = [(self._lead((way,)), at_m) for way, at_m in yard.plan.crests()]
        if not crests:
            remedy = "Give the node at the top of the hump the kind crest, or choose another method."
            raise yard.scenario.error("sorting.method", "the plan has no crest", remedy)
        lead = whole_fan(yard, [lead for lead, _ in crests], stands)[0]
        self._way, self._crest_m = lead.line.ways[0], dict(crests)[lead]
        wanted_m = lead.line.length_m + max(stand.useful_m for stand in stands)
        room = yard.router.room(opposite(self._way), 0.0, wanted_m, yard.router.standing)
        if room is None:
            raise yard.scenario.error("plan.tracks", "wagons may stand on the crest", "Give its track the role lead.")
        self.back = self._lead(yard.lines[room[0]].back.ways)
        self.back.useful_m = self.crest_on(self.back) - yard.plan.clear_m(self.back.line.ways[0])
        self.tail_leads = [
            other for other in yard.leads(stands) if other.zone.resources.isdisjoint(lead.zone.resources)
        ]
        self.feeds: dict[Stand, Feed] = {}

    def prepare(
        self, locos: Sequence[Locomotive], sources: Sequence[Stand], spare: Sequence[Stand], longest_wagon_m: float
    ) -> None:
        yard, own_m = self.yard, locos[0].own_m
        for stand in self.stands:
            if not can_all_leave(locos, self.back.way_into(stand)):
                cause = f"a locomotive cannot get from the hump end of {stand.name} to its parking track"
                raise yard.scenario.error("plan.tracks", cause, "Keep a through track free with the role running.")
        for stand in spare:
            way = self.back.way_into(stand)
            self.feeds[stand] = Feed(
                way, hauling_out(way), self.back.useful_m - own_m, self.back, self.crest_on(self.back)
            )
        for stand in sources:
            ways = [way for way in stand.ways if can_all_leave(locos, way)]
            starts = [(way, start) for way in ways for start in (Start((way,), False), hauling_out(way))]
            feeds = [feed for way, start in starts if (feed := self._feed(stand, way, start, own_m))]
            feeds = feeds or [self._drawn_over(way, own_m) for way in ways]
            if feeds:
                self.feeds[stand] = min(feeds, key=lambda f: (-round(f.wagons_m), f.route.cost_m if f.route else 0))
        for stand in (*spare, *sources):
            if stand not in self.feeds or self.feeds[stand].wagons_m < longest_wagon_m:
                cause = f"no wagon can be brought from {stand.name} to the crest"
                remedy = "Keep a track behind the hump free with the role running or lead, or change the role."
                raise yard.scenario.error("plan.tracks", cause, remedy)

    def _feed(self, stand: Stand, way: int, start: Start, own_m: float) -> Feed | None:
        router, goals, full_m = self.yard.router, [Goal((self._way,), False)], stand.room_m + own_m
        most_m = longest_m(router, [start], lambda _: goals, full_m)
        choice = cheapest(router, [start], goals, most_m) if most_m else None
        if choice is None or (most_m < full_m and not start.loco_leads):
            return None
        lead = self._lead(choice.route.legs[-1])
        return Feed(way, start, most_m - own_m, lead, self.crest_on(lead), choice.route)

    def _drawn_over(self, way: int, own_m: float) -> Feed:
        """For a hump on the lead itself, which has no way round."""
        goals = [Goal(self.back.line.back.ways, True)]
        most_m = longest_m(self.yard.router, [hauling_out(way)], lambda _: goals, self.back.useful_m)
        return Feed(way, hauling_out(way), most_m - own_m, self.back, self.crest_on(self.back))

    def _lead(self, ways: tuple[int, ...]) -> Lead:
        return Lead(self.yard.plan.section_of(ways[-1]).name, ways, self.stands, self.yard.router, self.yard.lines)

    def crest_on(self, lead: Lead) -> float:
        """Where the crest lies along the lines of a lead that runs over it."""
        return lead.line.starts_m[-2] + self._crest_m
