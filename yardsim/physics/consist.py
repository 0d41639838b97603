"""Coupled vehicles in the order in which they move."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from yardsim.stock.locomotive import LocomotiveModel, load_locomotive
from yardsim.stock.vehicles import ROW_WIDTH, Vehicle

LIGHT_KMH, HAULING_KMH, PROPELLING_KMH, CLOSING_KMH = 60.0, 40.0, 25.0, 3.0  # standard


def vehicle_rows(vehicles: Iterable[Vehicle]) -> np.ndarray:
    return as_rows(b"".join([vehicle.row for vehicle in vehicles]))


def as_rows(packed: bytes) -> np.ndarray:
    return np.ndarray((len(packed) // (8 * ROW_WIDTH), ROW_WIDTH), float, packed)


class Consist:
    """A locomotive with its wagons, listed from the leading end. With `push` the locomotive is last."""

    __slots__ = ("locomotive", "push", "rows", "train_brakes", "wagons")

    def __init__(
        self,
        wagons: Sequence[Vehicle] = (),
        locomotive: LocomotiveModel | None = None,
        *,
        push: bool = False,
        train_brakes: bool = False,
    ) -> None:
        self.locomotive = locomotive or load_locomotive()
        self.wagons, self.push, self.train_brakes = wagons, push, train_brakes
        engine = self.locomotive.vehicle
        self.rows = vehicle_rows((*wagons, engine) if push else (engine, *wagons))

    @property
    def limit_kmh(self) -> float:
        """The shunting speed limit for this consist."""
        return LIGHT_KMH if not self.wagons else PROPELLING_KMH if self.push else HAULING_KMH
