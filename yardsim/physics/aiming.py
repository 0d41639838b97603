"""The speed to aim a free cut at: too fast is a hard coupling, and too slow leaves a window."""

from __future__ import annotations

from functools import lru_cache
from math import erfc, sqrt

from yardsim.stock.vehicles import KMH

SAFE_COUPLING_KMH = 5.0  # standard
USUAL_AIM_KMH = 4.0  # assumed
_SAFE = (SAFE_COUPLING_KMH / KMH) ** 2 / 2
_HALVINGS = 10


@lru_cache(maxsize=16)  # it is the same for all cuts that are braked right up to the standing wagons
def weighed_aim_m_s(spread: float, weight: float) -> float:
    """The aim at which a window is `weight` times as likely as a hard coupling, or the nearest to that.

    The cut's v²/2 on arrival is taken to be normal around the aim with the SD `spread`; below zero it has stopped
    short. This aim has the least expected cost if both faults cost in proportion to the energy that is missed by,
    and a hard coupling costs `weight` times as much. It lies between zero and the safe speed.
    """
    scale = sqrt(2) * max(spread, _SAFE / 20)  # a smaller spread would make both chances zero
    low, high = 0.0, _SAFE
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if weight * erfc((_SAFE - middle) / scale) > erfc(middle / scale):
            high = middle
        else:
            low = middle
    return sqrt(low + high)


def impact_mj(mass_t: float, speed_kmh: float) -> float:
    """The energy of a collision beyond what it has at the safe speed."""
    return mass_t * max(0.0, (speed_kmh / KMH) ** 2 / 2 - _SAFE) / 1000
