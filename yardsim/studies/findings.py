"""What a study gives back, and the rows that all studies write alike."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from yardsim.batch.trial import Outcome
from yardsim.errors import MovementError
from yardsim.output import write_csv
from yardsim.studies.trials import was_stopped

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]


@dataclass(repr=False)
class Findings:
    """What a study found. `summary` is its JSON object, and `rows` has each of its CSV files.

    `headers` gives the columns of the tables that may have no row.
    """

    summary: dict[str, Any]
    rows: dict[str, list[Row]]
    headers: dict[str, list[str]] = field(default_factory=dict)

    def table(self, name: str = "runs") -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.rows[name], columns=self._header(name))

    def write_tables(self, folder: Path) -> None:
        for name, rows in self.rows.items():
            header = self._header(name)
            write_csv(folder / f"{name}.csv", header, ([row.get(column) for column in header] for row in rows))

    def _header(self, name: str) -> list[str]:
        return list(dict.fromkeys(column for row in self.rows[name] for column in row)) or self.headers.get(name, [])


def run_row(labels: Row, seed: int, outcome: Outcome) -> Row:
    """A row of runs.csv. Even a study whose runs all failed has the column fuel_kg."""
    status = "failed" if outcome.cause else "stopped" if was_stopped(outcome.figures) else "ok"
    return {**labels, "seed": seed, "status": status, "cause": outcome.cause, "fuel_kg": None, **outcome.figures}


def failures(rows: Iterable[Row], labels: Sequence[str]) -> list[dict[str, Any]]:
    """The `failed` entry of a summary, from the rows of runs.csv. `labels` are the columns that name a run."""
    return [
        {"values": {key: row[key] for key in labels}, "seed": row["seed"], "cause": row["cause"]}
        for row in rows
        if row["cause"]
    ]


def estimate_columns(estimates: Mapping[str, Mapping[str, float | None]]) -> Row:
    """The columns NAME, NAME_low and NAME_high."""
    return {
        name if end == "mean" else f"{name}_{end}": value and float(f"{value:.8g}")
        for name, estimate in estimates.items()
        for end, value in estimate.items()
    }


def all_failed(outcomes: Sequence[Outcome], what: str) -> Exception:
    return outcomes[0].refusal or MovementError(f"Every run of {what} failed. The first: {outcomes[0].cause}")
