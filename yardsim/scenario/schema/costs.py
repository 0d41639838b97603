"""The [costs] keys of a scenario: what it takes to build, keep up and staff the yard, and to buy its fleet."""

from __future__ import annotations

from pydantic import Field

from yardsim.settings import Settings

_MAX_PRICE = 1e18

# The keys whose default is a sum of money, and so suits only one currency.
MONEY_KEYS = (
    *("track_km", "switch", "hump", "retarder_m", "point_retarder", "retarder_mj", "impact_mj", "staff_hour"),
    *("locomotive", "battery_kwh", "charger", "charger_kw"),
)


class CostSettings(Settings):
    """In the currency of [prices]. All are assumed, on the scale on which a kg of fuel is 1."""

    track_km: float = Field(500_000.0, ge=0, le=_MAX_PRICE)
    switch: float = Field(80_000.0, ge=0, le=_MAX_PRICE)
    hump: float = Field(1_500_000.0, ge=0, le=_MAX_PRICE)  # earthworks, tower and controls, without retarders
    retarder_m: float = Field(150_000.0, ge=0, le=_MAX_PRICE)  # per metre of energy height
    point_retarder: float = Field(150.0, ge=0, le=_MAX_PRICE)  # one of the small units along a sorting track
    other_construction: float = Field(0.0, ge=0, le=_MAX_PRICE)
    life_years: float = Field(30.0, ge=1, le=200)
    discount_rate: float = Field(0.06, ge=0, le=1)
    upkeep_share: float = Field(0.02, ge=0, le=1)  # of the price, each year
    hump_upkeep_share: float = Field(0.04, ge=0, le=1)  # the same for the hump and retarders
    retarder_mj: float = Field(0.04, ge=0, le=_MAX_PRICE)  # power for braking one MJ out of the cuts
    impact_mj: float = Field(200.0, ge=0, le=_MAX_PRICE)  # damage per MJ of impact above that at the permitted speed
    staff_hour: float = Field(8.0, ge=0, le=_MAX_PRICE)
    yard_posts: float = Field(2.0, ge=0, le=1000)  # a post is staffed round the clock
    locomotive_posts: float = Field(1.0, ge=0, le=1000)  # per locomotive, beside its driver
    hump_posts: float = Field(2.0, ge=0, le=1000)
    kick_posts: float = Field(2.0, ge=0, le=1000)
    locomotive: float = Field(1_000_000.0, ge=0, le=_MAX_PRICE)  # to buy one, without its battery
    locomotive_life_years: float = Field(30.0, ge=1, le=200)
    battery_kwh: float = Field(400.0, ge=0, le=_MAX_PRICE)
    charger: float = Field(50_000.0, ge=0, le=_MAX_PRICE)  # for each, and so much more for each kW of its power:
    charger_kw: float = Field(200.0, ge=0, le=_MAX_PRICE)
    battery_life_years: float = Field(12.0, ge=1, le=200)  # of batteries and chargers
