"""The freight volume of a scenario: how much it has, and the same traffic at another volume."""

from __future__ import annotations

from typing import TYPE_CHECKING

from yardsim.scenario.scenario import Scenario

if TYPE_CHECKING:
    from yardsim.records.result import Result
    from yardsim.records.rows import WagonRow


def has_freight(scenario: Scenario) -> bool:
    return scenario.settings.passenger is None


def freight_wagons(result: Result) -> list[WagonRow]:
    return result.rows["wagons"]
