"""The errors and warnings that a user can meet. Anything else that escapes is a bug."""

from __future__ import annotations

import contextlib
import difflib
import logging
from collections.abc import Callable, Iterable, Iterator

from yardsim.spelling import difference, listed, outline

_WARNING = "Warning: %s"


class YardsimError(Exception):
    """Base of all expected failures."""

    exit_code = 1


class InputError(YardsimError):
    """Bad input: where it is, what is wrong and what to do about it."""

    exit_code = 2

    def __init__(self, place: str, cause: str, remedy: str) -> None:
        super().__init__(place, cause, remedy)
        self.place, self.cause, self.remedy = place, cause, remedy

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}. {self.remedy}"


class MovementError(YardsimError):
    """A movement or a run cannot go on: a stall, a stop short of the mark, a runaway or no route."""

    exit_code = 3


class DeadlockError(MovementError):
    """Work is waiting and nothing can move."""


def warn(warning: str) -> None:
    """Tell the user at once, through the logger `yardsim`, which by default prints to stderr."""
    logging.getLogger("yardsim").warning(_WARNING, warning)


def once_each() -> Callable[[logging.LogRecord], bool]:
    """A logging filter that lets each warning of `warn` through once, however often a file is read."""
    told: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        message = record.getMessage()
        repeated = message in told and record.msg == _WARNING
        told.add(message)
        return not repeated

    return is_new


@contextlib.contextmanager
def held_warnings() -> Iterator[list[str]]:
    """Collect the warnings of `warn` instead of showing them, so that a worker can send them to its parent."""
    held: list[str] = []

    def passes(record: logging.LogRecord) -> bool:
        if record.msg == _WARNING:
            held.append(record.getMessage().removeprefix(_WARNING % ""))
        return record.msg != _WARNING

    logging.getLogger("yardsim").addFilter(passes)
    try:
        yield held
    finally:
        logging.getLogger("yardsim").removeFilter(passes)


def suggest(word: str, valid: Iterable[str]) -> str:
    """A remedy that names the valid word nearest to a wrong one."""
    names = list(valid)
    if alike := [name for name in names if name != word and outline(name) == outline(word)]:
        return f"Did you mean '{alike[0]}'? Note that {difference(word, alike[0])}."
    near = [name for name in names if name.startswith(f"{word}_")]
    near = near or difflib.get_close_matches(word, names, n=1, cutoff=0.5)
    if near:
        return f"Did you mean '{near[0]}'?"
    return f"Use one of: {listed(names, 30)}."


def require_within(name: str, value: float, low: float, high: float, *, whole: bool = False) -> None:
    """Refuse an argument that is out of range or not a number."""
    if not low <= value <= high or (whole and value != int(value)):
        remedy = f"Give a {'whole number' if whole else 'value'} from {low:g} to {high:g}."
        raise InputError(name, f"{value:g} is not plausible", remedy)


@contextlib.contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C inside a compiled kernel comes out as a `SystemError` caused by it; this turns it back."""
    try:
        yield
    except SystemError as error:
        cause: BaseException | None = error
        while cause and not isinstance(cause, KeyboardInterrupt):
            cause = cause.__cause__
        if cause:
            raise KeyboardInterrupt from None
        raise
