"""What a freight yard costs in a year: its work, from a run, and what stands in its plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from yardsim.batch.trial import Figures, Outcome
from yardsim.scenario.scenario import Scenario
from yardsim.studies.trials import was_stopped
from yardsim.studies.volume import has_freight

YEAR_DAYS = 365
PARTS = ("fuel", "locomotives", "wagons", "staff", "upkeep", "retarder_energy", "construction")

_NOT_THE_YARDS = ("main", "closed")


class Works(NamedTuple):
    """What has to be built. The main line and closed tracks do not count."""

    track_km: float
    switches: int
    retarder_m: float  # the energy height of all retarders together
    hump: bool


def works_of(scenario: Scenario) -> Works:
    plan = scenario.plan
    own = [section for section in plan.sections if section.role not in _NOT_THE_YARDS]
    return Works(
        round(sum(section.length_m for section in own) / 1000, 3),
        len({node for section in own for node in (section.start, section.end)} & set(plan.switches)),
        round(sum(piece.retarder_m for section in own for piece in section.pieces), 3),
        scenario.settings.sorting.method == "hump" or any(node.kind == "crest" for node in plan.nodes.values()),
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
    hump = works.hump * keys.hump + works.retarder_m * keys.retarder_m
    posts = keys.yard_posts + keys.locomotive_posts * figures["locomotives"]
    posts += {"hump": keys.hump_posts, "kick": keys.kick_posts}.get(method, 0.0)
    braked_mj = figures.get("rolling_retarder_mj", 0.0) if works.retarder_m else 0.0  # skates take no power
    costs = {
        "fuel": periods * figures["fuel_kg"] * prices.fuel_kg,
        "locomotives": periods * figures["locomotive_hours"] * prices.locomotive_hour,
        "wagons": periods * figures["wagon_hours"] * prices.wagon_hour,
        "staff": posts * 24 * YEAR_DAYS * keys.staff_hour,
        "upkeep": tracks * keys.upkeep_share + hump * keys.hump_upkeep_share,
        "retarder_energy": periods * braked_mj * keys.retarder_mj,
        "construction": (tracks + hump) * yearly,
    }
    return costs | {
        "total": sum(costs.values()),
        "of_hump": hump * (yearly + keys.hump_upkeep_share),
        "of_queue": periods * figures["unsorted_wagon_hours"] * prices.wagon_hour,
    }


def with_yearly_cost(scenario: Scenario, outcomes: Sequence[Outcome]) -> Sequence[Outcome]:
    """A freight yard's runs with the figure `cost_per_year` added, so that a change of [costs] shows."""
    if all(outcome.cause for outcome in outcomes) or not has_freight(scenario):
        return outcomes
    works = works_of(scenario)
    return [
        o
        if o.cause or was_stopped(o.figures)
        else Outcome({**o.figures, "cost_per_year": round(yearly_costs(scenario, works, o.figures)["total"])})
        for o in outcomes
    ]
