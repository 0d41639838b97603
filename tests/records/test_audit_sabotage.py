"""Each check of the audit fails when the part of the simulator that it guards is broken."""

from dataclasses import replace
from math import inf

import pytest

import yardsim
from yardsim.records.audit import CHECKS
from yardsim.sim import driving
from yardsim.sim import yard as yard_module
from yardsim.sim.claims import Claims
from yardsim.sim.humping import Humping
from yardsim.sim.interlocking import Interlocking
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import cheapest
from yardsim.sim.recorder import Recorder
from yardsim.sim.stands import Stand
from yardsim.track import junctions
from yardsim.track.plan import Plan

SHORT = {"run.days": 1, "run.warmup_days": 0}
FLAT = "flat", SHORT | {"traffic.wagons_per_day": 250, "locomotives.count": 2}
KICK = "flat", FLAT[1] | {"sorting.method": "kick"}
HUMP = "hump", SHORT | {"traffic.wagons_per_day": 300}
PASSENGER = "passenger", SHORT | {f"passenger.{key}": 6 for key in ("sets", "through", "mail", "repair", "wash")}

SABOTAGES = []


def sabotage(yard, *checks):
    """Register a function that breaks the simulator, with the yard to run and the checks that must then fail."""

    def register(function):
        SABOTAGES.append(pytest.param(function, yard, set(checks), id=function.__name__))
        return function

    return register


def wrap(patch, owner, name, wrapper):
    """Replace a function by `wrapper`, which gets the real one as its first argument."""
    real = getattr(owner, name)
    patch.setattr(owner, name, lambda *args, **keys: wrapper(real, *args, **keys))


@sabotage(PASSENGER, "no track shared", "no fouling zone shared", "every switch held")
def nobody_waits_for_a_route(patch):
    patch.setattr(Interlocking, "ready_at", lambda *_: (-inf, -1))


@sabotage(FLAT, "every switch held")
def switches_are_released_under_the_train(patch):
    def book(real, self, who, start_s, releases_s, *args, **keys):
        return real(self, who, start_s, {held: 0.8 * time_s for held, time_s in releases_s.items()}, *args, **keys)

    wrap(patch, Interlocking, "book", book)


@sabotage(FLAT, "every switch held")
def a_standing_consist_gives_up_its_switches(patch):
    def schedule(real, *args):
        planned, releases_s = real(*args)
        end_s = planned[-1].start_s + planned[-1].run.time_s if planned else 0.0
        return planned, {held: min(time_s, end_s) for held, time_s in releases_s.items()}

    wrap(patch, driving.Driver, "schedule", schedule)


@sabotage(FLAT, "no switch held twice")
def holds_are_written_too_long(patch):
    wrap(
        patch, Recorder, "switch", lambda real, self, name, who, from_s, to_s: real(self, name, who, from_s, to_s + 60)
    )


@sabotage(FLAT, "every switch held")
def wagons_are_left_foul_of_the_switch(patch):
    patch.setattr(Plan, "clear_m", lambda *_: 1.0)


@sabotage(PASSENGER, "no track shared")
def routes_lead_through_occupied_tracks(patch):
    def choose(loco, goals):
        return cheapest(loco.yard.router, loco.starts(), goals, loco.position.length_m, loco.yard.router.closed)

    patch.setattr(Locomotive, "choose", choose)


@sabotage(("passenger", SHORT), "no track shared")
def claims_are_not_kept(patch):
    patch.setattr(Claims, "is_free", lambda *_: True)


@sabotage(HUMP, "no track shared")
def cuts_roll_through_each_other(patch):
    patch.setattr(Humping, "_keep_behind", lambda *_: None)


@sabotage(KICK, "every switch held")
def kicked_cuts_roll_slower_than_booked(patch):
    def move(real, self, mover, kind, ways, head_m, wagons, trace, **keys):
        trace = trace.copy()
        trace[1] *= 1.5 if kind == "cut" else 1
        return real(self, mover, kind, ways, head_m, wagons, trace, **keys)

    wrap(patch, Recorder, "move", move)


@sabotage(FLAT, "every move legal")
def vehicles_go_from_leg_to_leg(patch):
    patch.setattr(junctions, "joins", lambda kind, leg, other: leg != other)


