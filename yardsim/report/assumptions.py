"""The inputs that a result rests on, each with where it comes from."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel

from yardsim.physics.consist import CLOSING_KMH
from yardsim.physics.forces import RAMP_M
from yardsim.physics.halfrun import KWH_IN_KG_OF_FUEL
from yardsim.report.labels import key_label, key_unit
from yardsim.report.language import number, term, tr, tr_count, translatable
from yardsim.scenario.effect import idle_keys, why_idle
from yardsim.scenario.scenario import FILE_KEYS, Scenario
from yardsim.scenario.steps import procedures
from yardsim.sim.cuts import USUAL_AIM_KMH
from yardsim.stock.locomotive import BUNDLED
from yardsim.stock.vehicles import ROTATING_T_PER_AXLE

SET, ASSUMED, STANDARD, PUBLISHED = "scenario", "assumed", "standard", "published"
SOURCES = {
    ASSUMED: (translatable("assumed"), translatable("is an estimate: replace it with your station's own value.")),
    SET: (translatable("scenario"), translatable("differs from the default because the scenario sets it.")),
    STANDARD: (translatable("standard"), translatable("comes from the 1520 mm rules.")),
    PUBLISHED: (translatable("published"), translatable("comes from a paper.")),
}
STUDY_TABLES = ("costs", "specialization", "profile", "hump.runners")  # a single run does not read these
_VOLUME_KEYS = [f"passenger.{name}" for name in ("sets", "through", "mail", "repair", "wash", "day_shift_share")]
_DEFAULT_SOURCES = {
    **dict.fromkeys(_VOLUME_KEYS, PUBLISHED),
    **{f"times.{kind}_{act}_s": PUBLISHED for kind in ("screw", "dac") for act in ("couple", "uncouple")},
    **dict.fromkeys(("plan.spacing_m", "passenger.occupied_kmh", "emissions.co2_kg_per_kg"), STANDARD),
    **dict.fromkeys(("locomotives.light_kmh", "locomotives.hauling_kmh", "locomotives.propelling_kmh"), STANDARD),
}
_STATED_ELSEWHERE = ("run.seed", "run.days", "locomotives.model")
_CHOICES = (
    "at",
    "arrivals",
    "coupler",
    "driving",
    "equipment",
    "hold",
    "method",
    "serves",
    "vehicles",
)  # words, not names
_FIRST_TABLES = ("prices", "locomotives", "times")  # the others follow in the order of the schema


class Input(NamedTuple):
    label: str
    value: str
    source: str
    key: str = ""


class Listing(NamedTuple):
    """One of the scenario's lists, such as its sidings: a row for each item, and a column for each key in use."""

    key: str
    header: list[str]
    rows: list[list[str]]


def assumed_inputs(scenario: Scenario) -> tuple[dict[str, list[Input]], list[Listing]]:
    """The scenario's tables by their titles, and its lists. Keys that have no effect in it are left out."""
    settings, idle = scenario.settings, idle_keys(scenario)
    groups, listings = {tr("Physics"): _physics(), **_models(scenario)}, []
    # A result folder renames its copy of a locomotive's file, so the fleet's models go by their own names.
    fleet = [
        keys.model_copy(update={"model": member.label})
        for keys, member in zip(settings.fleet, scenario.fleet, strict=False)
    ]
    resolved = {"steps": _steps(scenario), "fleet": tuple(fleet)}
    for name in dict.fromkeys([*_FIRST_TABLES, *type(settings).model_fields]):
        value = resolved.get(name, getattr(settings, name))
        if name in STUDY_TABLES or why_idle(name, idle):
            continue
        if isinstance(value, BaseModel):
            groups[key_label(name)] = [one for one in _inputs(value, name) if not why_idle(one.key, idle)]
        elif isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
            listings.append(_listing(name, value, idle))
    return {title: inputs for title, inputs in groups.items() if inputs}, listings


def _steps(scenario: Scenario) -> tuple[BaseModel, ...]:
    """Those of [[steps]] and of the table times.steps alike, each with the steps that it follows."""
    if not scenario.settings.steps and not scenario.settings.times.steps:
        return ()
    steps = (step for procedure in procedures(scenario).values() for step in procedure.steps)
    return tuple({(step.at, step.name, step.vehicles): step for step in steps}.values())


