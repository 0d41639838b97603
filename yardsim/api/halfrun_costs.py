"""The cost of one half-run on every notch and over the whole range of coast distances."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple, TypedDict, Unpack

import numpy as np
from matplotlib.figure import Figure

from yardsim.api.halfruns import Profile, Train, consist_of, halfrun
from yardsim.errors import InputError, MovementError
from yardsim.physics.halfrun import DEFAULT_PRICES, Hold, Prices
from yardsim.report.halfrun_figures import CostPoint, halfrun_cost_figure
from yardsim.report.style import save_figure
from yardsim.stock.locomotive import LocomotiveModel
from yardsim.track.profile_table import read_profile

COAST_STEPS = 100


class HalfRunOptions(TypedDict, total=False):
    """As for `halfrun`."""

    speed_limit_kmh: float | None
    grade_permille: float | None
    profile: Profile | None
    push: bool
    stop: Literal["late", "even"]
    hold: Hold
    train_brakes: bool
    locomotive: LocomotiveModel | Path | str
    prices: Prices
    driving: Literal["rational", "norm"]
    norm_table: Path | str | None


class HalfRunCosts(NamedTuple):
    """Driving that does not reach the end is left out of both lists."""

    by_notch: list[CostPoint]
    by_coast: list[CostPoint]
    figure: Figure


def halfrun_costs(
    length_m: float,
    train: Train = (),
    *,
    notch: int | None = None,
    coast_m: float | None = None,
    plot: Path | str | None = None,
    **options: Unpack[HalfRunOptions],
) -> HalfRunCosts:
    """Fuel, idle-time and total cost against the notch at `coast_m`, and against the coast on `notch`.

    Without `coast_m` each notch has its own best coast; without `notch` the rational one is taken.
    `plot` names a .png, .svg or .pdf file for the figure.
    """
    consist = consist_of(train, options.get("locomotive", "chme3"), push=False)
    options["locomotive"] = model = consist.locomotive
    if isinstance(profile := options.get("profile"), str | Path):
        options["profile"] = read_profile(profile)
    wagons, prices = consist.wagons, options.get("prices", DEFAULT_PRICES)
    chosen = halfrun(length_m, wagons, notch=notch, coast_m=coast_m, **options)
    if not length_m:
        raise InputError("length_m", "a half-run of 0 m has no costs to draw", "Give a longer one.")

    def point(notch: int, coast_m: float | None) -> CostPoint | None:
        try:
            run = halfrun(length_m, wagons, notch=notch, coast_m=coast_m, **options)
        except MovementError:
            return None
        fuel_cost, time_cost = prices.energy_cost(model, run), run.time_s * prices.per_second(len(wagons))
        return CostPoint(notch, run.coast_m, run.time_s, run.fuel_kg, fuel_cost, time_cost, fuel_cost + time_cost)

    by_notch = list(filter(None, (point(k, coast_m) for k in range(1, model.notches + 1))))
    by_coast = _by_coast(lambda m: point(chosen.notch, m), length_m, chosen.coast_m, options.get("stop") == "even")
    load = f"with {len(wagons)} vehicles ({sum(w.mass_t for w in wagons):,.0f} t)" if wagons else "running light"
    title = (
        f"{model.name} {load} over {length_m:g} m. A kg of fuel costs {prices.fuel_kg:g}, "
        f"a wagon-hour {prices.wagon_hour:g} and a locomotive-hour {prices.locomotive_hour:g}"
    )
    figure = halfrun_cost_figure(by_notch, by_coast, length_m, model.notches, title)
    if plot is not None:
        save_figure(figure, plot)
    return HalfRunCosts(by_notch, by_coast, figure)


def _by_coast(
    point: Callable[[float], CostPoint | None], length_m: float, chosen_m: float, even: bool
) -> list[CostPoint]:
    """Evenly spaced coasts and the chosen one. An even stop needs some distance, so it has none of 0 m."""
    coasts_m = {*np.linspace(0, length_m, COAST_STEPS + 1).round(6).tolist()[even:-1], chosen_m}
    return list(filter(None, map(point, sorted(coasts_m))))
