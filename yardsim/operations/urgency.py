"""Which kind of work goes before which.

An urgency is a time, and the earliest goes first. A kind of work that goes ahead of others counts as due that much
earlier. Sorting and siding work have no head start; those of forming and re-sorting are in `sorting/sorter.py`.
"""

from __future__ import annotations

PASSENGER_FIRST_S = 4e7
STANDING_TRAIN_FIRST_S = 3e7  # a transit or pick-up train waits for the work
PATH_FIRST_S = 2e7
PRESSING_S = 3600.0  # assumed


def passenger_work(deadline_s: float, now_s: float) -> float:
    """Work on coaches goes before all freight work once its deadline is near. Until then it waits its turn."""
    return deadline_s - PASSENGER_FIRST_S * (deadline_s - now_s < PRESSING_S)
