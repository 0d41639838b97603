"""The files of a proposed scenario, with comments that tell the user what to correct."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomli_w

from yardsim.output import write_csv
from yardsim.scenario.scenario import FILE_NAME, Scenario, load_scenario
from yardsim.settings import FORMAT
from yardsim.track.parts import Parts
from yardsim.track.plan_tables import write_parts

TABLES = ("nodes", "segments", "tracks")

_COMMENTS = {
    "plan.tracks": "the roles are here",
    "plan.default_grade_permille": "for track with no height_m or grade_permille in the tables",
    "locomotives.count": "each needs a place on a parking track",
    "traffic.wagons_per_day": "what the yard took with ease in trial runs, not its real traffic",
    "traffic.destinations": "one for each sorting track",
    "traffic.inbound_wagons": "fits the receiving tracks",
    "traffic.outbound_wagons": "fits the sorting and departure tracks",
    "traffic.timetable": "made up, like the wagon list: replace their rows with the real trains",
    "destinations.tracks": "where its wagons gather",
    "destinations.max_length_m": "fits that track and the receiving-departure tracks",
    "sidings.handling_min": "this and the next are assumed",
    "sidings.then": "where its wagons go afterwards",
    "passenger.sets": "a day's volumes: what the station took with ease in trial runs",
    "passenger.set_coaches": "this and the next fit the tracks",
    "hump.locomotives": "the others work at the tail end",
    "prices.fuel_kg": "in any one currency; these are assumed, in kg of fuel",
    "prices.locomotive_hour": "without fuel",
}


def traffic_note(keys: dict[str, dict[str, Any]]) -> str:
    if "passenger" in keys:
        work = "{sets} home trainsets, {through} through groups and {mail} mail groups a day".format(
            **keys["passenger"]
        )
    else:
        work = "{wagons_per_day} wagons a day to {destinations} destinations".format(**keys["traffic"])
    return f"The traffic is made up to fit the tracks: {work}, with {keys['locomotives']['count']} ChME3."


@dataclass
class Draft:
    """`keys` are the tables of scenario.toml and `lists` its lists of tables. `tables` are further CSV files."""

    folder: Path
    name: str
    parts: Parts
    keys: dict[str, dict[str, Any]]
    lists: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    tables: dict[str, tuple[Sequence[str], Sequence[Sequence[object]]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def scenario(self) -> Scenario:
        """Write the files and read them back, so that what is tried is what the user gets."""
        write_parts(self.parts, self.folder)
        for file, (header, rows) in self.tables.items():
            write_csv(self.folder / file, header, rows, for_excel=True)
        (self.folder / FILE_NAME).write_text(self._text(), encoding="utf-8", newline="\n")
        return load_scenario(self.folder)

    def _text(self) -> str:
        tables: dict[str, dict[str, Any]] = {
            "run": {"seed": 1, "days": 1},
            "plan": {**{table: f"{table}.csv" for table in TABLES}, "default_grade_permille": 0.0},
            **self.keys,
            "prices": {"fuel_kg": 1.0, "wagon_hour": 0.5, "locomotive_hour": 25.0},
        }
        headed = [(f"[{table}]", values) for table, values in tables.items()]
        headed += [(f"[[{table}]]", values) for table, items in self.lists.items() for values in items]
        lines = ["# Proposed from a map. Change anything here or in the tables, then run yardsim check."]
        lines.append(tomli_w.dumps({"format": FORMAT, "name": self.name, "notes": self.notes}).rstrip())
        comments = dict(_COMMENTS)  # each is written once
        for heading, values in headed:
            lines += ["", heading]
            for key, value in values.items():
                comment = comments.pop(f"{heading.strip('[]')}.{key}", None)
                lines.append(f"{key} = {_toml(value)}" + (f"  # {comment}" if comment else ""))
        return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    """A value on one line."""
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return tomli_w.dumps({"": value}).partition(" = ")[2].rstrip()
