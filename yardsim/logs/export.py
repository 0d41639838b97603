"""One locomotive's simulated shift as the "Delta" protocol."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from yardsim.clock import DAY_S
from yardsim.errors import InputError, require_within, suggest
from yardsim.logs.log import Entry, Log
from yardsim.logs.protocol import WORDINGS, Language
from yardsim.logs.reading import read_log
from yardsim.output import replacing, write_csv
from yardsim.records.result import Records, open_result
from yardsim.records.rows import FILES, clock


def export_log(
    result: Records | Path | str,
    out: Path | str,
    *,
    loco: str | None = None,
    day: int = 1,
    shift: int | str = "day",
    language: Language = "en",
) -> dict[str, Any]:
    """Write the half-runs that start in one shift, as .csv or .xlsx, and describe them.

    `shift` is day, night or a number from 1, and `day` the day on which it begins. Without `loco` it is the
    first locomotive that moves in that shift.
    """
    run, path = open_result(result), Path(out)
    if language not in WORDINGS:
        raise InputError("language", f"'{language}' is not known", suggest(language, WORDINGS))
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(str(path), "not the name of a table", "End it with .csv or .xlsx.")
    if path.suffix == ".csv" and path.stem in FILES and (path.parent / "summary.json").exists():
        raise InputError(str(path), "is one of a run's own records", "Choose another name.")
    from_s, to_s = _window_s(run, day, shift)
    log, hours = read_log(run, loco=loco), f"from {clock(from_s)[:5]} to {clock(to_s)[:5]}"
    inside = [entry for entry in log.entries if from_s <= entry.start_s < to_s]
    if not inside:
        cause = f"{loco or 'the run'} has no half-run in the shift {hours} of day {day}"
        raise InputError(log.name, cause, "Choose another --loco, --day or --shift.")
    loco = min((entry.loco for entry in inside), key=lambda name: (len(name), name))
    entries = tuple(entry for entry in inside if entry.loco == loco)
    with replacing(path) as scratch:
        _write(scratch, entries, language)
    cut = from_s < 0 or to_s > run.summary["days"] * DAY_S
    warnings = (f"The run covers only part of the shift {hours}. Run more days for a whole one.",) * cut
    fuel_kg = _burned_kg(run, entries)
    described = {"file": str(path), "loco": loco, "from_s": from_s, "to_s": to_s}
    return described | {"simulated_fuel_kg": round(fuel_kg, 3)} | Log(str(path), entries, warnings).summary()


def _burned_kg(run: Records, entries: Sequence[Entry]) -> float:
    """What one locomotive burned from the first of its half-runs to the last."""
    loco, from_s, to_s = entries[0].loco, entries[0].start_s, entries[-1].end_s
    model = next(member.model for member in run.scenario.fleet if member.name == loco)
    if model.battery:
        charge = run.table("charge")
        own = charge[charge.loco == loco]
        before_kwh, after_kwh = np.interp([from_s, to_s], own.time_s, own.engine_kwh.cumsum()).tolist()
        return float(after_kwh - before_kwh) * model.battery.generator_kg_kwh
    bars = run.table("activities")
    stops = bars[(bars.kind == "engine-off") & (bars.place == loco) & bars.to_s.between(from_s, to_s)]
    stops = stops[stops.from_s >= from_s]
    idling_s = to_s - from_s - sum(entry.duration_s for entry in entries) - float((stops.to_s - stops.from_s).sum())
    return sum(entry.fuel_kg or 0.0 for entry in entries) + idling_s * model.idle_kg_s + len(stops) * model.restart_kg


def _window_s(run: Records, day: int, shift: int | str) -> tuple[float, float]:
    """Day 0 has the shift that is under way when the run begins."""
    times = run.scenario.settings.times
    require_within("day", day, 0, run.summary["days"], whole=True)
    last = math.ceil(24 / times.shift_h)
    numbers = {"day": 1, "night": last, **{str(number): number for number in range(1, last + 1)}}
    if str(shift).lower() not in numbers:
        raise InputError("shift", f"'{shift}' is not known", f"Use one of: {', '.join(numbers)}.")
    first = math.ceil((day - 1) * 24 / times.shift_h)
    from_h = times.first_shift_at_h + (first + numbers[str(shift).lower()] - 1) * times.shift_h
    return from_h * 3600, (from_h + times.shift_h) * 3600


def _write(path: Path, entries: Sequence[Entry], language: Language) -> None:
    """Speeds are whole km/h, as the recorder gives them, so no regional decimal mark can spoil them."""
    wording = WORDINGS[language]
    rows: list[list[Any]] = [
        [no, clock(e.start_s), clock(e.end_s), e.wagons, round(e.max_speed_kmh), getattr(wording, e.direction)]
        for no, e in enumerate(entries, 1)
    ]
    if path.suffix.lower() == ".csv":
        write_csv(path, wording.headings, rows, for_excel=True, separator=wording.separator)
        return
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.active
    sheet.append(wording.headings)
    for no, start, end, *rest in rows:
        sheet.append([no, dt.time.fromisoformat(start), dt.time.fromisoformat(end), *rest])
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.column_letter].width = max(10, len(cell.value) + 4)
    sheet.freeze_panes = "A2"
    book.save(path)
