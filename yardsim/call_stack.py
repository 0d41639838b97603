"""Room on Python's call stack for work that calls deeply, such as compiling.

Python keeps its frames in blocks of 16 kB. It asks the system for a block when a call crosses the end of the last one,
and gives that block back at the return. Numba crosses such an end 150,000 times while it compiles the physics.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_WORDS = 2**15  # a frame of this size needs a block of twice the size, and the calls below it get the other half


def with_room(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """The same function, called from a frame so large that all the calls below it fit into one block."""

    def roomy(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        return function(*args, **kwargs)

    roomy.__code__ = roomy.__code__.replace(co_stacksize=_WORDS)
    return wraps(function)(roomy)
