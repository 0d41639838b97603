"""The [prices] keys. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

from typing import Self

from pydantic import Field, model_validator

from yardsim.settings import Settings


class PriceSettings(Settings):
    """In any one currency. The defaults are in kg of fuel; the locomotive-hour is without fuel."""

    currency: str = ""
    fuel_kg: float = Field(1.0, ge=0, le=1e9)
    wagon_hour: float = Field(0.5, ge=0, le=1e9)
    gang_hour: float = Field(10.0, ge=0, le=1e9)  # of a crew's gang on duty
    locomotive_hour: float = Field(25.0, ge=0, le=1e9)
    electricity_kwh: float | None = Field(None, ge=0, le=1e9)  # by default 0.15 of the price of a kg of fuel

    @model_validator(mode="after")
    def _something_to_weigh(self) -> Self:
        if not (self.fuel_kg or self.wagon_hour or self.locomotive_hour):
            raise ValueError("give at least one price above zero, for rational driving to weigh")
        return self
