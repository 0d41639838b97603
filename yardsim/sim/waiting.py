"""Waiting for a change, and noticing when the waits form a circle."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import Any

import simpy

from yardsim.errors import DeadlockError

Steps = Generator[simpy.Event, Any, None]
Blockers = Callable[[], dict[str, str]]  # who holds what is wanted, and which thing it is


class Signal:
    """An event that can happen again and again."""

    def __init__(self, env: simpy.Environment) -> None:
        self._env = env
        self._event: simpy.Event | None = None

    def next(self) -> simpy.Event:
        self._event = self._event or self._env.event()
        return self._event

    def fire(self) -> None:
        if self._event:
            self._event.succeed()
            self._event = None


class Waits:
    """Who waits for whom. SimPy ends quietly on a circular wait, so the last to join one raises."""

    def __init__(self, env: simpy.Environment) -> None:
        self._env = env
        self._waiting: dict[str, Blockers] = {}

    def wait(self, who: str, blockers: Blockers, signal: Signal) -> Steps:
        self._waiting[who] = blockers
        stack: list[tuple[str, list[str]]] = [(who, [])]
        seen = {who}
        while stack:
            waiter, chain = stack.pop()
            for holder, thing in self._waiting[waiter]().items():
                longer = [*chain, f"{waiter} waits for {thing}, held by {holder}"]
                if holder == who:
                    raise DeadlockError(f"Deadlock at {self._env.now:.0f} s: {'; '.join(longer)}.")
                if holder in self._waiting and holder not in seen:
                    seen.add(holder)
                    stack.append((holder, longer))
        yield signal.next()
        del self._waiting[who]
