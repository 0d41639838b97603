"""A wagon during its stay."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from yardsim.stock.vehicles import Vehicle

EXACT_M = 1e-6
BAD_ORDER = "bad-order wagons"  # where such a wagon is bound until it has been repaired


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
    places: str = ""  # where it has stood, as wagons.csv lists them
    flow: str = ""
    bad_order: bool = False
    next_destination: str = ""
    next_mass_t: float | None = None
    siding: str = ""
    placed_s: float | None = None
    collected_s: float | None = None
    repaired_s: float | None = None
    handled_s: float | None = None  # when a siding or the repair track was last done with it
    gathered_s: float | None = None  # when it came onto the track of its present destination
    first_path_s: float | None = None
    missed_path: bool = False
    length_m: float = field(init=False)

    def __post_init__(self) -> None:
        self.length_m = self.vehicle.length_m

    @property
    def bound_for(self) -> str:
        """Where it must go next in this station."""
        return BAD_ORDER if self.bad_order else self.destination


def length_m(wagons: Iterable[Wagon]) -> float:
    total_m = 0.0
    for wagon in wagons:
        total_m += wagon.length_m
    return total_m


def mass_t(wagons: Iterable[Wagon]) -> float:
    total_t = 0.0
    for wagon in wagons:
        total_t += wagon.vehicle.mass_t
    return total_t


def fitting(wagons: Sequence[Wagon], room_m: float) -> int:
    """How many of the first wagons fit into a length."""
    for count, wagon in enumerate(wagons):
        room_m -= wagon.length_m
        if room_m < -EXACT_M:
            return count
    return len(wagons)
