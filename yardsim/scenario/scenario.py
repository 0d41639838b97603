"""A scenario: its keys and the files that they name, loaded, changed and saved."""

from __future__ import annotations

import copy
import dataclasses
import hashlib
import json
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import tomli_w

from yardsim.errors import InputError, suggest
from yardsim.files import Source
from yardsim.physics.halfrun import Prices
from yardsim.physics.norm import Norm, bundled_norm, read_norm
from yardsim.scenario.fleet import Member, fleet_of, follow_change
from yardsim.scenario.layouts import generated_parts
from yardsim.scenario.plugins import Given, Packed, pack
from yardsim.scenario.schema.root import ScenarioSettings
from yardsim.settings import FORMAT, read_toml, validate
from yardsim.stock.locomotive import BUNDLED, NAME_A_MODEL, LocomotiveModel
from yardsim.track.layouts.passenger import with_washing_speed
from yardsim.track.plan import Plan
from yardsim.track.plan_tables import read_parts

FILE_NAME = "scenario.toml"
FILE_KEYS = (
    "plan.nodes",
    "plan.segments",
    "plan.tracks",
    "traffic.timetable",
    "traffic.wagon_list",
    "traffic.initial_wagons",
    "times.steps",
    "passenger.timetable",
    "locomotives.model",
    "locomotives.norm_table",
)


class Scenario:
    """Validated input. It holds its tables in memory, so it can be sent to another machine."""

    def __init__(
        self,
        data: Mapping[str, Any],
        origin: str = FILE_NAME,
        folder: Path | None = None,
        files: Mapping[str, Source] | None = None,
        warnings: Sequence[str] = (),
        plugins: Sequence[Packed] = (),
    ) -> None:
        """`data` has the keys of scenario.toml. A file that it names comes from `files`, else from `folder`."""
        self.data, self.origin, self.folder = copy.deepcopy(dict(data)), origin, folder or Path()
        self.settings = validate(ScenarioSettings, self.data, origin)
        self.files: dict[str, Source] = {}
        self._own_warnings, self.plugins = tuple(warnings), tuple(plugins)
        for key, name in self._named_files().items():
            source = (files or {}).get(name) or self._read(key, name)
            self.files[name] = dataclasses.replace(source, encoding=self.settings.encoding)

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenario, (self.data, self.origin, self.folder, self.files, self._own_warnings, self.plugins)

    def _named_files(self) -> dict[str, str]:
        """The name of each file, by the key that gives it."""
        names = {key: getattr(getattr(self.settings, key.split(".")[0]), key.split(".")[1], "") for key in FILE_KEYS}
        names |= {f"fleet.{k}.model": keys.model for k, keys in enumerate(self.settings.fleet, 1)}
        return {key: name for key, name in names.items() if name and not (_is_model(key) and name.lower() in BUNDLED)}

    def _read(self, key: str, name: str) -> Source:
        if _is_model(key) and not (self.folder / name).is_file():
            raise self.error(key, f"'{name}' is no bundled model, and {self.folder / name} is no file", NAME_A_MODEL)
        return Source.read(self.folder / name)

    @property
    def warnings(self) -> list[str]:
        """What was guessed or left out in the files that have been read so far."""
        found = [*self._own_warnings, *(warning for source in self.files.values() for warning in source.warnings)]
        listed, counted = len(self.settings.fleet), self.data.get("locomotives", {}).get("count")
        if listed and counted not in (None, listed):
            found.append(f"locomotives.count is {counted}, but the {listed} of [[fleet]] are used.")
        if self.settings.locomotives.stop_after_min is not None and not self.stops_engines:
            found.append("No engine is stopped: rolling.temperature_c is under locomotives.keep_running_below_c.")
        if missing := [name for name in self.settings.ran_with if all(name != own.name for own in self.plugins)]:
            found.append(
                f"This scenario was run with the plug-ins {', '.join(missing)}. Give them again with --plugin."
            )
        return list(dict.fromkeys(found))

    def error(self, key: str, cause: str, remedy: str) -> InputError:
        return InputError(f"{self.origin}, key {key}", cause, remedy)

    @cached_property
    def plan(self) -> Plan:
        keys = self.settings.plan
        if keys.nodes:
            parts = read_parts(self.files[keys.nodes], self.files[keys.segments], self.files[keys.tracks])
        else:
            parts = generated_parts(self.settings)
        if self.settings.passenger:
            parts = with_washing_speed(parts, self.settings.passenger.washing_kmh)
        return Plan(parts, keys.default_grade_permille)

    @cached_property
    def fleet(self) -> tuple[Member, ...]:
        return fleet_of(self.settings, self.files, self.error)

    @property
    def locomotive(self) -> LocomotiveModel:
        """The model of the first locomotive, or of the first that may work a hump."""
        humping = [member for member in self.fleet if "humping" in (member.serves or ("humping",))]
        return (humping or self.fleet)[0].model

    @property
    def chargers(self) -> int:
        """How many there are: none without a battery locomotive."""
        batteries, count = sum(member.model.kind == "battery" for member in self.fleet), self.settings.chargers.count
        return count if batteries and count is not None else batteries

    @property
    def stops_engines(self) -> bool:
        keys = self.settings.locomotives
        return keys.stop_after_min is not None and self.settings.rolling.temperature_c >= keys.keep_running_below_c

    @property
    def prices(self) -> Prices:
        keys = self.settings.prices
        return Prices(keys.fuel_kg, keys.wagon_hour, keys.locomotive_hour, keys.electricity_kwh)

    @cached_property
    def norm(self) -> Norm:
        name = self.settings.locomotives.norm_table
        return read_norm(self.files[name]) if name else bundled_norm()

    def changed(self, changes: Mapping[str, Any]) -> Scenario:
        """A copy with dotted keys set, such as {"locomotives.count": 3}. List items count from 1.

        A file named here is looked for beside the scenario, and then in the working folder.
        """
        data = copy.deepcopy(self.data)
        for key, value in changes.items():
            if self.settings.fleet and "fleet" not in changes:
                data["fleet"] = follow_change(list(data["fleet"]), key, value)
            *tables, name = key.split(".")
            try:
                target: Any = data
                for table in tables:
                    target = target[_item(table)] if isinstance(target, list) else target.setdefault(table, {})
                target[_item(name) if isinstance(target, list) else name] = copy.deepcopy(value)
            except (AttributeError, TypeError, IndexError, ValueError):
                raise self.error(key, "no such key", "Write it as table.key, or list.1.key.") from None
        named = [name for key, name in changes.items() if key in FILE_KEYS or _is_model(key)]
        if isinstance(fleet := changes.get("fleet"), list | tuple):
            named += [entry.get("model") for entry in fleet if isinstance(entry, dict)]
            data.get("locomotives", {}).pop("count", None)
        named = [name for name in named if isinstance(name, str) and name.lower() not in BUNDLED]
        here = {name: Source.read(name) for name in named if Path(name).is_file() and not (self.folder / name).exists()}
        return Scenario(data, self.origin, self.folder, self.files | here, self._own_warnings, self.plugins)

    def fingerprint(self) -> str:
        """Equal for two scenarios exactly when their keys and files are."""
        digest = hashlib.sha256(json.dumps(self.settings.model_dump(mode="json"), sort_keys=True).encode())
        for name in sorted(self.files):
            digest.update(self.files[name].data)
        for plugin in self.plugins:
            digest.update(plugin.digest.encode())
        return digest.hexdigest()

    def save(self, folder: Path, *, resolved: bool = False) -> None:
        """Write scenario.toml with copies of its files under input/. `resolved` spells out every default."""
        data = self.settings.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_unset=not resolved)
        if self.plugins:
            data["ran_with"] = [plugin.name for plugin in self.plugins]
        for key, name in self._named_files().items():
            table, *number, field = key.split(".")
            keys = data[table][_item(number[0])] if number else data[table]
            keys[field] = f"input/{'-'.join([field, *number])}{Path(name).suffix}"
            (folder / "input").mkdir(exist_ok=True)
            (folder / keys[field]).write_bytes(self.files[name].data)
        (folder / FILE_NAME).write_bytes(tomli_w.dumps({"format": FORMAT, **data}).encode())


