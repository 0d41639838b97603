"""Trips to a siding: placing wagons, collecting them, or both in one."""

from __future__ import annotations

from yardsim.operations.local.siding import Siding
from yardsim.operations.sorting.service import SortingService
from yardsim.operations.sorting.set_out import deliver, to_own_tracks
from yardsim.operations.tasks import NO_LOCOMOTIVE, Job, TrackTask
from yardsim.operations.transfers import Transfer
from yardsim.sim.claims import Obstacle
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Cut, Stand
from yardsim.sim.wagons import EXACT_M, Wagon, length_m, mass_t
from yardsim.sim.waiting import Steps
from yardsim.track.ways import opposite

# Both are assumed.
WAIT_FOR_MORE_S = 3600.0  # a placing waits this long for wagons of the same siding that are about to be sorted
SOON_DONE_S = 2 * 3600.0  # wagons that will be done within this time are not shut in by new ones


class Trips(TrackTask):
    """The work of one siding. Wagons are placed as far as there is room, and collected as soon as they are done."""

    operation = "placing"

    def __init__(self, siding: Siding, sorting: SortingService) -> None:
        self.name, self.siding, self.sorting = f"Trip to {siding.name}", siding, sorting
        self.yard, self.transfers, self.accumulation = sorting.yard, sorting.context.transfers, sorting.accumulation
        self.busy = False
        self._gathering = self.accumulation.tracks.get(siding.name, [])
        super().__init__([*self._gathering, *siding.tracks])
        siding.listeners.append(self.wake)

    def wagons(self) -> int:
        return len(self.siding.finished) + len(self._placeable(self._with_room()))

    def urgency(self) -> float | None:
        if self.busy:
            return None
        waiting = self._with_room()
        if not self.siding.finished and not waiting:
            self.sleep()
            return None
        times_s = [wagon.handled_s or 0.0 for stand in self._collectable() for wagon in self._done_on(stand)]
        return min(times_s + [wagon.gathered_s or 0.0 for wagon in self._placeable(waiting)], default=None)

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        placing = self._placing(loco) if self._placeable(self._with_room()) else NO_LOCOMOTIVE
        if isinstance(placing, Transfer):
            collecting = self._collecting(loco, placing)
            return self._job(loco, "placing", [placing, *([collecting] if isinstance(collecting, Transfer) else [])])
        if not self._collectable():
            return placing
        collecting = self._collecting(loco, None)
        return collecting if isinstance(collecting, Obstacle) else self._job(loco, "collecting", [collecting])

    def _is_bound_here(self, wagon: Wagon) -> bool:
        return wagon.bound_for == self.siding.name

    def _done_on(self, stand: Stand) -> list[Wagon]:
        return [wagon for wagon in stand.wagons() if wagon in self.siding.finished]

    def _collectable(self) -> list[Stand]:
        """The tracks that have a finished wagon at an end which locomotives use."""
        if not self.siding.finished or self.sorting.admission.is_tight():
            return []
        return [
            stand
            for stand in self.siding.tracks
            if stand.count
            and any(stand.wagons(way)[0] in self.siding.finished for way in self.transfers.reach.ways(stand))
        ]

    def _open_tracks(self) -> list[Stand]:
        """Where wagons may be placed now: empty tracks first, and then the roomiest."""
        soon_s, busy_until_s = self.yard.env.now + SOON_DONE_S, self.siding.busy_until_s
        tracks = [
            stand
            for stand in self.siding.tracks
            if not stand.count
            or (busy_until_s.get(stand, 0.0) > soon_s and all(map(self._is_bound_here, stand.wagons())))
        ]
        return sorted(tracks, key=lambda stand: (bool(stand.count), -stand.free_m))

    def _with_room(self) -> list[Wagon]:
        """The wagons for the siding that stand where they gather, if it has room for one of them."""
        name = self.siding.name
        wagons = [w for s in self._gathering for w in s.wagons() if w.bound_for == name and w not in s.rolling]
        return wagons if wagons and self._room_m() >= min(wagon.length_m for wagon in wagons) - EXACT_M else []

    def _room_m(self) -> float:
        return max((stand.free_m for stand in self._open_tracks()), default=0.0)

    def _placeable(self, wagons: list[Wagon]) -> list[Wagon]:
        """These waiting wagons, unless the trip with them is put off for more that are about to come."""
        fresh = wagons and self.yard.env.now - min(wagon.gathered_s or 0.0 for wagon in wagons) < WAIT_FOR_MORE_S
        if fresh and self.sorting.admission.coming_for(self.siding.name) and length_m(wagons) < self._room_m():
            return []
        return wagons

    def _placing(self, loco: Locomotive) -> Transfer | Obstacle:
        found: Transfer | Obstacle = NO_LOCOMOTIVE
        for goal in self._open_tracks():

            def allot(wagons: list[Wagon], goal: Stand = goal) -> list[Cut] | Obstacle:
                return (
                    [Cut(goal, wagons)] if length_m(wagons) <= goal.free_m + EXACT_M else Obstacle("track", goal.name)
                )

            for source in self.accumulation.tracks[self.siding.name]:
                if any(map(self._is_bound_here, source.wagons())):
                    busy = self.yard.claims.obstacle(loco.name, [goal])
                    found = busy or self.transfers.plan(loco, source, self._is_bound_here, allot)
                    if isinstance(found, Transfer):
                        return found
        return found

    def _collecting(self, loco: Locomotive, placing: Transfer | None) -> Transfer | Obstacle:
        """After a `placing`, only from another track that the locomotive can run to, with the same lead or none."""
        found: Transfer | Obstacle = NO_LOCOMOTIVE
        for source in self._collectable():
            if placing and source in placing.stands:
                continue
            allot = to_own_tracks(self.accumulation, source)
            found = self.transfers.plan(loco, source, self.siding.finished.__contains__, allot, digging=False)
            if isinstance(found, Transfer) and (not placing or self._can_follow(loco, placing, found)):
                return found
        return NO_LOCOMOTIVE if isinstance(found, Transfer) else found

    def _can_follow(self, loco: Locomotive, placing: Transfer, collecting: Transfer) -> bool:
        goal, claims = placing.moved[0].stand, self.yard.claims
        ways_out = [opposite(way) for way in self.transfers.reach.ways(goal)]
        linked = all(self.yard.router.route(way, collecting.way, loco.own_m) for way in ways_out)
        plain = len(placing.cuts) == 1 and len(placing.carries) == 1 and placing.source not in collecting.stands
        return linked and plain and not claims.obstacle(loco.name, collecting.stands, collecting.zone)

    def _job(self, loco: Locomotive, operation: str, transfers: list[Transfer]) -> Job:
        stands = list(dict.fromkeys(stand for transfer in transfers for stand in transfer.stands))
        loads = [[wagon for cut in transfer.cuts for wagon in cut.wagons] for transfer in transfers]
        load = max(loads, key=mass_t)
        zone, steps = transfers[-1].zone, self._trip(loco, transfers)
        return Job(operation, stands, steps, zone, self.siding.name, transfers[0].distance_m, load)

    def _trip(self, loco: Locomotive, transfers: list[Transfer]) -> Steps:
        self.busy = True
        for transfer in transfers:
            wagons = [wagon for cut in transfer.moved for wagon in cut.wagons]
            placing = transfer.source not in self.siding.tracks
            loco.operation = "placing" if placing else "collecting"
            yield from transfer.fetch(loco)
            if placing:
                yield from transfer.deliver(loco)
                self.yard.env.process(self.siding.handle(transfer.moved[0].stand, wagons))
            else:
                self.siding.finished.difference_update(wagons)
                for wagon in wagons:
                    wagon.collected_s = wagon.collected_s if self.siding.is_repair else self.yard.env.now
                yield from deliver(loco, transfer, self.accumulation)
        self.busy = False
