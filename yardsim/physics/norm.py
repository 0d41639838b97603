"""The norm time of a half-run, and the driving that keeps it on the least fuel."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from yardsim.errors import InputError, MovementError
from yardsim.files import Source
from yardsim.physics.halfrun import HalfRun, Prices
from yardsim.stock.locomotive import LocomotiveModel
from yardsim.tables.reader import Column, read_table

CLOSE_ENOUGH_S, CLOSE_ENOUGH_M = 0.05, 0.02
_COLUMNS = ("a_min", "b_brakes_on_min", "b_brakes_off_min")
_ENERGY_ALONE = Prices(1.0, 0.0, 0.0, 1.0)

Drive = Callable[..., HalfRun]  # `integrate` with all settled but `notch`, `coast_m` and `prices`


class Norm(NamedTuple):
    """A half-run of m wagons takes a + b·m minutes, with a and b from the first row that covers its length."""

    up_to_m: tuple[float, ...]
    rows: tuple[tuple[float, ...], ...]  # a, b with the train brakes on, b with them off

    def time_s(self, length_m: float, wagons: int, train_brakes: bool) -> float:
        """Past the last row, the time grows on as it does between the last two."""
        if length_m <= 0:
            return 0.0
        row = bisect_left(self.up_to_m, round(length_m, 2))
        if row < len(self.rows):
            return self._row_s(row, wagons, train_brakes)
        last_s, before_s = (self._row_s(k, wagons, train_brakes) for k in (-1, -2))
        return last_s + (last_s - before_s) * (length_m - self.up_to_m[-1]) / (self.up_to_m[-1] - self.up_to_m[-2])

    def _row_s(self, row: int, wagons: int, train_brakes: bool) -> float:
        a, b_on, b_off = self.rows[row]
        return 60 * (a + wagons * (b_on if train_brakes else b_off))


def read_norm(file: Source | Path | str) -> Norm:
    source = Source.read(file)
    up_to_m: list[float] = []
    rows: list[tuple[float, ...]] = []
    for row in read_table(source, [Column(name) for name in ("up_to_m", *_COLUMNS)]):
        length_m = row.number("up_to_m", 1, 100_000)
        minutes = (row.number("a_min", 0.01, 120), *(row.number(name, 0, 2) for name in _COLUMNS[1:]))
        if up_to_m and length_m <= up_to_m[-1]:
            raise row.error("up_to_m", f"{length_m:g} does not follow {up_to_m[-1]:g}", "List the rows by length.")
        for name, value, before in zip(_COLUMNS, minutes, rows[-1] if rows else minutes, strict=True):
            if value < before:
                raise row.error(name, f"{value:g} is less than {before:g} for a shorter half-run", "Check both rows.")
        up_to_m.append(length_m)
        rows.append(minutes)
    if len(rows) < 2:
        raise InputError(source.name, "a norm table needs at least two rows", "Add a row for a longer half-run.")
    return Norm(tuple(up_to_m), tuple(rows))


@cache
def bundled_norm() -> Norm:
    """The norm of the 1520 mm network. Ten of its points are published, and the rest are assumed."""
    return read_norm(Path(__file__).with_name("norm_1520.csv"))


def keep_norm(
    drive: Drive, model: LocomotiveModel, norm_s: float, notch: int | None = None, coast_m: float | None = None
) -> HalfRun:
    """The notch and coast that use the least energy within `norm_s`, or the quickest if none keeps it.

    A `notch` or `coast_m` that is given stays.
    """
    keeping: list[HalfRun] = []
    for main in [notch] if notch else range(model.notches, 0, -1):
        on_notch = partial(drive, notch=main, prices=_ENERGY_ALONE)
        try:
            quickest = _quickest(on_notch, coast_m)
        except MovementError:
            if not keeping:
                raise
            break
        if quickest.time_s > norm_s:
            if not keeping:
                return quickest
            break
        keeping.append(quickest if coast_m is not None else _longest_coast(on_notch, quickest, norm_s))
    return min(keeping, key=lambda run: (round(_ENERGY_ALONE.energy_cost(model, run), 9), run.notch))


def _quickest(drive: Drive, coast_m: float | None) -> HalfRun:
    """Driving that weighs time alone."""
    return drive(coast_m=coast_m, prices=Prices(0.0, 0.0, 1.0, 0.0))


def _longest_coast(drive: Drive, quick: HalfRun, norm_s: float) -> HalfRun:
    """The thriftiest coast if it keeps the norm. Else the longest that does, found by halving."""
    thrifty = drive(coast_m=None)
    if thrifty.time_s <= norm_s:
        return thrifty
    too_long_m = thrifty.coast_m
    while norm_s - quick.time_s > CLOSE_ENOUGH_S and too_long_m - quick.coast_m > CLOSE_ENOUGH_M:
        middle_m = (quick.coast_m + too_long_m) / 2
        try:
            run = drive(coast_m=middle_m)
        except MovementError:
            run = thrifty
        if run.time_s <= norm_s:
            quick = run
        else:
            too_long_m = middle_m
    return quick
