"""The [profile] keys of a scenario."""

from __future__ import annotations

from yardsim.settings import Settings


class ProfileSettings(Settings):
    """No keys are defined."""
