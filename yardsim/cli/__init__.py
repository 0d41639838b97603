"""The command line: parse, call, print. Commands import what they need only when they run."""

from __future__ import annotations

import contextlib
import gc
import io
import logging
import os
import pkgutil
import sys
from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from typing import Annotated

import typer

from yardsim import __version__
from yardsim.call_stack import with_room
from yardsim.errors import YardsimError, interruptible, once_each
from yardsim.garbage import OBJECTS_BETWEEN_COLLECTIONS


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"yardsim {__version__}")
        raise typer.Exit


def _common_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    """The options that stand before a command. Each does its work in its own callback."""


def build_app() -> typer.Typer:
    """Every module of this package that has an `app` adds its commands."""
    app = typer.Typer(
        help="Railway yard simulator with traction physics.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_common_options)
    for module in pkgutil.iter_modules(__path__):
        if commands := getattr(import_module(f"{__name__}.{module.name}"), "app", None):
            app.add_typer(commands)
    return app


@cache
def _commands() -> Callable[..., object]:
    return typer.main.get_command(build_app())


@contextlib.contextmanager
def _tuned(*, whole_process: bool) -> Iterator[None]:
    """Settings for a quicker start and end. A command that is called from another program leaves that program alone.

    The garbage collector does not search our many long-lived objects again and again, and once more at exit.
    NumPy and SciPy start no threads for linear algebra, as we have no matrix that is large enough for them.
    """
    if whole_process:
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        yield
    finally:
        if whole_process:
            gc.freeze()


@with_room
def main(args: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console must not choke on a track's name
    log, handler = logging.getLogger("yardsim"), logging.StreamHandler(sys.stderr)
    handler.addFilter(once_each())
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        with interruptible(), _tuned(whole_process=args is None):
            _commands()(args, prog_name="yardsim")
    except KeyboardInterrupt:
        sys.exit(130)
    except YardsimError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    except Exception as error:
        if os.environ.get("YARDSIM_DEBUG"):
            raise
        print(f"Internal error: {error!r}. Please report it; YARDSIM_DEBUG=1 shows where.", file=sys.stderr)
        sys.exit(1)
    finally:
        log.removeHandler(handler)
