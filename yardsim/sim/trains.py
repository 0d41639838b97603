"""Arriving and departing trains. They hold the throat like any other move, but burn no shunting fuel."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from yardsim.sim.lines import Line
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon, length_m
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard
from yardsim.stock.vehicles import KMH

ACCELERATION_M_S2 = 0.15  # assumed, for starting and for stopping
DETOUR_M = 1000.0  # assumed
APPROACH_M = 400.0  # assumed: a train is followed this far beyond the outermost switch


def train_lines(yard: Yard, stand: Stand) -> list[Line]:
    """The shortest line from an entry into each end of a track, but no detours. Trains leave along their reverse."""
    lines = []
    for way in stand.ways:
        if route := yard.router.shortest_straight(yard.plan.entries(), [way]):
            lines.append(yard.lines[route.legs[0]])
    shortest_m = min((line.starts_m[-2] - line.starts_m[1] for line in lines), default=0.0)
    return [line for line in lines if line.starts_m[-2] - line.starts_m[1] <= shortest_m + DETOUR_M]


def arrive(
    yard: Yard, name: str, wagons: list[Wagon], stand: Stand, line: Line, *, draw_up: bool = True, spare_m: float = 0.0
) -> Steps:
    """Run a train into a track that it has claimed. `wagons` run from its head and count as under way.

    It stops at the far end of the track, or without `draw_up` as soon as it is inside, but for `spare_m`.
    """
    way, train_m = line.ways[-1], length_m(wagons)
    near_m, far_m = stand.limits_m(way)
    stop_m = far_m - spare_m if draw_up else near_m + train_m + spare_m
    from_m = max(0.0, line.starts_m[1] - APPROACH_M)
    trace = _trace(yard, line.starts_m[-2] + stop_m - from_m, stopping=True)
    yield from _reserve(yard, name, line, from_m, wagons, trace)
    yield from _run(yard, name, line, from_m, wagons, trace, stand, "arrival")
    stand.put(way, stop_m - train_m, wagons[::-1])
    yard.underway -= len(wagons)
    for wagon in wagons:
        wagon.received_s = yard.env.now
    yard.recorder.train(name, "in", stand.name, wagons[0].arrived_s, len(wagons))


def depart(yard: Yard, name: str, destination: str, stand: Stand, line: Line, planned_s: float) -> Steps:
    """Send all that stands on a claimed track out along the reverse of `line`, not before `planned_s`."""
    way, line = line.ways[-1], line.back
    wagons = stand.wagons(way)
    from_m = stand.length_m - stand.rakes(way)[0][0]
    out_m = min(line.length_m, line.starts_m[-2] + APPROACH_M) + length_m(wagons)
    trace = _trace(yard, out_m - from_m, stopping=False)
    yield from _reserve(yard, name, line, from_m, wagons, trace, planned_s)
    while stand.count:
        stand.take(way, stand.count)
    for position, wagon in enumerate(wagons, 1):
        wagon.departed_s, wagon.outbound_position = yard.env.now, position
        wagon.outbound_train, wagon.outbound_destination = name, destination
    yard.recorder.train(name, "out", stand.name, planned_s, len(wagons))
    yield from _run(yard, name, line, from_m, wagons, trace, stand, "departure")


def _trace(yard: Yard, distance_m: float, *, stopping: bool) -> np.ndarray:
    """Distance, time and speed of a start from rest, or of the same in reverse."""
    top_m_s = yard.settings.traffic.train_speed_kmh / KMH
    top_m_s = min(top_m_s, (2 * ACCELERATION_M_S2 * distance_m) ** 0.5)
    speed = np.append(np.linspace(0, top_m_s, 5), top_m_s)
    travelled_m, time_s = speed**2 / (2 * ACCELERATION_M_S2), speed / ACCELERATION_M_S2
    time_s[-1] += (distance_m - travelled_m[-1]) / top_m_s
    travelled_m[-1] = distance_m
    if stopping:
        travelled_m, time_s, speed = distance_m - travelled_m[::-1], time_s[-1] - time_s[::-1], speed[::-1]
    return np.array([travelled_m, time_s, speed, 0 * speed, 0 * speed])


def _reserve(
    yard: Yard,
    name: str,
    line: Line,
    from_m: float,
    wagons: Sequence[Wagon],
    trace: np.ndarray,
    not_before_s: float = -np.inf,
) -> Steps:
    tail_m = from_m - length_m(wagons)
    spans = [span for span in line.spans if span[2] > tail_m and span[1] < from_m + trace[0, -1]]
    cleared_s = np.interp([span[2] - tail_m for span in spans], trace[0], trace[1]).tolist()
    releases_s = {span[0]: time_s for span, time_s in zip(spans, cleared_s, strict=True)}
    yield from yard.interlocking.reserve(name, releases_s, len(wagons), train=True, not_before_s=not_before_s)


def _run(
    yard: Yard,
    name: str,
    line: Line,
    from_m: float,
    wagons: list[Wagon],
    trace: np.ndarray,
    stand: Stand,
    what: str,
) -> Steps:
    now_s, time_s = yard.env.now, float(trace[1, -1])
    yard.recorder.move(name, "train", line.ways, from_m, wagons, trace)
    yard.recorder.activity(stand.name, "track", what, now_s, now_s + time_s, name)
    yield yard.env.timeout(time_s)
