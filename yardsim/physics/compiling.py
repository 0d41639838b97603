"""How kernels are compiled: cached on disk, with one notice when the cache is cold.

Numba freezes the constants that a function uses into its machine code, but checks its cache only against the
function's own file. So the name of each cache file here carries a digest of all that is frozen into it.
"""

from __future__ import annotations

import contextlib
import enum
import hashlib
import logging
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event
from numba.extending import register_jitable

from yardsim.call_stack import with_room

_Function = TypeVar("_Function", bound=Callable[..., Any])
# Compiled code neither makes nor returns arrays; its caller hands it those to fill. So it need not count references,
# which makes both compiling and each call faster.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_KERNEL_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cfunc_wrapper": True}  # no C code calls a kernel


def compiled(function: _Function) -> _Function:
    """A kernel that Python calls."""
    kernel: Any = numba.njit(**_KERNEL_OPTIONS)(function)
    kernel.compile = with_room(kernel.compile)
    with contextlib.suppress(RuntimeError):  # neither the package nor the user's cache folder can be written
        kernel._cache = _Cache(kernel)
    return cast(_Function, kernel)


def subroutine(function: _Function) -> _Function:
    """A part of a kernel."""
    return register_jitable(**_OPTIONS)(function)


def inlined(function: _Function) -> _Function:
    """A small subroutine, copied into its callers. LLVM does that, as Numba's own inlining doubles the compile time."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


class _Cache(caching.FunctionCache):
    """Numba's cache, in files named by the digest. That is taken at the first call, when all constants exist."""

    def __init__(self, kernel: Any) -> None:
        super().__init__(getattr(kernel, "py_func", kernel))
        self._kernel = kernel

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        digest = hashlib.sha256("\n".join(_frozen(self._kernel, (), set())).encode()).hexdigest()
        name = f"{self._impl.filename_base}-{digest[:12]}"
        self._cache_file = caching.IndexDataCacheFile(self.cache_path, name, self._impl.locator.get_source_stamp())
        return super().load_overload(sig, target_context)


def _frozen(value: Any, names: tuple[str, ...], seen: set[Any]) -> Iterator[str]:
    """What compiling takes from a value, as text. `names` are those that the code which uses it mentions."""
    if hasattr(value, "py_func"):
        yield repr(sorted(value.targetoptions.items()))
        value = value.py_func
    if isinstance(value, FunctionType):
        if value not in seen:
            seen.add(value)
            yield from _frozen(value.__defaults__, (), seen)
            yield from _frozen_code(value.__code__, value.__globals__, seen)
    elif isinstance(value, ModuleType | type):
        library = value.__name__.partition(".")[0] in ("numpy", "numba", "math")
        if not library and (value, names) not in seen:
            seen.add((value, names))
            yield repr(getattr(value, "_fields", value.__name__))
            for name in names:
                if name in vars(value):
                    yield from _frozen(vars(value)[name], names, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple):
        yield f"{getattr(value, '_fields', len(value))}"
        for item in value:
            yield from _frozen(item, names, seen)
    elif isinstance(value, int | float | complex | str | bytes | np.generic | enum.Enum | None):
        yield repr(value)
    else:  # a function of a library, for example; its repr may hold an address
        yield getattr(value, "__name__", type(value).__name__)


def _frozen_code(code: CodeType, scope: dict[str, Any], seen: set[Any]) -> Iterator[str]:
    yield f"{code.co_code.hex()} {code.co_names}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _frozen_code(constant, scope, seen)
        else:
            yield from _frozen(constant, (), seen)
    for name in code.co_names:
        if name in scope:
            yield from _frozen(scope[name], code.co_names, seen)


class _Notice(event.Listener):
    told = False

    def on_start(self, event: Any) -> None:
        if not self.told and event.data["dispatcher"].py_func.__module__.startswith("yardsim"):
            self.told = True
            logging.getLogger("yardsim").info("Compiling the physics; later starts use the cache.")

    def on_end(self, event: Any) -> None:
        """Nothing to add when it is done."""


event.register("numba:compile", _Notice())
