"""From a map to a scenario folder that runs as it is."""

from __future__ import annotations

import itertools
import logging
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import networkx as nx

from yardsim.errors import InputError, YardsimError, suggest
from yardsim.importing.draft import TABLES, Draft, traffic_note
from yardsim.importing.network.mending import Network, usable_network
from yardsim.importing.network.points import Box
from yardsim.importing.notes import finding_notes, notes
from yardsim.importing.pruning import Pruned
from yardsim.importing.roles.choosing import proposals
from yardsim.importing.roles.flat import FLAT
from yardsim.importing.roles.hump import HUMP
from yardsim.importing.roles.passenger import PASSENGER
from yardsim.importing.roles.proposal import Proposal
from yardsim.importing.sources.formats import read_map
from yardsim.importing.sources.railmap import RailMap
from yardsim.importing.station.fitting import fit_trains
from yardsim.importing.station.roles import STATION, StationProposal
from yardsim.importing.trial import fitting_volumes
from yardsim.operations.run import check
from yardsim.output import refuse_occupied, replacing
from yardsim.scenario.scenario import FILE_NAME

MAX_PROPOSALS_TRIED = 10

_log = logging.getLogger(__name__)
_KINDS = {"flat": FLAT, "hump": HUMP, "passenger": PASSENGER, "station": STATION}


class MapImport(NamedTuple):
    """`track_km` and `junctions` count the whole file or box; `tracks` are the proposed ones, by role."""

    folder: Path
    kind: str
    track_km: float
    junctions: int
    tracks: dict[str, list[str]]
    notes: list[str]


def import_map(
    folder: Path | str,
    osm: Path | str,
    *,
    bbox: str | Sequence[float] | None = None,
    kind: str = "flat",
    layers: str | Sequence[str] = (),
    units: str | float | None = None,
    gauge_mm: int | None = None,
) -> MapImport:
    """Write a scenario for the best yard of a kind on a map, or in its `bbox` (W, S, E, N).

    The file `osm` may be OpenStreetMap, GeoJSON or DXF. `layers` are a drawing's layers of track, `units` is its unit
    if it states none or a wrong one, and `gauge_mm` chooses among several gauges.
    """
    folder = Path(folder)
    if kind not in _KINDS:
        raise InputError(f"--kind {kind}", "no such kind of yard", suggest(kind, _KINDS))
    if folder.exists() and not folder.is_dir():
        raise InputError(str(folder), "is a file, not a folder", "Choose a new folder.")
    refuse_occupied(folder, [FILE_NAME, *(f"{table}.csv" for table in TABLES)])
    refuse_occupied(folder, ["timetable.csv", "wagons.csv"] if kind == "station" else [])
    layers = layers.split(",") if isinstance(layers, str) else layers
    rails = read_map(osm, [layer.strip() for layer in layers if layer.strip()], units)
    network = usable_network(rails, None if bbox is None else Box.parse(bbox, rails.surface), gauge_mm)
    failures = []
    for proposal in itertools.islice(proposals(network.graph, kind, _KINDS[kind]), MAX_PROPOSALS_TRIED):
        with tempfile.TemporaryDirectory() as scratch:
            try:
                draft = _try_out(proposal, Path(scratch), rails, network.graph)
            except YardsimError as error:
                failures.append(error.cause if isinstance(error, InputError) else str(error).rstrip("."))
                _log.debug("Passed over a proposal: %s", error)
                continue
            tracks = check(draft.scenario()).tracks
            _deliver(Path(scratch), folder)
        return MapImport(folder, kind, network.track_km, network.junctions, tracks, draft.notes)
    raise _no_yard(rails, network, kind, failures)


def _no_yard(rails: RailMap, network: Network, kind: str, failures: list[str]) -> InputError:
    """The refusal. What was left out or left apart may be the cause, so it is told here too."""
    what = kind if kind == "station" else f"{kind} yard"
    cause = f"no usable {what} in its {network.track_km:g} km of track with {network.junctions} junctions"
    cause += f" (the best one fails, as {failures[0]})" if failures else ""
    remedy = f"It takes {_KINDS[kind].needs}. Give a map or --bbox that holds the whole station with both its throats."
    about = network.graph.graph
    faults = [finding for finding in about["findings"] if finding.kind not in ("joined", "crossing", "mark")]
    told = [*about["notes"], *finding_notes(faults, rails.surface)] if network.track_km < 100 else []
    return InputError(rails.name, cause, " ".join([remedy, *told]))


def _try_out(proposal: Proposal, scratch: Path, rails: RailMap, graph: nx.Graph) -> Draft:
    """Give a proposal the traffic that it copes with in trial runs."""
    pruned, name = Pruned(proposal), "".join(filter(str.isprintable, Path(rails.name).name.split(".")[0]))
    draft = Draft(scratch, name, pruned.parts, proposal.keys)
    _log.info("Trying a proposal in short runs…")
    if isinstance(proposal, StationProposal):
        sidings = {name: [pruned.track_names[k] for k in sections] for name, sections in proposal.sidings.items()}
        traffic = fit_trains(draft, sidings)
    else:
        for key, volume in fitting_volumes(draft.scenario()).items():
            table, field = key.split(".")
            draft.keys[table][field] = volume
        traffic = [traffic_note(draft.keys)]
    draft.notes = [*notes(pruned, graph), *traffic, *filter(None, [rails.credit])]
    return draft


def _deliver(scratch: Path, folder: Path) -> None:
    """scenario.toml comes last, so that an unfinished folder is no scenario."""
    files = sorted(scratch.iterdir(), key=lambda file: file.name == FILE_NAME)
    refuse_occupied(folder, [file.name for file in files])
    for file in files:
        with replacing(folder / file.name) as target:
            target.write_bytes(file.read_bytes())
