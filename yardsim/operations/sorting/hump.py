"""Sorting over a hump: run in behind the train, push up, hump, and fetch what went astray."""

from __future__ import annotations

from itertools import groupby
from typing import Any, TypeGuard

from yardsim.operations.sorting.accumulation import Accumulation, Allotment
from yardsim.operations.sorting.hump_routes import Feed, HumpRoutes
from yardsim.operations.sorting.sorter import Sorter
from yardsim.operations.sorting.trimming import Trim
from yardsim.operations.tasks import NO_LOCOMOTIVE, Holdup, Job, Task
from yardsim.sim.claims import Obstacle, Room
from yardsim.sim.cuts import Cuts, FreeCut
from yardsim.sim.humping import Humping
from yardsim.sim.leads import Lead
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import Goal
from yardsim.sim.stands import Cut, Stand, cuts_of
from yardsim.sim.wagons import Wagon, length_m
from yardsim.sim.waiting import Steps
from yardsim.track.ways import opposite


def _begins_well(cuts: Allotment | Obstacle, source: Stand) -> TypeGuard[Allotment]:
    """Whether all have room, and the first cut does not go back to where it came from."""
    return not isinstance(cuts, Obstacle) and cuts[0].stand is not source


class Hump(Sorter):
    crew, forming_crew = "hump", "tail"

    def __init__(self, accumulation: Accumulation, longest_wagon_m: float) -> None:
        super().__init__(accumulation, longest_wagon_m)
        self.cuts = Cuts(self.yard)
        self.routes = HumpRoutes(self.yard, accumulation.stands)
        self.deeper_m = 1.5 * self.yard.settings.hump.trim_below_m
        self._next: Locomotive | None = None  # on its way behind a train, or waiting there for the hump

    def crews(self) -> list[str]:
        count = self.yard.settings.locomotives.count
        on_hump = self.yard.settings.hump.crew_of(count)
        return [self.crew] * on_hump + [self.forming_crew] * (count - on_hump) if count > 1 else []

    def prepare(self, locos: list[Locomotive]) -> None:
        self.routes.prepare(locos, self.accumulation.sources, self.accumulation.spare, self.longest_wagon_m)

    def tasks(self) -> list[Task]:
        trims: list[Trim] = []
        trims += [Trim(self.yard, stand, self.routes.back.way_into(stand), trims) for stand in self.accumulation.stands]
        return list(trims)

    def exit_way(self, receiving: Stand) -> int:
        return self.routes.feeds[receiving].start.ways[-1]

    def leads_into(self, stand: Stand) -> list[Lead]:
        return [lead for lead in self.routes.tail_leads if stand in lead.fan] or [self.routes.back]

    def summary(self) -> dict[str, Any]:
        return self.cuts.summary()

    def plan(self, loco: Locomotive, source: Stand) -> Job | Obstacle:
        feed = self.routes.feeds[source]
        if self._next:
            return Holdup("lead", feed.lead.name)
        if (distance_m := loco.distance_m(source, feed.way)) is None:
            return NO_LOCOMOTIVE
        count, cuts = self._allot(loco, source, feed)
        if isinstance(cuts, Obstacle):
            return Holdup(*cuts)
        if source not in self.accumulation.spare:
            subject, steps = source.wagons()[0].inbound_train, self._hump_train(loco, source, feed)
            wants = cuts.ends(feed.lead)
            return Job("humping", [source], steps, None, subject, distance_m, source.wagons(feed.way)[:count], wants)
        rooms: list[Room] = [source, *cuts.ends(feed.lead, but=source)]
        steps, load = self._hump_again(loco, source, feed, cuts), source.wagons(feed.way)[:count]
        return Job("re-sorting", rooms, steps, feed.lead.zone, "", distance_m, load)

    def _allot(self, loco: Locomotive, source: Stand, feed: Feed) -> tuple[int, Allotment | Obstacle]:
        """How many wagons to take, and the cuts of those that there is room for.

        A wagon that has no room even by itself cannot be the first over the crest, which saves most of the search.
        """
        wagons = source.wagons(feed.way)
        most = source.fitting(feed.way, feed.wagons_m)
        if not feed.whole:
            most = loco.takes(wagons[:most], over_hump=True)
        found = Obstacle("track", self.accumulation.tracks[wagons[most - 1].bound_for][0].name)
        can_lead: dict[tuple[str, float], bool] = {}  # by the kind of wagon
        for count in range(most, 0, -1):
            leaving = wagons[::-1][:count] if feed.whole else wagons[:count][::-1]
            if (kind := (leaving[0].bound_for, leaving[0].length_m)) not in can_lead:
                can_lead[kind] = _begins_well(self._cuts_of(loco, leaving[:1], source, feed.lead), source)
            if can_lead[kind] and _begins_well(cuts := self._cuts_of(loco, leaving, source, feed.lead), source):
                return (most if feed.whole else count), cuts
        return 0, found

    def _cuts_of(self, loco: Locomotive, leaving: list[Wagon], source: Stand, lead: Lead) -> Allotment | Obstacle:
        """Wagons go to a spare track if another locomotive is at work on the part of their own that they need.

        The one that is humping now does not count for a train, which waits for it anyway.
        """
        claims, again = self.yard.claims, source in self.accumulation.spare
        humping = loco.name if again else claims.zone_holder(lead.zone) or loco.name
        busy: set[Stand] = set()
        cuts = self.accumulation.allot_freely(leaving, source if again else None)
        while not isinstance(cuts, Obstacle):
            ends = cuts.ends(lead, but=source)
            in_use = {e.stand for e in ends if not (claims.is_free(e, loco.name) or claims.is_free(e, humping))}
            if not in_use:
                break
            busy.update(in_use)
            cuts = self.accumulation.allot(leaving, lambda stand: stand not in busy, source if again else None)
        return cuts

    def _hump_train(self, loco: Locomotive, source: Stand, feed: Feed) -> Steps:
        """The hump is claimed only once the locomotive stands behind the train, so two can take turns."""
        claims, zone = self.yard.claims, feed.lead.zone
        self._next = loco
        yield from loco.approach(source, feed.way)
        claims.release(loco.name, [stand for stand in claims.held_by(loco.name) if stand is not source])
        asked_s = self.yard.env.now
        while busy := claims.obstacle(loco.name, (), zone):
            yield claims.changed.next()
            self.yard.recorder.wait(loco.name, *busy, asked_s, self.yard.env.now, source.count)
            asked_s = self.yard.env.now
        self._next = None
        count, cuts = self._allot(loco, source, feed)
        if isinstance(cuts, Obstacle):
            return
        claims.take(loco.name, cuts.ends(feed.lead), zone)
        claims.changed.fire()
        from_s, train = self.yard.env.now, cuts[0].wagons[0].inbound_train
        yield from loco.fetch(source, feed.way, count)
        yield from feed.bring_up(loco)
        yield from self._hump(loco, source, feed, cuts)
        yield from self._clear_off(loco, source, feed)
        self.note_begun(source)
        self.yard.recorder.activity(zone.name, "lead", "humping", from_s, self.yard.env.now, train)

    def _hump_again(self, loco: Locomotive, source: Stand, feed: Feed, cuts: list[Cut]) -> Steps:
        """Draw a spare track's wagons back over the crest and hump them."""
        yield from loco.fetch(source, feed.way, sum(len(cut.wagons) for cut in cuts))
        yield from loco.draw_onto(feed.lead)
        yield from self._hump(loco, source, feed, cuts)
        yield from self._clear_off(loco, source, feed)

    def _hump(self, loco: Locomotive, source: Stand, feed: Feed, cuts: list[Cut]) -> Steps:
        """Wagons barred from the hump, and cuts that would not roll clear, are set down by the locomotive."""
        lead, used = feed.lead, [cut.stand for cut in cuts if cut.stand is not source]
        cuts = [Cut(c.stand, list(run)) for c in cuts for _, run in groupby(c.wagons, lambda wagon: wagon.no_hump)]
        spare_m = {stand: self._claim_run(loco, lead, stand) for stand in dict.fromkeys(cut.stand for cut in cuts)}
        for cut in cuts:
            spare_m[cut.stand] -= length_m(cut.wagons)
        if sum(len(cut.wagons) for cut in cuts) < len(loco.wagons):
            spare_m.clear()  # strays can be fetched only by a locomotive that ends up light
        strays: list[FreeCut] = []
        while cuts:
            free = next((k for k, cut in enumerate(cuts) if cut.wagons[0].no_hump), len(cuts))
            rolled = []
            if free:
                loco.train_brakes = True
                yield from loco.travel(loco.pull_out(lead.line, feed.crest_m))
                loco.train_brakes, loco.fan = loco.keys.train_brakes, (lead, lead.line)
                rolled = yield from Humping(loco, lead, feed.crest_m, self.cuts, spare_m).push(cuts[:free])
            for done in rolled:
                self.accumulation.note_sorted(done.stand, done.wagons)
            strays += [cut for cut in rolled if cut.stand is not cut.wanted]
            loco.train_brakes = True  # the locomotive's own cannot hold wagons on the descent
            if not rolled:
                self.cuts.note_set_down()
                yield from self.set_down(loco, cuts)
            cuts = cuts[len(rolled) or 1 :]
        yield from self._fetch_strays(loco, lead, strays)
        self.yard.claims.release(loco.name, [stand for stand in used if stand is not loco.stand])

    def _claim_run(self, loco: Locomotive, lead: Lead, stand: Stand) -> float:
        """Claim a track up to its wagons, or as far as work at its far end allows, and return the room in that part."""
        way = lead.way_into(stand)
        depth_m = self.yard.claims.deepen(loco.name, stand, way, stand.face_m(way) or stand.limits_m(way)[1])
        return stand.room_within_m(way, depth_m)

    def _fetch_strays(self, loco: Locomotive, lead: Lead, strays: list[FreeCut]) -> Steps:
        """A stray comes out with what rolled in after it, which then goes back."""
        wanted: dict[Wagon, Stand] = {wagon: cut.wanted for cut in strays for wagon in cut.wagons}
        for stand in dict.fromkeys(cut.stand for cut in strays):
            wagons = stand.wagons(lead.way_into(stand))
            astray = [k for k, wagon in enumerate(wagons) if wanted.get(wagon, stand) is not stand]
            leaving = wagons[: astray[-1] + 1][::-1]
            yield from loco.fetch(stand, lead.way_into(stand), len(leaving))
            yield from loco.draw_onto(lead)
            cuts = cuts_of(leaving, [wanted.get(wagon, stand) for wagon in leaving])
            for k in range(len(cuts)):
                yield from self.set_down(loco, cuts[k:])

    def _clear_off(self, loco: Locomotive, source: Stand, feed: Feed) -> Steps:
        """Leave the hump for the track that the wagons came from, with any that there was no room for."""
        lead = feed.lead
        if loco.wagons:
            yield from loco.travel(loco.pull_out(lead.line, feed.crest_m))
            goals, loco.fan = loco.goals_on(source, length_m(loco.wagons)), (lead, lead.line)
        elif loco.stand is None:
            ways = [
                way
                for way in source.ways
                if loco.gets_home(opposite(way)) or (not source.count and loco.gets_home(way))
            ]
            goals = [Goal((way,), None, source.limits_m(way)[0]) for way in ways]
        else:
            return
        if not loco.choose(goals):  # it stands on the very switch by which it came
            yield from loco.travel(
                loco.pull_out(lead.line, lead.parting_m(lead.line, self.yard.lines[lead.line.ways[:-1]]))
            )
        loco.fan = None
        yield from loco.set_down(len(loco.wagons), source) if loco.wagons else loco.go_to(goals, "return")
