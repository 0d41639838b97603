"""What a locomotive runs on through the day, and a diesel engine that may be stopped between jobs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from yardsim.physics.halfrun import HalfRun
from yardsim.sim.yard import Yard
from yardsim.stock.locomotive import LocomotiveModel


class Used(NamedTuple):
    """What a locomotive used in the reported period, apart from the fuel of its half-runs."""

    idle_fuel_kg: float
    electricity_kwh: float = 0.0
    engine_off_s: float = 0.0
    restarts: int = 0
    lowest_charge_share: float | None = None


class Supply(ABC):
    """The dispatcher calls `wake` before a locomotive moves off, and `rest` when it has no more to do."""

    def __init__(self, yard: Yard, name: str, model: LocomotiveModel) -> None:
        self.yard, self.env, self.name, self.model = yard, yard.env, name, model
        self.resting_since_s: float | None = yard.env.now

    def rest(self) -> None:
        if self.resting_since_s is None:
            self.resting_since_s = self.env.now

    def wake(self) -> float:
        """Returns how long it takes until the locomotive can move."""
        self.resting_since_s = None
        return 0.0

    def delay_s(self, runs: Sequence[HalfRun]) -> float:
        """How long it must stand in all, to get the energy for these half-runs."""
        return 0.0

    @abstractmethod
    def drive(self, run: HalfRun) -> HalfRun:
        """Supply a half-run that starts now, and return it with what it really used."""

    @abstractmethod
    def burned_kg(self) -> float:
        """All the fuel so far, with that of the warm-up."""

    @abstractmethod
    def close(self, standing_s: float) -> Used:
        """Sum up the reported period, in which the locomotive stood for `standing_s`."""


class Engine(Supply):
    """It idles whenever it stands. With stop-start it is stopped after a time without a job, unless the air is cold."""

    def __init__(self, yard: Yard, name: str, model: LocomotiveModel) -> None:
        super().__init__(yard, name, model)
        self._stop_after_s = (
            60 * (yard.settings.locomotives.stop_after_min or 0) if yard.scenario.stops_engines else inf
        )
        self._not_idling_s, self._burned_kg, self._started_s = 0.0, 0.0, yard.env.now
        self._off_s, self._restarts = 0.0, 0  # in the reported period

    def wake(self) -> float:
        stopped_s = self._note_stop()
        super().wake()
        if not stopped_s:
            return 0.0
        self._not_idling_s += stopped_s
        self._burned_kg += self.model.restart_kg
        self._restarts += self.env.now > 0
        return self.model.restart_s

    def drive(self, run: HalfRun) -> HalfRun:
        self._not_idling_s += run.time_s
        self._burned_kg += run.fuel_kg
        return run

    def burned_kg(self) -> float:
        idling_s = self.env.now - self._started_s - self._not_idling_s - self._stopped_s()
        return self._burned_kg + idling_s * self.model.idle_kg_s

    def close(self, standing_s: float) -> Used:
        self._note_stop()
        idle_kg = (standing_s - self._off_s) * self.model.idle_kg_s + self._restarts * self.model.restart_kg
        return Used(idle_kg, engine_off_s=self._off_s, restarts=self._restarts)

    def _stopped_s(self) -> float:
        """For how long the engine has been stopped by now. A job that follows another at once finds it running."""
        if self.resting_since_s is None:
            return 0.0
        stopped_s = self.env.now - self.resting_since_s - self._stop_after_s
        return stopped_s if stopped_s >= 1 else 0.0

    def _note_stop(self) -> float:
        now_s = self.env.now
        if stopped_s := self._stopped_s():
            self._off_s += max(0.0, min(stopped_s, now_s))
            self.yard.recorder.activity(self.name, "engine-off", "engine stopped", now_s - stopped_s, now_s)
        return stopped_s