@sabotage(FLAT, "no locomotive in two places")
def a_locomotive_slips_back_when_it_uncouples(patch):
    def uncouple(real, loco, *args, **keys):
        yield from real(loco, *args, **keys)
        loco.position = loco.position._replace(head_m=loco.position.head_m - 0.4)

    wrap(patch, Locomotive, "uncouple", uncouple)


@sabotage(FLAT, "no wagon jumps")
def wagons_land_beyond_where_they_are_left(patch):
    def put(real, stand, way, near_m, wagons, **keys):
        return real(stand, way, near_m + (stand.role == "sorting" and not stand.count), wagons, **keys)

    wrap(patch, Stand, "put", put)


@sabotage(FLAT, "no wagon lost", "no wagon jumps")
def wagons_vanish_from_arriving_trains(patch):
    def put(real, stand, way, near_m, wagons, **keys):
        return real(stand, way, near_m, wagons[: -1 if stand.role == "receiving" else None], **keys)

    wrap(patch, Stand, "put", put)


@sabotage(FLAT, "no wagon missent")
def wagons_change_their_destination(patch):
    def put(real, stand, way, near_m, wagons, **keys):
        if stand.role == "departure":
            wagons[0].destination = "Elsewhere"
        return real(stand, way, near_m, wagons, **keys)

    wrap(patch, Stand, "put", put)


@sabotage(FLAT, "no track overfull")
def tracks_take_more_than_their_useful_length(patch):
    def init(real, stand, track, *args, **keys):
        real(stand, replace(track, useful_m=track.useful_m / 2), *args, **keys)

    wrap(patch, Stand, "__init__", init)


@sabotage(FLAT, "trains accounted for")
def departures_are_not_written_down(patch):
    def train(real, self, name, direction, *args, **keys):
        return direction == "out" or real(self, name, direction, *args, **keys)

    wrap(patch, Recorder, "train", train)


@sabotage(FLAT, "tables agree", "totals agree")
def jobs_are_written_too_short(patch):
    def activity(real, self, place, kind, operation, from_s, to_s, *args, **keys):
        return real(self, place, kind, operation, from_s, (from_s + to_s) / 2, *args, **keys)

    wrap(patch, Recorder, "activity", activity)


def _misreport(patch, **factors):
    def halfrun(real, self, loco, run, *args, **keys):
        wrong = {name: factor * getattr(run, name) for name, factor in factors.items()}
        return real(self, loco, run._replace(**wrong), *args, **keys)

    wrap(patch, Recorder, "halfrun", halfrun)


@sabotage(FLAT, "energy balanced")
def braking_is_undercounted(patch):
    _misreport(patch, brake_mj=0.9)


@sabotage(FLAT, "totals agree")
def fuel_is_undercounted(patch):
    _misreport(patch, fuel_kg=0.99)


@sabotage(FLAT, "tables agree")
def halfruns_are_logged_shorter_than_driven(patch):
    _misreport(patch, length_m=0.99)


@sabotage(FLAT, "totals agree")
def the_run_uses_other_prices(patch):
    wrap(patch, yard_module, "Prices", lambda real, fuel_kg, *args, **keys: real(1.01 * fuel_kg, *args, **keys))


@pytest.mark.parametrize(("damage", "yard", "checks"), SABOTAGES)
def test_a_broken_simulator_fails_the_audit(damage, yard, checks):
    with pytest.MonkeyPatch.context() as patch:
        damage(patch)
        result = yardsim.run(yard[0], changes=yard[1])
    result.scenario = yardsim.load_scenario(*yard)  # with the plan as it really is
    assert {name for name, problems in yardsim.audit(result).problems.items() if problems} >= checks


@pytest.mark.parametrize("yard", [FLAT, KICK, HUMP, PASSENGER], ids=["flat", "kick", "hump", "passenger"])
def test_the_same_yards_pass_when_nothing_is_broken(yard):
    assert yardsim.audit(yardsim.run(yard[0], changes=yard[1])).problems == {name: [] for name in CHECKS}


def test_every_check_has_a_sabotage():
    assert set().union(*(case.values[2] for case in SABOTAGES)) == set(CHECKS)
