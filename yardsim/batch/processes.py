"""Running trials on this machine.

The workers are fresh interpreters, not `multiprocessing` children. So a calling script needs no
main guard, a notebook works, and the death of one worker touches only the run that it had.
"""

from __future__ import annotations

import contextlib
import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from typing import IO, cast

from yardsim.batch.trial import Outcome, Trial, packed, perform

ATTEMPTS = 3  # of a run whose worker dies

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_log = logging.getLogger("yardsim")

_Replies = queue.SimpleQueue[tuple["_Worker", Outcome | None]]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    """A process that puts each outcome into `replies`, and None when it dies."""

    def __init__(self, replies: _Replies, tell: bool) -> None:
        environment = {**os.environ, **dict.fromkeys(_THREAD_LIMITS, "1")}
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "yardsim.batch.worker", *["--tell"] * tell],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,  # Ctrl-C is for the parent, which then ends its workers
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._pipe = cast(IO[bytes], self.process.stdin)
        threading.Thread(target=self._listen, args=(replies,), daemon=True).start()

    def _listen(self, replies: _Replies) -> None:
        with cast(IO[bytes], self.process.stdout) as pipe, contextlib.suppress(Exception):
            while True:
                replies.put((self, pickle.load(pipe)))
        replies.put((self, None))

    def send(self, trial: Trial) -> None:
        with contextlib.suppress(OSError):  # the listener reports a dead worker
            pickle.dump(packed(trial), self._pipe)
            self._pipe.flush()

    def end(self) -> int:
        self.process.kill()
        with contextlib.suppress(OSError):
            self._pipe.close()
        return self.process.wait()


class Processes:
    """Up to `jobs` workers, started when needed and kept until `close`. One job runs in this process."""

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._workers: dict[_Worker, Trial | None] = {}
        self._replies: _Replies = queue.SimpleQueue()

    def outcomes(self, trials: Sequence[Trial]) -> Iterator[tuple[Trial, Outcome]]:
        """Each trial with its outcome, in the order in which they finish."""
        if self.jobs == 1:
            yield from ((trial, perform(trial)) for trial in trials)
            return
        waiting, losses = list(reversed(trials)), dict[str, int]()
        while waiting or any(self._workers.values()):
            self._hand_out(waiting)
            try:
                worker, outcome = self._replies.get(timeout=0.5)  # Windows ignores Ctrl-C in an endless wait
            except queue.Empty:
                continue
            trial, self._workers[worker] = self._workers[worker], None
            if outcome is None:
                del self._workers[worker]
                code = worker.end()
                if trial is None:
                    continue
                losses[trial.key] = losses.get(trial.key, 0) + 1
                if losses[trial.key] < ATTEMPTS:
                    _log.warning("A worker was lost (exit code %d); its run starts again.", code)
                    waiting.append(trial)
                    continue
                outcome = Outcome({}, f"Its worker died {ATTEMPTS} times (exit code {code}); memory may be short.")
            yield cast(Trial, trial), outcome

    def _hand_out(self, waiting: list[Trial]) -> None:
        idle = [worker for worker, trial in self._workers.items() if trial is None]
        while len(idle) < len(waiting) and len(self._workers) < self.jobs:
            idle.append(_Worker(self._replies, tell=not self._workers and _log.isEnabledFor(logging.INFO)))
            self._workers[idle[-1]] = None
        for worker in idle[: len(waiting)]:
            self._workers[worker] = trial = waiting.pop()
            worker.send(trial)

    def close(self) -> None:
        while self._workers:
            self._workers.popitem()[0].end()
