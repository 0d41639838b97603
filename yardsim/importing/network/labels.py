"""Giving the texts of a drawing to the tracks and switches that they stand beside."""

from __future__ import annotations

import re
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from yardsim.importing.network import polylines
from yardsim.importing.network.points import chains
from yardsim.importing.network.tags import clean_name
from yardsim.importing.sources.surfaces import Position

# All assumed.
REACH_M = 12.0  # a text farther from a track is not its name
SWITCH_REACH_M = 8.0  # a text this near to a switch is the switch's number
NAMED_M = 40.0  # a shorter piece of track has no name

# Lengths, frog numbers, radii, chainage and heights are written beside tracks too.
_NO_NAME = re.compile(r"=|‰|^1[/:]\d+$|\d\s*(m|м|km|км)\.?$|^(пк|pk|km|км)\s*\d|^[+-]?\d+[.,+]\d+$", re.IGNORECASE)
_MAIN = re.compile(r"^([IІ]{1,3}|[IІ]V)\b|\bmain|главн|головн", re.IGNORECASE)  # main tracks have Roman numbers


def apply_labels(graph: nx.Graph, labels: list[tuple[str, Position]]) -> list[str]:
    """Tag tracks and switches with the names beside them; the texts near a track that named nothing."""
    labels = [(" ".join(text.split()), at) for text, at in labels if text.strip()]
    if not labels or not graph:
        return []
    surface, origin = graph.graph["surface"], labels[0][1]
    texts, places = [text for text, _ in labels], surface.flat(origin, [at for _, at in labels])
    xy = dict(zip(graph, map(tuple, surface.flat(origin, [at for _, at in graph.nodes(data="at")])), strict=True))
    near = KDTree(polylines.strewn([[xy[a], xy[b]] for a, b in graph.edges], 5.0)).query(places)[0] < REACH_M + 3
    names = [k for k, text in enumerate(texts) if near[k] and clean_name(text) == text and not _NO_NAME.search(text)]
    used = set()
    switches = [point for point, legs in graph.degree if legs > 2]
    if switches and names:
        gaps_m = np.linalg.norm(places[names][:, None] - np.array([xy[point] for point in switches]), axis=2)
        for row, column in _matches(gaps_m, SWITCH_REACH_M):
            here = graph.nodes[switches[column]]
            here["tags"] = {"ref": texts[names[row]]} | here["tags"]
            used.add(names[row])
    names = [k for k in names if k not in used]
    tracks = [chain for chain in chains(graph) if nx.path_weight(graph, chain, "length_m") > NAMED_M]
    if tracks and names:
        gaps_m = np.column_stack([polylines.gaps_m(places[names], [xy[p] for p in chain]) for chain in tracks])
        for row, column in _matches(gaps_m, REACH_M):
            text = texts[names[row]]
            for pair in pairwise(tracks[column]):
                tags = graph.edges[pair]["tags"] | ({"usage": "main"} if _MAIN.search(text) else {})
                graph.edges[pair]["tags"] = tags | {"railway:track_ref": tags.get("railway:track_ref") or text}
            used.add(names[row])
    taken = {texts[k] for k in used}
    return list(dict.fromkeys(clean_name(text) for k, text in enumerate(texts) if near[k] and text not in taken))


def _matches(gaps_m: np.ndarray, reach_m: float) -> list[tuple[int, int]]:
    """Pairs of a text and a thing, one to one. A text about halfway between two things names the one without a name."""
    allowed = (gaps_m <= reach_m) & (gaps_m <= 1.5 * gaps_m.min(axis=1, keepdims=True) + 0.5)
    rows, columns = linear_sum_assignment(np.where(allowed, gaps_m, 1000 * reach_m))
    return [(row, column) for row, column in zip(rows.tolist(), columns.tolist(), strict=True) if allowed[row, column]]
