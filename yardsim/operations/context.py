"""What the services of one station share."""

from __future__ import annotations

from functools import cached_property

from yardsim.operations.reach import Reach
from yardsim.operations.rules import Rules
from yardsim.operations.staff.steps import Staff
from yardsim.operations.tasks import Task
from yardsim.operations.transfers import Transfers
from yardsim.scenario.traffic import Traffic
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Stand
from yardsim.sim.train_routes import TrainRoutes
from yardsim.sim.yard import Yard


class Context:
    """`locos` is filled between the making of the services and their start."""

    def __init__(self, yard: Yard) -> None:
        self.yard, self.traffic = yard, Traffic(yard.scenario)
        self.staff, self.routes, self.rules = Staff(yard), TrainRoutes(yard), Rules(yard)
        self.locos: list[Locomotive] = []
        self.tasks: list[Task] = []
        self.warnings = list(self.traffic.warnings)
        self.booked: set[Stand] = set()  # tracks that belong to a standing train, even while they are empty and free

    @cached_property
    def reach(self) -> Reach:
        return Reach(self.yard, self.locos)

    @cached_property
    def transfers(self) -> Transfers:
        return Transfers(self.reach, self.booked)

    def vacant(self, stands: list[Stand], for_whom: str = "") -> list[Stand]:
        return self.yard.vacant([stand for stand in stands if stand not in self.booked], for_whom)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
