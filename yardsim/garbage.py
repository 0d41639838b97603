"""Keeping Python's garbage collector from searching a run's many long-lived records again and again."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Python's own threshold is 700


@contextmanager
def rare_collections() -> Iterator[None]:
    """The calling program gets its own setting back afterwards. If it has turned the collector off, that stays so."""
    before = gc.get_threshold()
    if not 0 < before[0] < OBJECTS_BETWEEN_COLLECTIONS:
        yield
        return
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*before)
