"""What a station costs in a year: its work, from a run, what stands in its plan, and its fleet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from yardsim.batch.trial import Figures, Outcome
from yardsim.scenario.equipment import track_equipment
from yardsim.scenario.scenario import Scenario
from yardsim.studies.trials import was_stopped

YEAR_DAYS = 365
PARTS = (
    "fuel",
    "locomotives",
    "wagons",
    "staff",
    "upkeep",
    "retarder_energy",
    "construction",
    "fleet",
    "electricity",
    "damage",
)

_NOT_THE_YARDS = ("main", "closed")


class Works(NamedTuple):
    """What has to be built and bought. The main line and closed tracks do not count."""

    track_km: float
    switches: int
    retarder_m: float  # the energy height of all retarders together
    hump: bool
    point_retarders: int = 0
    skid_posts: int = 0
    locomotives: int = 0  # each of a coupled pair counts
    battery_kwh: float = 0.0
    chargers: int = 0
    charger_kw: float = 0.0  # of all chargers together


def works_of(scenario: Scenario) -> Works:
    plan, equipment = scenario.plan, track_equipment(scenario)
    own = [section for section in plan.sections if section.role not in _NOT_THE_YARDS]
    return Works(
        round(sum(section.length_m for section in own) / 1000, 3),
        len({node for section in own for node in (section.start, section.end)} & set(plan.switches)),
        round(sum(piece.retarder_m for section in own for piece in section.pieces) + equipment.retarder_m, 3),
        scenario.settings.sorting.method == "hump" or any(node.kind == "crest" for node in plan.nodes.values()),
        equipment.point_retarders,
        equipment.skid_posts,
        sum(entry.units for entry in scenario.fleet),
        sum(entry.model.battery.capacity_kwh for entry in scenario.fleet if entry.model.battery),
        scenario.chargers,
        scenario.chargers * scenario.settings.chargers.power_kw,
    )


def annuity(rate: float, years: float) -> float:
    """The share of a price that, paid every year, repays it with interest."""
    return rate / (1 - (1 + rate) ** -years) if rate > 1e-9 else 1 / years


def yearly_costs(scenario: Scenario, works: Works, figures: Figures) -> dict[str, float]:
    """Each of `PARTS` and their `total`, with two sums that are contained in them.

    `of_hump` is the construction and upkeep of the hump and retarders; `of_queue` the hours of unsorted wagons.
    """
    prices, keys, method = scenario.settings.prices, scenario.settings.costs, scenario.settings.sorting.method
    periods, yearly = YEAR_DAYS / figures["days"], annuity(keys.discount_rate, keys.life_years)
    tracks = works.track_km * keys.track_km + works.switches * keys.switch + keys.other_construction
    hump = works.hump * keys.hump + works.retarder_m * keys.retarder_m + works.point_retarders * keys.point_retarder
    electric = works.battery_kwh * keys.battery_kwh + works.chargers * keys.charger + works.charger_kw * keys.charger_kw
    fleet = works.locomotives * keys.locomotive * annuity(keys.discount_rate, keys.locomotive_life_years)
    fleet += electric * annuity(keys.discount_rate, keys.battery_life_years)
    posts = keys.yard_posts + works.skid_posts + keys.locomotive_posts * figures["locomotives"]
    posts += {"hump": keys.hump_posts, "kick": keys.kick_posts}.get(method, 0.0)
    braked_mj = figures.get("rolling_retarder_mj", 0.0) if works.retarder_m else 0.0  # skates take no power
    costs = {
        "fuel": periods * figures["fuel_kg"] * prices.fuel_kg,
        "locomotives": periods * figures["locomotive_hours"] * prices.locomotive_hour,
        "wagons": periods * figures["wagon_hours"] * prices.wagon_hour,
        "staff": posts * 24 * YEAR_DAYS * keys.staff_hour + periods * figures.get("crew_cost", 0.0),
        "upkeep": tracks * keys.upkeep_share + hump * keys.hump_upkeep_share,
        "retarder_energy": periods * braked_mj * keys.retarder_mj,
        "construction": (tracks + hump) * yearly,
        "fleet": fleet,
        "electricity": periods * figures.get("electricity_cost", 0.0),
        "damage": periods * figures.get("rolling_impact_mj", 0.0) * keys.impact_mj,
    }
    return costs | {
        "total": sum(costs.values()),
        "of_hump": hump * (yearly + keys.hump_upkeep_share),
        "of_queue": periods * figures.get("unsorted_wagon_hours", 0.0) * prices.wagon_hour,
    }


def locomotive_year(scenario: Scenario) -> float:
    """The least that one more locomotive costs in a year: its hours, its posts and its purchase, without fuel."""
    keys = scenario.settings.costs
    hour = scenario.settings.prices.locomotive_hour + keys.locomotive_posts * keys.staff_hour
    return 24 * YEAR_DAYS * hour + keys.locomotive * annuity(keys.discount_rate, keys.locomotive_life_years)


def with_yearly_cost(scenario: Scenario, outcomes: Sequence[Outcome]) -> Sequence[Outcome]:
    """A station's runs with the figure `cost_per_year` added, so that a change of [costs] shows."""
    if all(outcome.cause for outcome in outcomes):
        return outcomes
    works = works_of(scenario)
    return [
        o
        if o.cause or was_stopped(o.figures)
        else Outcome({**o.figures, "cost_per_year": round(yearly_costs(scenario, works, o.figures)["total"])})
        for o in outcomes
    ]
