"""A scenario: its keys and the files that they name, loaded, changed and saved."""

from __future__ import annotations

import copy
import hashlib
import json
import tomllib
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import tomli_w

from yardsim.errors import InputError, suggest
from yardsim.files import Source
from yardsim.scenario.layouts import generated_parts
from yardsim.scenario.schema.root import ScenarioSettings
from yardsim.settings import FORMAT, read_toml, validate
from yardsim.stock.locomotive import BUNDLED, LocomotiveModel, load_locomotive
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
)


class Scenario:
    """Validated input. It holds its tables in memory, so it can be sent to another machine."""

    def __init__(
        self,
        data: Mapping[str, Any],
        origin: str = FILE_NAME,
        folder: Path | None = None,
        files: Mapping[str, Source] | None = None,
    ) -> None:
        """`data` has the keys of scenario.toml. A file that it names comes from `files`, else from `folder`."""
        self.data, self.origin, self.folder = copy.deepcopy(dict(data)), origin, folder or Path()
        self.settings = validate(ScenarioSettings, self.data, origin)
        self.files: dict[str, Source] = {}
        for key in FILE_KEYS:
            if name := self._file_name(key):
                self.files[name] = (files or {}).get(name) or Source.read(self.folder / name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Scenario, (self.data, self.origin, self.folder, self.files)

    def _file_name(self, key: str) -> str:
        table, name = key.split(".")
        value = getattr(getattr(self.settings, table), name, "")
        return "" if key == "locomotives.model" and value.lower() in BUNDLED else value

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
    def locomotive(self) -> LocomotiveModel:
        keys = self.settings.locomotives
        model = load_locomotive(self.files.get(keys.model, keys.model))
        if keys.notch > model.notches:
            cause = f"{model.name} has no notch {keys.notch}"
            raise self.error("locomotives.notch", cause, f"Give 1 to {model.notches}, or 0 for rational driving.")
        return model

    def changed(self, changes: Mapping[str, Any]) -> Scenario:
        """A copy with dotted keys set, such as {"locomotives.count": 3}. List items count from 1.

        A file named here is looked for beside the scenario, and then in the working folder.
        """
        data = copy.deepcopy(self.data)
        for key, value in changes.items():
            *tables, name = key.split(".")
            try:
                target: Any = data
                for table in tables:
                    target = target[_item(table)] if isinstance(target, list) else target.setdefault(table, {})
                target[_item(name) if isinstance(target, list) else name] = copy.deepcopy(value)
            except (AttributeError, TypeError, IndexError, ValueError):
                raise self.error(key, "no such key", "Write it as table.key, or list.1.key.") from None
        named = [name for key, name in changes.items() if key in FILE_KEYS and isinstance(name, str)]
        here = {name: Source.read(name) for name in named if Path(name).is_file() and not (self.folder / name).exists()}
        return Scenario(data, self.origin, self.folder, self.files | here)

    def fingerprint(self) -> str:
        """Equal for two scenarios exactly when their keys and files are."""
        digest = hashlib.sha256(json.dumps(self.settings.model_dump(mode="json"), sort_keys=True).encode())
        for name in sorted(self.files):
            digest.update(self.files[name].data)
        return digest.hexdigest()

    def save(self, folder: Path, *, resolved: bool = False) -> None:
        """Write scenario.toml with copies of its files under input/. `resolved` spells out every default."""
        data = self.settings.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_unset=not resolved)
        for key in FILE_KEYS:
            if name := self._file_name(key):
                table, field = key.split(".")
                data[table][field] = f"input/{field}{Path(name).suffix}"
                (folder / "input").mkdir(exist_ok=True)
                (folder / data[table][field]).write_bytes(self.files[name].data)
        (folder / FILE_NAME).write_bytes(tomli_w.dumps({"format": FORMAT, **data}).encode())


def _item(number: str) -> int:
    if int(number) < 1:
        raise IndexError(number)
    return int(number) - 1


def bundled_folder() -> Path:
    package = Path(__file__).parent.parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent / "scenarios"


def bundled_names() -> list[str]:
    return sorted(file.parent.name for file in bundled_folder().glob(f"*/{FILE_NAME}"))


def load_scenario(scenario: Scenario | Path | str, changes: Mapping[str, Any] | None = None) -> Scenario:
    """A scenario from a folder, its scenario.toml or a bundled name, with `changes` as for `changed`."""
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
        scenario = Scenario(_upgraded(read_toml(Source(origin, Source.read(file).data))), origin, file.parent)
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
