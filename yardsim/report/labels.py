"""Words for the keys of a scenario and the fields of a result.

An English label is made from the name, unless one is listed here. The catalogues translate the name itself, in the
context "key" or "field".
"""

from __future__ import annotations

from yardsim.report.language import tr, translatable, translation
from yardsim.report.lettering import sentence_case

_UNITS = {
    "_min_per_wagon": translatable("min per wagon"),
    "_t_per_axle": translatable("t per axle"),
    "_n_kn": translatable("N/kN"),
    "_m2": translatable("m²"),
    "_permille": translatable("‰"),
    "_kmh": translatable("km/h"),
    "_m_s": translatable("m/s"),
    "_min": translatable("min"),
    "_kg_h": translatable("kg/h"),
    "_kwh": translatable("kWh"),
    "_kw": translatable("kW"),
    "_mj": translatable("MJ"),
    "_kg": translatable("kg"),
    "_s": translatable("s"),
    "_h": translatable("h"),
    "_m": translatable("m"),
    "_t": translatable("t"),
    "_c": translatable("°C"),
}
_LABELS = {
    "run.warmup_days": "Warm-up days",
    "run.saturated_after_h": "Saturated after a queue of",
    "plan.receiving": "Receiving tracks",
    "plan.sorting": "Sorting tracks",
    "plan.overflow": "Overflow tracks",
    "plan.departure": "Departure tracks",
    "plan.useful_m": "Least useful length",
    "plan.lead_m": "Lead length",
    "plan.spacing_m": "Track spacing",
    "locomotives.notch": "Notch (0 leaves it to the driving)",
    "locomotives.hold": "Holding a speed",
    "locomotives.light_kmh": "Limit running light",
    "locomotives.hauling_kmh": "Limit hauling",
    "locomotives.propelling_kmh": "Limit propelling",
    "times.set_route_s": "Set a route",
    "traffic.inbound_wagons": "Wagons per inbound train",
    "traffic.outbound_wagons": "Wagons per outbound train",
    "traffic.max_accumulation_h": "Longest accumulation",
    "traffic.mean_cut_wagons": "Mean wagons per cut",
    "traffic.no_hump_share": "Share barred from the hump",
    "traffic.max_inbound_m": "Longest inbound train",
    "traffic.eight_axle_share": "Eight-axle share",
    "hump.locomotives": "Locomotives (0 is half)",
    "hump.speed_kmh": "Humping speed",
    "hump.approach_kmh": "Push-up speed",
    "hump.trim_below_m": "Trim at a free length of",
    "hump.approach": "Approach, m at ‰",
    "hump.descent": "Descent, m at ‰",
    "hump.track_permille": "Fall of the sorting tracks",
    "rolling.aim_kmh": "Coupling speed aimed for",
    "rolling.throw_s": "Throwing a switch",
    "rolling.wind_sd_m_s": "Wind, daily SD",
    "rolling.temperature_sd_c": "Temperature, daily SD",
    "rolling.front_drag_m2": "Cx·S of the first wagon",
    "rolling.next_drag_m2": "Cx·S of each further one",
    "rolling.kick_kmh": "Fastest kick",
    "passenger.stop_min": "Stop of a through train",
    "passenger.job_min": "Allowed for a job",
    "passenger.siding_m": "Siding length",
    "passenger.sets": "Home trainsets a day",
    "passenger.through": "Through groups a day",
    "passenger.mail": "Mail groups a day",
    "passenger.repair": "Coaches for repair a day",
    "passenger.wash": "Sets washed a day",
    "passenger.occupied_kmh": "Limit with passengers",
    "sorting.resort_wagons": "Wagons worth a re-sort",
    "sorting.resort_after_h": "Re-sort at the latest after",
    "prices.gang_hour": "An hour of a gang on duty",
    "traffic.repeat": "The timetable repeats",
    "traffic.scale": "Factor on the timetable's freight",
    "traffic.delay_min": "Mean lateness of trains",
    "traffic.bad_order_share": "Bad-order share",
    "traffic.left_hand": "Trains keep to the left",
    "traffic.clear_ahead_min": "Route clear ahead of a train",
    "traffic.form_ahead_min": "Allowed for making up",
    "traffic.path_tolerance_min": "A path lapses after",
    "traffic.connection_min": "Least time to catch a path",
    "times.walk_min_per_m": "Walking a metre, min",
    "times.skid_min": "Laying or lifting a skid",
    "times.repair_h": "Repair of a wagon",
    "destinations.to": "Line",
    "destinations.outbound_wagons": "Most wagons",
    "destinations.min_wagons": "Fewest wagons",
    "sidings.then": "Then bound for",
    "crews.count": "Gangs",
    "steps.at": "Stage",
    "steps.min": "Time, min",
    "steps.min_per_wagon": "Per wagon, min",
    "locomotives.stop_after_min": "Engine stopped after",
    "locomotives.keep_running_below_c": "Kept running below",
    "chargers.below_share": "Charged when idle below",
    "emissions.co2_kg_per_kg": "CO₂ of a kg of fuel, kg",
    "emissions.co2_kg_per_kwh": "CO₂ of a kWh, kg",
    "hump.point_retarders_per_m": "Point retarders per metre",
    "prices.electricity_kwh": "A kWh",
    "prices.fuel_kg": "A kg of fuel",
    "prices.wagon_hour": "A wagon-hour",
    "prices.locomotive_hour": "A locomotive-hour, without fuel",
}


def key_label(key: str) -> str:
    """For a dotted key of the scenario, or a table of it. The label has no unit."""
    name = key.rpartition(".")[2]
    return translation("key", key) or _LABELS.get(key) or _words(name.removesuffix(_unit_suffix(key)))


def key_unit(key: str) -> str:
    return tr(_UNITS[suffix]) if (suffix := _unit_suffix(key)) else ""


def field_label(name: str) -> str:
    """For a table, a column or a key of the summary, with its unit. A user's own name stays as it is."""
    if not (name.isascii() and name.isidentifier() and name.islower()):
        return name
    suffix = _unit_suffix(name)
    english = _words(name.removesuffix(suffix)) + (f", {_UNITS[suffix]}" if suffix else "")
    return translation("field", name) or english


def _unit_suffix(key: str) -> str:
    """The name of a price, or of so much per something, does not end in its own unit."""
    suffix = next((suffix for suffix in _UNITS if key.endswith(suffix)), "")
    return "" if key.startswith("prices.") or key.removesuffix(suffix).endswith("_per") else suffix


def _words(name: str) -> str:
    return sentence_case(name.replace("_", " ").strip())
