"""The [costs] keys of a scenario."""

from __future__ import annotations

from yardsim.settings import Settings


class CostSettings(Settings):
    """No keys are defined."""
