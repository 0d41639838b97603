"""Checks that energy is neither made nor lost."""

from __future__ import annotations

from yardsim.records.audit.evidence import Evidence, Problems, each

ENERGY_SHARE, ENERGY_MJ = 0.005, 0.0005  # what the steps of the integration and the rounding may leave over


def energy_balanced(run: Evidence) -> Problems:
    runs = run.table("halfruns")
    spent = runs[["brake_mj", "resistance_mj", "lift_mj", "released_mj"]]
    allowed_mj = ENERGY_MJ + ENERGY_SHARE * spent.abs().sum(axis=1)
    yield from each(
        "halfruns",
        runs,
        ~((runs.traction_mj - spent.sum(axis=1, skipna=False)).abs() <= allowed_mj),
        lambda r: f"traction of {r.traction_mj} MJ does not equal braking, resistance, lift and release",
    )
