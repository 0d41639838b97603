"""The [costs] keys of a scenario: what it takes to build, keep up and staff the yard."""

from __future__ import annotations

from pydantic import Field

from yardsim.settings import Settings

_MAX_PRICE = 1e18


class CostSettings(Settings):
    """In the currency of [prices]. All are assumed, on the scale on which a kg of fuel is 1."""

    track_km: float = Field(500_000.0, ge=0, le=_MAX_PRICE)
    switch: float = Field(80_000.0, ge=0, le=_MAX_PRICE)
    hump: float = Field(1_500_000.0, ge=0, le=_MAX_PRICE)  # earthworks, tower and controls, without retarders
    retarder_m: float = Field(150_000.0, ge=0, le=_MAX_PRICE)  # per metre of energy height
    other_construction: float = Field(0.0, ge=0, le=_MAX_PRICE)
    life_years: float = Field(30.0, ge=1, le=200)
    discount_rate: float = Field(0.06, ge=0, le=1)
    upkeep_share: float = Field(0.02, ge=0, le=1)  # of the price, each year
    hump_upkeep_share: float = Field(0.04, ge=0, le=1)  # the same for the hump and retarders
    retarder_mj: float = Field(0.04, ge=0, le=_MAX_PRICE)  # power for braking one MJ out of the cuts
    staff_hour: float = Field(8.0, ge=0, le=_MAX_PRICE)
    yard_posts: float = Field(2.0, ge=0, le=1000)  # a post is staffed round the clock
    locomotive_posts: float = Field(1.0, ge=0, le=1000)  # per locomotive, beside its driver
    hump_posts: float = Field(2.0, ge=0, le=1000)
    kick_posts: float = Field(2.0, ge=0, le=1000)
