"""Which keys have no effect in a scenario, so that nobody changes one and believes the answer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from yardsim.scenario.scenario import Scenario, is_spelt_out
from yardsim.scenario.schema.root import ScenarioSettings
from yardsim.scenario.steps import procedures
from yardsim.scenario.traffic import Traffic
from yardsim.spelling import listed
from yardsim.track.hump_profile import HumpProfile
from yardsim.track.parts import ARRIVAL_ROLES, PASSENGER_ROLES

_Rule = tuple[bool, str, str]  # whether it applies, the keys or whole tables, and the reason


def has_freight(scenario: Scenario) -> bool:
    """Whether the station has trains other than those of [passenger]."""
    settings, traffic = scenario.settings, scenario.settings.traffic
    if not settings.passenger or traffic.timetable or traffic.initial_wagons:
        return True
    return traffic.wagons_per_day > 0 and bool(scenario.plan.with_role(*ARRIVAL_ROLES))


def idle_keys(scenario: Scenario) -> dict[str, str]:
    """Each dotted key or table that changes nothing in this scenario, with the reason. `why_idle` looks one up."""
    found: dict[str, str] = {}
    for applies, keys, reason in _rules(scenario):
        table = ""
        for key in keys.split() if applies else ():
            table = key.split(".")[0] if key[0] != "." else table
            found.setdefault(table + key if key[0] == "." else key, reason)
    return found


def why_idle(key: str, idle: Mapping[str, str]) -> str | None:
    """The reason why a key has no effect, if it has none. In `idle`, * stands for the number of a list's item."""
    parts = ["*" if part.isdigit() else part for part in key.split(".")]
    return next((idle[name] for k in range(len(parts)) if (name := ".".join(parts[: k + 1])) in idle), None)


def idle_key_warnings(scenario: Scenario) -> list[str]:
    """For the idle keys that the scenario sets. A result folder's copy sets all, so its defaults are passed over."""
    idle, by_reason = idle_keys(scenario), dict[str, list[str]]()
    usual = dict(_leaves(_with_every_table().model_dump(mode="json"))) if is_spelt_out(scenario.data) else {}
    for key, value in _leaves(scenario.data):
        general = ".".join("1" if part.isdigit() else part for part in key.split("."))
        off = key in ("traffic.wagons_per_day", "run.warmup_days") and not value
        if (reason := why_idle(key, idle)) and not off and usual.get(general, ...) != value:
            by_reason.setdefault(reason, []).append(key)
    return [
        f"{listed(keys, 8)} {'have' if keys[1:] else 'has'} no effect, as {reason}."
        for reason, keys in by_reason.items()
    ]


def _with_every_table() -> ScenarioSettings:
    return ScenarioSettings.model_validate({"passenger": {}, "destinations": [{"name": "any"}]})


