"""Keeping a station from jamming when the same tracks serve trains that come and trains that leave.

A train with wagons to take off holds its track until those wagons have room. Room is made by trains that leave, and
they need a track too. So a train is let onto the last such track only if its wagons have room, and that room is then
kept for it.
"""

from __future__ import annotations

from collections.abc import Iterable

from yardsim.errors import MovementError
from yardsim.operations.sorting.forming import Forming
from yardsim.sim.claims import Obstacle
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon

WAYS_OUT_SHARE = 0.5  # assumed: of the tracks that trains leave from, kept clear of trains whose wagons have no room


class Admission:
    def __init__(self, forming: Forming) -> None:
        self._forming, self._accumulation = forming, forming.accumulation
        self._context, self._claims = forming.context, forming.yard.claims
        self.expected: dict[Stand, list[Wagon]] = {}  # the wagons that must come off the train on each track

    def admits(self, stand: Stand, wagons: list[Wagon], whole: bool) -> bool:
        """Whether a train with wagons to take off may have a track. `whole` says that it is to be broken up.

        It may if that leaves every destination a track to leave from, or if its wagons have room already. A break-up
        train that would only wait behind others must leave half of those tracks.
        """
        if self._leaves_a_way_out(stand, WAYS_OUT_SHARE * whole):
            return True
        waiting = self._still_on(self.expected)
        if not waiting and self._leaves_a_way_out(stand):
            return True
        waiting += self._on_their_way()
        full = self._lack_of_room([*waiting, *wagons])
        if full and not whole and self._is_emptied_by_pick_ups(full.name):
            # This train may be what makes the room, so its wagons go before those of break-up trains not yet begun.
            ahead = [s for s in self.expected if s in self._claims.holder or s in self._context.booked]
            waiting = self._still_on(ahead) + self._on_their_way()
            full = self._lack_of_room([*waiting, *wagons])
        if full and not waiting and not any(s.count for s in self._accumulation.stands):
            raise MovementError(
                f"Train {wagons[0].inbound_train} can never be received: it would take the only track that trains "
                f"leave from, and track {full.name} cannot hold its wagons. Add a departure or an overflow track."
            )
        return not full

    def is_tight(self) -> bool:
        """Whether the room on the sorting tracks is promised to a train that blocks the last way out."""
        return not self._leaves_a_way_out(None)

    def promised_room(self, source: Stand) -> Obstacle | None:
        """What stops a train from being sorted, if it might fill the room that one on the last way out needs."""
        if not self._context.booked or not self.is_tight():
            return None
        promised = self._still_on(stand for stand in self.expected if stand in self._context.booked)
        if not promised or self._lack_of_room(promised):
            return None
        return self._lack_of_room([*self._on_their_way(), *source.wagons(), *promised])

    def coming_for(self, destination: str) -> bool:
        """Whether wagons for a destination stand in a train that is still to be worked."""
        return any(wagon.bound_for == destination for wagon in self._still_on(self.expected))

    def _still_on(self, stands: Iterable[Stand]) -> list[Wagon]:
        """The wagons that have yet to come off the trains on some tracks."""
        found: list[Wagon] = []
        for stand in stands:
            wagons = self.expected[stand]
            if wagons and wagons[0].received_s is not None:
                standing = set(stand.wagons())
                wagons = [wagon for wagon in wagons if wagon in standing and wagon.gathered_s is None]
            found += wagons
        return found

    def _on_their_way(self) -> list[Wagon]:
        """The wagons that locomotives hold, or may be about to collect from a siding."""
        served = [stand for stand in self._claims.holder if stand.role in ("loading", "repair")]
        held = [wagon for loco in self._context.locos for wagon in loco.wagons]
        return [w for w in (*held, *(w for s in served for w in s.wagons())) if w.flow not in ("", "transit")]

    def _is_emptied_by_pick_ups(self, track: str) -> bool:
        tracks = self._accumulation.tracks
        own = [d for d in self._forming.destinations if any(stand.name == track for stand in tracks[d.name])]
        return any(map(self._forming.paths.is_picked_up, own))

    def _lack_of_room(self, wagons: list[Wagon]) -> Obstacle | None:
        """The first track that would be too full for some wagons."""
        found = self._accumulation.allot([w for w in wagons if w.bound_for in self._accumulation.tracks], bool)
        return found if isinstance(found, Obstacle) else None

    def _leaves_a_way_out(self, stand: Stand | None, share: float = 0.0) -> bool:
        """Whether every destination keeps a track, and that `share` of its tracks, clear of trains to be worked."""
        if stand and stand.role == "receiving":
            return True
        blocked = {stand, *(s for s in self.expected if s.role != "receiving" and self._still_on([s]))}
        return all(len(tracks - blocked) >= max(1, share * len(tracks)) for tracks in self._forming.ways_out)
