"""What every kind of station gives to a run."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from yardsim.operations.dispatch import Dispatcher


class Station(ABC):
    """Making one checks the scenario against the plan and starts its processes; no time passes."""

    kind: str
    dispatcher: Dispatcher
    warnings: list[str]

    @abstractmethod
    def close(self) -> dict[str, Any]:
        """Record what is unfinished, and give this kind's keys of the summary, `saturated` among them."""
