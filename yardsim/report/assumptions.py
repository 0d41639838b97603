"""The inputs that a result rests on, each with where it comes from."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import BaseModel

from yardsim.physics.consist import CLOSING_KMH
from yardsim.physics.forces import RAMP_M
from yardsim.report.labels import key_label, key_unit
from yardsim.report.language import number, term, tr, tr_count, translatable
from yardsim.scenario.scenario import FILE_KEYS, Scenario
from yardsim.stock.locomotive import BUNDLED
from yardsim.stock.vehicles import ROTATING_T_PER_AXLE
from yardsim.track.parts import PASSENGER_ROLES, YARD_ROLES

SET, ASSUMED, STANDARD, PUBLISHED = "scenario", "assumed", "standard", "published"
SOURCES = {
    ASSUMED: (translatable("assumed"), translatable("is an estimate: replace it with your station's own value.")),
    SET: (translatable("scenario"), translatable("differs from the default because the scenario sets it.")),
    STANDARD: (translatable("standard"), translatable("comes from the 1520 mm rules.")),
    PUBLISHED: (translatable("published"), translatable("comes from a paper.")),
}
STUDY_TABLES = ("costs", "specialization", "profile")  # a single run does not read these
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


class Input(NamedTuple):
    label: str
    value: str
    source: str
    key: str = ""


def assumed_inputs(scenario: Scenario) -> dict[str, list[Input]]:
    """By table of the scenario, leaving out the tables and keys that this run did not use."""
    settings = scenario.settings
    freight, method = settings.passenger is None, settings.sorting.method
    used = {
        **dict.fromkeys(("prices", "locomotives", "times", "plan", "run"), True),
        **dict.fromkeys(("traffic", "sorting"), freight),
        "hump": freight and method == "hump",
        "rolling": freight and method != "push-back",
        "passenger": not freight,
    }
    from_tables = {"plan": bool(settings.plan.nodes), "traffic": bool(settings.traffic.timetable)}
    groups = {tr("Physics"): _physics(scenario)}
    for table in (name for name, wanted in used.items() if wanted and getattr(settings, name) is not None):
        inputs = list(_inputs(getattr(settings, table), table))
        if from_tables.get(table):
            inputs = [i for i in inputs if i.key in FILE_KEYS or i.key.partition(".")[2] in _KEPT_BESIDE_TABLES]
        unused = _FREIGHT_ONLY * (not freight) + _GENERATED_LAYOUT * from_tables["plan"]
        unused += ("traffic.destinations",) * bool(settings.destinations) + ("plan.leads",) * (method == "hump")
        unused += tuple(_VOLUME_KEYS) * bool(settings.passenger and settings.passenger.timetable)
        groups[key_label(table)] = [i for i in inputs if i.key not in unused]
    return {title: inputs for title, inputs in groups.items() if inputs}


def _physics(scenario: Scenario) -> list[Input]:
    model, bundled = scenario.locomotive, scenario.settings.locomotives.model.lower() in BUNDLED
    return [
        Input(tr("Effort and fuel by notch"), model.name, PUBLISHED if bundled else SET, "locomotives.model"),
        Input(
            tr("Locomotive mass"),
            _with_unit(model.vehicle.mass_t, "mass_t"),
            STANDARD if bundled else SET,
            "locomotives.model",
        ),
        Input(
            tr("Fuel at idle"),
            _with_unit(3600 * model.idle_kg_s, "idle_kg_h"),
            ASSUMED if bundled else SET,
            "locomotives.model",
        ),
        Input(tr("Wagon resistance"), tr("by axle load"), PUBLISHED),
        Input(tr("Switch and curve resistance"), tr("reconstructed"), ASSUMED),
        Input(tr("Rotating mass per axle"), _with_unit(ROTATING_T_PER_AXLE, "mass_t"), ASSUMED),
        Input(tr("Notches 1 and 2 at a start"), tr("first {length:g} m", length=RAMP_M[1]), ASSUMED),
        Input(tr("Closing on wagons"), _with_unit(CLOSING_KMH, "closing_kmh"), STANDARD),
    ]


def _inputs(table: BaseModel, prefix: str) -> Iterator[Input]:
    for name, field in type(table).model_fields.items():
        key, value = f"{prefix}.{name}", getattr(table, name)
        if isinstance(value, BaseModel):
            yield from _inputs(value, key)
        elif value not in ("", (), None) and key not in _STATED_ELSEWHERE:
            source = SET if value != field.default else _DEFAULT_SOURCES.get(key, ASSUMED)
            # A result folder renames its copies of files, so their names would differ from page to page.
            text = tr("from a file") if key in FILE_KEYS and source == SET else _with_unit(value, key)
            yield Input(key_label(key), text, source, key)


def _with_unit(value: Any, key: str) -> str:
    return f"{_text(value)} {key_unit(key)}".strip()


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, tuple | list):
        if len(value) > 4:
            return tr_count("{count} value", "{count} values", len(value))
        if len(value) == 2 and all(isinstance(item, float) for item in value):
            return tr("{length} at {grade}", length=_text(value[0]), grade=_text(value[1]))
        return "; ".join(map(_text, value))
    if isinstance(value, float):
        return number(value, ",.10g")
    return tr("a table") if isinstance(value, BaseModel) else term(value) if isinstance(value, str) else str(value)
