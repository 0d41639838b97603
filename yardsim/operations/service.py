"""What a kind of work gives to the station."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon


class Service:
    """One kind of work, such as sorting or the passenger depot. Services share tracks, locomotives and the dispatcher.

    A service is made before the locomotives and started after them. Both steps check the scenario against the plan,
    and no time passes in either. It hands work to the dispatcher by adding tasks to the station's list.
    """

    workplaces: Sequence[Stand] = ()  # the tracks that every locomotive must be able to reach
    crews: Sequence[str] = ()  # the crew of each locomotive, if they are not all alike
    patience_s = 0.0  # how long its own clock may keep work waiting, so that such a wait is no deadlock

    def start(self) -> None:
        """Begin its processes and add its tasks."""

    def let_go(self, wagons: Sequence[Wagon]) -> None:
        """A last look at some wagons before their rows are written. During the run, these are wagons that have left."""

    def close(self) -> dict[str, Any]:
        """Record what is unfinished, and give its keys of the summary."""
        return {}
