"""Idle locomotives that wait where their last job ended, and how they are asked to clear the track.

A waiting locomotive keeps the claim on its track, so nothing can run into it. It is asked to leave by anyone who
waits for that claim, who finds no other vacant track, or who says that the track is wanted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from math import inf

import simpy

from yardsim.sim.claims import Claims, Room
from yardsim.sim.stands import Stand
from yardsim.sim.waiting import Blockers, Signal, Steps, Waits


class Standby:
    """The dispatcher fills `waiting`, and sends away each locomotive for which `is_wanted` holds."""

    def __init__(self, env: simpy.Environment, claims: Claims) -> None:
        self._env, self._claims = env, claims
        self.waiting: dict[str, Stand] = {}  # by the locomotive's name
        self._hiding = _Hiding(self, claims)
        self._asked: set[str] = set()
        self._wanted_until_s: dict[Stand, float] = {}

    def on(self, stands: Iterable[Room], but: str = "") -> list[str]:
        """The locomotives that wait on some tracks, or on the ends of them that are named."""
        if not self.waiting:
            return []
        rooms = list(stands)
        return [
            name
            for name, stand in self.waiting.items()
            if name != but and any(room.name == stand.name and self._claims.hinders(name, room) for room in rooms)
        ]

    def ask(self, names: Iterable[str]) -> None:
        """Ask those of some holders of tracks to leave that are waiting locomotives."""
        if new := self.waiting.keys() & set(names) - self._asked:
            self._asked |= new
            self._claims.changed.fire()

    def want(self, stand: Stand, for_s: float = 0.0) -> None:
        """Send a waiting locomotive off a track, and let none wait there for the next `for_s`."""
        self._wanted_until_s[stand] = max(self._wanted_until_s.get(stand, -inf), self._env.now + for_s)
        self.ask(self.on([stand]))

    def want_one_of(self, stands: Sequence[Stand], vacant: Sequence[Stand]) -> None:
        """Somebody is choosing among empty tracks. If it takes none of the `vacant` ones, the others are cleared."""

        def look_again(_: simpy.Event) -> None:
            if all(self._claims.is_free(stand) for stand in vacant):
                self.ask(self.on(stands))

        if not self._asked.issuperset(self.on(stands)):
            self._env.timeout(0).callbacks.append(look_again)

    def is_wanted(self, name: str) -> bool:
        """Whether the track under a waiting locomotive is wanted."""
        stand = self.waiting[name]
        return name in self._asked or self.is_kept_clear(stand) or name not in self._claims.holders(stand)

    def is_kept_clear(self, stand: Stand) -> bool:
        return self._wanted_until_s.get(stand, -inf) > self._env.now

    def leave(self, name: str) -> None:
        self.waiting.pop(name, None)
        self._asked.discard(name)

    def out_of_sight(self) -> AbstractContextManager[None]:
        """Show the tracks as if no locomotive waited on them, so that a job is planned on the tracks that suit it."""
        return self._hiding


class _Hiding:
    """The dispatcher enters it after every event, so it is a class, which is quicker than a generator."""

    def __init__(self, standby: Standby, claims: Claims) -> None:
        self._standby, self._claims = standby, claims
        self._waiting: dict[str, Stand] = {}

    def __enter__(self) -> None:
        self._waiting = self._standby.waiting
        if self._waiting:
            self._standby.waiting = {}
            self._claims.hide(self._waiting)

    def __exit__(self, *_: object) -> None:
        if self._waiting:
            self._standby.waiting = self._waiting
            self._claims.show()


class AskingWaits(Waits):
    """Whoever begins to wait first tells `ask` whom it waits for."""

    def __init__(self, env: simpy.Environment, ask: Callable[[Iterable[str]], None]) -> None:
        super().__init__(env)
        self._ask = ask

    def wait(self, who: str, blockers: Blockers, signal: Signal) -> Steps:
        self._ask(blockers())
        yield from super().wait(who, blockers, signal)
