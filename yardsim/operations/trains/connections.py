"""Which wagons missed the first departure that they could have had."""

from __future__ import annotations

import itertools
from bisect import bisect_left
from collections.abc import Sequence

from yardsim.operations.context import Context
from yardsim.operations.trains.paths import Paths
from yardsim.sim.wagons import Wagon


def note_missed_paths(context: Context, paths: Paths, from_s: float, wagons: Sequence[Wagon]) -> int:
    """Give each wagon its `first_path_s` and `missed_path`, and count those that missed one in the reported period.

    A wagon could have had the first path or pick-up train for its destination that leaves `traffic.connection_min` or
    more after it came, or after a siding or the repair track was done with it. It has missed that one if it left by a
    later train, or is still here after that one has gone or lapsed.
    """
    yard, traffic, now_s = context.yard, context.traffic, context.yard.env.now
    horizon_s = now_s + 2 * traffic.cycle_s
    coming = traffic.trains(from_s, kinds=["path", "exchange"])
    trains = sorted(
        itertools.takewhile(lambda train: train.arrival_s < horizon_s, coming),
        key=lambda train: train.departure_s or train.arrival_s,
    )
    usable = {d.name: [train for train in trains if paths.may_use(d, train)] for d in traffic.destinations}
    times_s = {name: [train.departure_s or train.arrival_s for train in own] for name, own in usable.items()}
    ended = {row.path for row in yard.recorder.rows["paths"] if row.outcome != "used"}
    ended |= {
        train for train, direction in yard.recorder.logs["trains"].values("train", "direction") if direction == "out"
    }
    missed = 0
    for wagon in wagons:
        if wagon.flow not in ("sorted", "local") or wagon.bound_for in traffic.local or wagon.bound_for not in usable:
            continue
        ready_s = max(wagon.arrived_s, wagon.handled_s or wagon.arrived_s) + 60 * traffic.keys.connection_min
        k = bisect_left(times_s[wagon.destination], ready_s)
        if k < len(times_s[wagon.destination]):
            first, wagon.first_path_s = usable[wagon.destination][k], times_s[wagon.destination][k]
            if wagon.departed_s is None:
                wagon.missed_path = wagon.first_path_s < 0 or first.name in ended
            elif wagon.departed_s > wagon.first_path_s:
                earlier = {train.name for train in usable[wagon.destination][max(0, k - 3) : k + 1]}
                wagon.missed_path = wagon.outbound_train not in earlier
            missed += wagon.missed_path and (wagon.departed_s is None or wagon.departed_s >= 0)
    return missed
