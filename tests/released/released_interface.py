"""What a program can see of yardsim, as a set of facts in words.

`python released_interface.py FOLDER`, with a release on the path, stores that release's facts and some small results
in FOLDER. That is done once for each release. Every later version must still have all of those facts.
"""

import contextlib
import csv
import inspect
import io
import json
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

import typer

import yardsim
from yardsim.cli import build_app, main

REFERENCE = Path(__file__).parent.parent / "reference"

SHORT = {"run.days": 1, "run.warmup_days": 0.25}
FREIGHT = SHORT | {
    "plan.receiving": 2,
    "plan.sorting": 3,
    "plan.departure": 1,
    "destinations": [{"name": "Київ"}, {"name": "Lviv", "share": 2}, {"name": "Local", "groups": ["A", "B"]}],
    "traffic.wagons_per_day": 60,
    "traffic.inbound_wagons": 15,
    "traffic.outbound_wagons": 12,
    "locomotives.count": 2,
}
YARDS = {
    "flat": ("flat", FREIGHT),
    "kick": ("flat", FREIGHT | {"sorting.method": "kick"}),
    "hump": ("hump", FREIGHT),
    "passenger": (
        "passenger",
        SHORT
        | {"locomotives.count": 2}
        | {f"passenger.{key}": 2 for key in ("sets", "through", "mail", "repair", "wash")}
        | {f"passenger.{role}_tracks": 2 for role in ("platform", "stabling", "mail", "depot", "repair")},
    ),
}
STUDY = "--runs 2 --vary locomotives.count=1,2 --jobs 1"
FEW_PUSHES = {"profile.trains": 3}

# In order, as later ones use what earlier ones wrote. A scenario of YARDS is in the folder of its name.
COMMANDS = [
    "new copy --from flat",
    "new mapped --osm station.json",
    "check flat/",
    "plot flat/ --out plan.png",
    "run hump/ --out hump-day",
    "run passenger/ --out passenger-day",
    "audit hump-day",
    "report passenger-day --out page.html",
    "halfrun --train ten-loaded.csv --length 500",
    "pushup --train design-train.csv --profile hump-approach.csv --start -341.4",
    "profile baranovichi --no-search --set profile.trains=3 --out profile",
    "norm --sets 21 --through 25 --mail 19 --repair 17 --wash 18 --shift-share 0.6 --locomotives 5",
    "log summary delta-fragment.csv",
    "log export passenger-day --out shift.csv",
    "log fuel delta-fragment.csv",
    "log norm delta-fragment.csv",
    "log compare delta-fragment.csv passenger-day",
    f"study flat/ --out study {STUDY}",
    "compare flat/ kick/ --out compare --volumes 40,80 --runs 2 --days 1 --set run.warmup_days=0 --jobs 1",
    "specialize flat/ --out specialize --runs 2 --days 1",
]


def command(line):
    """Run a command, and return its JSON object."""
    out, err = io.StringIO(), io.StringIO()
    try:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            main([*shlex.split(line), "--json"])
    except SystemExit as ended:
        assert not ended.code, f"{line}: {err.getvalue()}{out.getvalue()}"
    return json.loads(out.getvalue())


def name_facts():
    """Public names, and each way of calling them."""
    for prefix, module in (("", yardsim), ("figures.", yardsim.figures)):
        for name in module.__all__:
            yield f"name {prefix}{name}"
            yield from _signature_facts(prefix + name, getattr(module, name))
    for name in ("DeadlockError", "InputError", "MovementError", "YardsimError"):
        yield from (f"{name} is a {base.__name__}" for base in getattr(yardsim, name).__mro__[1:-2])
    for owner, name in (("Scenario", "changed"), ("Scenario", "save"), ("Result", "table"), ("Result", "write")):
        yield from _signature_facts(f"{owner}.{name}", getattr(getattr(yardsim, owner), name))


