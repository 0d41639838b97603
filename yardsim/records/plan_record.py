"""The track plan as a result folder keeps it, in plan.json."""

from __future__ import annotations

from itertools import accumulate
from typing import Any

from yardsim.track.parts import Segment
from yardsim.track.plan import Plan
from yardsim.track.schematic import drawn_lines
from yardsim.track.sections import Section
from yardsim.track.ways import is_reversed, section_index


def plan_record(plan: Plan) -> dict[str, Any]:
    """The plan as it was simulated. Way 2·i runs along section i, and way 2·i + 1 back.

    A section's `clear_m` are the distances from its start and from its end to the fouling points there.
    `onward` lists, for each way, the ways that a vehicle can take next without reversing. An entry has its `line`.
    """
    lines = drawn_lines(plan)
    where = {plan.start_of(way): lines[section_index(way)][-is_reversed(way)] for way in plan.turns}
    return {
        "sections": [
            {
                "name": section.name,
                "role": section.role,
                "start": section.start,
                "end": section.end,
                "length_m": round(section.length_m, 3),
                "clear_m": [round(clear_m, 3) for clear_m in section.clear_m],
                "points": [[round(x, 1), round(y, 1)] for x, y in lines[section.index]],
                "crests_m": [round(to_m, 1) for p, _, to_m in _placed(section) if plan.nodes[p.end].kind == "crest"],
                "retarders_m": [[round(a, 1), round(b, 1)] for p, a, b in _placed(section) if p.retarder_m],
            }
            for section in plan.sections
        ],
        "nodes": [
            {"name": name, "kind": plan.nodes[name].kind, "x_m": round(x, 1), "y_m": round(y, 1)}
            | ({"line": plan.line_of(name)} if plan.nodes[name].kind == "entry" else {})
            for name, (x, y) in where.items()
        ],
        "tracks": [
            {"name": t.name, "role": t.role, "ways": list(t.ways), "useful_m": round(t.useful_m, 1)}
            for t in plan.tracks.values()
        ],
        "onward": [list(ways) for ways in plan.onward],
    }


def _placed(section: Section) -> list[tuple[Segment, float, float]]:
    ends_m = accumulate(piece.length_m for piece in section.pieces)
    return [(piece, to_m - piece.length_m, to_m) for piece, to_m in zip(section.pieces, ends_m, strict=True)]
