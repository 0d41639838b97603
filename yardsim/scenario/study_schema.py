"""The [costs] and [specialization] keys of a scenario."""

from __future__ import annotations

from yardsim.settings import Settings


class CostSettings(Settings):
    """No keys are defined."""


class SpecializationSettings(Settings):
    """No keys are defined."""
