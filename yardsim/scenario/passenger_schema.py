"""The [passenger] keys of a scenario."""

from __future__ import annotations

from yardsim.settings import Settings


class PassengerSettings(Settings):
    """No keys are defined."""
