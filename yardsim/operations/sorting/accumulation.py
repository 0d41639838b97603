"""Which destination gathers on which track, and where each wagon of a portion is to go."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from yardsim.errors import suggest
from yardsim.scenario.schema.traffic import DestinationSettings
from yardsim.sim.claims import Obstacle
from yardsim.sim.stands import Cut, Stand, cuts_of
from yardsim.sim.wagons import EXACT_M, Wagon, length_m
from yardsim.sim.yard import Yard


class Accumulation:
    """Destinations without tracks of their own get one each, the busiest the longest. The rest are spare."""

    def __init__(self, yard: Yard, destinations: Sequence[DestinationSettings]) -> None:
        self.yard = yard
        self.train_wagons = {d.name: d.outbound_wagons or 1 for d in destinations}
        free = {stand.name: stand for stand in yard.with_role("sorting")}
        self.tracks: dict[str, list[Stand]] = {}
        for k, destination in enumerate(destinations, 1):
            for name in destination.tracks:
                if name not in free:
                    cause = f"'{name}' is not a sorting track, or another destination has it"
                    raise yard.scenario.error(f"destinations.{k}.tracks", cause, suggest(name, free))
                self.tracks.setdefault(destination.name, []).append(free.pop(name))
        homeless = sorted((d for d in destinations if not d.tracks), key=lambda d: -d.share)
        if len(homeless) > len(free):
            raise yard.scenario.error(
                "destinations",
                f"{len(homeless)} destinations need a sorting track and {len(free)} are free",
                "Add sorting tracks, or join small destinations into one with groups.",
            )
        longest = sorted(list(free.values())[: len(homeless)], key=lambda stand: -round(stand.room_m))
        for destination, stand in zip(homeless, longest, strict=True):
            self.tracks[destination.name] = [free.pop(stand.name)]
        self.tracks = {destination.name: self.tracks[destination.name] for destination in destinations}
        self.spare = [*yard.with_role("overflow"), *free.values()]
        self.stands = [*(stand for stands in self.tracks.values() for stand in stands), *self.spare]

    def allot(
        self, wagons: Sequence[Wagon], usable: Callable[[Stand], bool], source: Stand | None = None
    ) -> list[Cut] | Obstacle:
        """Room for wagons that leave the consist in this order: their own tracks, else a spare one.

        Wagons being re-sorted from the spare track `source` go back there if their own is still full.
        """
        free_m: dict[Stand, float] = {source: source.free_m + length_m(wagons)} if source else {}
        count: dict[Stand, int] = {}
        bound: list[Stand] = []
        for wagon in wagons:
            own = self.tracks[wagon.destination]
            if len(own) > 1:  # fill one track up to a train before starting the next
                size = self.train_wagons[wagon.destination]
                own = sorted(own, key=lambda s: (count.get(s, s.count) >= size, -count.get(s, s.count)))
            for stand in (*own, *([source] if source else self.spare)):
                if free_m.setdefault(stand, stand.free_m) >= wagon.length_m - EXACT_M and usable(stand):
                    break
            else:
                return Obstacle("track", own[0].name)
            free_m[stand] -= wagon.length_m
            count[stand] = count.get(stand, stand.count) + 1
            bound.append(stand)
        return cuts_of(wagons, bound)

    def note_sorted(self, stand: Stand, wagons: Sequence[Wagon]) -> None:
        """A wagon is sorted once it stands on its own track."""
        for wagon in wagons:
            if wagon.sorted_s is None and stand in self.tracks[wagon.destination]:
                wagon.sorted_s = self.yard.env.now
