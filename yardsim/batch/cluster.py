"""Running trials on a Dask cluster. A trial carries its files, so the workers need only yardsim itself."""

from __future__ import annotations

import contextlib
import logging
import pkgutil
import time
from collections.abc import Iterator, Sequence
from typing import Any

from yardsim import __version__
from yardsim.batch.trial import Outcome, Trial, packed, perform_packed
from yardsim.errors import InputError

CONNECT_S = 10.0
REPLY_S = 60.0  # after which a scheduler counts as lost
PATIENCE_S = 120.0  # with a cluster that has no worker
AHEAD = 4  # trials submitted per worker thread

_CONTINUE = "the same command then continues."
_INSTALL = f"Install yardsim {__version__} for the scheduler and every worker; {_CONTINUE}"
_log = logging.getLogger("yardsim")


class Cluster:
    """Connects when the first trial is due. Dask itself repeats the runs of a lost worker."""

    def __init__(self, address: str) -> None:
        self.address, self.place = address, f"--scheduler {address}"
        self._client: Any = None
        self._staffed_at_s, self._told = 0.0, False
        self._seen: set[str] = set()
        try:
            import distributed
        except ImportError:
            raise InputError(self.place, "Dask is not installed", 'Run pip install "dask[distributed]".') from None
        self._dask = distributed

    def outcomes(self, trials: Sequence[Trial]) -> Iterator[tuple[Trial, Outcome]]:
        """Each trial with its outcome, in the order in which they finish."""
        waiting, running = list(reversed(trials)), dict[Any, Trial]()
        self._staffed_at_s = time.monotonic()
        while waiting or running:
            room = AHEAD * self._threads()
            while waiting and len(running) < room:
                running[self._client.submit(perform_packed, packed(waiting[-1]), pure=False)] = waiting[-1]
                waiting.pop()
            until_s = time.monotonic() + 1
            while not (done := [future for future in running if future.done()]) and time.monotonic() < until_s:
                time.sleep(0.02)
            for future in done:
                if outcome := self._outcome(future):
                    yield running.pop(future), outcome

    def _threads(self) -> int:
        """Of all workers. Raises if the scheduler is gone, or has been without workers for too long."""
        try:
            self._client = self._client or self._dask.Client(self.address, timeout=CONNECT_S, set_as_default=False)
            workers = self._client.sync(self._client.scheduler.ncores, callback_timeout=REPLY_S)
        except Exception as error:
            if self._client:
                raise InputError(self.place, "the scheduler was lost", f"Start it again; {_CONTINUE}") from None
            remedy = "Give the address that dask scheduler prints, such as tcp://HOST:8786."
            raise InputError(self.place, f"no scheduler answers ({error})", remedy) from None
        self._refuse_unfit(sorted(workers.keys() - self._seen))
        if workers:
            self._staffed_at_s, self._told = time.monotonic(), False
        elif time.monotonic() - self._staffed_at_s > PATIENCE_S:
            raise InputError(self.place, f"no worker for {PATIENCE_S:g} s", f"Start some; {_CONTINUE}")
        elif not self._told:
            self._told = True
            _log.warning("The cluster has no worker; waiting up to %g s for one.", PATIENCE_S)
        return sum(workers.values())

    def _refuse_unfit(self, workers: list[str]) -> None:
        """A worker without yardsim would die of its first trial, so each newcomer is asked first."""
        self._seen.update(workers)
        versions = {}
        if workers:
            with contextlib.suppress(Exception):  # a lost worker or scheduler shows in the next round
                versions = self._client.run(
                    pkgutil.resolve_name, "yardsim:__version__", workers=workers, on_error="return"
                )
        for worker, found in versions.items():
            if isinstance(found, ImportError | str) and found != __version__:
                cause = f"the worker {worker} has {f'yardsim {found}' if isinstance(found, str) else 'no yardsim'}"
                raise InputError(self.place, cause, _INSTALL)

    def _outcome(self, future: Any) -> Outcome | None:
        """None if the result went down with its worker and is being computed again."""
        try:
            return future.result(timeout=CONNECT_S)
        except TimeoutError:
            return None
        except self._dask.KilledWorker:
            return Outcome({}, "Its workers died one after another; memory may be short.")
        except Exception as error:
            if future.cancelled() or isinstance(error, OSError):
                raise InputError(self.place, "the scheduler was lost", f"Start it again; {_CONTINUE}") from None
            cause = f"the cluster cannot run yardsim ({str(error).partition('. ')[0]})"
            raise InputError(self.place, cause, _INSTALL) from None

    def close(self) -> None:
        if self._client:
            self._client.close()
