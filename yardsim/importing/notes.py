"""The notes of an import: what was guessed, mended or left out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from yardsim.importing.network.points import Finding
from yardsim.importing.network.survey import CUT_END
from yardsim.importing.network.switches import MISSING_TOE_M
from yardsim.importing.network.tags import SIDING_SERVICES
from yardsim.importing.pruning import Pruned
from yardsim.importing.roles.proposal import Proposal
from yardsim.importing.sources.surfaces import Surface
from yardsim.spelling import listed
from yardsim.track.parts import JUNCTION_KINDS
from yardsim.track.ways import section_index

NEAR_M = 50.0  # assumed: what lies farther from the kept tracks does not concern this yard

_GUESSES = {
    "slip": "Untagged crossings taken for double slips, by their flat angle",
    "diamond": "Untagged crossings taken for diamonds, by their steep angle",
    "single-slip": "Single slips, taken to allow the straighter of their two turns",
    "many legs": "Junctions of five or more legs, taken to join each leg to all that face it",
    "toe": f"Sharp corners taken for switches, and given {MISSING_TOE_M:g} m of track at the toe that the map lacks",
}
_FINDINGS = {
    "missing": "Track is cut where the file lacks a node of its way",
    "gap": "Track ends that nearly meet other track, but were left apart",
    "joined": "Track ends that nearly meet other track, and were joined to it across the gap",
    "crossing": "Lines that cross were taken to meet there",
    "mark": "Very short dead ends were taken for symbols and left out",
    "buffer": "Track is cut at a buffer stop in the middle of its way",
    "unused": "Disused or unbuilt track is left out",
    "gauge": "Track of another gauge is left out",
    "apart": "Track that is not connected to the yard is left out",
}


def notes(pruned: Pruned, graph: nx.Graph) -> list[str]:
    """`graph` is the whole map, of which the proposal has seen a window."""
    proposal, parts, names, survey = pruned.proposal, pruned.parts, pruned.node_names, pruned.survey
    kept_km = sum(segment.length_m for segment in parts.segments) / 1000
    junctions = sum(node.kind in JUNCTION_KINDS for node in parts.nodes)
    lines = [
        f"Kept {kept_km:.1f} km of track and {junctions} junctions around the yard. "
        f"{survey.surface.axes(survey.origin)}",
        *graph.graph["notes"],
        "Every role is a guess from the shape of the tracks and their tags; the real yard may use them otherwise.",
        *doubts(proposal),
        "Switch types, fouling points and curves are measured from the drawing. Speed limits are the map's, where "
        f"it has any. {pruned.heights_note}",
    ]
    if unread := sorted({text for index in pruned.shown for text in survey.traits[index].unread}):
        lines.append(f"Tags that give no plausible number are not used: {listed(unread)}.")
    lines += finding_notes(_near_findings(pruned, graph), survey.surface)
    for guess, text in _GUESSES.items():
        if found := [names[node] for node, its in survey.guesses.items() if its == guess and node in names]:
            lines.append(f"{text}: {listed(found)}.")
    if pruned.cut_off:
        lines.append(f"Track that goes on in the map ends at a buffer stop in the plan: {listed(pruned.cut_off, 40)}.")
    entries = f"Trains enter and leave at {listed([node.name for node in parts.nodes if node.kind == 'entry'])}."
    if survey.main_guessed:
        entries += " The map does not say where the main line leaves, so that is a guess from the shape of the tracks."
    if any(line.rank >= CUT_END for line in proposal.lines):
        entries += " Some tracks have no direct way to a line tagged as main, so other track ends stand in for one."
    lines.append(entries)
    if proposal.parking_on_lead_m:
        lines.append(f"The locomotive parks on the last {proposal.parking_on_lead_m:g} m of the lead.")
    return lines + proposal.notes


def doubts(proposal: Proposal) -> Iterator[str]:
    """Warnings that the roles lie on tracks that the real station is unlikely to use for them."""
    survey = proposal.survey
    roles = proposal.roles | {section_index(way): "lead" for lead in proposal.leads for way in lead}
    shunted = {index: role for index, role in roles.items() if role != "platform"}
    if not survey.drawn and not any(survey.traits[k].tags.get("service") in SIDING_SERVICES for k in shunted):
        yield "Warning: No chosen track is tagged as a yard track or siding, so this may not be a yard at all."
    if mains := dict.fromkeys(role for index, role in roles.items() if proposal.is_main(index)):
        warning = "" if set(mains) == {"platform"} else "Warning: "
        yield f"{warning}Track of a main line is used for: {', '.join(mains)}."
    if platforms := dict.fromkeys(role for index, role in shunted.items() if survey.traits[index].platform):
        yield f"Warning: Track at a platform is used for: {', '.join(platforms)}."


def finding_notes(findings: list[Finding], surface: Surface) -> list[str]:
    """A note for each kind of finding, with the places."""
    places = defaultdict(list)
    for kind, line, detail in findings:
        places[kind].append(surface.place(line[len(line) // 2]) + f" ({detail})" * bool(detail))
    return [f"{text}: at {listed(places[kind], 8, '; ')}." for kind, text in _FINDINGS.items() if places[kind]]


def _near_findings(pruned: Pruned, graph: nx.Graph) -> list[Finding]:
    survey, found = pruned.survey, []
    tree = KDTree(np.vstack([survey.probes(index) for index in pruned.kept]))
    for finding in [*graph.graph["findings"], *_pieces_apart(graph, survey.centre)]:
        gaps_m = tree.query(survey.surface.flat(survey.origin, finding.line))[0]
        near = [at for at, gap_m in zip(finding.line, gaps_m, strict=True) if gap_m < NEAR_M or survey.whole]
        found += [finding._replace(line=near)] * bool(near)
    return found


def _pieces_apart(graph: nx.Graph, centre: int) -> Iterator[Finding]:
    for points in nx.connected_components(graph):
        if centre not in points:
            length_m = sum(own_m for _, _, own_m in graph.edges(points, data="length_m"))
            yield Finding("apart", [graph.nodes[point]["at"] for point in sorted(points)], f"{length_m:.0f} m")
