"""A hump's approach as its track plan has it."""

from __future__ import annotations

from itertools import pairwise

from yardsim.operations.sorting.hump import Hump
from yardsim.operations.sorting.hump_routes import Feed
from yardsim.operations.station import Station
from yardsim.physics import alignment as p
from yardsim.scenario.scenario import Scenario
from yardsim.sim.stands import Stand
from yardsim.sim.yard import Yard
from yardsim.studies.profile.approach import Approach, ApproachTrack, rise_m
from yardsim.track.ways import opposite

SAME_PERMILLE = 0.002  # tables hold rounded grades


def plan_approach(scenario: Scenario, push_up_m: float | None) -> Approach:
    """The routes on which a simulated day pushes its trains. The longest ties the far end of a redesign.

    Unless `push_up_m` says otherwise, the push-up section begins at the last switch before the crest.
    """
    if scenario.settings.sorting.method != "hump" or scenario.settings.passenger is not None:
        remedy = "Give a hump yard, or an approach in [profile]: existing, receiving_m, throat_m and push_up_m."
        raise scenario.error("sorting.method", "this station has no hump", remedy)
    yard = Yard(scenario)
    sorter = Station(yard).sorting_yard().sorter
    assert isinstance(sorter, Hump)
    feeds = {stand: sorter.routes.feeds[stand] for stand in yard.with_role("receiving")}
    tracks = {stand: _track(yard, stand, feed) for stand, feed in feeds.items()}
    longest = max(feeds, key=lambda stand: feeds[stand].crest_m)
    line, crest_m, grades = feeds[longest].lead.line, feeds[longest].crest_m, tracks[longest].grades
    length_m, standing_m = round(crest_m, 2), -max(track.start_m for track in tracks.values())
    switches_m = [
        m for way, m in zip(line.ways, line.starts_m, strict=False) if yard.plan.start_of(way) in yard.lines.switch
    ]
    push_up_m = min(length_m, push_up_m or round(min([standing_m, *(crest_m - m for m in switches_m)]), 1))
    throat_m = max(0.0, -tracks[longest].start_m - push_up_m)
    ends = (yard.plan.nodes[piece.end] for piece in yard.plan.section_of(line.ways[-1]).pieces)
    height_m = next((node.height_m for node in ends if node.kind == "crest"), None)
    return Approach(list(tracks.values()), length_m, throat_m, push_up_m, rise_m(grades, length_m), grades, height_m)


def _track(yard: Yard, stand: Stand, feed: Feed) -> ApproachTrack:
    """A train stands at the hump end of its track or, if it is first drawn back, just clear of the last reversal."""
    line, route, plan = feed.lead.line, feed.route, yard.plan
    assert route
    if route.pivots:
        pivot = len(route.legs[-2]) - route.pivots[-1]
        start_m = line.starts_m[pivot] - plan.clear_m(opposite(line.ways[pivot - 1]))
        far_m = max(0.0, start_m - feed.wagons_m - yard.model.vehicle.length_m)
    else:
        far_m, start_m = plan.clear_m(line.ways[0]), stand.limits_m(line.ways[0])[1]
    grades: list[tuple[float, float]] = []
    losses = []
    for point, following in pairwise(line.alignment.points.tolist()):
        from_m, to_m = max(point[p.X], 0.0) - feed.crest_m, following[p.X] - feed.crest_m
        grade = round(1000 * point[p.SLOPE], 4) + 0.0
        if from_m < min(to_m, 0.0) - 1e-6:
            grades += [(round(from_m, 2), grade)] if not grades or abs(grades[-1][1] - grade) > SAME_PERMILLE else []
            # Curves and switches resist by one law, so a curve that resists as much stands for both.
            losses.append((from_m, to_m, round(point[p.LOSS_RATE], 12) * (to_m - from_m) / p.CURVE_LOSS_PER_DEG))
    return ApproachTrack(stand.name, far_m - feed.crest_m, min(0.0, start_m - feed.crest_m), grades, losses)
