"""A longitudinal profile as a table of grades by distance."""

from __future__ import annotations

from pathlib import Path

from yardsim.files import Source
from yardsim.tables.reader import Column, read_table
from yardsim.track.heights import MAX_GRADE_PERMILLE
from yardsim.track.plan_tables import MAX_SEGMENT_M


def read_profile(file: Source | Path | str) -> list[tuple[float, float]]:
    """Rows of (from_m, grade_permille), uphill positive. The first also reaches backwards."""
    grades: list[tuple[float, float]] = []
    for row in read_table(file, [Column("from_m"), Column("grade_permille")]):
        from_m = row.number("from_m", -MAX_SEGMENT_M, MAX_SEGMENT_M)
        if grades and from_m <= grades[-1][0]:
            raise row.error("from_m", f"{from_m:g} does not follow {grades[-1][0]:g}", "List the rows by distance.")
        grades.append((from_m, row.number("grade_permille", -MAX_GRADE_PERMILLE, MAX_GRADE_PERMILLE)))
    return grades
