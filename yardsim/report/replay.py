"""What the page's script needs for the replay, the half-run log and the search for a wagon, for a few days of a run."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yardsim.clock import DAY_S
from yardsim.errors import require_within
from yardsim.operations.trains.through import GROUP
from yardsim.records.rows import halfrun_kinds
from yardsim.report.geometry import ROLE_COLOURS, TRACK_SPACING_M, WORKING_ROLES, Drawing
from yardsim.report.language import term
from yardsim.report.run_tables import Tables
from yardsim.report.story.steps import steps_of
from yardsim.report.style import GREY, MUTED, colour
from yardsim.track.parts import JUNCTION_KINDS, ROLES

MAX_DETAIL_DAYS = 3
MAX_DETAIL_MOVES = 4000  # a further day is added only while the page stays under this
MAX_SEARCHED_WAGONS = 5000  # of a larger run, the page's search knows only the wagons of the days in detail
_LONGEST_MOVE_S = DAY_S  # of a train, with its stop, that may still be on the plan when the detail begins
_LOG_COLUMNS = [
    *("no", "loco", "start_s", "end_s", "operation", "step", "from_track", "to_track", "wagons", "direction"),
    *("length_m", "mass_t", "max_speed_kmh", "notch", "coast_m", "fuel_kg", "type", "kind", "norm_s"),
]


class Detail(NamedTuple):
    """The days, counted from 1, that a page shows move by move."""

    first: int
    last: int

    @property
    def span_s(self) -> tuple[float, float]:
        return (self.first - 1) * DAY_S, self.last * DAY_S


def detail_from(run: Tables, day: int) -> Detail:
    require_within("--day", day, 1, run.summary["days"], whole=True)
    first, starts_s = int(day), run["moves"].start_s
    longer = [Detail(first, last) for last in range(first + 1, min(first + MAX_DETAIL_DAYS, run.summary["days"] + 1))]
    fitting = [detail for detail in longer if starts_s.between(*detail.span_s).sum() <= MAX_DETAIL_MOVES]
    return max(fitting, default=Detail(first, first))


def replay_data(run: Tables, detail: Detail) -> dict[str, Any]:
    from_s, to_s = detail.span_s
    log, changes = _log(run, from_s, to_s), run["tracks"]
    before = changes[changes.time_s <= from_s].groupby("track").tail(1)
    changes = run.rows_at("tracks", before.index.union(changes.index[changes.time_s.between(from_s, to_s, "right")]))
    return {
        "from_s": from_s,
        "to_s": to_s,
        "days": run.summary["days"],
        "plan": _plan(run.plan),
        "destinations": [
            {"name": term(name), "colour": GREY} if name == GROUP else {"name": name, "colour": colour(k)}
            for k, name in enumerate(run.summary["destinations"])
        ],
        "notches": len(run.summary["notch_time_s"]) - 1,
        "moves": _columns(_moves(run, from_s, to_s)),
        "layouts": _columns(changes[["track", "time_s", "layout"]]),
        "log": _columns(log[_LOG_COLUMNS]),
    }


def search_data(run: Tables, detail: Detail) -> dict[str, Any]:
    """The wagons that the page can tell about, each with the number of its story.

    A story is its first time, and then for each step its end, its place, what happened, and 1 for a recorded wait.
    Places and what happened are numbers into `words`.
    """
    wagons, (from_s, to_s) = run["wagons"], detail.span_s
    whole = len(wagons) <= MAX_SEARCHED_WAGONS
    rows = run.rows_at("wagons", wagons.index[whole | ((wagons.arrived_s < to_s) & ~(wagons.departed_s < from_s))])
    words: dict[str, int] = {}
    stories: list[list[float]] = []
    numbers: dict[int, int] = {}
    told = steps_of(run, rows)
    for arrived_s, steps in zip(rows.arrived_s.tolist(), told, strict=True):
        if numbers.setdefault(id(steps), len(stories)) == len(stories):
            stories.append([round(arrived_s)])
            for step in steps:
                place, what = (words.setdefault(word, len(words)) for word in (step.place, step.what))
                stories[-1] += [round(step.to_s), place, what, int(bool(step.wait))]
    listed = rows[["wagon", "destination", "inbound_train", "outbound_train"]]
    listed = listed.assign(story=[numbers[id(steps)] for steps in told], left=rows.departed_s.notna().astype(int))
    return {"wagons": _columns(listed), "stories": stories, "words": list(words), "whole": whole}


def _log(run: Tables, from_s: float, to_s: float) -> pd.DataFrame:
    """The half-runs of a span. The kind of each depends on its locomotive's next one, which may come after it."""
    log = run["halfruns"]
    shown = log[log.start_s.between(from_s, to_s, inclusive="left")]
    log = pd.concat([shown, log[log.start_s >= to_s].groupby("loco").head(1)])
    kinds = halfrun_kinds(list(zip(log.loco.tolist(), log.direction.tolist(), log.wagons.tolist(), strict=True)))
    log = run.rows_at("halfruns", shown.index).assign(kind=[kind.replace("_", " ") for kind in kinds[: len(shown)]])
    return log.assign(**{column: log[column].map(term) for column in ("operation", "step", "direction", "kind")})