def _listing(name: str, items: Sequence[BaseModel], idle: Mapping[str, str]) -> Listing:
    """A number that the scenario leaves at its default is marked as assumed."""
    header, columns = [], []
    for field_name, field in type(items[0]).model_fields.items():
        key, values = f"{name}.{field_name}", [getattr(item, field_name) for item in items]
        numeric = isinstance(field.default, int | float) and not isinstance(field.default, bool)
        unset = all(value == field.default for value in values) and not (numeric and field.default)
        if unset or why_idle(f"{name}.1.{field_name}", idle):
            continue
        header.append(", ".join(filter(None, [key_label(key), key_unit(key)])))
        mark = f" ({tr(SOURCES[ASSUMED][0])})" if numeric and field.default else ""
        cells = [_text(value, field_name, most=30) if value not in (None, "") else "" for value in values]
        columns.append([cell + mark * (value == field.default) for cell, value in zip(cells, values, strict=True)])
    return Listing(name, header, [list(row) for row in zip(*columns, strict=True)])


def _models(scenario: Scenario) -> dict[str, list[Input]]:
    """A group for each class of locomotive in the fleet."""
    groups: dict[str, list[Input]] = {}
    for member in scenario.fleet:
        model, key, bundled = member.model, f"{member.key}.model", member.label in BUNDLED
        standard, assumed = (STANDARD, ASSUMED) if bundled else (SET, SET)
        notches = (tr("derived from a data sheet"), ASSUMED) if model.derived else (tr("a table"), PUBLISHED)
        inputs = [
            Input(tr("Effort and fuel by notch"), notches[0], notches[1] if bundled else SET, key),
            Input(
                tr("Locomotive mass"),
                _with_unit(model.vehicle.mass_t, "mass_t"),
                assumed if model.battery else standard,
                key,
            ),
        ]
        if model.battery:
            inputs.append(Input(tr("Battery"), _with_unit(model.battery.capacity_kwh, "capacity_kwh"), assumed, key))
        else:
            inputs.append(
                Input(tr("Fuel at idle"), _with_unit(round(3600 * model.idle_kg_s, 2), "idle_kg_h"), assumed, key)
            )
        groups.setdefault(term(model.name), inputs)
    return groups


def _physics() -> list[Input]:
    return [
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
            yield from () if key in STUDY_TABLES else _inputs(value, key)
        elif value is None and (text := _unset(table, key)):
            yield Input(key_label(key), text, ASSUMED, key)
        elif value not in ("", (), None) and key not in _STATED_ELSEWHERE:
            source = SET if value != field.default else _DEFAULT_SOURCES.get(key, ASSUMED)
            # A result folder renames its copies of files, so their names would differ from page to page.
            text = tr("from a file") if key in FILE_KEYS and source == SET else _with_unit(value, key)
            yield Input(key_label(key), text, source, key)


def _unset(table: BaseModel, key: str) -> str:
    """What holds where a key has no value."""
    weighed = getattr(table, "hard_coupling_weight", None)
    return {
        "chargers.count": tr("one for each battery"),
        "locomotives.stop_after_min": tr("never"),
        "prices.electricity_kwh": tr("{share:g} of a kg of fuel", share=KWH_IN_KG_OF_FUEL),
        "rolling.aim_kmh": tr("chosen by the weight") if weighed else _with_unit(USUAL_AIM_KMH, key),
    }.get(key, "")


def _with_unit(value: Any, key: str) -> str:
    return f"{_text(value, key.rpartition('.')[2])} {key_unit(key)}".strip()


def _text(value: Any, name: str, most: int = 4) -> str:
    """`name` is the key's own. A list of more than `most` items is only counted."""
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, tuple | list):
        parts = [_text(item, name) for item in value]
        if len(value) == 2 and isinstance(value[0], float):
            return tr("{length} at {grade}", length=parts[0], grade=parts[1])
        if name == "hours" and value and isinstance(value[0], str):
            return "; ".join(map("–".join, zip(parts[::2], parts[1::2], strict=True)))
        return "; ".join(parts) if len(value) <= most else tr_count("{count} value", "{count} values", len(value))
    if isinstance(value, float):
        return number(value, ",.10g")
    return tr("a table") if isinstance(value, BaseModel) else term(value) if name in _CHOICES else str(value)
