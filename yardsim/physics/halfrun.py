"""One movement of a consist along a path: its time, fuel and energy."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from yardsim.errors import MovementError
from yardsim.physics import forces, kernel, rational
from yardsim.physics.alignment import LEVEL, Alignment
from yardsim.physics.consist import Consist
from yardsim.stock.locomotive import LocomotiveModel
from yardsim.stock.vehicles import KMH

Stop = Literal["late", "even", "none"]
Hold = Literal["blend", "step"]

_STOPS = {"late": kernel.LATE, "even": kernel.EVEN, "none": kernel.NO_STOP}
KWH_IN_KG_OF_FUEL = 0.15  # assumed: the price of electricity beside that of fuel
_NOTICEABLE_M = 0.5
_NOTICEABLE_M_S = 1 / KMH


class Prices(NamedTuple):
    """What rational driving weighs, in any one currency. The locomotive-hour is without fuel."""

    fuel_kg: float = 1.0  # all three are assumed
    wagon_hour: float = 0.5
    locomotive_hour: float = 25.0
    electricity_kwh: float | None = None

    @property
    def electricity(self) -> float:
        """The price of a kWh. Unless it is given, it follows that of fuel, so that it is in the same currency."""
        return KWH_IN_KG_OF_FUEL * self.fuel_kg if self.electricity_kwh is None else self.electricity_kwh

    def of_energy(self, model: LocomotiveModel) -> float:
        """The price of what a locomotive drives on: a kg of fuel, or a kWh from its battery."""
        if model.battery is None:
            return self.fuel_kg
        return self.fuel_kg * model.battery.generator_kg_kwh if model.kind == "hybrid" else self.electricity

    def energy_cost(self, model: LocomotiveModel, run: HalfRun) -> float:
        return self.of_energy(model) * (run.battery_kwh if model.battery else run.fuel_kg)

    def per_second(self, wagons: int) -> float:
        return (wagons * self.wagon_hour + self.locomotive_hour) / 3600


class HalfRun(NamedTuple):
    """The outcome of a movement. `type` spells its phases: accelerate, hold, coast, brake.

    `battery_kwh` is drawn from a battery, less what braking gives back. A hybrid's `fuel_kg` is what replaces that.
    """

    length_m: float
    time_s: float
    fuel_kg: float
    max_speed_kmh: float
    notch: int
    coast_m: float
    type: str
    traction_mj: float
    brake_mj: float
    resistance_mj: float
    lift_mj: float
    released_mj: float
    notch_time_s: list[float]  # idle first
    trace: np.ndarray  # rows kernel.TRACE_*
    battery_kwh: float = 0.0
    norm_s: float | None = None  # the norm time

    def time_at_s(self, travelled_m: np.ndarray | list[float]) -> np.ndarray:
        return np.interp(travelled_m, self.trace[kernel.TRACE_S], self.trace[kernel.TRACE_TIME])

    def speed_at_m_s(self, travelled_m: np.ndarray | list[float]) -> np.ndarray:
        return np.sqrt(np.interp(travelled_m, self.trace[kernel.TRACE_S], self.trace[kernel.TRACE_SPEED] ** 2))


DEFAULT_PRICES = Prices()


def integrate(
    consist: Consist,
    length_m: float,
    path: Alignment = LEVEL,
    *,
    head_m: float = 0.0,
    notch: int | None = None,
    coast_m: float | None = None,
    limit_kmh: float | None = None,
    prices: Prices = DEFAULT_PRICES,
    stop: Stop = "late",
    hold: Hold = "blend",
    start_kmh: float = 0.0,
    slow: np.ndarray = forces.NO_LIMITS,
    leave_m: np.ndarray = forces.ALL_STAY,
    cell_m: float = 0.0,
    norm_s: float | None = None,
) -> HalfRun:
    """Move the leading end from `head_m` by `length_m`; a `notch` or `coast_m` left out is chosen rationally.

    `slow` rows are (from_m, to_m, m/s) by distance travelled. `leave_m` gives, for each vehicle of the
    consist, the distance travelled at which it runs free (infinite if it stays). `norm_s` is only noted in the result.
    """
    model = consist.locomotive
    if length_m <= 0:
        idle = [0.0] * (model.notches + 1)
        return HalfRun(0.0, 0.0, 0.0, 0.0, notch or 0, 0.0, "", 0.0, 0.0, 0.0, 0.0, 0.0, idle, np.zeros((6, 1)))
    table = forces.tabulate(
        path,
        consist.rows,
        head_m,
        length_m,
        (limit_kmh or consist.limit_kmh) / KMH,
        slow=slow,
        leave_m=leave_m,
        mark_m=length_m - (coast_m or 0.0),
        train_brakes=consist.train_brakes,
        cell_m=cell_m,
    )
    array, trace = np.zeros(kernel.NOTCH_TIME + len(model.fuel_kg_s)), np.zeros((6, len(table)))
    rational.drive(
        table,
        model.effort_kn,
        *model.consumption,
        notch or 0,
        -1.0 if coast_m is None else float(coast_m),
        start_kmh / KMH,
        _STOPS[stop],
        hold == "step",
        float(prices.of_energy(model)),
        prices.per_second(len(consist.wagons)),
        array,
        trace,
        np.zeros((4, len(table))),
    )
    totals = array.tolist()
    if totals[kernel.STATUS] != kernel.DONE:
        raise _failure(consist, length_m, int(totals[kernel.STATUS]), totals[kernel.AT_M])
    coasts = totals[kernel.COASTED_M] > _NOTICEABLE_M
    brakes = stop != "none" and (totals[kernel.BRAKED_FROM] > _NOTICEABLE_M_S or not coasts)
    used, battery = totals[kernel.FUEL], model.battery
    return HalfRun(
        length_m,
        totals[kernel.TIME],
        used * battery.generator_kg_kwh + 0.0 if battery else used,
        totals[kernel.TOP_SPEED] * KMH,
        int(totals[kernel.NOTCH]),
        totals[kernel.COAST_M],
        "A" + "H" * (totals[kernel.HELD_M] > _NOTICEABLE_M) + "C" * coasts + "B" * brakes,
        totals[kernel.TRACTION] / 1000,
        totals[kernel.BRAKE] / 1000,
        totals[kernel.RESISTANCE] / 1000,
        totals[kernel.LIFT] / 1000,
        totals[kernel.RELEASED] / 1000,
        totals[kernel.NOTCH_TIME :],
        trace,
        used if battery else 0.0,
        norm_s,
    )


def _failure(consist: Consist, length_m: float, status: int, at_m: float) -> MovementError:
    model = consist.locomotive
    mass_t = sum(vehicle.mass_t for vehicle in consist.wagons)
    who = f"{model.name} with {len(consist.wagons)} wagons ({mass_t:,.0f} t)"
    where = f"at {at_m:.0f} m of {length_m:.0f} m"
    if status == kernel.STALLED:
        return MovementError(
            f"{who} stalls {where}: notch {model.notches} cannot move it. Take fewer wagons or ease the grade."
        )
    if status == kernel.STOPPED_SHORT:
        return MovementError(f"{who} stops short {where}. Coast less or use a higher notch.")
    return MovementError(
        f"{who} would run away {where}: its brake cannot hold it on the fall. "
        "Connect the train brakes or take fewer wagons."
    )
