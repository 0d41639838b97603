"""The keys of a scenario that make its simulated logs resemble recorded ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from yardsim.logs.comparing import compare_logs
from yardsim.logs.log import Entry, Log
from yardsim.logs.reading import read_log
from yardsim.operations.run import simulate
from yardsim.physics.consist import CLOSING_KMH
from yardsim.scenario.scenario import Scenario
from yardsim.sim.driving import WORTH_STARTING_M

AT_THE_LIMIT_PERCENTILE = 95  # assumed: the few faster half-runs are exceptions
FEWEST_FOR_A_LIMIT = 3
PILE_SHARE, PILE_RATIO, PILE_COUNT = 0.15, 3, 10  # assumed: of all half-runs; to the next km/h; at least
TRIAL_DAYS = 3
STOPS = "locomotives.unplanned_stop_share"


def proposed_keys(logs: Sequence[Log]) -> dict[str, float]:
    """Speed limits and the share of unplanned stops, from the logs alone.

    A log does not say at which end the wagons were. Its faster direction is taken for hauling. The limit for
    propelling is that of the slower direction, or a lower speed at which many half-runs level off.
    """
    entries = [entry for log in logs for entry in log.entries]
    loaded = [entry for entry in entries if entry.wagons]
    by_direction = [[entry for entry in loaded if entry.direction == way] for way in ("forward", "back")]
    loaded_kmh = [kmh for group in by_direction if (kmh := _limit_kmh(group) or _limit_kmh(loaded))]
    limits = {
        "locomotives.light_kmh": _limit_kmh([entry for entry in entries if not entry.wagons]),
        "locomotives.hauling_kmh": max(loaded_kmh, default=None),
        "locomotives.propelling_kmh": min([*loaded_kmh, *_piles_kmh(loaded)], default=None),
    }
    return {key: kmh for key, kmh in limits.items() if kmh} | {STOPS: round(min(1.0, _extras_per_move(logs)), 3)}


def try_on(scenario: Scenario, logs: Sequence[Log]) -> tuple[dict[str, float], dict[str, Any], Log]:
    """The keys for this station, how alike the logs are without and with them, and a log simulated with them.

    A station makes some extra half-runs of itself, and its shortest ones are never broken. The share allows for both.
    """
    keys = proposed_keys(logs)
    unbroken = _simulated(scenario, keys | {STOPS: 0.0})
    assert unbroken.run
    moves = sum("extra" not in kind for kind in unbroken.kinds)
    breakable = int((unbroken.run.table("halfruns").length_m > WORTH_STARTING_M).sum())
    lacking = (_extras_per_move(logs) - _extras_per_move([unbroken])) * moves
    keys[STOPS] = round(min(1.0, max(0.0, lacking / max(1, breakable))), 3)
    named = [entry._replace(loco=f"{k} {entry.loco}") for k, log in enumerate(logs) for entry in log.entries]
    recorded, after = Log("recorded", tuple(named)), _simulated(scenario, keys)
    likeness = {}
    for name, log in (("before", _simulated(scenario, {})), ("after", after)):
        as_recorded = tuple(entry._replace(max_speed_kmh=round(entry.max_speed_kmh)) for entry in log.entries)
        found = compare_logs(recorded, Log(log.name, as_recorded))  # the recorder gives whole km/h
        likeness[name] = found["distance"] | {"extra_share": found["second"]["extra_share"]}
    return keys, likeness | {"recorded_extra_share": recorded.summary()["extra_share"]}, after


def _simulated(scenario: Scenario, keys: dict[str, float]) -> Log:
    return read_log(simulate(scenario.changed({**keys, "run.days": TRIAL_DAYS}), replay=False))


def _limit_kmh(entries: Sequence[Entry]) -> float | None:
    if len(entries) < FEWEST_FOR_A_LIMIT:
        return None
    top_kmh = np.percentile([entry.max_speed_kmh for entry in entries], AT_THE_LIMIT_PERCENTILE)
    return float(np.clip(round(top_kmh), 3, 100))


def _piles_kmh(entries: Sequence[Entry]) -> list[float]:
    """The top speeds that many half-runs have while few go just faster, as a limit brings about."""
    counts, fewest = (
        Counter(round(entry.max_speed_kmh) for entry in entries),
        max(PILE_COUNT, PILE_SHARE * len(entries)),
    )
    return [
        float(kmh)
        for kmh, count in counts.items()
        if kmh > CLOSING_KMH and count >= max(fewest, PILE_RATIO * counts[kmh + 1])
    ]


def _extras_per_move(logs: Sequence[Log]) -> float:
    extras = sum("extra" in kind for log in logs for kind in log.kinds)
    return extras / (sum(len(log.entries) for log in logs) - extras)
