"""Fitting a locomotive's fuel to recorded shifts: fuel = idle rate × hours + factor × the model's fuel above idle."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from scipy.stats import t as student

from yardsim.errors import InputError, require_within
from yardsim.files import Source
from yardsim.logs.assumptions import FuelAssumptions
from yardsim.logs.fuel import SHIFT_H, Estimator
from yardsim.logs.log import Log
from yardsim.logs.reading import read_log
from yardsim.logs.resemblance import proposed_keys, try_on
from yardsim.logs.shifts import DENSITY_KG_L, Shift, read_shifts
from yardsim.output import replacing
from yardsim.scenario.scenario import Scenario, load_scenario
from yardsim.settings import read_toml, validate
from yardsim.stock.locomotive import load_locomotive, locomotive_source
from yardsim.stock.locomotive_file import LocomotiveFile

FEWEST_SHIFTS, ENOUGH_SHIFTS = 3, 6  # to fit two values and test them; to trust that test
LEAST_SPREAD = 0.1  # assumed: the coefficient of variation of the work in an hour that tells idling from traction
WIDEST_SHARE = 0.3  # assumed: of a fitted value, for half of its 95% interval
ODD_SHARE = 0.25  # a shift that the others predict worse than this is named


def calibrate(
    file: Path | str,
    out: Path | str | None = None,
    *,
    assumptions: FuelAssumptions | None = None,
    scenario: Scenario | Path | str | None = None,
    density_kg_l: float = DENSITY_KG_L,
    skip_bad: bool = False,
) -> dict[str, Any]:
    """Fit the idle rate and a traction factor to a table of shifts, and write the locomotive to `out`.

    It also proposes keys that make simulated logs resemble the recorded ones. Given one log, it does only that.
    With `scenario` the proposal is tried on that station, which also shows how far the estimate from a log is off.
    """
    require_within("density", density_kg_l, 0.7, 1.0)
    path, assumed = Path(file), assumptions or FuelAssumptions()
    station = None if scenario is None else load_scenario(scenario)
    if out is not None and Path(out).suffix != ".toml":
        raise InputError(str(out), "not the name of a locomotive file", "End it with .toml.")
    shifts, warnings = read_shifts(path, assumed.shift_h or SHIFT_H, density_kg_l, skip_bad)
    if shifts:
        if len(shifts) < FEWEST_SHIFTS:
            remedy = f"Record at least {ENOUGH_SHIFTS}, some quiet and some busy."
            raise InputError(str(path), f"too few shifts: {len(shifts)} cannot fit two values and test them", remedy)
        logs = [shift.log for shift in shifts]
    else:
        logs = [_one_log(path, out, skip_bad)]
        warnings = list(logs[0].warnings)
    keys, likeness, simulated = try_on(station, logs) if station else (proposed_keys(logs), None, None)
    found: dict[str, Any] = {"proposed": keys, "likeness": likeness}
    if shifts:
        base = _base(assumed, station)
        if out is not None and Path(out).resolve() == Path(base.name).resolve():
            raise InputError(str(out), "is the locomotive file that is being calibrated", "Choose another name.")
        assumed = replace(assumed, locomotive=load_locomotive(base))
        correction = _correction(simulated, assumed) if simulated else 1.0
        traction_kg = [correction * _traction_kg(shift.log, assumed, warnings) for shift in shifts]
        found = _fit(str(path), shifts, np.array(traction_kg), warnings) | found
        found |= {"estimate_correction": round(correction, 4), "file": None}
        if out is not None and found["reliable"]:
            _write(base, found, Path(out))
            found["file"] = str(out)
        elif out is not None:
            warnings.append(f"{out} is not written, since the fit cannot be trusted.")
    return found | {"warnings": warnings}


def _one_log(path: Path, out: Path | str | None, skip_bad: bool) -> Log:
    shifts = "A table of shifts has the columns log and fuel_kg."
    try:
        log = read_log(path, skip_bad=skip_bad)
    except InputError as error:
        raise InputError(error.place, error.cause, f"{error.remedy} {shifts}") from None
    if out is not None:
        raise InputError(str(path), "one log without its fuel cannot calibrate a locomotive", shifts)
    return log


def _base(assumed: FuelAssumptions, station: Scenario | None) -> Source:
    """The file of the locomotive to start from: the one that is named, else the station's first, else the ChME3."""
    if isinstance(assumed.locomotive, str | Path):
        return locomotive_source(assumed.locomotive)
    if assumed.locomotive is not None:
        raise InputError("locomotive", "a loaded model has no file to calibrate", "Give its name or its file.")
    if station is None:
        return locomotive_source("chme3")
    fleet = station.settings.fleet
    name = (fleet[0].model if fleet else "") or station.settings.locomotives.model
    return locomotive_source(station.files.get(name, name))


def _traction_kg(log: Log, assumed: FuelAssumptions, warnings: list[str]) -> float:
    """The fuel above idle that the model burns on the half-runs of a log."""
    estimator = Estimator(log, assumed)
    fuel_kg = sum(fit.fuel_kg for fit in estimator.fits())
    warnings += estimator.warnings
    return fuel_kg - estimator.model.idle_kg_s * sum(entry.duration_s for entry in log.entries)


