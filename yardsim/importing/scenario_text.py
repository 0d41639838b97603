"""The commented scenario.toml of an imported map."""

from __future__ import annotations

from typing import Any

import tomli_w

from yardsim.settings import FORMAT

TABLES = ("nodes", "segments", "tracks")

_COMMENTS = {
    "plan.tracks": "the roles are here",
    "plan.default_grade_permille": "for track with no height_m or grade_permille in the tables",
    "locomotives.count": "each needs a place on a parking track",
    "traffic.wagons_per_day": "what the yard took with ease in trial runs, not its real traffic",
    "traffic.destinations": "one for each sorting track",
    "traffic.inbound_wagons": "fits the receiving tracks",
    "traffic.outbound_wagons": "fits the sorting and departure tracks",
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