def _is_model(key: str) -> bool:
    return key.endswith(".model")


def _item(number: str) -> int:
    if int(number) < 1:
        raise IndexError(number)
    return int(number) - 1


def bundled_folder() -> Path:
    package = Path(__file__).parent.parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent / "scenarios"


def bundled_names() -> list[str]:
    return sorted(file.parent.name for file in bundled_folder().glob(f"*/{FILE_NAME}"))


def load_scenario(
    scenario: Scenario | Path | str, changes: Mapping[str, Any] | None = None, plugins: Iterable[Given] = ()
) -> Scenario:
    """A scenario from a folder, its scenario.toml or a bundled name, with `changes` as for `changed`.

    `plugins` are the user's own rules, which every run of the scenario then follows.
    """
    if not isinstance(scenario, Scenario):
        path = Path(scenario)
        file = path / FILE_NAME if path.is_dir() else path
        origin = str(file)
        # A result folder named like a bundled scenario must not stand in for it unasked.
        if scenario in bundled_names() and (not file.is_file() or (path / "summary.json").exists()):
            file, origin = bundled_folder() / path / FILE_NAME, f"bundled scenario {path}"
        elif not path.exists():
            remedy = f"Give a folder, its {FILE_NAME} or a bundled name. {suggest(str(path), bundled_names())}"
            raise InputError(str(path), "no such scenario", remedy)
        source = Source(origin, Source.read(file).data)
        scenario = Scenario(_upgraded(read_toml(source)), origin, file.parent, warnings=source.warnings)
    if packed := pack(plugins):
        scenario = scenario.changed({})
        scenario.plugins += packed
    return scenario.changed(changes) if changes else scenario


def is_spelt_out(data: Mapping[str, Any]) -> bool:
    """Whether these are the keys of a result folder, which has every default written down."""
    traffic = data.get("traffic")
    usual = ("max_inbound_m", "empty_t_per_axle", "wagon_list", "wagons_per_day")
    return "specialization" in data and isinstance(traffic, dict) and all(key in traffic for key in usual)


def _upgraded(data: dict[str, Any]) -> dict[str, Any]:
    """The first release wrote the defaults of [traffic] into passenger results, where they brought no freight."""
    if "passenger" in data and is_spelt_out(data) and "arrivals" not in data["traffic"]:
        data["traffic"]["wagons_per_day"] = 0.0
    return data


def parse_value(text: str) -> Any:
    """A value typed on the command line: TOML if it is that, else plain text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def parse_changes(assignments: Iterable[str]) -> dict[str, Any]:
    changes = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {assignment}", "not KEY=VALUE", "Write it like --set locomotives.count=3.")
        changes[key.strip()] = parse_value(text)
    return changes
