"""A station diagram for a plan without coordinates: lengths run from left to right, and tracks lie in lanes."""

from __future__ import annotations

from collections import deque

import networkx as nx
import numpy as np

from yardsim.track.parts import Point
from yardsim.track.plan import Plan
from yardsim.track.ways import direction, section_index, ways_of

_LANE_M = 5.3
_RUN_M = 30.0  # along the yard, to change by one lane
_CROSSING_LANES = 4  # a crossing is as bad as lying this many lanes farther off


def drawn_lines(plan: Plan) -> list[list[Point]]:
    """The points of each section: its own, or those of the diagram."""
    if all(node.x_m is not None and node.y_m is not None for node in plan.nodes.values()):
        return [section.points for section in plan.sections]
    ways = _rightward(plan)
    x_m = _distances_m(plan, ways)
    lane_of_way, lane_of_node = _lanes(plan, _chains(plan, ways), x_m)
    lines = []
    for way in ways:
        (left_m, first), (right_m, last) = ((x_m[n], lane_of_node[n]) for n in (plan.start_of(way), plan.end_of(way)))
        lane, third_m = lane_of_way[way], (right_m - left_m) / 3
        runs_m = [float(np.clip(third_m, -most, most)) for most in (_RUN_M * abs(lane - end) for end in (first, last))]
        corners = [(left_m, first), (left_m + runs_m[0], lane), (right_m - runs_m[1], lane), (right_m, last)]
        lines.append([(x, _LANE_M * y) for x, y in corners][:: direction(way)])
    return lines


def _rightward(plan: Plan) -> list[int]:
    """For each section, the way that is drawn from left to right. A move keeps its direction through a switch."""
    chosen: dict[int, int] = {}
    for section in plan.sections:
        queue = deque(ways_of(section.index)[:1])
        while queue:
            way = queue.popleft()
            if section_index(way) not in chosen:
                chosen[section_index(way)] = way
                queue += [*plan.turns.successors(way), *plan.turns.predecessors(way)]
    return [chosen[section.index] for section in plan.sections]


def _distances_m(plan: Plan, ways: list[int]) -> dict[str, float]:
    """The nodes' places along the yard that keep the lengths best, and the short ones above all."""
    index = {name: k for k, name in enumerate(dict.fromkeys(plan.start_of(way) for way in plan.turns))}
    matrix, pulls = 1e-9 * np.eye(len(index)), np.zeros(len(index))
    for way in ways:
        ends = [index[plan.start_of(way)], index[plan.end_of(way)]]
        if ends[0] != ends[1]:
            matrix[np.ix_(ends, ends)] += np.array([[1, -1], [-1, 1]]) / max(plan.length_m(way), 1.0)
            pulls[ends] += [-1, 1]
    return dict(zip(index, np.linalg.solve(matrix, pulls).round(2).tolist(), strict=True))


def _chains(plan: Plan, ways: list[int]) -> list[list[int]]:
    """The ways, joined where they run straight on through a node."""
    straight = nx.DiGraph()
    straight.add_nodes_from(ways)
    for way in ways:
        for following in plan.turns.successors(way):
            free = following in straight and not straight.out_degree(way) and not straight.in_degree(following)
            if free and not plan.turns.edges[way, following]["turn_deg"] and not nx.has_path(straight, following, way):
                straight.add_edge(way, following)
    return [list(nx.dfs_preorder_nodes(straight, way)) for way in ways if not straight.in_degree(way)]


def _lanes(plan: Plan, chains: list[list[int]], x_m: dict[str, float]) -> tuple[dict[int, int], dict[str, int]]:
    """The longest chain first, then always the shortest that touches a placed one, so that ladders nest."""
    nodes = [[plan.start_of(chain[0]), *map(plan.end_of, chain)] for chain in chains]
    spans_m = np.array([(min(x_m[n] for n in names), max(x_m[n] for n in names)) for names in nodes])
    passing = {name for names in nodes for name in names[1:-1]}
    waiting = sorted(range(len(chains)), key=lambda k: spans_m[k, 1] - spans_m[k, 0])
    lanes, at_node = np.full(len(chains), np.nan), dict[str, int]()
    while waiting:
        k = next((k for k in waiting if not at_node.keys().isdisjoint(nodes[k])), waiting[-1])
        waiting.remove(k)
        beside = lanes[(spans_m[:, 0] < spans_m[k, 1] + 1) & (spans_m[:, 1] > spans_m[k, 0] - 1)]
        reach = int(np.nanmax(abs(np.append(lanes, 0)))) + 1
        free = np.setdiff1d(np.arange(-reach, reach + 1), beside)
        costs = np.zeros(len(free))
        for name in (name for name in nodes[k] if name in at_node):
            there = lanes[(spans_m[:, 0] < x_m[name] - 1) & (spans_m[:, 1] > x_m[name] + 1)]
            crossed = (there - at_node[name]) * (there - free[:, None]) < 0
            costs += abs(free - at_node[name]) + _CROSSING_LANES * crossed.sum(axis=1)
        lanes[k] = lane = int(free[costs.argmin()])
        at_node |= {name: lane for name in nodes[k][1:-1] if name not in at_node}
        at_node |= {name: lane for name in nodes[k] if name not in at_node and name not in passing}
    return {way: int(lane) for chain, lane in zip(chains, lanes, strict=True) for way in chain}, at_node
