"""The file of finished runs, from which an interrupted study continues.

Its first line says what is being studied. Each further line is a run, found by the fingerprint of
what it simulated. A line that was cut short or altered fails its checksum, and that run is repeated.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from yardsim import __version__
from yardsim.batch.trial import Figures
from yardsim.errors import InputError
from yardsim.output import replacing, writing
from yardsim.scenario.scenario import Scenario
from yardsim.settings import FORMAT, check_format

LEDGER = "finished-runs.jsonl"


class Ledger:
    """Without a folder it only remembers. The file appears with the first finished run."""

    def __init__(self, folder: Path | None, command: str, scenarios: Sequence[Scenario]) -> None:
        self.path = folder / LEDGER if folder else None
        self.runs: dict[str, Figures] = {}
        self._head = {
            "format": FORMAT,
            "yardsim": __version__,
            "command": command,
            "scenarios": [_described(scenario) for scenario in scenarios],
        }
        if self.path and os.path.lexists(self.path):
            self._read(self.path)

    def save(self, key: str, figures: Figures) -> None:
        self.runs[key] = figures
        if self.path is None:
            return
        if not self.path.exists():
            with replacing(self.path) as scratch:
                scratch.write_text(json.dumps(self._head), encoding="ascii")
        # The line break goes first, so that a line torn by a kill cannot spoil the next one.
        line = "\n" + json.dumps({"run": key, "figures": figures, "check": _checksum(key, figures)})
        with writing(self.path), self.path.open("ab") as stream:
            stream.write(line.encode())
            stream.flush()
            os.fsync(stream.fileno())

    def _read(self, path: Path) -> None:
        with writing(path), path.open("rb") as stream:
            self._refuse_other(stream.readline(10_000_000), path)
            for line in stream:
                with contextlib.suppress(ValueError, TypeError, KeyError):
                    run = json.loads(line)
                    if run["check"] == _checksum(run["run"], run["figures"]):
                        self.runs[run["run"]] = run["figures"]

    def _refuse_other(self, line: bytes, path: Path) -> None:
        try:
            head = json.loads(line)
            check_format(head["format"], str(path))
            version, command, scenarios = head["yardsim"], head["command"], [dict(s) for s in head["scenarios"]]
        except (ValueError, TypeError, KeyError):
            cause = "is damaged, or was not written by yardsim"
            raise InputError(str(path), cause, "Move it, or choose another --out.") from None
        if command != self._head["command"]:
            raise InputError(str(path.parent), f"holds the runs of yardsim {command}", "Choose another --out.")
        remedy = f"Choose another --out, or delete {LEDGER} there to start again."
        if version != __version__:
            raise InputError(str(path.parent), f"holds runs of yardsim {version}, and this is {__version__}", remedy)
        if scenarios != self._head["scenarios"]:
            changes = _changes(scenarios, self._head["scenarios"])
            raise InputError(str(path.parent), f"its runs are of a scenario that has changed since ({changes})", remedy)


def _checksum(key: str, figures: Figures) -> int:
    return zlib.crc32(json.dumps([key, figures]).encode())


def _described(scenario: Scenario) -> dict[str, Any]:
    files = {f"the file {name}": hashlib.sha256(source.data).hexdigest() for name, source in scenario.files.items()}
    return dotted(scenario.settings.model_dump(mode="json")) | files


def dotted(table: Mapping[str, Any] | list[Any], prefix: str = "") -> dict[str, Any]:
    """Nested keys as --set writes them."""
    flat: dict[str, Any] = {}
    for key, value in table.items() if isinstance(table, Mapping) else enumerate(table, 1):
        nested = isinstance(value, Mapping | list)
        flat |= dotted(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat


def _changes(before: list[dict[str, Any]], now: Any) -> str:
    told = [
        f"{key} differs" if key.startswith("the file") else f"{key} was {old.get(key)!r} and is {new.get(key)!r}"
        for old, new in zip(before, now, strict=False)
        for key in old | new
        if old.get(key) != new.get(key)
    ]
    told = list(dict.fromkeys(told))
    return "; ".join(told[:3]) + "; …" * (len(told) > 3)
