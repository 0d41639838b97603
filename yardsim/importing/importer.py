"""From a map to a scenario folder that runs as it is."""

from __future__ import annotations

import itertools
import logging
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import networkx as nx

from yardsim.errors import InputError, YardsimError, suggest
from yardsim.importing.network import points as network
from yardsim.importing.network.survey import Survey
from yardsim.importing.pruning import Pruned
from yardsim.importing.roles.flat import flat_proposals
from yardsim.importing.roles.hump import hump_proposals
from yardsim.importing.roles.passenger import passenger_proposals
from yardsim.importing.roles.proposal import Proposal
from yardsim.importing.scenario_text import TABLES, notes, scenario_text
from yardsim.importing.sources.osm import read_map
from yardsim.importing.trial import fitting_volumes
from yardsim.operations.run import check
from yardsim.output import refuse_occupied, replacing
from yardsim.scenario.scenario import FILE_NAME, load_scenario
from yardsim.track.plan_tables import write_parts

YARDS_COMPARED = 3
MAX_YARDS = 12
MAX_PROPOSALS_TRIED = 10

_log = logging.getLogger(__name__)
_KINDS: dict[str, tuple[Callable[[Survey], list[Proposal]], str]] = {
    "flat": (flat_proposals, "a lead with at least three tracks for wagons, two of which trains can reach"),
    "hump": (hump_proposals, "a fan of at least four tracks behind one neck, and two tracks that trains can reach"),
    "passenger": (passenger_proposals, "a platform track that trains can reach, and sidings for coaches"),
}


class MapImport(NamedTuple):
    """`track_km` and `junctions` count the whole file or box; `tracks` are the proposed ones, by role."""

    folder: Path
    kind: str
    track_km: float
    junctions: int
    tracks: dict[str, list[str]]
    notes: list[str]


def import_map(
    folder: Path | str, osm: Path | str, *, bbox: str | Sequence[float] | None = None, kind: str = "flat"
) -> MapImport:
    """Write a scenario for the best yard of a kind on an OpenStreetMap file, or in its `bbox` (W, S, E, N)."""
    folder = Path(folder)
    if kind not in _KINDS:
        raise InputError(f"--kind {kind}", "no such kind of yard", suggest(kind, _KINDS))
    box = None if bbox is None else network.Box.parse(bbox)
    if folder.exists() and not folder.is_dir():
        raise InputError(str(folder), "is a file, not a folder", "Choose a new folder.")
    refuse_occupied(folder, [FILE_NAME, *(f"{table}.csv" for table in TABLES)])
    rails = read_map(osm)
    graph = network.rail_graph(rails, box)
    if box and not graph:
        spans = ",".join(f"{degrees:.4f}" for degrees in network.extent(rails))
        remedy = f"The file's tracks span {spans} (west,south,east,north: longitude comes first)."
        raise InputError(f"{osm}, --bbox {','.join(map(str, box))}", "the box holds no track", remedy)
    track_km = round(graph.size("length_m") / 1000, 2)
    junctions = sum(degree > 2 for _, degree in graph.degree)
    failures = []
    for proposal in itertools.islice(_proposals(graph, kind), MAX_PROPOSALS_TRIED):
        with tempfile.TemporaryDirectory() as scratch:
            try:
                told = _try_out(proposal, Path(scratch), Path(osm))
            except YardsimError as error:
                failures.append(error.cause if isinstance(error, InputError) else str(error).rstrip("."))
                _log.debug("Passed over a proposal: %s", error)
                continue
            tracks = check(load_scenario(scratch)).tracks
            _deliver(Path(scratch), folder)
        return MapImport(folder, kind, track_km, junctions, tracks, told)
    cause = f"no usable {kind} yard in its {track_km:g} km of track with {junctions} junctions"
    cause += f" (the best one fails, as {failures[0]})" if failures else ""
    remedy = f"It takes {_KINDS[kind][1]}. Give a map or --bbox that holds the whole station with both its throats."
    raise InputError(str(osm), cause, remedy)


def _proposals(graph: nx.Graph, kind: str) -> Iterator[Proposal]:
    """The proposals for the largest few groups of sidings, best first; then those for the next few."""
    centres, propose = itertools.islice(network.yard_centres(graph, kind), MAX_YARDS), _KINDS[kind][0]
    while batch := list(itertools.islice(centres, YARDS_COMPARED)):
        windows: dict[frozenset[int], nx.Graph] = {}
        for part in (network.window(graph, centre) for centre in batch):
            windows.setdefault(frozenset(point for point, legs in part.degree if legs > 2), part)
        found = [proposal for points, part in windows.items() if points for proposal in propose(Survey(part))]
        yield from sorted(found, key=lambda proposal: -proposal.score)


def _try_out(proposal: Proposal, scratch: Path, osm: Path) -> list[str]:
    """Write the scenario and run it from those very files; the notes that it got."""
    pruned, name = Pruned(proposal), "".join(filter(str.isprintable, osm.name.split(".")[0]))
    write_parts(pruned.parts, scratch)

    def write(told: list[str]) -> None:
        (scratch / FILE_NAME).write_text(scenario_text(name, told, proposal.keys), encoding="utf-8", newline="\n")

    write([])
    _log.info("Trying a proposal in a short run…")
    for key, volume in fitting_volumes(load_scenario(scratch)).items():
        table, field = key.split(".")
        proposal.keys[table][field] = volume
    write(told := notes(pruned))
    return told


def _deliver(scratch: Path, folder: Path) -> None:
    """scenario.toml comes last, so that an unfinished folder is no scenario."""
    files = sorted(scratch.iterdir(), key=lambda file: file.name == FILE_NAME)
    refuse_occupied(folder, [file.name for file in files])
    for file in files:
        with replacing(folder / file.name) as target:
            target.write_bytes(file.read_bytes())
