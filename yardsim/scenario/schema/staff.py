"""The keys of [[crews]] and [[steps]]."""

from __future__ import annotations

from typing import Literal

from pydantic import Field, field_validator

from yardsim.scenario.hours import WorkingHours
from yardsim.settings import Settings

Stage = Literal["arrival", "transit", "departure", "placing", "collecting"]
Vehicles = Literal["all", "wagons", "coaches"]
MAX_STEP_MIN = 10_000


class CrewSettings(Settings):
    name: str = Field(min_length=1)
    count: int = Field(1, le=200)  # gangs
    hours: WorkingHours = ()
    hour_price: float | None = Field(None, ge=0, le=1e9)  # of one gang on duty; by default prices.gang_hour

    @field_validator("count")
    @classmethod
    def _somebody(cls, count: int) -> int:
        if count < 1:
            raise ValueError("a crew with no gang is never on duty; give at least 1")
        return count


class StepSettings(Settings):
    at: Stage
    name: str = Field(min_length=1)
    crew: str = ""
    min: float = Field(0.0, ge=0, le=MAX_STEP_MIN)
    min_per_wagon: float = Field(0.0, ge=0, le=MAX_STEP_MIN)
    variation: float = Field(0.0, ge=0, le=3)  # coefficient of variation
    after: tuple[str, ...] | None = None  # by default the step before it at this stage
    vehicles: Vehicles = "all"
