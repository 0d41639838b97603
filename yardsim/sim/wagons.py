"""A wagon during its stay."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from yardsim.stock.vehicles import Vehicle

EXACT_M = 1e-6


@dataclass(slots=True, eq=False)
class Wagon:
    name: str
    vehicle: Vehicle
    destination: str
    arrived_s: float
    inbound_train: str = ""
    group: str = ""
    no_hump: bool = False
    received_s: float | None = None
    sorted_s: float | None = None
    formed_s: float | None = None
    departed_s: float | None = None
    outbound_train: str = ""
    outbound_destination: str = ""
    outbound_position: int | None = None
    length_m: float = field(init=False)

    def __post_init__(self) -> None:
        self.length_m = self.vehicle.length_m


def length_m(wagons: Iterable[Wagon]) -> float:
    return sum([wagon.length_m for wagon in wagons])


def fitting(wagons: Sequence[Wagon], room_m: float) -> int:
    """How many of the first wagons fit into a length."""
    for count, wagon in enumerate(wagons):
        room_m -= wagon.length_m
        if room_m < -EXACT_M:
            return count
    return len(wagons)
