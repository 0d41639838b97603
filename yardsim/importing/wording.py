"""Wording that the notes of an import share."""

from __future__ import annotations

from collections.abc import Sequence


def listed(names: Sequence[str], most: int = 12, between: str = ", ") -> str:
    """The first few of some names, and how many more there are."""
    return between.join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
