"""The published count of half-runs that a passenger station needs, extra ones aside."""

from __future__ import annotations

from typing import NamedTuple

from yardsim.errors import require_within

WORKING_PER_OPERATION = 4  # published: a pull-out and a push-back to take the coaches away, and to bring them back
MAX_OPERATIONS = 100_000
MAX_LOCOMOTIVES = 1000


class HalfRunNorm(NamedTuple):
    """`working` and `total` are for a day; `per_locomotive` is for one shift."""

    working: int
    total: int
    per_shift: float
    per_locomotive: float


def halfrun_norm(
    sets: int, through: int, mail: int, repair: int, wash: int, shift_share: float, locomotives: int
) -> HalfRunNorm:
    """The fewest half-runs for a day's home trainsets, through groups, mail groups, repairs and washes.

    Each working half-run brings one light one. The shift takes `shift_share` of the day, split evenly.
    """
    volumes = {"sets": sets, "through": through, "mail": mail, "repair": repair, "wash": wash}
    for name, count in volumes.items():
        require_within(name, count, 0, MAX_OPERATIONS, whole=True)
    require_within("shift share", shift_share, 0, 1)
    require_within("locomotives", locomotives, 1, MAX_LOCOMOTIVES, whole=True)
    working = WORKING_PER_OPERATION * int(sum(volumes.values()))
    per_shift = 2.0 * working * shift_share
    return HalfRunNorm(working, 2 * working, round(per_shift, 9), round(per_shift / locomotives, 9))
