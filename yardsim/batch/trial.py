"""One run of many: what is sent to a worker, and the figures that come back."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from yardsim import __version__
from yardsim.errors import InputError, YardsimError, held_warnings

Figures = dict[str, Any]  # numbers and truth values by name; None where a run has none

_ONE_AT_A_TIME = threading.Lock()  # a Dask worker may have several threads
_IMPORTABLE = "Put your own classes and functions into a module that the workers can import, or use one job."


class Trial(NamedTuple):
    """`work` does the run. It is pickled for a worker, so it must carry all that it needs, files included."""

    key: str  # equal for two trials exactly when they give the same figures
    work: Callable[[], Figures]


class Outcome(NamedTuple):
    """The figures of a finished run, or the cause of a failed one."""

    figures: Figures
    cause: str = ""
    refusal: InputError | None = None
    warnings: tuple[str, ...] = ()  # that the run gave, for the parent process to show


def perform(trial: Trial) -> Outcome:
    """Do a trial in this process. A failure becomes the outcome's cause."""
    try:
        with _ONE_AT_A_TIME, held_warnings() as held:
            return Outcome(trial.work(), warnings=tuple(held))
    except YardsimError as error:
        return Outcome({}, str(error), error if isinstance(error, InputError) else None)
    except Exception as error:
        return Outcome({}, f"Internal error: {error!r}. Please report it.")


def packed(trial: Trial) -> tuple[str, bytes]:
    """A trial as plain values, which any worker can receive even if it cannot unpack them."""
    try:
        return __version__, pickle.dumps(trial)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError("--jobs", f"a run cannot be sent to a worker ({error})", _IMPORTABLE) from None


def perform_packed(parcel: tuple[str, bytes]) -> Outcome:
    """What a worker does with the result of `packed`."""
    version, data = parcel
    if version != __version__:
        raise RuntimeError(f"a worker has yardsim {__version__}, not {version}")
    try:
        trial = pickle.loads(data)
    except Exception as error:
        refusal = InputError("--jobs", f"a worker cannot load its run ({error})", _IMPORTABLE)
        return Outcome({}, str(refusal), refusal)
    return perform(trial)
