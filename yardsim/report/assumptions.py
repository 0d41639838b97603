"""The inputs that a result rests on, each with where it comes from."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import BaseModel

from yardsim.physics.consist import CLOSING_KMH
from yardsim.physics.forces import RAMP_M
from yardsim.report.lettering import sentence_case
from yardsim.scenario.scenario import FILE_KEYS, Scenario
from yardsim.stock.locomotive import BUNDLED
from yardsim.stock.vehicles import ROTATING_T_PER_AXLE
from yardsim.track.parts import PASSENGER_ROLES, YARD_ROLES

SET, ASSUMED, STANDARD, PUBLISHED = "scenario", "assumed", "standard", "published"
_VOLUME_KEYS = [f"passenger.{name}" for name in ("sets", "through", "mail", "repair", "wash", "day_shift_share")]
_DEFAULT_SOURCES = {
    **dict.fromkeys(_VOLUME_KEYS, PUBLISHED),
    **dict.fromkeys(("plan.spacing_m", "passenger.occupied_kmh"), STANDARD),
    **dict.fromkeys(("locomotives.light_kmh", "locomotives.hauling_kmh", "locomotives.propelling_kmh"), STANDARD),
}
_STATED_ELSEWHERE = ("run.seed", "run.days", "locomotives.model")
_KEPT_BESIDE_TABLES = ("default_grade_permille", "outbound_wagons", "max_accumulation_h", "train_speed_kmh")
_FREIGHT_ONLY = (
    *(f"plan.{name}" for name in (*YARD_ROLES, "leads")),
    *("times.arrival_inspection_min", "times.departure_inspection_min", "times.finishing_min_per_wagon"),
)
_GENERATED_LAYOUT = (
    *(f"passenger.{role}_tracks" for role in PASSENGER_ROLES),
    *(f"hump.{name}" for name in ("approach", "descent", "track_permille", "upper_retarder_m", "track_retarder_m")),
    "passenger.siding_m",
)
_UNITS = {
    "_min_per_wagon": "min per wagon",
    "_t_per_axle": "t per axle",
    "_n_kn": "N/kN",
    "_m2": "m²",
    "_permille": "‰",
    "_kmh": "km/h",
    "_m_s": "m/s",
    "_min": "min",
    "_kg": "kg",
    "_s": "s",
    "_h": "h",
    "_m": "m",
    "_t": "t",
    "_c": "°C",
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
    "locomotives.notch": "Notch (0 is rational driving)",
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
    "prices.fuel_kg": "A kg of fuel",
    "prices.wagon_hour": "A wagon-hour",
    "prices.locomotive_hour": "A locomotive-hour, without fuel",
}


class Input(NamedTuple):
    label: str
    value: str
    source: str
    key: str = ""


def assumed_inputs(scenario: Scenario, kind: str) -> dict[str, list[Input]]:
    """By table of the scenario, leaving out the tables and keys that this run did not use."""
    settings = scenario.settings
    freight, method = kind != "passenger", settings.sorting.method
    used = {
        **dict.fromkeys(("prices", "locomotives", "times", "plan", "run"), True),
        **dict.fromkeys(("traffic", "sorting"), freight),
        "hump": freight and method == "hump",
        "rolling": freight and method != "push-back",
        "passenger": not freight,
    }
    from_tables = {"plan": bool(settings.plan.nodes), "traffic": bool(settings.traffic.timetable)}
    groups = {"Physics": _physics(scenario)}
    for table in (name for name, wanted in used.items() if wanted and getattr(settings, name) is not None):
        inputs = list(_inputs(getattr(settings, table), table))
        if from_tables.get(table):
            inputs = [i for i in inputs if i.key in FILE_KEYS or i.key.partition(".")[2] in _KEPT_BESIDE_TABLES]
        unused = _FREIGHT_ONLY * (not freight) + _GENERATED_LAYOUT * from_tables["plan"]
        unused += ("traffic.destinations",) * bool(settings.destinations) + ("plan.leads",) * (method == "hump")
        unused += tuple(_VOLUME_KEYS) * bool(settings.passenger and settings.passenger.timetable)
        groups[sentence_case(table)] = [i for i in inputs if i.key not in unused]
    return {title: inputs for title, inputs in groups.items() if inputs}


def _physics(scenario: Scenario) -> list[Input]:
    model, bundled = scenario.locomotive, scenario.settings.locomotives.model.lower() in BUNDLED
    return [
        Input("Effort and fuel by notch", model.name, PUBLISHED if bundled else SET, "locomotives.model"),
        Input("Locomotive mass", f"{model.vehicle.mass_t:g} t", STANDARD if bundled else SET, "locomotives.model"),
        Input("Fuel at idle", f"{3600 * model.idle_kg_s:g} kg/h", ASSUMED if bundled else SET, "locomotives.model"),
        Input("Wagon resistance", "by axle load", PUBLISHED),
        Input("Switch and curve resistance", "reconstructed", ASSUMED),
        Input("Rotating mass per axle", f"{ROTATING_T_PER_AXLE:g} t", ASSUMED),
        Input("Notches 1 and 2 at a start", f"first {RAMP_M[1]:g} m", ASSUMED),
        Input("Closing on wagons", f"{CLOSING_KMH:g} km/h", STANDARD),
    ]


def _inputs(table: BaseModel, prefix: str) -> Iterator[Input]:
    for name, field in type(table).model_fields.items():
        key, value = f"{prefix}.{name}", getattr(table, name)
        if isinstance(value, BaseModel):
            yield from _inputs(value, key)
        elif value not in ("", (), None) and key not in _STATED_ELSEWHERE:
            suffix = next((end for end in _UNITS if name.endswith(end) and prefix != "prices"), "")
            label = _LABELS.get(key) or sentence_case(name.removesuffix(suffix).replace("_", " "))
            source = SET if value != field.default else _DEFAULT_SOURCES.get(key, ASSUMED)
            # A result folder renames its copies of files, so their names would differ from page to page.
            text = "from a file" if key in FILE_KEYS and source == SET else f"{_text(value)} {_UNITS.get(suffix, '')}"
            yield Input(label, text.strip(), source, key)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple | list):
        between = ", " if not value or isinstance(value[0], tuple | list | str) else " at "
        return between.join(map(_text, value)) if len(value) <= 4 else f"{len(value)} values"
    return f"{value:,.10g}" if isinstance(value, float) else "a table" if isinstance(value, BaseModel) else str(value)
