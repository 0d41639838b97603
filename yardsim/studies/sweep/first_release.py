"""Finding the runs of a study in a folder that the first release filled.

Yards are worked differently now, so those runs are never mixed with new ones. A study whose runs are all there
is given from them. Any other study is run again in full.
"""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel

from yardsim.batch.ledger import Ledger
from yardsim.batch.trial import Outcome
from yardsim.scenario.scenario import Scenario
from yardsim.studies.trials import seeds, without_costs

# The ledger lists the keys that the release knew, except those that hold an empty list or table.
_MAY_BE_EMPTY = {
    *("notes", "destinations", "destinations.tracks", "destinations.groups", "profile.tracks", "profile.variants"),
    *("specialization.track_count", "specialization.pinned", "specialization.forbidden"),
}


def earlier_outcomes(ledger: Ledger, variants: Sequence[Scenario], runs: int) -> list[list[Outcome]] | None:
    """The outcomes of each variant, or None unless the first release saved them all."""
    if not ledger.earlier_runs or not ledger.earlier_inputs or ledger.runs:
        return None
    paths = [re.sub(r"\.\d+(?=\.|$)", "", key).split(".") for key in ledger.earlier_inputs[0]]
    known = _MAY_BE_EMPTY | {".".join(path[:depth]) for path in paths for depth in range(1, len(path) + 1)}
    try:
        fingerprints = [_fingerprint(variant, known) for variant in variants]
        return [
            [Outcome(ledger.earlier_runs[f"{fingerprint}:{seed}"]) for seed in seeds(variant, runs)]
            for variant, fingerprint in zip(variants, fingerprints, strict=True)
        ]
    except KeyError:
        return None


def _fingerprint(scenario: Scenario, known: set[str]) -> str:
    """As that release took it. Raises `KeyError` for a scenario that uses anything newer."""
    if scenario.plugins:
        raise KeyError("plugins")
    plain = without_costs(scenario).changed({"run.seed": 0})
    keys = _known_part(plain.settings, plain.settings.model_dump(mode="json"), known, "")
    digest = hashlib.sha256(json.dumps(keys, sort_keys=True).encode())
    for name in sorted(plain.files):
        digest.update(plain.files[name].data)
    return digest.hexdigest()


def _known_part(value: Any, dumped: Any, known: set[str], prefix: str) -> Any:
    if isinstance(value, tuple):
        return [_known_part(item, own, known, prefix) for item, own in zip(value, dumped, strict=True)]
    if not isinstance(value, BaseModel):
        return dumped
    part = {}
    for name, field in type(value).model_fields.items():
        if prefix + name in known:
            part[name] = _known_part(getattr(value, name), dumped[name], known, f"{prefix}{name}.")
        elif getattr(value, name) != field.get_default(call_default_factory=True):
            raise KeyError(prefix + name)
    return part
