"""Arguments and printing that the commands share."""

from __future__ import annotations

import contextlib
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from yardsim import errors

ScenarioArgument = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A folder, its scenario.toml, or a bundled name such as flat."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
FolderArgument = Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]
LanguageOption = Annotated[str, typer.Option(metavar="en|uk|ru", help="The language of what is written.")]
PluginOption = Annotated[
    list[str] | None,
    typer.Option("--plugin", metavar="MODULE", help="A Python file or module with your own rules; may be repeated."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a scenario key; may be repeated."),
]


def show(as_json: bool, data: dict[str, Any], lines: Iterable[str]) -> None:
    """Print a command's result, for a program or for a person."""
    print(json.dumps(data, allow_nan=False) if as_json else "\n".join(lines))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        errors.warn(warning)


def aligned(rows: Iterable[Sequence[object]]) -> list[str]:
    """A table as lines: the first column to the left, the others to the right."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in cells]


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """A callback of (done, total) that draws a bar on a terminal, and elsewhere prints each tenth."""
    if not sys.stderr.isatty():
        told = [0]

        def tell(done: int, total: int) -> None:
            if total > 1 and 10 * done // total > told[0]:
                told[0] = 10 * done // total
                print(f"{label}: {done} of {total}", file=sys.stderr, flush=True)

        yield tell
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
