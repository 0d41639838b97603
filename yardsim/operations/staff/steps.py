"""Taking the steps of a stage with the vehicles that stand on a track."""

from __future__ import annotations

from typing import Any, NamedTuple

import simpy

from yardsim.clock import DAY_S
from yardsim.operations.staff.crews import Crew
from yardsim.scenario.randomness import stream
from yardsim.scenario.schema.staff import StepSettings
from yardsim.scenario.steps import procedures
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard


class Subject(NamedTuple):
    """The train or group that is worked on. The crews take the one that is due first."""

    name: str
    track: str
    wagons: int
    due_s: float
    vehicles: str = "wagons"  # or coaches


class Staff:
    def __init__(self, yard: Yard) -> None:
        self.yard, self.procedures = yard, procedures(yard.scenario)
        self._crews = {keys.name: Crew(yard, keys) for keys in yard.settings.crews}
        steps = [step for procedure in self.procedures.values() for step in procedure.steps]
        self.idle_crews = [name for name in self._crews if all(step.crew != name for step in steps)]
        self._own_steps = bool(yard.settings.steps or yard.settings.times.steps)

    def time_s(self, stage: str, wagons: int, vehicles: str = "wagons") -> float:
        """What to allow for a stage when planning."""
        return self.procedures[stage, vehicles].time_s(wagons)

    def longest_s(self) -> float:
        """How long the steps may hold a train up, nights off duty included."""
        work_s = max(procedure.time_s(200) for procedure in self.procedures.values())
        daily_s = min((crew.hours.daily_s for crew in self._crews.values()), default=DAY_S)
        return work_s * DAY_S / daily_s + DAY_S - daily_s

    def perform(self, stage: str, subject: Subject) -> Steps:
        """Take all steps of a stage, each as soon as those that it follows have ended and its crew has a gang."""
        steps, env = self.procedures[stage, subject.vehicles].steps, self.yard.env
        if len(steps) == 1:
            yield from self._take(steps[0], subject, [])
        elif steps:
            begun: dict[str, simpy.Event] = {}
            for step in steps:
                begun[step.name] = env.process(self._take(step, subject, [begun[name] for name in step.after or ()]))
            yield env.all_of(begun.values())

    def close(self) -> dict[str, Any]:
        crews = {name: crew.close() for name, crew in self._crews.items()}
        names = sorted({step.name for procedure in self.procedures.values() for step in procedure.steps})
        found: dict[str, Any] = {"steps": names} if self._own_steps else {}
        return found | (
            {"crews": crews, "crew_cost": round(sum(c["cost"] for c in crews.values()), 2)} if crews else {}
        )

    def _take(self, step: StepSettings, subject: Subject, before: list[simpy.Event]) -> Steps:
        yard = self.yard
        if before:
            yield yard.env.all_of(before)
        work_s = 60 * (step.min + step.min_per_wagon * subject.wagons)
        if step.variation:  # each train has its own draw, so two variants of a station give it the same time
            again = f" at {yard.env.now:.0f}" if step.at in ("placing", "collecting") else ""
            random = stream(yard.settings.run.seed, f"{step.name} at {step.at} of {subject.name}{again}")
            work_s *= float(random.gamma(step.variation**-2, step.variation**2))
        spells = [(yard.env.now, yard.env.now + work_s)]
        if step.crew:
            spells = yield from self._crews[step.crew].work(
                step.name, subject.name, subject.wagons, work_s, subject.due_s
            )
        yard.recorder.activity(subject.track, "track", step.name, spells[0][0], spells[-1][1], subject.name)
        yield yard.until(spells[-1][1])
