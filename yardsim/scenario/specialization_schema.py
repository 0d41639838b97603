"""The [specialization] keys of a scenario."""

from __future__ import annotations

from yardsim.settings import Settings


class SpecializationSettings(Settings):
    """No keys are defined."""
