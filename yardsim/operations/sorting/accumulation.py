"""Which destination gathers on which track, and where each wagon of a portion is to go."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from yardsim.errors import suggest
from yardsim.scenario.schema.traffic import DestinationSettings
from yardsim.scenario.traffic import Traffic
from yardsim.sim.claims import End, Obstacle
from yardsim.sim.leads import Lead
from yardsim.sim.stands import Cut, Stand
from yardsim.sim.wagons import BAD_ORDER, EXACT_M, Wagon, length_m
from yardsim.sim.yard import Yard


class Allotment(list[Cut]):
    """Cuts that have room as the tracks stand now."""

    def __init__(self) -> None:
        self._ends: dict[Lead, list[End]] = {}

    def ends(self, lead: Lead, but: Stand | None = None) -> list[End]:
        """The room that they need on their tracks, except on one, when they come from a lead."""
        if lead not in self._ends:
            added_m: dict[Stand, float] = {}
            for stand, wagons in self:
                added_m[stand] = added_m.get(stand, 0.0) + length_m(wagons)
            self._ends[lead] = [End.to_add(stand, lead.way_into(stand), own_m) for stand, own_m in added_m.items()]
        return [end for end in self._ends[lead] if end.stand is not but]

    def moved_off(self, source: Stand) -> int:
        return sum([len(wagons) for stand, wagons in self if stand is not source])


class Accumulation:
    """Destinations without tracks of their own get one each, the busiest the longest. The rest are spare.

    Sidings come after the others, and share a track if there are too few. Bad-order wagons gather on a spare track.
    `sources` are the tracks on which trains are broken up, and `to_sort` those of them on which such a train is ready.
    """

    def __init__(self, yard: Yard, traffic: Traffic, sources: Sequence[Stand] = ()) -> None:
        self.yard, self.sources, self.to_sort = yard, sources, set[Stand]()
        destinations = traffic.destinations
        self.train_wagons = {d.name: d.outbound_wagons or 1 for d in destinations}
        free = {stand.name: stand for stand in yard.with_role("sorting")}
        self.tracks: dict[str, list[Stand]] = {}
        for k, destination in enumerate(destinations, 1):
            for name in destination.tracks:
                if name not in free:
                    cause = f"'{name}' is not a sorting track, or another destination has it"
                    raise yard.scenario.error(f"destinations.{k}.tracks", cause, suggest(name, free))
                self.tracks.setdefault(destination.name, []).append(free.pop(name))
        standing = Counter((wagon.load.destination, wagon.track) for wagon in traffic.standing)
        for (name, track), _ in standing.most_common():  # a destination keeps the track that its wagons stand on
            if name not in self.tracks and track in free:
                self.tracks[name] = [free.pop(track)]
        self._give_tracks([d for d in destinations if d.name not in self.tracks], traffic.local, free)
        self.spare = [*yard.with_role("overflow"), *free.values()]
        shared = (self.spare or [stand for name in traffic.local for stand in self.tracks.get(name, ())])[-1:]
        homeless = [d.name for d in destinations if d.share and d.name not in self.tracks]
        faulty = traffic.keys.bad_order_share or any(load.bad_order for load in traffic.listed_loads())
        for name in homeless + [BAD_ORDER] * bool(faulty):
            if not shared:
                cause = f"no track is left on which to gather {name if name == BAD_ORDER else f'wagons for {name}'}"
                raise yard.scenario.error("plan.tracks", cause, "Add a sorting track or an overflow track.")
            self.tracks[name] = shared
        order = [*(destination.name for destination in destinations), BAD_ORDER]
        self.tracks = {name: self.tracks[name] for name in order if name in self.tracks}
        self.stands = list(dict.fromkeys([*(stand for own in self.tracks.values() for stand in own), *self.spare]))
        self._allotted: dict[tuple[object, ...], Allotment | Obstacle] = {}
        for stand in (*self.stands, *sources):
            stand.listeners.append(self._allotted.clear)

    def _give_tracks(self, homeless: list[DestinationSettings], local: list[str], free: dict[str, Stand]) -> None:
        """Take tracks out of `free`. A destination for which no wagon comes gets one only if one is left over."""
        needy = [d for d in homeless if d.share and d.name not in local]
        if len(needy) > len(free):
            raise self.yard.scenario.error(
                "destinations",
                f"{len(needy)} destinations need a sorting track and {len(free)} are free",
                "Add sorting tracks, or join small destinations into one with groups.",
            )
        served = sorted(homeless, key=lambda d: (d not in needy, -d.share))[: len(free)]
        longest = sorted(list(free.values())[: len(served)], key=lambda stand: -round(stand.room_m))
        for destination, stand in zip(served, longest, strict=True):
            self.tracks[destination.name] = [free.pop(stand.name)]

    def allot(
        self, wagons: Sequence[Wagon], usable: Callable[[Stand], bool], source: Stand | None = None
    ) -> Allotment | Obstacle:
        """Room for wagons that leave the consist in this order: their own tracks, else a spare one.

        Wagons being re-sorted from the spare track `source` go back there if their own is still full.
        """
        free_m: dict[Stand, float] = {source: source.free_m + length_m(wagons)} if source else {}
        count: dict[Stand, int] = {}
        cuts = Allotment()
        others, last = [source] if source else self.spare, None
        for wagon in wagons:
            own = self.tracks[wagon.bound_for]
            if len(own) > 1:  # fill one track up to a train before starting the next
                size = self.train_wagons[wagon.bound_for]
                own = sorted(own, key=lambda s: (count.get(s, s.count) >= size, -count.get(s, s.count)))
            for stand in own + others:
                left_m = free_m.get(stand, stand.free_m) - wagon.length_m
                if left_m >= -EXACT_M and usable(stand):
                    break
            else:
                return Obstacle("track", own[0].name)
            free_m[stand], count[stand] = left_m, count.get(stand, stand.count) + 1
            if stand is last:
                cuts[-1].wagons.append(wagon)
            else:
                cuts.append(Cut(last := stand, [wagon]))
        return cuts

    def allot_freely(self, wagons: Sequence[Wagon], source: Stand | None = None) -> Allotment | Obstacle:
        """The same with every track usable. The answer is kept until a track changes, so it must not be altered.

        In a crowded yard the same question comes for each idle locomotive, and again after every event.
        """
        key = (source, *wagons)
        if (found := self._allotted.get(key)) is None:
            found = self._allotted[key] = self.allot(wagons, bool, source)
        return found

    def note_sorted(self, stand: Stand, wagons: Sequence[Wagon]) -> None:
        """A wagon is sorted once it stands on its own track."""
        for wagon in wagons:
            if wagon.gathered_s is None and stand in self.tracks[wagon.bound_for]:
                wagon.gathered_s = self.yard.env.now
                wagon.sorted_s = wagon.gathered_s if wagon.sorted_s is None else wagon.sorted_s