def _leaves(data: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in data.items():
        if isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
            value = {str(k): item for k, item in enumerate(value, 1)}
        if isinstance(value, Mapping):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _rules(scenario: Scenario) -> Iterator[_Rule]:
    """A key that begins with a dot is in the table of the key before it."""
    settings = scenario.settings
    keys, method, passenger = settings.traffic, settings.sorting.method, settings.passenger
    freight = has_freight(scenario)
    trains = Traffic(scenario).timetable if keys.timetable else []
    kinds = {train.kind for train in trains}
    seeded = freight and not keys.timetable
    drawn = seeded or any(train.unlisted for train in trains if train.kind in ("break-up", "exchange"))
    made_up = drawn or any(train.unlisted for train in trains if train.kind == "transit")
    freight_keys = """
        sorting hump destinations sidings plan.receiving .sorting .overflow .departure
        traffic.destinations .inbound_wagons .max_inbound_m .outbound_wagons .max_accumulation_h .mean_cut_wagons
        .loaded_share .eight_axle_share .no_hump_share .loaded_t_per_axle .empty_t_per_axle .arrivals .day_variation
        .bad_order_share .scale times.arrival_inspection_min .departure_inspection_min .transit_inspection_min
        .finishing_min_per_wagon .repair_h
    """
    no_tracks = bool(settings.plan.nodes) and not freight and not scenario.plan.with_role(*ARRIVAL_ROLES)
    yield no_tracks, "traffic.wagons_per_day", "the plan has no track that receives freight trains"
    yield not freight, freight_keys, "the station has no freight traffic"
    timetabled = "traffic.wagons_per_day .inbound_wagons .max_inbound_m .eight_axle_share .arrivals"
    yield bool(keys.timetable), timetabled, "the trains come from traffic.timetable"
    yield not drawn, "traffic.destinations destinations.*.share", "the wagon list says where each wagon goes"
    described = "traffic.mean_cut_wagons .loaded_share .no_hump_share destinations.*.mean_cut_wagons"
    yield not made_up, described, "the wagon list describes every wagon"
    loads = "traffic.loaded_t_per_axle .empty_t_per_axle"
    yield not made_up and not settings.sidings, loads, "the wagon list describes every wagon"
    yield bool(settings.destinations), "traffic.destinations", "the destinations are listed"
    yield seeded, "traffic.scale", "there is no timetable to scale; change traffic.wagons_per_day"
    yield not keys.timetable and not passenger, "traffic.delay_min", "there is no timetable"
    yield not keys.repeat, "run.warmup_days", "a timetable that runs once has no warm-up"
    through = "traffic.through_speed_kmh .clear_ahead_min"
    yield not kinds & {"pass", "stop"}, through, "no train of the timetable passes or stops"
    slots = "traffic.form_ahead_min .path_tolerance_min"
    yield not kinds & {"path", "exchange"}, slots, "the timetable has no paths and no pick-up trains"
    yield "path" not in kinds, "destinations.*.min_wagons", "the timetable has no paths"
    yield not kinds & {"transit", "exchange"}, "times.transit_inspection_min", "no train is in transit"
    yield bool(trains) and "break-up" not in kinds, "times.arrival_inspection_min", "no train is broken up"
    faulty = keys.bad_order_share or keys.wagon_list or keys.initial_wagons
    yield not faulty, "times.repair_h", "there are no bad-order wagons"
    for (stage, vehicles), procedure in procedures(scenario).items():
        listed = (settings.steps or settings.times.steps) and [step.name for step in procedure.steps] != ["inspection"]
        own = listed or any(step.at == stage and step.vehicles != "coaches" for step in settings.steps)
        yield (
            bool(own) and vehicles == "wagons",
            f"times.{stage}_inspection_min",
            f"the steps at {stage} take its place",
        )
    yield not settings.crews, "prices.gang_hour", "there are no crews"
    yield not settings.times.securing, "times.skid_min .walk_min_per_m", "times.securing is false"
    yield not settings.times.brake_test, "times.brake_test_min .brake_test_min_per_wagon", "times.brake_test is false"
    powers = {member.model.kind for member in scenario.fleet}
    electric = "chargers prices.electricity_kwh emissions.co2_kg_per_kwh"
    yield "battery" not in powers, electric, "no locomotive runs on a battery alone"
    yield powers == {"diesel"}, "locomotives.battery_kwh", "no locomotive has a battery"
    yield "diesel" not in powers, "locomotives.stop_after_min", "no locomotive runs on diesel alone"
    yield settings.locomotives.stop_after_min is None, "locomotives.keep_running_below_c", "no engine is ever stopped"
    couplers = {"automatic": "times.couple_s .uncouple_s", "screw": "times.screw_couple_s .screw_uncouple_s"}
    for coupler, own_keys in (couplers | {"dac": "times.dac_couple_s .dac_uncouple_s"}).items():
        yield settings.times.coupler != coupler, own_keys, f"times.coupler is {settings.times.coupler}"

    studied = settings.profile is not None  # the study of a push-up profile reads [hump] whatever the method
    yield method != "hump" and not studied, "hump", f"sorting.method is {method}"
    cold = {"temperature_c"} if settings.locomotives.stop_after_min is not None else set()  # it keeps engines running
    rolling = " ".join(f"rolling.{name}" for name in type(settings.rolling).model_fields if name not in cold)
    yield method == "push-back" or not freight, rolling, "no cut rolls free here"
    yield method == "hump", "rolling.kick_kmh .kicks_in_series", "sorting.method is hump"
    yield settings.rolling.aim_kmh is not None, "rolling.hard_coupling_weight", "rolling.aim_kmh fixes the aim"
    yield not settings.hump.spacing, "hump.slowest_kmh .spacing_margin_s", "hump.spacing is off"
    sizes = {
        "second-retarder": "second_retarder_m",
        "point-retarders": "point_retarders_per_m",
        "skids": "skid_error_kmh",
    }
    for equipment, key in sizes.items():
        yield settings.hump.equipment != equipment, f"hump.{key}", f"hump.equipment is {settings.hump.equipment}"
    counts = " ".join(f"passenger.{role}_tracks" for role in PASSENGER_ROLES)
    profile = " ".join(f"hump.{name}" for name in HumpProfile._fields)
    generated = "plan.receiving .sorting .overflow .departure .leads .switch_type .useful_m .lead_m .spacing_m"
    generated += " .sorting_kmh"
    yield bool(settings.plan.nodes), f"{generated} {counts} passenger.siding_m {profile}", "the plan comes from tables"
    yield method == "hump" or bool(passenger), "plan.leads", "this layout has a fixed number of leads"
    volumes = (
        "passenger.sets .through .mail .repair .wash .day_shift_share .set_coaches .train_coaches .through_coaches "
        ".mail_coaches .turnaround_h .connection_h .stop_min"
    )
    yield bool(passenger and passenger.timetable), volumes, "the trains come from passenger.timetable"
