"""A flat yard from a few numbers.

The receiving and departure tracks lie north of the main line and the sorting tracks south of it,
in line with the leads. With one lead the sorting tracks are stubs; a second opens their east end.
"""

from __future__ import annotations

from yardsim.track.layouts.drafting import MAIN_LINE_M, Draft, End
from yardsim.track.parts import Parts


def flat_yard(
    draft: Draft, roles: dict[str, int], *, leads: int, useful_m: float, lead_m: float, locomotives: int
) -> Parts:
    """`roles` counts the receiving, sorting, overflow and departure tracks; none is under `useful_m`."""
    north = [("main", "main"), *named(roles, "receiving", "departure")]
    south = named(roles, "sorting", "overflow")
    throat_m = draft.pitch_m + draft.run_m * max(len(north) - 1, len(south) - 2 if leads == 2 else 0)
    length_m = 2 * (throat_m + draft.fouling_m) + useful_m
    at_second = locomotives // 2 if leads == 2 else 0
    west = throat(draft, "W", 0.0, 1, len(north), len(south), lead_m, locomotives - at_second)
    east = throat(draft, "E", length_m, -1, len(north), len(south) * (leads == 2), lead_m, at_second)
    for (name, role), start, end in zip(north, west[0], east[0], strict=True):
        draft.join(start, end, name, role)
    for k, ((name, role), start) in enumerate(zip(south, west[1], strict=True)):
        if leads == 2:
            draft.join(start, east[1][k], name, role)
        else:
            draft.stub(start, draft.pitch_m + k * draft.run_m + draft.fouling_m + useful_m, name, role)
            draft.parts.tracks[-1].useful_m = useful_m
    return draft.parts


def named(roles: dict[str, int], *wanted: str) -> list[tuple[str, str]]:
    """Track names such as R1 and S4, with their roles."""
    return [(f"{role[0].upper()}{k + 1}", role) for role in wanted for k in range(roles[role])]


def throat(
    draft: Draft, prefix: str, x_m: float, east: int, north: int, south: int, lead_m: float, locomotives: int
) -> tuple[list[End], list[End]]:
    """One end of the yard: the loose ends of the tracks north and south of the leads' axis."""
    outside_m = x_m - east * MAIN_LINE_M
    ladder_at = (x_m + east * (draft.run_m + draft.pitch_m), draft.spacing_m)
    if not south:
        entry = End(draft.node("X", outside_m, draft.spacing_m, "entry"))
        first = len(draft.parts.segments)
        ends = draft.ladder(prefix, entry, ladder_at, north, east, 1)
        draft.parts.segments[first].track = "main"
        return ends, []
    apex = draft.node(prefix, x_m, 0.0)
    main = draft.node(prefix, x_m + east * draft.run_m, draft.spacing_m)
    draft.join(End(apex, "side"), End(main, "side"))
    draft.stub(End(main, "straight"), outside_m, "main", "", "entry")
    lead, lead_end = f"Lead {prefix}", End(apex, "toe")
    if locomotives:
        switch = draft.node(prefix, x_m - east * draft.pitch_m, 0.0)
        draft.join(lead_end, End(switch, "toe"), lead)
        draft.parking(prefix, switch, locomotives, -east, -1)
        lead_end = End(switch, "straight")
    draft.stub(lead_end, x_m - east * (lead_m + (draft.pitch_m / 2)), lead, "lead")
    draft.parts.tracks[-1].useful_m = lead_m
    return (
        draft.ladder(prefix, End(main, "toe"), ladder_at, north, east, 1),
        draft.ladder(prefix, End(apex, "straight"), (x_m + east * draft.pitch_m, 0.0), south, east, -1),
    )