def _correction(simulated: Log, assumed: FuelAssumptions) -> float:
    """What the simulation burned above idle, over what is estimated from its log. The factor must not take this up."""
    assert simulated.run
    fleet = simulated.run.scenario.fleet
    own = {member.name for member in fleet if member.model.name == getattr(assumed.locomotive, "name", "")}
    log = Log(simulated.name, tuple(entry for entry in simulated.entries if entry.loco in own))
    if not log.entries:
        remedy = "Give the scenario that model, or leave --scenario out."
        raise InputError(simulated.name, "no locomotive of the model that is being calibrated works there", remedy)
    idle_kg_s = Estimator(log, assumed).model.idle_kg_s
    burned_kg = sum((entry.fuel_kg or 0.0) - idle_kg_s * entry.duration_s for entry in log.entries)
    return burned_kg / _traction_kg(log, assumed, [])


def _fit(place: str, shifts: Sequence[Shift], traction_kg: np.ndarray, warnings: list[str]) -> dict[str, Any]:
    """Least squares on relative errors. Each shift is then predicted from a fit to all the others."""
    hours, fuel_kg = np.array([(shift.hours, shift.fuel_kg) for shift in shifts]).T
    work, count = traction_kg / hours, len(shifts)
    spread = float(work.std() / work.mean()) if work.mean() > 0 else 0.0
    if spread < 1e-3:
        raise InputError(place, "the shifts are too alike: each has the same work", "Add quiet shifts and busy ones.")
    terms = np.column_stack([hours, traction_kg]) / fuel_kg[:, None]

    def solve(rows: np.ndarray) -> np.ndarray:
        return np.linalg.lstsq(rows, np.ones(len(rows)), rcond=None)[0]

    values = solve(terms)
    variance = ((terms @ values - 1) ** 2).sum() / (count - 2)
    margins = student.ppf(0.975, count - 2) * np.sqrt(variance * np.diag(np.linalg.inv(terms.T @ terms)))
    errors = np.array([terms[k] @ solve(np.delete(terms, k, axis=0)) - 1 for k in range(count)])
    doubts = []
    if count < ENOUGH_SHIFTS:
        doubts.append(f"{count} shifts are too few to trust. Record at least {ENOUGH_SHIFTS}.")
    if spread < LEAST_SPREAD:
        doubts.append("The shifts are too alike to tell idling from traction. Add quiet shifts and busy ones.")
    elif (margins > WIDEST_SHARE * values).any():
        doubts.append("The shifts are too few or too alike for the scatter of their readings: the intervals are wide.")
    warnings += doubts + [
        f"{shift.name}: the other shifts predict {error:+.0%} beside its {shift.fuel_kg:.0f} kg. Check its readings."
        for shift, error in zip(shifts, errors, strict=True)
        if abs(error) > ODD_SHARE
    ]
    fitted = {
        name + bound: round(float(value + sign * margin), 4)
        for name, value, margin in zip(("idle_kg_h", "traction_factor"), values, margins, strict=True)
        for bound, sign in (("", 0), ("_low", -1), ("_high", 1))
    }
    rows = [
        {"log": shift.name, "hours": shift.hours, "fuel_kg": round(shift.fuel_kg, 2)}
        | {"traction_kg": round(float(kg), 2), "predicted_kg": round(float(shift.fuel_kg * (1 + error)), 2)}
        for shift, kg, error in zip(shifts, traction_kg, errors, strict=True)
    ]
    left_out = {
        "left_out_error_percent": round(100 * float(np.sqrt((errors**2).mean())), 2),
        "left_out_error_kg": round(float(np.sqrt(((errors * fuel_kg) ** 2).mean())), 2),
    }
    return fitted | left_out | {"reliable": not doubts, "shifts": rows}


def _write(base: Source, found: dict[str, Any], out: Path) -> None:
    """The base file with the fitted idle rate, and with each notch's fuel above idle times the factor."""
    keys = read_toml(base)
    data = validate(LocomotiveFile, keys, base.name)
    idle_kg_h, factor = found["idle_kg_h"], found["traction_factor"]
    rates_kg_h = [round(idle_kg_h + factor * (rate - (data.idle_kg_h or 0.0)), 3) for rate in data.rates_kg_h()]
    keys |= {"name": f"{data.name} (calibrated)", "idle_kg_h": idle_kg_h}
    if data.notches:
        keys["notches"] = [notch | {"fuel_kg_h": rate} for notch, rate in zip(keys["notches"], rates_kg_h, strict=True)]
    else:
        keys = {key: value for key, value in keys.items() if key != "rated_g_kwh"} | {"notch_fuel_kg_h": rates_kg_h}
    validate(LocomotiveFile, keys, str(out))
    note = (
        f"# Fitted to {len(found['shifts'])} shifts: the idle rate, and {factor:g} times the fuel above idle.\n"
        f"# The error on a shift left out of the fit is {found['left_out_error_percent']:g}%.\n"
    )
    with replacing(out) as scratch:
        scratch.write_text(note + tomli_w.dumps(keys), encoding="utf-8")
