"""Giving a scenario other tables, which exist only in memory."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from yardsim.files import Source
from yardsim.scenario.scenario import Scenario


def with_files(scenario: Scenario, files: Mapping[str, Source], changes: Mapping[str, Any]) -> Scenario:
    """A changed copy. The `changes` may name any of `files`, which are not looked for on the disk."""
    carrier = scenario.changed({})
    carrier.files.update(files)
    return carrier.changed(changes)
