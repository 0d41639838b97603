"""A hump yard from a few numbers: receiving park, hump, sorting park and departure park in line.

A running track passes through each of the outer parks, and a bypass joins them round the hump.
"""

from __future__ import annotations

import math

from yardsim.track.layouts.drafting import MAIN_LINE_M, Draft, End
from yardsim.track.layouts.flat import named
from yardsim.track.parts import Parts

FAN_SWITCH = "1/6"
BUNDLE_TRACKS = 5
PUSH_UP_M = 94.0  # assumed: from the last switch of the receiving park to the crest
FIRST_SWITCH_M = 75.0  # assumed: from the crest


def hump_yard(
    draft: Draft, roles: dict[str, int], *, useful_m: float, lead_m: float, locomotives: tuple[int, int]
) -> Parts:
    """A level plan with its crest; `locomotives` are those of the hump and of the tail end."""
    pitch_m, outer_switch = draft.pitch_m, draft.switch_type
    west = draft.node("W", 0.0, 0.0)
    draft.stub(End(west, "straight"), -MAIN_LINE_M, "main", "main", "entry")
    draft.parking("W", west, locomotives[0], -1, -1)
    foot = _park(draft, "W", End(west, "toe"), [("Run R", "running"), *named(roles, "receiving")], useful_m, 1)
    x_m = draft.where[foot][0]
    crest = draft.node("Crest ", x_m + PUSH_UP_M, 0.0, "crest")
    draft.join(End(foot, "straight"), End(crest), "Hump", "lead")

    draft.use(FAN_SWITCH)
    tracks = named(roles, "sorting", "overflow")
    x_m += PUSH_UP_M + FIRST_SWITCH_M
    first = len(draft.parts.segments)
    heads = _fan(draft, "H", End(crest), x_m, len(tracks), 1)
    draft.parts.segments[first].track = "Hump"
    fan_m = max((end.bend or draft.where[end.node])[0] for end in heads) - x_m
    x_m += 2 * (fan_m + draft.fouling_m) + useful_m
    draft.use(outer_switch)
    tail = draft.node("T", x_m + pitch_m, 0.0)
    draft.use(FAN_SWITCH)
    tails = _fan(draft, "T", End(tail, "toe"), x_m, len(tracks), -1)
    for (name, role), start, end in zip(tracks, heads, tails, strict=True):
        draft.join(start, end, name, role)

    draft.use(outer_switch)
    x_m += pitch_m
    lead_start = End(tail, "side", (x_m + draft.run_m, -draft.spacing_m))
    if locomotives[1]:
        switch = draft.node("T", x_m + draft.run_m + pitch_m, -draft.spacing_m)
        draft.join(lead_start, End(switch, "toe"), "Lead T")
        draft.parking("T", switch, locomotives[1], 1, -1)
        lead_start = End(switch, "straight")
    draft.stub(lead_start, x_m + draft.fouling_m + lead_m, "Lead T", "lead")
    joint = draft.node("E", x_m + 2 * draft.fouling_m + pitch_m, 0.0)
    draft.join(End(tail, "straight"), End(joint, "straight"))
    _bypass(draft, foot, joint, (len(tracks) / 2 + 2) * draft.spacing_m)
    last = _park(draft, "E", End(joint, "toe"), [("Run D", "running"), *named(roles, "departure")], useful_m, 0)
    draft.join(End(last), End(draft.node("X", draft.where[last][0] + MAIN_LINE_M, 0.0, "entry")), "main")
    return draft.parts


def _park(draft: Draft, prefix: str, root: End, tracks: list[tuple[str, str]], useful_m: float, forks: int) -> str:
    """Parallel tracks east of `root`; the node beyond them, which is a switch if it `forks`."""
    from_m = draft.where[root.node][0] + draft.pitch_m
    to_m = from_m + 2 * ((len(tracks) - 2) * draft.run_m + draft.fouling_m) + useful_m
    starts = draft.ladder(prefix, root, (from_m, 0.0), len(tracks), 1, 1)
    beyond = draft.node(prefix, to_m + draft.pitch_m, 0.0, "switch" if forks else "joint")
    ends = draft.ladder(prefix, End(beyond, "toe" if forks else ""), (to_m, 0.0), len(tracks), -1, 1)
    for (name, role), start, end in zip(tracks, starts, ends, strict=True):
        draft.join(start, end, name, role)
    return beyond


def _fan(draft: Draft, prefix: str, root: End, x_m: float, count: int, east: int) -> list[End]:
    """The ends of `count` tracks from north to south: on each side bundles off a ladder at twice the frog angle."""
    if count == 1:
        joint = draft.node(prefix, x_m, 0.0, "joint")
        draft.join(root, End(joint), "Hump" if east > 0 else "Tail")
        return [End(joint)]
    first = draft.node(prefix, x_m, 0.0)
    draft.join(root, End(first, "toe"))
    step_m = BUNDLE_TRACKS * draft.spacing_m
    run_m = step_m / math.tan(math.radians(2 * draft.angle_deg))
    sides = []
    for north, leg, tracks in ((1, "straight", count // 2), (-1, "side", count - count // 2)):
        at = (x_m + east * draft.pitch_m, north * draft.spacing_m / 2)
        loose, ends = End(first, leg, at if tracks == 1 else None), list[End]()
        while len(ends) < tracks:
            size, branch = min(BUNDLE_TRACKS, tracks - len(ends)), loose._replace(bend=at if ends else loose.bend)
            if len(ends) + size < tracks:
                switch = draft.node(prefix, *at)
                draft.join(loose, End(switch, "toe"), curve_deg=draft.angle_deg * (len(ends) == BUNDLE_TRACKS))
                branch, loose = End(switch, "side" if ends else "straight"), End(switch, "straight" if ends else "side")
            ends += draft.ladder(prefix, branch, (at[0] + east * draft.pitch_m, at[1]), size, east, north)
            at = (at[0] + east * run_m, at[1] + north * step_m)
        sides.append(ends)
    return sides[0][::-1] + sides[1]


def _bypass(draft: Draft, start: str, end: str, y_m: float) -> None:
    run_m = y_m / draft.spacing_m * draft.run_m * 0.6
    bends = (draft.where[start][0] + run_m, y_m), (draft.where[end][0] - run_m / 2, y_m)
    draft.join(End(start, "side", bends[0]), End(end, "side", bends[1]), "Bypass", "running")