def _moves(run: Tables, from_s: float, to_s: float) -> pd.DataFrame:
    """The moves of a span, and each locomotive's last one before it and first one after it.

    A road locomotive stays where a move ends `until_s`, when its next one starts.
    """
    moves = run["moves"]
    locos = moves[moves.kind == "loco"]
    wanted = moves.start_s.between(from_s - _LONGEST_MOVE_S * (moves.kind != "loco"), to_s)
    wanted[locos[locos.start_s < from_s].groupby("mover").tail(1).index] = True
    wanted[locos[locos.start_s > to_s].groupby("mover").head(1).index] = True
    engines = moves[moves.kind == "engine"]
    next_s = engines.start_s.groupby(engines.mover).shift(-1)
    rows = run.rows_at("moves", moves.index[wanted]).assign(until_s=next_s).sort_values("start_s", kind="stable")
    ends_s = rows.start_s + [float(samples.rpartition(" ")[2]) for samples in rows.time_s.tolist()]
    return rows[(rows.kind == "loco") | (np.fmax(ends_s, rows.until_s) >= from_s)]


def _plan(plan: dict[str, Any]) -> dict[str, Any]:
    """`shapes` has the plan as first shown and, if that is straightened, as it lies."""
    drawings = [Drawing(plan)]
    if drawings[0].straightened:
        drawings.append(Drawing(plan, straighten=False))
    kinds = {node["name"]: node["kind"] for node in plan["nodes"]}
    switches = [name for name, kind in kinds.items() if kind in JUNCTION_KINDS]
    return {
        "spacing_m": TRACK_SPACING_M,
        "roles": {role: {"colour": ROLE_COLOURS.get(role, MUTED), "working": role in WORKING_ROLES} for role in ROLES},
        "sections": [
            {
                "role": s["role"],
                "length_m": s["length_m"],
                "stops": [kinds[s[end]] == "buffer" for end in ("start", "end")],
            }
            for s in plan["sections"]
        ],
        "tracks": plan["tracks"],
        "switches": switches,
        "shapes": [
            {
                "box": drawing.box,
                "straightened": drawing.straightened,
                "lines": [_tenths(line) for line in drawing.lines],
                "crests": [_tenths(at) for at in drawing.crests],
                "retarders": [_tenths(ends) for ends in drawing.retarders],
                "switches_at": [_tenths(drawing.nodes[name]) for name in switches],
            }
            for drawing in drawings
        ],
    }


def _tenths(points: np.ndarray) -> list[Any]:
    return list((points.round(1) + 0.0).tolist())


def _columns(frame: pd.DataFrame) -> dict[str, list[Any]]:
    """A table by columns, which spares the page a key for each cell. A blank is null."""
    return {name: [None if cell != cell else cell for cell in frame[name].tolist()] for name in frame.columns}