def _signature_facts(name, function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # a module, or a plain exception
        return
    for position, parameter in enumerate(parameters):
        yield f"{name} takes {parameter.name}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {parameter.name} in place {position}"
        if isinstance(parameter.default, bool | int | float | str | None):
            yield f"{name} has {parameter.name} = {parameter.default!r}"
        if parameter.default is parameter.empty and parameter.kind is not parameter.VAR_KEYWORD:
            yield f"{name} needs {parameter.name}"


def option_facts(group=None, path="yardsim"):
    """Commands with their arguments and flags."""
    for name, inner in (group or typer.main.get_command(build_app())).commands.items():
        yield f"command {path} {name}"
        if hasattr(inner, "commands"):
            yield from option_facts(inner, f"{path} {name}")
        arguments = [parameter for parameter in inner.params if parameter.param_type_name == "argument"]
        for parameter in inner.params:
            flags = [*parameter.opts, *parameter.secondary_opts]
            for flag in [f"argument {arguments.index(parameter)}"] if parameter in arguments else flags:
                yield f"{path} {name} takes {flag}"
                if parameter.required:
                    yield f"{path} {name} needs {flag}"


def output_facts(folder):
    """The JSON keys of each command, the files that it writes with their columns, and what each call returns."""
    with contextlib.chdir(folder):
        _write_inputs()
        for line in COMMANDS:
            before = set(Path().rglob("*"))
            name = " ".join(line.split()[:2])
            yield from _key_facts(f"{name} prints", command(line))
            for file in set(Path().rglob("*")) - before:
                yield from _file_facts(file)
        for name, returned in _returned().items():
            yield from (f"{name} returns .{attribute}" for attribute in dir(returned) if attribute[0] != "_")
            yield from (f"{name} returns [{k}] {field}" for k, field in enumerate(getattr(returned, "_fields", ())))
        yield from _key_facts("log_fuel returns", yardsim.log_fuel("delta-fragment.csv"))
        yield from _key_facts("fuel_norm returns", yardsim.fuel_norm("delta-fragment.csv"))
        yield from _key_facts("compare_logs returns", yardsim.compare_logs("delta-fragment.csv", "passenger-day"))
        yield from _key_facts("export_log returns", yardsim.export_log("passenger-day", "again.csv"))


def _write_inputs():
    shutil.copytree(REFERENCE, ".", dirs_exist_ok=True)
    shutil.copyfile(Path(__file__).with_name("station.json"), "station.json")
    for name, (bundled, changes) in YARDS.items():
        Path(name).mkdir()
        yardsim.load_scenario(bundled, changes).save(Path(name))


def _returned():
    train, result = yardsim.read_train("design-train.csv"), yardsim.run("flat/")
    return {
        "run": result,
        "open_result": yardsim.open_result("hump-day"),
        "audit": yardsim.audit(result),
        "check": yardsim.check("flat/"),
        "load_scenario": yardsim.load_scenario("flat/"),
        "halfrun": yardsim.halfrun(300),
        "halfrun_costs": yardsim.halfrun_costs(100),
        "halfrun_norm": yardsim.halfrun_norm(1, 1, 1, 1, 1, 0.5, 1),
        "pushup": yardsim.pushup(train, "hump-approach.csv", -341.4),
        "wagon": yardsim.wagon(),
        "load_locomotive": yardsim.load_locomotive(),
        "read_log": yardsim.read_log("delta-fragment.csv"),
        "import_map": yardsim.import_map("mapped-again", "station.json"),
        "optimize_profile": yardsim.optimize_profile("baranovichi", search=False, changes=FEW_PUSHES),
        "study": yardsim.study("flat/", runs=1, jobs=1),
        "specialize": yardsim.specialize("flat/", runs=2, days=1),
        "InputError": yardsim.InputError("place", "cause", "remedy"),
    }


def _file_facts(file):
    name = file.as_posix()
    if file.is_dir() or file.name.startswith("."):
        return
    yield f"file {name}"
    if file.suffix == ".csv":
        with file.open(encoding="utf-8-sig", newline="") as stream:
            yield from (f"file {name} has the column {column}" for column in next(csv.reader(stream)))
    elif file.suffix == ".json":
        yield from _key_facts(f"file {name} has", json.loads(file.read_bytes()))


def _key_facts(path, value):
    """Each key with the kind of its value. Keys that are the user's names, or are found by the run, are left out."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path} {key}"
            if key not in ("highlights", "matrix", "assignment", "tracks", "current") or isinstance(inner, list):
                yield from _key_facts(f"{path} {key}", inner)
    elif isinstance(value, list):
        yield f"{path}: list"
        for inner in value:
            yield from _key_facts(f"{path} []", inner)
    elif value is not None:
        yield f"{path}: {'text' if isinstance(value, str) else 'truth' if isinstance(value, bool) else 'number'}"


def store(folder):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        facts = {"names": name_facts(), "options": option_facts(), "output": output_facts(scratch)}
        for name, found in facts.items():
            (folder / f"{name}.txt").write_text("\n".join(sorted(set(found))) + "\n", encoding="utf-8")
        shutil.copytree(Path(scratch, "study"), folder / "study")
    for name, (bundled, changes) in YARDS.items():
        yardsim.run(bundled, folder / name, changes=changes)
    for picture in [*folder.rglob("*.html"), *folder.rglob("*.png")]:  # large, and made again from the rest
        picture.unlink()


if __name__ == "__main__":
    store(Path(sys.argv[1]).resolve())
