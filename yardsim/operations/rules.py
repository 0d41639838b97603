"""The station's side of its plug-ins: their dispatch rule, their track choice and their tasks."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any

from yardsim.errors import InputError
from yardsim.operations.tasks import NO_LOCOMOTIVE, Job, Task
from yardsim.plugin import Plugin, Train, Work
from yardsim.sim.claims import Obstacle
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.stands import Stand
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard


class Rules:
    """Several plug-ins are asked in turn, and each is shown the answer of the one before as the usual one.

    This object is also the `station` that they see.
    """

    def __init__(self, yard: Yard) -> None:
        self._yard = yard
        self._plugins = [packed.fresh() for packed in yard.scenario.plugins]
        self._dispatching = [plugin for plugin in self._plugins if type(plugin).urgency is not Plugin.urgency]
        self._due_since_s: dict[Task, float] = {}

    @property
    def now_s(self) -> float:
        return float(self._yard.env.now)

    @property
    def tracks(self) -> Mapping[str, Stand]:
        return dict(self._yard.stands)

    def own_tasks(self) -> list[Task]:
        tasks: list[Task] = []
        for plugin in self._plugins:
            given = plugin.tasks(self)
            for task in [given] if given is None or isinstance(given, Task) else given:
                if not isinstance(task, Task):
                    raise _misuse(plugin.tasks, f"it gave {task!r}", "Give a list of yardsim.Task objects.")
                tasks.append(_Guarded(task, self._yard))
        return tasks

    def urgencies(self, due: dict[Task, float]) -> dict[Task, float]:
        """The urgency of each task that is due, from its usual one."""
        if not self._dispatching:
            return due
        now_s = self.now_s
        self._due_since_s = {task: self._due_since_s.get(task, now_s) for task in due}
        for plugin in self._dispatching:
            for task, usual in due.items():
                work = Work(task.name, task.operation, task.wagons(), now_s - self._due_since_s[task], usual)
                due[task] = _number(plugin.urgency(work), plugin.urgency)
        return due

    def choose_track(self, train: Train, tracks: Sequence[Stand]) -> Stand:
        for plugin in self._plugins:
            chosen = plugin.choose_track(train, list(tracks))
            if not isinstance(chosen, Stand) or chosen not in tracks:
                cause = f"it chose {getattr(chosen, 'name', chosen)!r} for train {train.name}"
                raise _misuse(plugin.choose_track, cause, "Return one of the tracks that it is given.")
            tracks = [chosen, *(track for track in tracks if track is not chosen)]
        return tracks[0]


class _Guarded(Task):
    """A plug-in's task, with checks for the slips that would otherwise spoil a run without a word."""

    def __init__(self, task: Task, yard: Yard) -> None:
        self._task, self._yard = task, yard
        self.operation = task.operation or type(task).__name__.lower()
        self.name = task.name or self.operation.capitalize()
        self._running = False

    def urgency(self) -> float | None:
        urgency = None if self._running else self._task.urgency()
        return None if urgency is None else _number(urgency, self._task.urgency)

    def wagons(self) -> int:
        return self._task.wagons()

    def plan(self, loco: Locomotive) -> Job | Obstacle:
        job = self._task.plan(loco)
        if job is None or isinstance(job, Obstacle):
            return job or NO_LOCOMOTIVE
        if not isinstance(job, Job) or not inspect.isgenerator(job.steps) or not job.stands:
            remedy = "Return Job(operation, tracks, steps), with the call of a generator as its steps; or None."
            raise _misuse(self._task.plan, f"it gave {job!r}", remedy)
        if not all(isinstance(track, Stand) for track in job.stands):
            raise _misuse(self._task.plan, "a job's tracks are not all tracks", "Take them from station.tracks.")
        job.steps = self._checked(loco, job.steps)
        return job

    def _checked(self, loco: Locomotive, steps: Any) -> Steps:
        code, from_s, self._running = steps.gi_code, self._yard.env.now, True
        place = f"{code.co_filename}, line {code.co_firstlineno}"
        loco.checks_claims = True
        for event in steps:
            if not hasattr(event, "callbacks"):
                cause = f"{code.co_name} yields {event!r}"
                raise InputError(
                    f"{code.co_filename}, line {steps.gi_frame.f_lineno}", cause, "Write yield from before a verb."
                )
            yield event
        loco.checks_claims = self._running = False
        if loco.wagons:
            raise InputError(place, f"{code.co_name} ends with {len(loco.wagons)} wagons on the hook", "Set them down.")
        if self._yard.env.now == from_s and self._task.urgency() is not None:
            raise InputError(
                place, f"{code.co_name} takes no time and is due again", "Write yield from before each verb."
            )


def _number(value: object, method: Callable[..., object]) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise _misuse(method, f"it gave {value!r}", "Return a number; the lowest goes first.")
    return float(value)


def _misuse(method: Any, cause: str, remedy: str) -> InputError:
    code = method.__code__
    return InputError(f"{code.co_filename}, line {code.co_firstlineno}, {code.co_name}", cause, remedy)
