"""The [[fleet]], [chargers] and [emissions] keys. A default is an assumption unless its comment says otherwise."""

from __future__ import annotations

from typing import Annotated

from pydantic import BeforeValidator, Field

from yardsim.settings import Settings

MAX_LOCOMOTIVES = 60

CapacityKwh = Annotated[float, Field(ge=0.1, le=50_000)]
_Minutes = Annotated[float, Field(ge=0, le=1e6)]
# "never" lets a study set the running engine beside the stopping one.
StopAfterMin = Annotated[_Minutes | None, BeforeValidator(lambda value: None if value == "never" else value)]


class FleetSettings(Settings):
    """One locomotive, or several that are coupled and driven as one."""

    name: str = Field("", max_length=40)  # by default L1, L2, …
    model: str = ""  # a bundled name or a file; by default locomotives.model
    units: int = Field(1, ge=1, le=4)
    parking: str = ""  # its parking track; by default the one with the fewest locomotives
    serves: tuple[str, ...] | None = Field(None, min_length=1)  # by default every operation
    battery_kwh: CapacityKwh | None = None  # of each unit; by default locomotives.battery_kwh


class ChargerSettings(Settings):
    """A charger serves a battery locomotive on any parking track."""

    count: int | None = Field(None, ge=0, le=MAX_LOCOMOTIVES)  # by default one for each battery locomotive
    power_kw: float = Field(150.0, ge=1, le=10_000)  # from the grid
    efficiency: float = Field(0.92, ge=0.3, le=1)  # from the grid into the battery
    below_share: float = Field(0.7, ge=0, le=1)  # an idle locomotive with less charge than this goes to a charger


class EmissionSettings(Settings):
    co2_kg_per_kg: float = Field(3.16, ge=0, le=10)  # standard: of burning diesel fuel
    co2_kg_per_kwh: float = Field(0.4, ge=0, le=3)  # of the grid
