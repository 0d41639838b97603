"""Giving work to locomotives: the most urgent task first, to the nearest one that can do it."""

from __future__ import annotations

from collections.abc import Callable
from math import inf

from yardsim.errors import DeadlockError
from yardsim.operations.charging import Chargers
from yardsim.operations.servicing import Servicing
from yardsim.operations.suitability import NO_CHARGE, Suitability
from yardsim.operations.tasks import NO_LOCOMOTIVE, Holdup, Job, Task
from yardsim.records.rows import NOT_WORK
from yardsim.sim.claims import Obstacle, Room
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard

LOOK_AGAIN_S = 300.0  # some work falls due by the clock alone
LIGHT_RUNS = ("parking", "to charger")

Rule = Callable[[dict[Task, float]], dict[Task, float]]  # from the usual urgencies of the due tasks to those that count


class Dispatcher:
    def __init__(self, yard: Yard, locos: list[Locomotive], tasks: list[Task], patience_s: float, rule: Rule) -> None:
        """Work that is blocked for `patience_s` while every locomotive stands idle is a deadlock."""
        self._rule = rule
        self.yard, self.locos, self.tasks, self._patience_s = yard, locos, tasks, patience_s
        self.working_s = {loco.name: 0.0 for loco in locos}  # in the reported period
        self._running: dict[Locomotive, tuple[Job, list[Room], float]] = {}
        self._idle = list(locos)  # replaced and never changed, as loops over it start jobs
        self._blocked: dict[Task, tuple[Obstacle, float, int]] = {}
        self._jobs, self._active_s = 0, yard.env.now
        self._idle_since_s = dict.fromkeys(locos, yard.env.now)
        self._servicing, self._chargers = Servicing(yard, locos), Chargers(yard, locos)
        self.suitability = Suitability(yard, locos)
        yard.env.process(self._work())
        yard.env.process(self._tick())

    def close(self) -> None:
        """Record what is still going on when the run ends."""
        for loco in self._running:
            self._record(loco)
        for task in list(self._blocked):
            self._note(task, None)
        self._chargers.close()

    def _tick(self) -> Steps:
        while True:
            yield self.yard.env.timeout(LOOK_AGAIN_S)
            self.yard.claims.changed.fire()

    def _work(self) -> Steps:
        while True:
            for loco in self._idle:
                self._service(loco)
            self._assign()
            for loco in self._idle:
                self._send_away(loco)
            self._chargers.connect()
            self._watch()
            yield self.yard.claims.changed.next()

    def _send_away(self, loco: Locomotive) -> None:
        """Send an idle locomotive to a charger if it needs one, or off its track if it may not stay there."""
        if not loco.parked and (loco in self.suitability.short_of_charge or self._chargers.is_low(loco)):
            self._try(loco, Job("to charger", [loco.home.stand], loco.park()))
        elif place := self._servicing.place_to_go(loco, self.yard.env.now - self._idle_since_s[loco]):
            self._try(loco, Job("parking", [place], self._servicing.go(loco, place)))

    def _assign(self) -> None:
        now_s = self.yard.env.now
        due: dict[Task, float] = {}
        if awake := [task for task in self.tasks if task._asleep_until_s <= now_s]:
            with self.yard.standby.out_of_sight():
                due = {task: urgency for task in awake if (urgency := task.urgency()) is not None}
        due = self._rule(due)
        self.suitability.short_of_charge.clear()
        if not due and not self._blocked:
            return
        waiting: dict[Task, Obstacle] = {}
        idle = list(self._idle)
        for task in sorted(due, key=due.__getitem__):
            if obstacle := self._offer(task, idle):
                waiting[task] = obstacle
        for task in {**self._blocked, **waiting}:
            self._note(task, waiting.get(task))

    def _offer(self, task: Task, idle: list[Locomotive]) -> Obstacle | None:
        """Start the task's next job, or say what stops it. Its locomotive is taken out of `idle`."""
        if not idle:
            return NO_LOCOMOTIVE
        standby = self.yard.standby
        jobs, obstacle = self._jobs_for(task, [loco for loco in idle if not _shut_in(loco)])
        if not jobs:
            if self.suitability.matters:
                self._let_one_out(task, idle)
                # One that lacks the charge for this task takes no less urgent one, or it might never get enough.
                idle[:] = [loco for loco in idle if loco not in self.suitability.short_of_charge]
            return obstacle
        job, loco = min(jobs, key=lambda pair: self._rank(*pair)) if len(jobs) > 1 else jobs[0]
        idle.remove(loco)
        if self._try(loco, job):
            self.suitability.begin(task, job, loco)
            standby.ask(standby.on(room for room in job.wants if not self.yard.claims.is_free(room, loco.name)))
            return None
        standby.ask(standby.on(job.stands, but=loco.name))
        return self._obstacle(loco, job)

    def _let_one_out(self, task: Task, idle: list[Locomotive]) -> None:
        """If only a locomotive that is shut in on its parking track can do a job, the outermost one makes way."""
        jobs, _ = self._jobs_for(task, list(filter(_shut_in, idle)))
        for job, inner in jobs[:1]:
            outer = next((loco for loco in idle if loco.name == inner.home.parked[-1]), None)
            place = outer and self._servicing.place_aside(outer, job.stands)
            if outer and place and self._try(outer, Job("parking", [place], self._servicing.go(outer, place))):
                self._idle_since_s[outer] = self.yard.env.now
                idle.remove(outer)

    def _rank(self, job: Job, loco: Locomotive) -> tuple[bool, float]:
        """First a job for which no other locomotive must give way, then the one that adds the least light running."""
        return bool(self._obstacle(loco, job)), job.distance_m - self._servicing.owed_m(loco)

    def _jobs_for(self, task: Task, idle: list[Locomotive]) -> tuple[list[tuple[Job, Locomotive]], Obstacle]:
        """The jobs that could start now, each with its locomotive, and what stops the other locomotives."""
        jobs: list[tuple[Job, Locomotive]] = []
        obstacle, held_up = NO_LOCOMOTIVE, set()
        with self.yard.standby.out_of_sight():
            for loco in idle:
                if loco.model in held_up or not self.suitability.is_of_crew(task, loco) or task.urgency() is None:
                    continue
                job = self.suitability.job_for(task, loco)
                if isinstance(job, Holdup):
                    held_up.add(loco.model)
                elif isinstance(job, Job):
                    job = self._obstacle(loco, job) or self.suitability.lack_of_charge(job, loco) or job
                if isinstance(job, Job):
                    jobs.append((job, loco))
                elif obstacle != NO_CHARGE and (job != NO_LOCOMOTIVE or not self.suitability.matters):
                    obstacle = job
        return jobs, obstacle

    def _obstacle(self, loco: Locomotive, job: Job) -> Obstacle | None:
        return self.yard.claims.obstacle(loco.name, job.claims_of(loco), job.zone)

    def _try(self, loco: Locomotive, job: Job) -> bool:
        if self._obstacle(loco, job):
            return False
        self.yard.claims.take(loco.name, job.claims_of(loco), job.zone)
        self.yard.standby.leave(loco.name)
        if loco.stand and not loco.parked and loco.stand.name not in [stand.name for stand in job.stands]:
            loco.leaving = [loco.stand]
        self._jobs += 1
        loco.operation, loco.job = job.operation, self._jobs
        worked = [] if job.operation in LIGHT_RUNS else [stand for stand in job.stands if stand.role != "parking"]
        self._running[loco] = (job, worked, self.yard.env.now)
        self._idle = [other for other in self._idle if other is not loco]
        restart_s = 0.0
        if job.stands:
            self._chargers.disconnect(loco)
            restart_s = loco.supply.wake()
        self.yard.env.process(self._perform(loco, job, restart_s))
        return True

    def _perform(self, loco: Locomotive, job: Job, restart_s: float) -> Steps:
        if restart_s:
            yield self.yard.env.timeout(restart_s)
        yield from job.steps
        loco.supply.rest()
        self.suitability.end(job, loco)
        self._record(loco)
        del self._running[loco]
        self._idle = [other for other in self.locos if other not in self._running]
        loco.limit_kmh, loco.train_brakes, loco.leaving = inf, loco.keys.train_brakes, []
        if job.operation != "parking":
            self._idle_since_s[loco] = self.yard.env.now
        if loco.stand and not loco.parked:
            self.yard.standby.waiting[loco.name] = loco.stand
        claims = self.yard.claims
        done = [stand for stand in claims.held_by(loco.name) if stand is not loco.stand or loco.parked]
        claims.release(loco.name, done, zone=True)

    def _record(self, loco: Locomotive) -> None:
        job, stands, from_s = self._running[loco]
        recorder, now_s = self.yard.recorder, self.yard.env.now
        recorder.activity(loco.name, "loco", job.operation, from_s, now_s, job.subject)
        if job.zone:
            recorder.activity(job.zone.name, "lead", job.operation, from_s, now_s, job.subject)
        for stand in stands[:1] if job.zone else stands:
            recorder.activity(stand.name, "track", job.operation, from_s, now_s, job.subject)
        if job.operation not in NOT_WORK:
            self.working_s[loco.name] += max(now_s, 0.0) - max(from_s, 0.0)
            self._active_s = now_s

    def _service(self, loco: Locomotive) -> None:
        """A shift change or refuelling that has fallen due is done between jobs, on the parking track."""
        if service := self._servicing.due(loco):
            home = [] if loco.parked else [loco.home.stand]
            self._try(loco, Job(service.operation, home, self._servicing.give(loco, service)))

    def _note(self, task: Task, obstacle: Obstacle | None) -> None:
        """Keep track of why a task waits, and record each wait when its cause changes."""
        before = self._blocked.get(task)
        if obstacle:
            obstacle = self.yard.closure_behind(obstacle)
        if before and before[0] != obstacle:
            self.yard.recorder.wait(task.name, *before[0], before[1], self.yard.env.now, before[2])
            del self._blocked[task]
        if obstacle and task not in self._blocked:
            self._blocked[task] = (obstacle, self.yard.env.now, task.wagons())

    def _watch(self) -> None:
        now_s = self.yard.env.now
        if (
            not self._blocked
            or any(job.stands for job, _, _ in self._running.values())
            or any(why == NO_CHARGE for why, _, _ in self._blocked.values())  # that is lost work, and no deadlock
        ):
            self._active_s = now_s
        elif now_s - self._active_s > self._patience_s:
            waits = [f"{task.name} waits for {why.kind} {why.name}" for task, (why, *_) in self._blocked.items()]
            raise DeadlockError(
                f"Deadlock: no work has been possible since {self._active_s:.0f} s: {'; '.join(waits)}."
            )


def _shut_in(loco: Locomotive) -> bool:
    return loco.parked and loco.home.parked[-1] != loco.name
