"""From the lines of a file to track that can be used. Whatever is changed or left out on the way is noted."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple

import networkx as nx

from yardsim.errors import InputError
from yardsim.importing.network import tags as tagged
from yardsim.importing.network.joining import join
from yardsim.importing.network.labels import apply_labels
from yardsim.importing.network.points import Box, Finding, extent, found_at, rail_graph
from yardsim.importing.sources.railmap import TRACKS, RailMap, Tags
from yardsim.importing.sources.surfaces import Position
from yardsim.spelling import listed

NARROW_MM = 1400


class Network(NamedTuple):
    """A graph of points, and how much track the file or box holds before any is left out."""

    graph: nx.Graph
    track_km: float
    junctions: int


def usable_network(rails: RailMap, box: Box | None, gauge_mm: int | None = None) -> Network:
    """Track of one gauge that is in use, cut at buffer stops and joined across small gaps."""
    kinds = TRACKS if gauge_mm else TRACKS[:1]
    graph = rail_graph(rails, box, kinds) or rail_graph(rails, box, kinds := TRACKS)
    if box and not graph:
        raise _empty_box(rails, box)
    if not rails.numbered:
        join(graph, drawn=rails.drawn)
    if rails.drawn:
        _drop_other_lines(graph)
        if unused := apply_labels(graph, rails.labels):
            graph.graph["notes"].append(f"Texts beside the tracks that were not taken for names: {listed(unused)}.")
    counted = round(graph.size("length_m") / 1000, 2), sum(legs > 2 for _, legs in graph.degree)
    for nodes, tags in rails.ways:
        if tags["railway"] not in kinds and (line := [rails.where[n] for n in nodes if n in rails.where]):
            graph.graph["findings"].append(Finding("gauge" if tags["railway"] in TRACKS else "unused", line))
    _leave_out(graph, "unused", tagged.is_out_of_use)
    _keep_one_gauge(graph, rails.name, gauge_mm)
    _cut_at_buffer_stops(graph)
    if rails.numbered:
        join(graph, drawn=False)
    return Network(graph, *counted)


def _empty_box(rails: RailMap, box: Box) -> InputError:
    unit_m = getattr(rails.surface, "unit_m", None)
    spans = ",".join(f"{value / (unit_m or 1):.4f}" for value in extent(rails))
    order = "in the drawing's units" if unit_m else "longitude comes first"
    place = f"{rails.name}, --bbox {','.join(f'{value / (unit_m or 1):.10g}' for value in box)}"
    return InputError(
        place, "the box holds no track", f"The file's tracks span {spans} (west,south,east,north: {order})."
    )


def _drop_other_lines(graph: nx.Graph) -> None:
    """A drawing also has frames, roads and buildings. They differ from track in that they do not join up with it."""
    pieces = [graph.subgraph(points) for points in nx.connected_components(graph)]
    sure = [any("drawing:sure" in tags for _, _, tags in piece.edges(data="tags")) for piece in pieces]
    if not any(sure):
        sure = [any(legs > 2 for _, legs in piece.degree) for piece in pieces]
    dropped_m, points, platforms = defaultdict[str, float](float), [], set[Position]()
    for piece in [piece for piece, kept in zip(pieces, sure, strict=True) if not kept and any(sure)]:
        points += list(piece)
        for a, b, edge in piece.edges(data=True):
            if "drawing:platform" in edge["tags"]:
                platforms.update(graph.nodes[point]["at"] for point in (a, b))
            else:
                dropped_m[edge["tags"].get("drawing:layer", "")] += edge["length_m"]
    places = {graph.nodes[point]["at"] for point in points}
    graph.graph["findings"] = [  # a gap may be the reason why a line does not join up
        f for f in graph.graph["findings"] if f.line[0] not in (platforms if f.kind == "gap" else places)
    ]
    graph.remove_nodes_from(points)
    if dropped_m:
        amounts = [f"{length_m:.0f} m" + f" on layer {layer}" * bool(layer) for layer, length_m in dropped_m.items()]
        graph.graph["notes"].append(f"Lines that do not join up with the tracks are left out: {listed(amounts)}.")


def _leave_out(graph: nx.Graph, kind: str, unwanted: Callable[[Tags], bool]) -> None:
    ways = {id(tags): tags for _, _, tags in graph.edges(data="tags")}  # the edges of a way share its tags
    lines: dict[int, list[tuple[int, int]]] = {key: [] for key, tags in ways.items() if unwanted(tags)}
    for a, b, tags in graph.edges(data="tags"):
        if id(tags) in lines:
            lines[id(tags)].append((a, b))
    for key, edges in lines.items():
        line, ref = [graph.nodes[p]["at"] for edge in edges for p in edge], ways[key].get("railway:track_ref")
        graph.graph["findings"].append(Finding(kind, line, f"track {tagged.clean_name(ref)}" if ref else ""))
        graph.remove_edges_from(edges)
    graph.remove_nodes_from(list(nx.isolates(graph)))


def _keep_one_gauge(graph: nx.Graph, name: str, wanted_mm: int | None) -> None:
    """Without a wish, the gauge with the most track. Track whose gauge is not tagged stays."""
    by_text_m = Counter[str]()
    for _, _, edge in graph.edges(data=True):
        by_text_m[edge["tags"].get("gauge", "")] += edge["length_m"]
    lengths_m = Counter[int]()
    for text, length_m in by_text_m.items():
        lengths_m.update(dict.fromkeys(sorted(tagged.gauges_mm({"gauge": text})), length_m))
    gauge_mm = min(tagged.gauges_mm({"gauge": str(wanted_mm)}), default=wanted_mm)
    if gauge_mm is not None and gauge_mm not in lengths_m:
        remedy = f"The map has {listed([f'{mm} mm' for mm in lengths_m])}." if lengths_m else "Leave the option out."
        raise InputError(f"{name}, --gauge {wanted_mm}", "no track is tagged with this gauge", remedy)
    gauge_mm = gauge_mm or max(lengths_m, key=lengths_m.__getitem__, default=None)
    if len(lengths_m) > 1:
        _leave_out(graph, "gauge", lambda tags: bool(own := tagged.gauges_mm(tags)) and gauge_mm not in own)
        graph.graph["notes"].append(f"The map has several gauges; {gauge_mm} mm is used. Choose another with --gauge.")
    narrow = all(tags["railway"] == "narrow_gauge" for _, _, tags in graph.edges(data="tags"))
    if graph and (narrow or (gauge_mm or NARROW_MM) < NARROW_MM):
        graph.graph["notes"].append(
            "The track is narrow gauge, but the proposed locomotive, wagons and clearances are those of 1520 mm. "
            "Give your own before you rely on fuel or lengths."
        )


def _cut_at_buffer_stops(graph: nx.Graph) -> None:
    """No vehicle passes a buffer stop, even if the way is drawn on through it."""
    fresh = max(graph, default=0)
    for point, tags in list(graph.nodes(data="tags")):
        if tags.get("railway") == "buffer_stop" and graph.degree(point) == 2:
            other = next(iter(graph[point]))
            graph.add_node(fresh := fresh + 1, **graph.nodes[point])
            graph.add_edge(other, fresh, **graph.edges[point, other])
            graph.remove_edge(point, other)
            found_at(graph, "buffer", point)
