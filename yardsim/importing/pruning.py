"""A proposal as plan tables: the yard and its neighbouring tracks, with stubs where the rest was."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import networkx as nx
import numpy as np
from scipy.spatial import KDTree

from yardsim.importing.heights import settle_heights
from yardsim.importing.network.cutting import divided, xy
from yardsim.importing.network.survey import MAIN_END
from yardsim.importing.roles.proposal import Proposal
from yardsim.track.parts import ROLES, Node, Parts, Segment, TrackRow
from yardsim.track.sections import flipped
from yardsim.track.ways import is_reversed, opposite, section_index, ways_of

BESIDE_M = 100.0  # a siding this near to the tracks with a role belongs to the yard
MAIN_BESIDE_M = 25.0  # so does a main line this near
APPROACH_M = 700.0  # of a line, beyond the last switch that is kept
THROAT_M = 1000.0  # of the way from a track with a role to the main line
STUB_M = 60.0  # of any other track that is cut off, beyond its fouling point

_TRACK_PREFIX = {
    "parking": "P",
    "platform": "Pl",
    "stabling": "St",
    "depot": "Dp",
    "repair": "Rp",
    "washer": "Wash",
    "receiving-departure": "RD",
    "loading": "Ld",
}
_NODE_PREFIX = {"buffer": "B", "entry": "X", "joint": "J"}


class Pruned:
    """`parts` is the plan; `node_names` and `track_names` give the new names of the survey's nodes and sections.

    `kept` are the survey's sections that make up the yard, and `shown` are these with the stubs of their neighbours.
    `cut_off` names the buffer stops that stand where the map goes on.
    """

    def __init__(self, proposal: Proposal) -> None:
        self.proposal, self.survey, self.plan = proposal, proposal.survey, proposal.survey.plan
        self.parts, heights_m = Parts(), self.survey.heights_m
        self._nodes = {name: replace(node, height_m=heights_m.get(name)) for name, node in self.plan.nodes.items()}
        self._cut_off: list[str] = []
        self.shown: list[int] = []
        ends = [way for way, rank in self.survey.outlets.items() if rank == MAIN_END]
        outward = (way for layer in nx.bfs_layers(self.plan.turns.reverse(copy=False), ends) for way in layer)
        self._entries = {
            way for way in outward if self.survey.traits[section_index(way)].main
        }  # if the plan ends on them
        self.kept = self._neighbourhood()
        self._keep_lines()
        self._keep_throats()
        self.kept = self._joined(self.kept)
        self.track_names = self._track_names()
        self._add_sections()
        self.node_names = self._number()
        self.cut_off = [new for old, new in self.node_names.items() if old in self._cut_off]
        self.heights_note = settle_heights(self.parts)
        self.parts = proposal.finish(self.parts)

    def _neighbourhood(self) -> set[int]:
        """The sections that the roles need, and those joined to them that lie mostly beside them."""
        proposal = self.proposal
        own = {*proposal.roles, *(section_index(way) for lead in proposal.leads for way in lead)}
        needed = own | proposal.shunted
        tree = KDTree(np.vstack([self.survey.probes(index) for index in own]))
        near = {
            index
            for index, trait in enumerate(self.survey.traits)
            if self.survey.whole
            or np.median(tree.query(self.survey.probes(index))[0]) < (MAIN_BESIDE_M if trait.main else BESIDE_M)
        }
        return needed | self._joined(needed | near)

    def _joined(self, sections: set[int]) -> set[int]:
        """Those of some sections that are linked to the yard by the others."""
        ends = {index: (self.plan.sections[index].start, self.plan.sections[index].end) for index in sorted(sections)}
        joined = nx.node_connected_component(nx.Graph(list(ends.values())), ends[min(self.proposal.roles)][0])
        return {index for index, (start, _) in ends.items() if start in joined}

    def _keep_lines(self) -> None:
        """Follow each line for trains out of the yard and some way along the main line; it ends there as an entry."""
        inside = set(self.kept)
        for line in self.proposal.lines:
            last = max(k for k, way in enumerate(line.ways) if section_index(way) in inside)
            beyond_m = 0.0
            for way in line.ways[last:]:
                beyond_m += self.plan.length_m(way) * (section_index(way) not in inside)
                if beyond_m > APPROACH_M / 2 and self.survey.traits[section_index(way)].main:
                    break
            self.kept |= {section_index(before) for before in line.ways[: line.ways.index(way)]}
        self._entries |= {way for line in self.proposal.lines for way in line.ways[1:]}

    def _keep_throats(self) -> None:
        """A through track with a role keeps the way from each of its ends to the main line, needed or not."""
        plan, traits = self.plan, self.survey.traits
        for way in [way for index in self.proposal.roles for way in ways_of(index)]:
            _, paths = nx.single_source_dijkstra(
                plan.turns,
                way,
                cutoff=THROAT_M,
                weight=lambda before, _, __, way=way: plan.length_m(before) * (before != way),
            )
            path: list[int] = next((path for last, path in paths.items() if traits[section_index(last)].main), [])
            self.kept.update(section_index(step) for step in path[:-1])

    def _track_names(self) -> dict[int, str]:
        """The map's refs where it has them. Of the sections that share one, that with a role or the longest gets it."""
        plan, traits, roles = self.plan, self.survey.traits, self.proposal.roles
        names: dict[int, str] = {}
        rows: list[TrackRow] = []
        taken = {"main"}

        def add(sections: list[int], role: str, wanted: Iterator[str]) -> None:
            name = next(name for name in wanted if name and name.casefold() not in taken)
            taken.add(name.casefold())
            names.update(dict.fromkeys(sections, name))
            rows.append(TrackRow(name, role))

        def numbered(prefix: str) -> Iterator[str]:
            refs = {trait.ref for trait in traits}
            return (name for k in itertools.count(1) if (name := f"{prefix}{k}") not in refs)

        for lead in self.proposal.leads:
            own = [traits[section_index(way)] for way in sorted(lead, key=plan.length_m, reverse=True)]
            refs = [trait.ref for trait in own if self.survey.drawn and not trait.main]
            add([section_index(way) for way in lead], "lead", itertools.chain(refs, ["Lead"], numbered("Lead ")))
        across = self._across()
        for index in sorted(roles, key=lambda index: (ROLES.index(roles[index]), across[index])):
            prefix = _TRACK_PREFIX.get(roles[index], roles[index][0].upper())
            add([index], roles[index], itertools.chain([traits[index].ref], numbered(prefix)))
        if self.proposal.parking_on_lead_m:
            add([-1], "parking", numbered("P"))
        for index in [index for index in self.proposal.names if index in self.kept and index not in names]:
            add([index], "main", itertools.chain([traits[index].ref, self.proposal.names[index]], numbered("Main ")))
        for index in sorted(self.kept - set(names), key=lambda index: (-plan.sections[index].useful_m, index)):
            if traits[index].ref.casefold() not in {"", *taken} and (
                self.survey.drawn or plan.sections[index].useful_m > STUB_M
            ):
                add([index], "main" if self.proposal.is_main(index) else "running", iter([traits[index].ref]))
        self.parts.tracks = rows
        return names

    def _across(self) -> dict[int, float]:
        """Where each track with a role lies across the yard, so that numbers run from one side to the other."""
        lines = {index: self.survey.probes(index) for index in self.proposal.roles}
        longest = max(lines.values(), key=len)
        east, north = longest[-1] - longest[0]
        return {index: float(line.mean(axis=0) @ (north, -east)) for index, line in lines.items()}

    def _add_sections(self) -> None:
        plan, lead_end = self.plan, opposite(self.proposal.leads[0][0]) if self.proposal.leads else None
        reached = {node for index in self.kept for node in (plan.sections[index].start, plan.sections[index].end)}
        for section in plan.sections:
            index, main = section.index, self.proposal.is_main(section.index)
            name = self.track_names.get(index, "main" if main else "")
            outward = [way for way in ways_of(index) if plan.start_of(way) in reached]
            self.shown += [index] * bool(outward)
            ends = [way for way in outward if not plan.onward[way] and plan.end_of(way) not in plan.switches]
            if lead_end in ends and self.proposal.parking_on_lead_m:
                near, far = self._split(lead_end, section.length_m - self.proposal.parking_on_lead_m)
                self._add(near, name)
                self._add(far, self.track_names[-1])
            elif len(outward) == 2 and not ends:
                self._add(section.pieces, name)
            elif outward:
                way = (ends or outward)[0]
                entry = index not in self.proposal.roles and way in self._entries
                most_m = plan.clear_m(way) + (APPROACH_M if entry else STUB_M)
                if index in self.kept and (not entry or index in self.proposal.shunted or name != "main"):
                    most_m = max(most_m, 3 * APPROACH_M)
                if self.survey.whole or index in self.proposal.roles:
                    most_m = math.inf
                self._add_stub(way, most_m, name, "entry" if entry else "buffer")
        if any(segment.track == "main" for segment in self.parts.segments):
            self.parts.tracks.append(TrackRow("main", "main"))

    def _add(self, pieces: list[Segment], track: str) -> None:
        self.parts.segments += [replace(piece, track=track) for piece in pieces]

    def _add_stub(self, way: int, most_m: float, track: str, kind: str) -> None:
        pieces = self._split(way, min(most_m, self.plan.length_m(way)))[0]
        last, end = self._nodes[pieces[-1].end], f"new{len(self._nodes)}"
        self._nodes[end] = Node(end, *xy(last), kind, last.height_m)
        goes_on = last.name != self.plan.end_of(way) or last.name in self.survey.cut_ends or self.plan.onward[way]
        self._cut_off += [end] * bool(goes_on and kind == "buffer")
        self._add([*pieces[:-1], replace(pieces[-1], end=end, end_leg="", end_clear_m=None)], track)

    def _split(self, way: int, at_m: float) -> tuple[list[Segment], list[Segment]]:
        """The pieces of a way before and after a point on it."""
        pieces = self.plan.section_of(way).pieces
        pieces = [flipped(piece) for piece in pieces[::-1]] if is_reversed(way) else pieces
        for k, piece in enumerate(pieces):
            if at_m < piece.length_m + 0.5:
                if at_m > piece.length_m - 0.5:
                    return pieces[: k + 1], pieces[k + 1 :]
                near, far = divided(piece, at_m, self._nodes)
                return [*pieces[:k], near], [far, *pieces[k + 1 :]]
            at_m -= piece.length_m
        return pieces, []

    def _number(self) -> dict[str, str]:
        """Switches keep the map's numbers where those are unique; all else is numbered from west to east."""
        used = sorted(
            {name for s in self.parts.segments for name in (s.start, s.end)}, key=lambda n: (xy(self._nodes[n]), n)
        )
        refs = Counter(self.survey.refs.get(name, "") for name in used)
        counts, names = Counter[str](), {}
        for old in used:
            node = self._nodes[old]
            new, prefix = self.survey.refs.get(old, ""), _NODE_PREFIX.get(node.kind, "W")
            if not new or refs[new] > 1:
                while not counts[prefix] or f"{prefix}{counts[prefix]}" in refs:
                    counts[prefix] += 1
                new = f"{prefix}{counts[prefix]}"
                counts[prefix] += 1
            names[old] = new
            self.parts.nodes.append(replace(node, name=new))
        for k, segment in enumerate(self.parts.segments, 1):
            segment.name, segment.start, segment.end = f"s{k}", names[segment.start], names[segment.end]
        return names
