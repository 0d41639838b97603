"""Reading a half-run log: a "Delta" table, a halfruns.csv or a result folder."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from yardsim.clock import DAY_S
from yardsim.errors import InputError, suggest
from yardsim.files import Source
from yardsim.logs import timeline
from yardsim.logs.log import Entry, Log
from yardsim.logs.protocol import COLUMNS, DIRECTIONS
from yardsim.records.result import Records, open_result
from yardsim.records.rows import clock
from yardsim.spelling import outline
from yardsim.stock.vehicles import MAX_TRAIN_VEHICLES
from yardsim.tables.reader import Row, fold, read_table

LogSource = Log | Records | Path | str

LONGEST_HALFRUN_S = 3 * 3600.0
FASTEST_KMH = 150.0
OVERLAP_S = 1.0  # two readings of one moment may differ by this much
MOST_NAMED = 20
_LATEST_S = 1e9
_COLUMNS = [replace(column, repeats=column.name in ("loco", "date")) for column in COLUMNS]
# A lone letter is not matched by its looks, since the Cyrillic В of вперед looks like the B of back.
_DIRECTIONS = {outline(word): direction for word, direction in DIRECTIONS.items() if len(word) > 1}


class _Reading(NamedTuple):
    """An entry whose times are still those of the clock, unless they are `exact`."""

    entry: Entry
    day: int | None
    exact: bool


def read_log(source: LogSource, *, loco: str | None = None, skip_bad: bool = False) -> Log:
    """A log from a table, a result folder or a run; with `loco`, only that locomotive's half-runs.

    Rows that cannot be right are refused together. With `skip_bad` they are left out and named in `warnings`.
    """
    if isinstance(source, Log):
        log = source
    elif isinstance(source, Records) or Path(source).is_dir():
        log = _of_run(source)
    else:
        log = _of_table(Path(source), skip_bad)
    if loco is None:
        return log
    names = [name for name in log.by_loco if name == loco] or [n for n in log.by_loco if fold(n) == fold(loco)]
    if len(names) != 1:
        remedy = suggest(loco, log.by_loco) if any(log.by_loco) else "The log names no locomotives; leave it out."
        raise InputError(log.name, f"no half-run of locomotive '{loco}'", remedy)
    return replace(log, entries=tuple(log.entries[index] for index in log.by_loco[names[0]]))


def _of_run(source: Records | Path | str) -> Log:
    run = open_result(source)
    name = str(getattr(run, "folder", run.summary.get("name") or "the run"))
    columns = [field for field in Entry._fields if field != "place"]
    table = run.table("halfruns")[columns].astype({"no": str, "job": str})
    if table.empty:
        raise InputError(name, "the run has no half-runs", "Give a run with traffic.")
    if table.isna().any(axis=None) or (table["end_s"] < table["start_s"]).any():
        raise InputError(name, "its halfruns.csv is damaged", "Give that file itself to see the rows, or run again.")
    rows = table.itertuples(index=False, name=None)
    return Log(name, tuple(Entry(f"{name}, half-run {row[0]}", *row) for row in rows), run=run)


def _of_table(file: Path, skip_bad: bool) -> Log:
    source = Source.read(file)
    warnings: list[str] = []
    bad: list[InputError] = []
    rows = read_table(source, _COLUMNS)
    by_loco: dict[str, list[_Reading]] = {}
    names: dict[str, None] = {}
    for number, row in enumerate(rows, 1):
        try:
            reading = _reading(row, number, names)
        except InputError as error:
            bad.append(error)
        else:
            by_loco.setdefault(reading.entry.loco, []).append(reading)
    entries = [entry for readings in by_loco.values() for entry in _apart(_in_order(readings, warnings), bad)]
    if bad and not (skip_bad and entries):
        raise _refusal(file, bad)
    if not entries:
        raise InputError(str(file), "there are no half-runs under the header", "Add at least one.")
    warnings += [f"Left out {error.place}: {error.cause}." for error in bad]
    return Log(str(file), tuple(entries), (*warnings, *source.warnings))


def _refusal(file: Path, bad: list[InputError]) -> InputError:
    leave_out = "--skip-bad leaves such rows out."
    if len(bad) == 1:
        return InputError(bad[0].place, bad[0].cause, f"{bad[0].remedy} {leave_out}")
    listed = "".join(f"\n  {error}" for error in bad[:MOST_NAMED])
    more = f"\n  … and {len(bad) - MOST_NAMED} more." if len(bad) > MOST_NAMED else ""
    return InputError(str(file), f"{len(bad)} rows cannot be right", f"Correct them; {leave_out}{listed}{more}")


def _reading(row: Row, number: int, names: dict[str, None]) -> _Reading:
    day, exact = None, row.has("start_s") and row.has("end_s")
    if exact:
        start_s, end_s = row.number("start_s", 0, _LATEST_S), row.number("end_s", 0, _LATEST_S)
    else:
        start_s, end_s = row.clock_s("start"), row.clock_s("end")
        dates = row.date_with_time("start"), row.date_with_time("end")
        day, end_day = (date.toordinal() if date else None for date in dates)
        exact = day is not None
        if day and end_day:
            end_s += (end_day - day) * DAY_S
        elif end_s < start_s and (end_s - start_s) % DAY_S <= LONGEST_HALFRUN_S:
            end_s = start_s + (end_s - start_s) % DAY_S
        if not exact and row.has("date"):
            day = row.date("date").toordinal()
    if not 0 <= end_s - start_s <= LONGEST_HALFRUN_S:
        fault = "ends before it starts" if end_s < start_s else f"lasts over {LONGEST_HALFRUN_S / 3600:g} hours"
        raise row.error("end", f"a half-run from {clock(start_s)} to {clock(end_s)} {fault}", "Check both times.")
    word = fold(row.text("direction"))
    direction = DIRECTIONS.get(word) or _DIRECTIONS.get(outline(word))
    if direction is None:
        cause = f"'{row.text('direction')}' is not a direction"
        raise row.error("direction", cause, "Write forward or back, or вп or н.")
    loco = row.name("loco", names, "")
    names[loco] = None
    entry = Entry(
        row.place,
        re.sub(r"[.,]0*$", "", row.text("no", f"row {row.line}" if "no" in row.cells else str(number))),
        loco,
        start_s,
        end_s,
        0 if row.text("wagons") in ("-", "–", "—") else row.integer("wagons", 0, MAX_TRAIN_VEHICLES),
        row.number("max_speed_kmh", 0, FASTEST_KMH),
        direction,
        row.text("operation", ""),
        row.text("job", ""),
        row.number("fuel_kg", 0, 10_000) if row.has("fuel_kg") else None,
    )
    return _Reading(entry, day, exact)


def _in_order(readings: list[_Reading], warnings: list[str]) -> list[Entry]:
    """One locomotive's entries by time. Without dates, their numbers or else the rows give the order of days."""
    first_day = min((reading.day for reading in readings if reading.day), default=0)
    by_day: dict[int, list[Entry]] = {}
    timed = []
    for entry, day, exact in readings:
        midnight_s = ((day or first_day) - first_day) * DAY_S
        if exact:
            timed.append(_starting(entry, midnight_s + entry.start_s))
        else:
            by_day.setdefault(int(midnight_s), []).append(entry)
    for midnight_s, entries in by_day.items():
        numbers = {entry.no for entry in entries}
        if len(numbers) == len(entries) and all(no.isdecimal() and len(no) < 10 for no in numbers):
            entries.sort(key=lambda entry: int(entry.no))
        if timeline.runs_backward([entry.start_s for entry in entries]):
            entries.reverse()
        starts_s = timeline.unwrapped([entry.start_s for entry in entries])
        for k, (entry, start_s) in enumerate(zip(entries, starts_s, strict=True)):
            if k and start_s < starts_s[k - 1]:
                warnings.append(
                    f"{entry.place}: it starts at {clock(start_s)}, before half-run {entries[k - 1].no} at "
                    f"{clock(starts_s[k - 1])}. They are taken in order of time; check both."
                )
            timed.append(_starting(entry, midnight_s + start_s))
    return sorted(timed, key=lambda entry: (entry.start_s, entry.end_s))


def _starting(entry: Entry, start_s: float) -> Entry:
    return entry if start_s == entry.start_s else entry._replace(start_s=start_s, end_s=start_s + entry.duration_s)


def _apart(entries: list[Entry], bad: list[InputError]) -> list[Entry]:
    """The entries that do not start while the locomotive is still on the one before."""
    kept = entries[:1]
    for entry in entries[1:]:
        if entry.start_s < kept[-1].end_s - OVERLAP_S:
            other = f"{kept[-1].place.rpartition(', ')[2]} ends at {clock(kept[-1].end_s)}"
            remedy = "Check the times; several locomotives need a column Locomotive."
            bad.append(InputError(entry.place, f"it starts at {clock(entry.start_s)}, before {other}", remedy))
        else:
            kept.append(entry)
    return kept
