"""A crew: some gangs with working hours, who take the most urgent train first."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

import simpy

from yardsim.scenario.hours import Hours
from yardsim.scenario.schema.staff import CrewSettings
from yardsim.sim.yard import Yard


class Crew:
    """Work that is not finished when the hours end waits for the same gang's next spell."""

    def __init__(self, yard: Yard, keys: CrewSettings) -> None:
        self.yard, self.keys, self.hours = yard, keys, Hours(keys.hours)
        self._resource = simpy.PriorityResource(yard.env, keys.count)
        self._free = list(range(1, keys.count + 1))
        self._waiting: dict[object, tuple[str, float, int]] = {}
        self._busy_s = self._waited_s = 0.0

    def work(
        self, step: str, subject: str, wagons: int, work_s: float, due_s: float
    ) -> Generator[simpy.Event, Any, list[tuple[float, float]]]:
        """Wait for a gang and give it work. It returns as the work begins, with the spells in which it is done."""
        env, ticket = self.yard.env, object()
        self._waiting[ticket] = (subject, env.now, wagons)
        request = self._resource.request(priority=due_s)  # type: ignore[arg-type]
        yield request
        while (open_s := self.hours.next_open_s(env.now)) > env.now:
            yield self.yard.until(open_s + 1e-6)
            held, request = request, self._resource.request(priority=due_s)  # type: ignore[arg-type]
            self._resource.release(held)  # a more urgent train may have come in the night
            yield request
        self._note_wait(ticket)
        gang, spells = self._free.pop(0), self.hours.spells(env.now, work_s)
        for from_s, to_s in spells:
            self.yard.recorder.activity(f"{self.keys.name} {gang}", "crew", step, from_s, to_s, subject)
            self._busy_s += self._reported_s(from_s, to_s)

        def finish(_: simpy.Event) -> None:
            self._free = sorted([*self._free, gang])
            self._resource.release(request)

        self.yard.until(spells[-1][1]).callbacks.append(finish)
        return spells

    def close(self) -> dict[str, float]:
        for ticket in list(self._waiting):
            self._note_wait(ticket)
        keys = self.keys
        duty_h = keys.count * self.hours.on_duty_s(0.0, self.yard.recorder.period_s) / 3600
        price = self.yard.settings.prices.gang_hour if keys.hour_price is None else keys.hour_price
        return {
            "gangs": keys.count,
            "duty_h": round(duty_h, 2),
            "busy_h": round(self._busy_s / 3600, 3),
            "utilization": round(self._busy_s / 3600 / duty_h, 4),
            "waited_h": round(self._waited_s / 3600, 3),
            "cost": round(duty_h * price, 2),
        }

    def _note_wait(self, ticket: object) -> None:
        subject, since_s, wagons = self._waiting.pop(ticket)
        self.yard.recorder.wait(subject, "crew", self.keys.name, since_s, self.yard.env.now, wagons)
        self._waited_s += self._reported_s(since_s, self.yard.env.now)

    def _reported_s(self, from_s: float, to_s: float) -> float:
        return max(0.0, min(to_s, self.yard.recorder.period_s) - max(from_s, 0.0))
