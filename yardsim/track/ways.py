"""A *way* is a section of track with a direction of travel.

Section i has two ways: 2·i runs from its start to its end, and 2·i + 1 runs back. Ways are plain integers because
the router keeps thousands of them, and result files store them. Outside the router, use these functions on them.
"""

from __future__ import annotations


def ways_of(section: int) -> tuple[int, int]:
    """The way along a section, and the way back."""
    return 2 * section, 2 * section + 1


def section_index(way: int) -> int:
    return way >> 1


def opposite(way: int) -> int:
    """The same section in the other direction."""
    return way ^ 1


def is_reversed(way: int) -> bool:
    """Whether the way runs from its section's end to its start."""
    return way & 1 == 1


def direction(way: int) -> int:
    """1 along the section and -1 against it, for the sign of a grade or the step of a slice."""
    return -1 if way & 1 else 1
