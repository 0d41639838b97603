"""How kernels are compiled: cached on disk, with one notice when the cache is cold.

Numba checks a cached function against its own file only, so compiled functions never call across files.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    try:
        return cast(_Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # neither the package nor the user's cache folder can be written
        return cast(_Function, numba.njit(error_model="numpy")(function))


def inlined(function: _Function) -> _Function:
    return cast(_Function, numba.njit(inline="always", error_model="numpy")(function))


class _Notice(event.Listener):
    told = False

    def on_start(self, event: Any) -> None:
        if not self.told and event.data["dispatcher"].py_func.__module__.startswith("yardsim"):
            self.told = True
            logging.getLogger("yardsim").info("Compiling the physics; later starts use the cache.")

    def on_end(self, event: Any) -> None:
        """Nothing to add when it is done."""


event.register("numba:compile", _Notice())
