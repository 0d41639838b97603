"""The [hump] and [rolling] keys of a scenario."""

from __future__ import annotations

from yardsim.settings import Settings


class HumpSettings(Settings):
    """No keys are defined."""


class RollingSettings(Settings):
    """No keys are defined."""
