"""The file of finished runs, from which an interrupted study continues.

Its first line says what is being studied. Each further line is a run, found by the fingerprint of
what it simulated. A line that was cut short or altered fails its checksum, and that run is repeated.
"""

from __future__ import annotations

import contextlib
import json
import os
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yardsim import __version__
from yardsim.batch.trial import Figures
from yardsim.errors import InputError
from yardsim.output import replacing, writing
from yardsim.settings import FORMAT, check_format
from yardsim.spelling import listed

LEDGER = "finished-runs.jsonl"
_FIRST_RELEASE = "0.1.0"  # its first line has no "ledger" entry, and its runs do not name their version


class Ledger:
    """Without a folder it only remembers. The file appears with the first finished run.

    Each of `inputs` is a flat table that describes one thing being studied. A file made for other inputs is refused.
    A file of the first release is continued, but its runs are kept apart in `earlier_runs`, with the inputs as that
    release described them in `earlier_inputs`.
    """

    def __init__(self, folder: Path | None, command: str, inputs: Sequence[dict[str, Any]]) -> None:
        self.path = folder / LEDGER if folder else None
        self.runs: dict[str, Figures] = {}
        self.earlier_runs: dict[str, Figures] = {}
        self.earlier_inputs: list[dict[str, Any]] = []
        self._head: dict[str, Any] = {
            "format": FORMAT,
            "yardsim": __version__,
            "command": command,
            "scenarios": list(inputs),
            "ledger": 2,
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
        run = {"run": key, "figures": figures, "check": _checksum(key, figures), "yardsim": __version__}
        line = "\n" + json.dumps(run)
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
                    if run["check"] != _checksum(run["run"], run["figures"]):
                        continue
                    if run.get("yardsim") == __version__:
                        self.runs[run["run"]] = run["figures"]
                    elif "yardsim" not in run:
                        self.earlier_runs[run["run"]] = run["figures"]

    def _refuse_other(self, line: bytes, path: Path) -> None:
        try:
            head = json.loads(line)
            check_format(head["format"], str(path))
            version, command, before = head["yardsim"], head["command"], [dict(s) for s in head["scenarios"]]
        except (ValueError, TypeError, KeyError):
            cause = "is damaged, or was not written by yardsim"
            raise InputError(str(path), cause, "Move it, or choose another --out.") from None
        if command != self._head["command"]:
            raise InputError(str(path.parent), f"holds the runs of yardsim {command}", "Choose another --out.")
        remedy = f"Choose another --out, or delete {LEDGER} there to start again."
        now = self._head["scenarios"]
        if version == _FIRST_RELEASE and "ledger" not in head:
            self.earlier_inputs = before
            now = [{key: new.get(key) for key in old} for old, new in zip(before, now, strict=False)]
        elif version != __version__:
            raise InputError(str(path.parent), f"holds runs of yardsim {version}, and this is {__version__}", remedy)
        if before != now:
            cause = f"its runs are of an input that has changed since ({_changes(before, now)})"
            raise InputError(str(path.parent), cause, remedy)


def _checksum(key: str, figures: Figures) -> int:
    return zlib.crc32(json.dumps([key, figures]).encode())


def _changes(before: list[dict[str, Any]], now: Any) -> str:
    told = [
        f"{key} differs" if key.startswith("the file") else f"{key} was {old.get(key)!r} and is {new.get(key)!r}"
        for old, new in zip(before, now, strict=False)
        for key in old | new
        if old.get(key) != new.get(key)
    ]
    told = list(dict.fromkeys(told))
    return listed(told, 3, "; ")
