"""Checks that vehicles keep apart, and keep to the switches that are held for them."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from yardsim.records.audit.evidence import Evidence, Problems
from yardsim.records.audit.places.bodies import ANYBODY, NOBODY
from yardsim.records.audit.places.motion import Motions
from yardsim.records.audit.places.visits import Visits
from yardsim.records.audit.rounding import SAMPLE_S, TIME_S


def no_track_shared(run: Evidence) -> Problems:
    """Two bodies may be on one section, but they neither overlap nor change places."""
    found = []
    for first, second in run.visits.only(run.visits.place < run.layout.section_count).pairs():
        found += _meetings(first, second, _collision_s(first, second, run.motions))
    yield from _told(run, found, "on")


def no_fouling_zone_shared(run: Evidence) -> Problems:
    """Only one movement at a time is within the fouling points of a switch.

    The cuts of one locomotive may follow each other through, and it may follow them. None of these may draw level with
    another before that one has passed the fouling point.
    """
    bodies, found = run.vehicles.bodies, []
    names, holders = np.array([body.name for body in bodies]), np.array([body.holder for body in bodies])
    for first, second in run.visits.only(run.visits.place >= run.layout.section_count).pairs():
        one, other = holders[first.body], holders[second.body]
        related = (one == other) | (one == ANYBODY) | (other == ANYBODY)
        found += _meetings(first, second, np.where(related, np.inf, second.came_s))
        following = related & (first.entered_by == second.entered_by) & (names[first.body] != names[second.body])
        first, second = first.only(following), second.only(following)
        found += _meetings(first, second, _collision_s(first, second, run.motions))
    yield from _told(run, found, "within the fouling points of switch")


def every_switch_held(run: Evidence) -> Problems:
    """Whatever is within the fouling points of a switch holds it, from before it comes until it has left."""
    bodies, layout = run.vehicles.bodies, run.layout
    visits = run.visits.only(run.visits.place >= layout.section_count)
    numbers = {NOBODY: 0}
    holder = np.array([numbers.setdefault(body.holder, len(numbers)) for body in bodies], int)[visits.body]

    # The holds are laid end to end, by holder and switch, so that one search finds the hold for each visit.
    def shift_s(holder: np.ndarray | int, place: np.ndarray | int) -> np.ndarray | float:
        return (holder * len(layout.names) + place) * (run.period_s + 1)

    holds = [(-np.inf, -np.inf)]
    for (name, switch), spans in _unbroken_holds(run).items():
        if name in numbers and name != NOBODY and switch in layout.switch:
            by_s = float(shift_s(numbers[name], layout.switch[switch]))
            holds += [(by_s + from_s, by_s + to_s) for from_s, to_s in spans]
    from_s, to_s = np.array(sorted(holds)).T
    own_s = shift_s(holder, visits.place)
    latest = np.searchsorted(from_s, own_s + visits.came_s, side="right") - 1
    unheld = np.flatnonzero(to_s[latest] < own_s + visits.stays_s)
    for k in unheld[np.argsort(visits.came_s[unheld], kind="stable")]:
        body = bodies[visits.body[k]]
        who = {NOBODY: "nobody holds", ANYBODY: "nobody holds", body.name: "it does not hold"}
        yield (
            f"{body.source}: {body.name} is on switch {layout.names[visits.place[k]]} at about "
            f"{max(visits.came_s[k], to_s[latest[k]] - np.asarray(own_s)[k]):.0f} s, "
            f"which {who.get(body.holder, f'{body.holder} does not hold for it')}"
        )


def _unbroken_holds(run: Evidence) -> dict[tuple[str, str], list[list[float]]]:
    """The times for which each holder has each switch. Holds that follow on without a gap are joined."""
    table = run.table("switches").sort_values("from_s", kind="stable")
    anybody = any(body.holder == ANYBODY for body in run.vehicles.bodies)
    holds: dict[tuple[str, str], list[list[float]]] = defaultdict(list)
    columns = (table[name].tolist() for name in ("holder", "switch", "from_s", "to_s"))
    for holder, switch, from_s, to_s in zip(*columns, strict=True):
        for name in (holder, ANYBODY) if anybody else (holder,):
            spans = holds[name, switch]
            if spans and from_s <= spans[-1][1] + TIME_S:
                spans[-1][1] = max(spans[-1][1], to_s)
            else:
                spans.append([from_s, to_s])
    return holds


def _collision_s(first: Visits, second: Visits, motions: Motions) -> np.ndarray:
    """For each pair, a time by which the two have surely touched; inf if they need not have.

    Two bodies that keep apart have one order along the place all the time. They have touched if each of the two orders
    is surely wrong at some time. That is tried when each of them has a sample, as their places are known best then.
    """
    from_s, to_s = np.maximum(first.from_s, second.from_s), np.minimum(first.to_s, second.to_s)
    low_m = np.maximum(_on_axis(first, first.from_m, first.to_m)[0], _on_axis(second, second.from_m, second.to_m)[0])
    high_m = np.minimum(_on_axis(first, first.from_m, first.to_m)[1], _on_axis(second, second.from_m, second.to_m)[1])
    (low, high), (other_low, other_high) = _swept(first, from_s, to_s, motions), _swept(second, from_s, to_s, motions)
    near = np.flatnonzero((from_s < to_s) & (high > other_low) & (other_high > low))

    pairs, times_s = [near, near], [from_s[near], to_s[near]]
    for visits in (first, second):
        owners, sample_s = motions.sample_times_s(visits.move[near])
        inside = (sample_s > from_s[near][owners] - SAMPLE_S) & (sample_s < to_s[near][owners] + SAMPLE_S)
        pairs += [near[owners[inside]]] * 2
        times_s += [sample_s[inside] - SAMPLE_S, sample_s[inside] + SAMPLE_S]
    pair = np.concatenate(pairs)
    time_s = np.clip(np.concatenate(times_s), from_s[pair], to_s[pair])

    one, other = (_swept(visits, time_s, time_s, motions, pair) for visits in (first, second))
    wrong_from_s = np.full((2, len(from_s)), np.inf)
    for order, (lower, upper) in enumerate([(one, other), (other, one)]):
        wrong = np.minimum(lower[1], high_m[pair]) > np.maximum(upper[0], low_m[pair])
        np.minimum.at(wrong_from_s[order], pair[wrong], time_s[wrong])
    return np.asarray(wrong_from_s.max(axis=0))


def _swept(
    visits: Visits, from_s: np.ndarray, to_s: np.ndarray, motions: Motions, chosen: np.ndarray | slice = slice(None)
) -> tuple[np.ndarray, np.ndarray]:
    """How far down and how far up the axis of its place each body surely reaches between two times."""
    rear_m = visits.rear_m[chosen] + motions.most_m(visits.move[chosen], from_s)
    front_m = visits.front_m[chosen] + motions.least_m(visits.move[chosen], to_s)
    return _on_axis(visits, rear_m, front_m, chosen)


def _on_axis(
    visits: Visits, rear_m: np.ndarray, front_m: np.ndarray, chosen: np.ndarray | slice = slice(None)
) -> tuple[np.ndarray, np.ndarray]:
    origin_m, along = visits.origin_m[chosen], visits.sign[chosen] > 0
    low_m = np.where(along, rear_m - origin_m, origin_m - front_m)
    return low_m, low_m + front_m - rear_m


def _meetings(first: Visits, second: Visits, time_s: np.ndarray) -> list[tuple[float, int, int, int]]:
    met = np.isfinite(time_s)
    return list(zip(*(column[met].tolist() for column in (time_s, first.body, second.body, first.place)), strict=True))


def _told(run: Evidence, meetings: list[tuple[float, int, int, int]], where: str) -> Problems:
    """The earliest first, and each two rows once."""
    told = set()
    for time_s, first, second, place in sorted(meetings):
        one, other = run.vehicles.bodies[first], run.vehicles.bodies[second]
        if (rows := frozenset((one.source, other.source))) not in told:
            told.add(rows)
            yield (
                f"{other.source}: {other.name} meets {one.name} ({one.source}) "
                f"{where} {run.layout.names[place]} by {time_s:.0f} s"
            )
