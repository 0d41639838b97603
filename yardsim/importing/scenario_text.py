"""The commented scenario.toml of an imported map, and the notes that say what was guessed."""

from __future__ import annotations

from collections import Counter
from typing import Any

import tomli_w

from yardsim.importing.network.survey import CUT_END
from yardsim.importing.network.switches import MISSING_TOE_M
from yardsim.importing.pruning import Pruned
from yardsim.settings import FORMAT
from yardsim.track.parts import JUNCTION_KINDS
from yardsim.track.ways import section_index

CREDIT = "Map data © OpenStreetMap contributors, under the Open Database License (ODbL): openstreetmap.org/copyright."
TABLES = ("nodes", "segments", "tracks")

_GUESSES = {
    "slip": "Untagged crossings taken for double slips, by their flat angle",
    "diamond": "Untagged crossings taken for diamonds, by their steep angle",
    "single-slip": "Single slips, taken to allow the straighter of their two turns",
    "many legs": "Junctions of five or more legs, taken to join each leg to all that face it",
    "toe": f"Sharp corners taken for switches, and given {MISSING_TOE_M:g} m of track at the toe that the map lacks",
}
_COMMENTS = {
    "plan.tracks": "the roles are here",
    "plan.default_grade_permille": "maps have no grades: give height_m or grade_permille in the tables",
    "locomotives.count": "each needs a place on a parking track",
    "traffic.wagons_per_day": "what the yard took with ease in a trial run, not its real traffic",
    "traffic.destinations": "one for each sorting track",
    "traffic.inbound_wagons": "fits the receiving tracks",
    "traffic.outbound_wagons": "fits the sorting and departure tracks",
    "passenger.sets": "a day's volumes: what the station took with ease in a trial run",
    "passenger.set_coaches": "this and the next fit the tracks",
    "hump.locomotives": "the others work at the tail end",
    "prices.fuel_kg": "in any one currency; these are assumed, in kg of fuel",
    "prices.locomotive_hour": "without fuel",
}


def notes(pruned: Pruned) -> list[str]:
    proposal, parts, names = pruned.proposal, pruned.parts, pruned.node_names
    kept_km = sum(segment.length_m for segment in parts.segments) / 1000
    junctions = sum(node.kind in JUNCTION_KINDS for node in parts.nodes)
    lon, lat = proposal.survey.origin
    lines = [
        f"Kept {kept_km:.1f} km of track and {junctions} junctions around the yard. x_m and y_m count east and "
        f"north from longitude {lon:.6f}, latitude {lat:.6f}.",
        "Every role is a guess from the shape of the tracks and their tags; the real yard may use them otherwise.",
        "Switch types, fouling points and curves are measured from the drawing. Speed limits are the map's, where "
        "it has any. It has no heights, so a track without a grade in the tables has plan.default_grade_permille.",
    ]
    for guess, text in _GUESSES.items():
        if found := [names[node] for node, its in proposal.survey.guesses.items() if its == guess and node in names]:
            lines.append(f"{text}: {listed(found)}.")
    entries = f"Trains enter and leave at {listed([node.name for node in parts.nodes if node.kind == 'entry'])}."
    if any(line.rank >= CUT_END for line in proposal.lines):
        entries += " Some tracks have no direct way to a line tagged as main, so other track ends stand in for one."
    lines.append(entries)
    mains = Counter(proposal.roles[k] for k in proposal.roles if proposal.survey.traits[k].main)
    mains.update(
        "lead" for lead in proposal.leads if any(proposal.survey.traits[section_index(way)].main for way in lead)
    )
    if mains:
        lines.append(f"Track tagged as a main line is used for: {', '.join(mains)}.")
    if proposal.parking_on_lead_m:
        lines.append(f"The locomotive parks on the last {proposal.parking_on_lead_m:g} m of the lead.")
    return [*lines, *proposal.notes, _traffic_note(proposal.keys), CREDIT]


def _traffic_note(keys: dict[str, dict[str, Any]]) -> str:
    if "passenger" in keys:
        work = "{sets} home trainsets, {through} through groups and {mail} mail groups a day".format(
            **keys["passenger"]
        )
    else:
        work = "{wagons_per_day} wagons a day to {destinations} destinations".format(**keys["traffic"])
    return f"The traffic is made up to fit the tracks: {work}, with {keys['locomotives']['count']} ChME3."


def listed(names: list[str], most: int = 12) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def scenario_text(name: str, told: list[str], keys: dict[str, dict[str, Any]]) -> str:
    tables: dict[str, dict[str, Any]] = {
        "run": {"seed": 1, "days": 1},
        "plan": {**{table: f"{table}.csv" for table in TABLES}, "default_grade_permille": 0.0},
        **keys,
        "prices": {"fuel_kg": 1.0, "wagon_hour": 0.5, "locomotive_hour": 25.0},
    }
    lines = ["# Proposed from a map. Change anything here or in the tables, then run yardsim check."]
    lines.append(tomli_w.dumps({"format": FORMAT, "name": name, "notes": told}).rstrip())
    for table, values in tables.items():
        lines += ["", f"[{table}]"]
        for key, value in values.items():
            comment = _COMMENTS.get(f"{table}.{key}")
            lines.append(tomli_w.dumps({key: value}).rstrip() + (f"  # {comment}" if comment else ""))
    return "\n".join(lines) + "\n"
