"""Guessing the main line where no track is tagged as one, as on a drawing."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np

from yardsim.importing.network import polylines
from yardsim.importing.network.cutting import xy
from yardsim.track.ways import direction, opposite, section_index

if TYPE_CHECKING:
    from yardsim.importing.network.survey import Survey

# All assumed.
SHORTEST_LINE_M = 100.0  # from the last switch to the end of the drawing
BRANCH_M = 900.0  # a lone track this long is a line even if it is not the one that runs through
ALONE_M = 30.0  # a line has at most one other track this near
OUTERMOST_M = 100.0  # a line ends no farther than this before the outermost track end
SECOND_TRACK_M = 15.0
TURN_COST_M = 30.0  # for each degree, so that the straightest route wins


def guess_main_lines(survey: Survey, ends: list[int], known: set[int]) -> tuple[set[int], set[int]]:
    """The sections of the main line, and those of `ends` (ways that run to a track end) by which it leaves.

    It is the straightest route between the two lone track ends that lie farthest apart, or from one that is `known`.
    """
    plan = survey.plan
    at = {way: np.array(plan.section_of(way).points[:: direction(way)][-1]) for way in survey.outlets}
    lone = [way for way in ends if "service" not in survey.traits[section_index(way)].tags and _is_lone(survey, way)]
    middle = np.mean([xy(plan.nodes[name]) for name in plan.switches], axis=0)

    def is_outermost(way: int) -> bool:
        outward = (at[way] - middle) / max(math.dist(at[way], middle), 1e-6)
        return all((other - at[way]) @ outward < OUTERMOST_M for other in at.values())

    outer = sorted(known | {way for way in lone if is_outermost(way)})
    sections, exits = set[int](), list[int]()
    pairs = itertools.combinations(outer, 2)
    for start, end in sorted(
        pairs,
        key=lambda two: (
            known.isdisjoint(two),
            -round(math.dist(at[two[0]], at[two[1]]), -2),
            _turned_deg(survey, *two),
        ),
    ):
        beside = all(any(math.dist(at[way], at[e]) < SECOND_TRACK_M for e in exits) for way in (start, end))
        if (beside or not exits) and (route := _straightest(survey, opposite(start), end, sections)):
            sections |= route
            exits += [start, end]
    exits += [way for way in outer if plan.length_m(way) >= BRANCH_M]
    exits = exits or sorted(outer, key=plan.length_m)[-1:]
    return sections | {section_index(way) for way in exits}, set(exits)


def _is_lone(survey: Survey, way: int) -> bool:
    section = survey.plan.section_of(way)
    if section.length_m < SHORTEST_LINE_M:
        return False
    probe = polylines.sampled(section.points[:: -direction(way)], [SHORTEST_LINE_M / 2])
    near = [other for other in survey.plan.sections if polylines.gaps_m(probe, other.points)[0] < ALONE_M]
    return len(near) <= 2 or survey.traits[section.index].main


def _turned_deg(survey: Survey, start: int, end: int) -> float:
    """The least that a train turns at switches between two track ends. It tells the tracks of a double line apart."""
    turned_deg = nx.single_source_dijkstra_path_length(survey.plan.turns, opposite(start), weight="turn_deg")
    return float(turned_deg.get(end, math.inf))


def _straightest(survey: Survey, start: int, end: int, taken: set[int]) -> set[int]:
    plan = survey.plan

    def cost_m(_: int, way: int, turn: dict[str, float]) -> float | None:
        trait, section = survey.traits[section_index(way)], plan.section_of(way)
        turned_deg = turn["turn_deg"] + sum(piece.curve_deg for piece in section.pieces)
        weight = 0.2 if trait.main else 3.0 if "service" in trait.tags else 1.0
        return None if section.index in taken else weight * section.length_m + TURN_COST_M * turned_deg

    try:
        ways = [] if section_index(start) in taken else nx.dijkstra_path(plan.turns, start, end, cost_m)
    except nx.NetworkXNoPath:
        return set()
    return {section_index(way) for way in ways}
