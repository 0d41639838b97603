"""Which tracks a train can use, given its lines, its length and the roles of the tracks."""

from __future__ import annotations

from collections.abc import Sequence

from yardsim.errors import InputError
from yardsim.scenario.timetable import Train
from yardsim.sim.stands import Stand
from yardsim.sim.train_routes import TrainRoutes
from yardsim.sim.wagons import EXACT_M
from yardsim.track.parts import ARRIVAL_ROLES, TRAIN_ROLES

DEPARTURE_ROLES = ("departure", "receiving-departure")
# For each kind of train, its roles and then those that will do where no track of the first suits it.
_ROLES: dict[str, list[Sequence[str]]] = {
    "break-up": [ARRIVAL_ROLES],
    "transit": [("receiving-departure",), ("departure", "receiving")],
    "exchange": [("receiving-departure",), ("departure", "receiving")],
    "path": [DEPARTURE_ROLES],
}


def linked_tracks(routes: TrainRoutes, roles: Sequence[str], *, needed: bool = True) -> list[Stand]:
    """The tracks of some roles, or an error that names one which no train can reach."""
    stands, error = routes.yard.with_role(*roles), routes.yard.scenario.error
    if needed and not stands:
        raise error("plan.tracks", f"no track has the role {' or '.join(roles)}", "Give it to at least one.")
    for stand in stands:
        if not routes.into(stand):
            cause = f"no train can run between an entry and the {stand.role} track {stand.name} without reversing"
            raise error(
                "plan.tracks", cause, "Mark the end of a line with the kind entry, or give the track another role."
            )
    return stands


def serves(routes: TrainRoutes, stand: Stand, train: Train) -> bool:
    """Whether a track has a route from the train's line, and one to its line."""
    comes = train.kind == "path" or routes.into(stand, train.from_line)
    return bool(comes and (train.kind == "break-up" or routes.into(stand, train.to_line, True)))


def tracks_for(routes: TrainRoutes, train: Train) -> list[Stand]:
    """The tracks that suit a freight train or a path, the best first; or an error that says why none does."""
    yard = routes.yard
    choices = [yard.with_role(*roles) for roles in _ROLES[train.kind]]
    roles = " or ".join(_ROLES[train.kind][0])
    if train.track:
        allowed = TRAIN_ROLES if train.kind in ("transit", "exchange") else _ROLES[train.kind][0]
        if yard.plan.tracks[train.track].role not in allowed:
            cause = f"a {train.kind} train cannot use {train.track}, a {yard.plan.tracks[train.track].role} track"
            raise InputError(f"{train.place}, column track", cause, f"Name a track with the role {roles}, or none.")
        choices = [[yard.stands[train.track]]]
    if not any(choices):
        raise yard.scenario.error("plan.tracks", f"no track has the role {roles}", "Give it to at least one.")
    choices = [[stand for stand in stands if serves(routes, stand, train)] for stands in choices]
    if not any(choices):
        ends = [f"{word} {line}" for word, line in (("from", train.from_line), ("to", train.to_line)) if line]
        where = f"track {train.track}" if train.track else f"any {roles} track"
        cause = f"train {train.name} has no route {' and '.join(ends)} by {where} without reversing"
        raise InputError(train.place, cause, "Check its lines, or add the crossover that it needs to the plan.")
    train_m = 0.0 if train.kind == "path" else train.length_m
    for stands in choices:
        if fitting := [stand for stand in stands if stand.room_m >= train_m - EXACT_M]:
            return sorted(fitting, key=lambda stand: stand.room_m * (stand.role == "receiving-departure"))
    longest_m = max(stand.room_m for stands in choices for stand in stands)
    cause = f"train {train.name} is {train_m:.0f} m; the longest track takes {longest_m:.0f} m"
    raise InputError(train.place, cause, "Split the train, or lengthen a track.")
