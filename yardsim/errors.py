"""The errors that a user can meet. Anything else that escapes is a bug."""

from __future__ import annotations

import contextlib
import difflib
from collections.abc import Iterable, Iterator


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


def suggest(word: str, valid: Iterable[str]) -> str:
    """A remedy that names the valid word nearest to a wrong one."""
    names = list(valid)
    near = [name for name in names if name.startswith(f"{word}_")]
    near = near or difflib.get_close_matches(word, names, n=1, cutoff=0.5)
    if near:
        return f"Did you mean '{near[0]}'?"
    return f"Use one of: {', '.join(names[:30])}{', …' if len(names) > 30 else ''}."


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
