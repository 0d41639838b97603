"""Route reservation: a whole move at once, released behind the tail.

A move is integrated before it starts, so each section and switch carries the time at which it
comes free. One under a standing consist has no such time yet.

A *window* keeps resources clear from a time to come: for a train that goes first, or for a closure.
A move that would still be on them by then does not start.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import simpy

from yardsim.sim.lines import Lines
from yardsim.sim.recorder import Recorder
from yardsim.sim.waiting import Signal, Steps, Waits

PATIENCE_S = 300.0  # a shunting move that has given way for this long books its turn
STOPPED_S = 300.0  # assumed: what a consist that stops over switches needs to get off them again
_NOTHING: dict[int, float] = {}


class Window(NamedTuple):
    from_s: float
    to_s: float
    resources: frozenset[int]
    closure: str = ""  # what is closed; empty for a train's route


class Interlocking:
    def __init__(self, env: simpy.Environment, lines: Lines, waits: Waits, recorder: Recorder) -> None:
        self._env, self._names, self._waits, self._recorder = env, lines.names, waits, recorder
        self._sections = len(lines.plan.sections)
        self.free_at_s = [-inf] * len(lines.names)
        self._holder = [""] * len(lines.names)
        self._standing: dict[str, dict[int, float]] = {}  # what each holder stands on, and since when
        self._booked = Signal(env)
        self.windows: list[Window] = []
        self.closures: list[Window] = []  # those of the windows that are closures

    def keep_clear(self, window: Window) -> None:
        now_s = self._env.now
        self.windows = [*(other for other in self.windows if other.to_s > now_s), window]
        self.closures = [other for other in self.windows if other.closure]

    def window_in_the_way(
        self, who: str, start_s: float, releases_s: dict[int, float], first: bool = False
    ) -> Window | None:
        """The window that a move would run into. A consist that stands in one may move, as it must get out of it."""
        now_s = self._env.now
        for window in self.closures if first else self.windows:
            if window.to_s <= now_s or window.resources.isdisjoint(releases_s):
                continue
            if window.resources.isdisjoint(self._standing.get(who, ())):
                held_s = [releases_s[resource] for resource in window.resources if resource in releases_s]
                stopped_s = STOPPED_S + max([time_s for time_s in releases_s.values() if time_s < inf], default=0.0)
                if start_s + min(max(held_s), stopped_s) > window.from_s:
                    return window
        return None

    def ready_at(self, who: str, resources: Iterable[int]) -> tuple[float, int]:
        """When the last of some resources comes free of others, and which it is."""
        free_at_s, holder, ready_s, last = self.free_at_s, self._holder, -inf, -1
        for resource in resources:
            at_s = free_at_s[resource]
            if at_s >= ready_s and holder[resource] != who and (at_s > ready_s or resource > last):
                ready_s, last = at_s, resource
        return ready_s, last

    def reserve(
        self,
        who: str,
        releases_s: dict[int, float],
        wagons: int,
        *,
        train: bool = False,
        first: bool = False,
        not_before_s: float = -inf,
    ) -> Steps:
        """Wait until all is free and take it. `releases_s` count from then; inf keeps a resource.

        A train books its turn at once, and so goes before shunting that is waiting. If it books
        ahead of `not_before_s`, no other move starts over its route until it has gone. One that goes `first` gives way
        to closures, but not to the windows of other trains.
        """
        asked_s = since_s = self._env.now
        while True:
            ready_s, last = self.ready_at("" if train else who, releases_s)  # two trains may share a number
            start_s = max(since_s, not_before_s, ready_s if ready_s < inf else since_s)
            if self.windows and (window := self.window_in_the_way(who, start_s, releases_s, first)):
                yield self._env.timeout(window.to_s - since_s + 1e-6)
                from_s, since_s = max(since_s, not_before_s), self._env.now
                if window.closure:
                    self._recorder.wait(who, "closure", window.closure, from_s, since_s, wagons)
                else:
                    self.note_wait(who, max(window.resources.intersection(releases_s)), from_s, since_s, wagons)
                continue
            booking = ready_s < inf and (ready_s <= since_s or train or since_s - asked_s >= PATIENCE_S)
            if booking:
                self.book(who, start_s, releases_s)
            if ready_s == inf:
                yield from self._waits.wait(who, lambda: self._standing_on(who, releases_s), self._booked)
            elif ready_s > since_s:
                yield self._env.timeout(ready_s - since_s + 1e-9)
            if self._env.now > since_s:
                self.note_wait(who, last, max(since_s, not_before_s), self._env.now, wagons)
                since_s = self._env.now
            if booking:
                break
        if not_before_s > self._env.now:
            yield self._env.timeout(not_before_s - self._env.now)

    def book(self, who: str, start_s: float, releases_s: dict[int, float]) -> None:
        """Take resources from `start_s`, or from when each comes free."""
        before, standing, switches = self._standing.pop(who, _NOTHING), {}, []
        if before:  # what it stood on, and does not use again, is free from the start
            releases_s = releases_s | dict.fromkeys(before.keys() - releases_s.keys(), 0.0)
        free_at_s, holder, sections = self.free_at_s, self._holder, self._sections
        for resource, after_s in releases_s.items():
            if resource in before:
                from_s = before[resource]
            else:
                from_s = free_at_s[resource] if free_at_s[resource] > start_s else start_s
            free_at_s[resource], holder[resource] = start_s + after_s, who
            if after_s == inf:
                standing[resource] = from_s
            elif resource >= sections:
                switches.append((self._names[resource], from_s, start_s + after_s))
        if switches and self._recorder.replay:
            self._recorder.switches(who, switches)
        if standing:
            self._standing[who] = standing
        self._booked.fire()

    def keep(self, resource: int, for_whom: str, until_s: float) -> None:
        """Keep what a locomotive has the use of for a cut that it frees, so that it waits for the cut too."""
        if self.free_at_s[resource] < inf:
            self._holder[resource], self.free_at_s[resource] = for_whom, max(self.free_at_s[resource], until_s)

    def note_wait(self, who: str, resource: int, from_s: float, to_s: float, wagons: int) -> None:
        kind = "switch" if resource >= self._sections else "track"
        self._recorder.wait(who, kind, self._names[resource], from_s, to_s, wagons)

    def close(self) -> None:
        """Record what is still held when the run ends."""
        for who in list(self._standing):
            self.book(who, self._env.now, {})

    def _standing_on(self, who: str, resources: Iterable[int]) -> dict[str, str]:
        return {
            self._holder[r]: f"{'switch' if r >= self._sections else 'track'} {self._names[r]}"
            for r in resources
            if self.free_at_s[r] == inf and self._holder[r] != who
        }
