"""SimPy's environment, with a clock that is quicker to read."""

from __future__ import annotations

from typing import TYPE_CHECKING

import simpy


class Environment(simpy.Environment):
    """A run asks for the time more often than for anything else, so `now` is a plain slot and not a property."""

    __slots__ = ("_now",)

    if not TYPE_CHECKING:  # SimPy binds these early, which is quicker, only in the class that names them
        process, timeout, event = (vars(simpy.Environment)[name] for name in ("process", "timeout", "event"))


if not TYPE_CHECKING:
    Environment.now = Environment._now
