"""Each check of the audit fails when the part of the simulator that it guards is broken."""

from dataclasses import replace
from math import inf

import pytest
from audited_yards import FLAT, FLEET, HUMP, KICK, PASSENGER, mixed

import yardsim
from yardsim.operations import closures
from yardsim.operations import station as station_module
from yardsim.operations.local import siding
from yardsim.operations.staff.crews import Crew
from yardsim.operations.staff.steps import Staff
from yardsim.operations.trains.departure import Departures
from yardsim.operations.trains.through import ThroughTrains
from yardsim.records.audit import CHECKS
from yardsim.records.audit.evidence import Evidence
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.timetable import Train
from yardsim.sim import driving, humping
from yardsim.sim.battery import Charge
from yardsim.sim.claims import Claims
from yardsim.sim.interlocking import Interlocking
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.navigation import cheapest
from yardsim.sim.recorder import Recorder
from yardsim.sim.road import RoadLocomotives
from yardsim.sim.stands import Stand
from yardsim.sim.supply import Engine
from yardsim.track import junctions
from yardsim.track.plan import Plan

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
    def longer(real, self, who, held):
        real(self, who, [(name, from_s, to_s + 60) for name, from_s, to_s in held])

    wrap(patch, Recorder, "switches", longer)


@sabotage(FLAT, "every switch held")
def wagons_are_left_foul_of_the_switch(patch):
    patch.setattr(Plan, "clear_m", lambda *_: 1.0)


@sabotage(PASSENGER, "no track shared")
def routes_lead_through_occupied_tracks(patch):
    def choose(loco, goals):
        return cheapest(loco.yard.router, loco.starts(), goals, loco.position.length_m, loco.yard.router.closed)

    patch.setattr(Locomotive, "choose", choose)


@sabotage(mixed, "no track shared")
def claims_are_not_kept(patch):
    patch.setattr(Claims, "is_free", lambda *_: True)


@sabotage(HUMP, "no track shared")
def cuts_roll_through_each_other(patch):
    patch.setattr(humping, "keep_behind", lambda *_: None)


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
        loco.position = loco.position.resized(loco.position.head_m - 0.4, loco.position.length_m)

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
    prices = Scenario.prices.fget
    patch.setattr(Scenario, "prices", property(lambda self: prices(self)._replace(fuel_kg=1.01)))


@sabotage(FLEET, "totals agree")
def idling_is_undercounted(patch):
    def close(real, engine, standing_s):
        used = real(engine, standing_s)
        return used._replace(idle_fuel_kg=0.99 * used.idle_fuel_kg)

    wrap(patch, Engine, "close", close)


@sabotage(FLEET, "batteries balanced")
def chargers_give_more_than_their_power(patch):
    wrap(patch, Charge, "plug", lambda real, battery, power_kw: real(battery, 1.1 * power_kw))


@sabotage(FLEET, "batteries balanced")
def batteries_lose_nothing_while_they_stand(patch):
    def advance(real, battery, time_s, load_kw, flow):
        return real(battery, time_s, load_kw * (flow != "standing_kwh"), flow)

    wrap(patch, Charge, "_advance", advance)


@sabotage(FLEET, "batteries balanced")
def batteries_gain_charge_from_nowhere(patch):
    def drive(real, battery, run):
        battery._kwh = min(battery._kwh + 0.1, battery.capacity_kwh)
        return real(battery, run)

    wrap(patch, Charge, "drive", drive)


@sabotage(mixed, "timetable kept")
def trains_leave_by_the_wrong_line(patch):
    wrap(patch, Departures, "send", lambda real, self, train, *args: real(self, train._replace(gate="West"), *args))


@sabotage(mixed, "timetable kept")
def limits_of_mass_are_ignored(patch):
    def init(real, self, yard):
        yard.settings = yard.scenario.settings = yard.scenario.changed({"destinations.1.max_mass_t": 9000}).settings
        real(self, yard)

    wrap(patch, station_module.Station, "__init__", init)


@sabotage(mixed, "timetable kept")
def wagons_that_should_go_on_are_set_out(patch):
    wrap(
        patch,
        Train,
        "stays",
        lambda real, train, load: real(train, load) or (load is train.loads[0] and train.kind == "exchange"),
    )


@sabotage(mixed, "totals agree")
def passing_trains_never_come(patch):
    patch.setattr(ThroughTrains, "start", lambda *_: None)


@sabotage(mixed, "trains accounted for")
def road_locomotives_vanish(patch):
    patch.setattr(RoadLocomotives, "leave", lambda *_: (step for step in ()))


@sabotage(mixed, "closures kept")
def closures_never_begin(patch):
    patch.setattr(closures.Closures, "_close", lambda *_: (step for step in ()))


@sabotage(mixed, "closures kept")
def trains_run_over_a_closed_switch(patch):
    patch.setattr(Interlocking, "keep_clear", lambda *_: None)


@sabotage(mixed, "sidings served")
def sidings_take_no_time(patch):
    wrap(patch, siding.Siding, "__init__", lambda real, self, *args: real(self, *args[:4], 1.0, 0.0, *args[6:]))


@sabotage(mixed, "sidings served")
def sidings_work_at_night(patch):
    patch.setattr(siding, "Hours", lambda *_, real=siding.Hours: real())


@sabotage(mixed, "no gang in two places")
def a_gang_takes_every_train_at_once(patch):
    def init(real, crew, yard, keys):
        real(crew, yard, keys.model_copy(update={"count": 5}))
        crew._free = [1] * 5

    wrap(patch, Crew, "__init__", init)


@sabotage(mixed, "steps taken")
def trains_do_not_wait_for_their_steps(patch):
    def perform(real, staff, *args):
        staff.yard.env.process(real(staff, *args))
        yield staff.yard.env.timeout(1)

    wrap(patch, Staff, "perform", perform)


@sabotage(mixed, "steps taken")
def steps_are_left_out(patch):
    patch.setattr(Staff, "perform", lambda *_: (step for step in ()))


@pytest.mark.parametrize(("damage", "yard", "checks"), SABOTAGES)
def test_a_broken_simulator_fails_the_audit(damage, yard, checks):
    with pytest.MonkeyPatch.context() as patch:
        damage(patch)
        result = yardsim.run(yard())
    result.scenario = yard()  # with the plan and the keys as they really are
    run = Evidence(result)
    assert {name for name in checks if any(CHECKS[name](run))} == checks


@pytest.mark.parametrize("yard", ["FLAT", "KICK", "HUMP", "PASSENGER", "FLEET", "mixed"])
def test_the_same_yards_pass_when_nothing_is_broken(yard):
    assert yardsim.audit(yardsim.run(globals()[yard]())).problems == {name: [] for name in CHECKS}


def test_every_check_has_a_sabotage():
    assert set().union(*(case.values[2] for case in SABOTAGES)) == set(CHECKS)
