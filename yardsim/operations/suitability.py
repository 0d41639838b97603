"""Whether a locomotive may do a job: it serves the operation, is strong enough, and has the charge to finish."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from difflib import get_close_matches

from yardsim.operations.charging import FULL_SHARE, battery_of
from yardsim.operations.job_energy import JobEnergy
from yardsim.operations.tasks import NO_LOCOMOTIVE, Job, Task
from yardsim.sim.claims import End, Obstacle, stand_of
from yardsim.sim.locomotive import Locomotive
from yardsim.sim.wagons import Wagon, mass_t
from yardsim.sim.yard import Yard

NO_CHARGE = Obstacle("locomotive", "charge")
SMALLER_SHARE = 0.8  # a job's need falls more slowly than its load
# An operation that no locomotive serves goes to those that serve the work of which it is a part.
PART_OF = {
    "re-sorting": ("sorting", "humping"),
    "trimming": ("forming", "humping", "sorting"),
    "ordering": ("forming",),
    "setting out": ("sorting", "humping", "placing", "forming"),
    "placing": ("collecting",),
    "collecting": ("placing",),
    "washing": ("home trainset",),
}
_OTHERS = ("through coaches", "mail and baggage", "repair")


class Suitability:
    def __init__(self, yard: Yard, locos: Sequence[Locomotive]) -> None:
        self.yard, self.locos = yard, locos
        self._members = {member.name: member for member in yard.scenario.fleet}
        self._mixed = len({loco.model for loco in locos}) > 1
        batteries = any(map(battery_of, locos))
        self.matters = self._mixed or batteries or any(member.serves for member in self._members.values())
        self.short_of_charge: set[Locomotive] = set()  # for a job that a fuller battery would do
        self._energy = JobEnergy(yard)
        self._beyond_its_crew: set[Task] = set()
        self._begun: dict[Locomotive, tuple[float, float]] = {}  # the guess, and the energy drawn until then
        self._operations: set[str] = set()
        self._too_small: dict[str, set[str]] = {}  # the operations, by locomotive
        self._check_names()

    def is_of_crew(self, task: Task, loco: Locomotive) -> bool:
        """A task goes to another crew only when it is too heavy for a locomotive of its own."""
        return not (loco.crew and task.crew and loco.crew != task.crew) or task in self._beyond_its_crew

    def job_for(self, task: Task, loco: Locomotive) -> Job | Obstacle:
        """The task's next job if this locomotive suits it. It is made smaller if a full battery would not do."""
        covered_before = 0.0
        try:
            while True:
                job = task.plan(loco)
                if isinstance(job, Obstacle):
                    return Obstacle(*job) if loco.most_wagons else job  # a smaller job's holdup is this one's alone
                if not self.matters:
                    return job
                if loco not in self._serving(job.operation):
                    return NO_LOCOMOTIVE
                if self._is_for_a_stronger(job, loco):
                    self._beyond_its_crew.add(task)
                    return NO_LOCOMOTIVE
                battery = battery_of(loco)
                covered = FULL_SHARE * battery.capacity_kwh / self._need_kwh(job, loco) if battery else 1.0
                if covered >= 1:
                    return job
                # A train that is formed in smaller portions takes more trips, and so more charge.
                if covered < covered_before or not 1 < len(job.load) <= (loco.most_wagons or len(job.load)):
                    self._too_small.setdefault(loco.name, set()).add(job.operation)
                    return NO_CHARGE
                loco.most_wagons, covered_before = max(1, int(SMALLER_SHARE * covered * len(job.load))), covered
        finally:
            loco.most_wagons = None

    def lack_of_charge(self, job: Job, loco: Locomotive) -> Obstacle | None:
        if (battery := battery_of(loco)) and self._need_kwh(job, loco) > battery.kwh():
            self.short_of_charge.add(loco)
            return NO_CHARGE
        return None

    def begin(self, task: Task, job: Job, loco: Locomotive) -> None:
        self._beyond_its_crew.discard(task)
        self._operations.add(job.operation)
        if battery := battery_of(loco):
            self._begun[loco] = self._guess_kwh(job, loco), battery.spent_kwh()

    def end(self, job: Job, loco: Locomotive) -> None:
        if loco in self._begun and (battery := battery_of(loco)):
            guess_kwh, before_kwh = self._begun.pop(loco)
            self._energy.learn(job.operation, guess_kwh, battery.spent_kwh() - before_kwh)

    def warnings(self) -> list[str]:
        found = [
            f"The battery of {name} is too small for some jobs, even when it is full: {', '.join(sorted(operations))}."
            for name, operations in self._too_small.items()
        ]
        for loco in self.locos:
            if (battery := battery_of(loco)) and battery.rescues:
                found.append(
                    f"{loco.name} ran flat away from a charger, and {battery.rescues} half-runs waited for help."
                )
            serves = self._members[loco.name].serves if loco.name in self._members else None
            if unknown := [name for name in serves or () if name not in self._operations and name not in _known()]:
                found.append(f"{loco.name} serves {', '.join(unknown)}, but no job of this run is called so.")
        return found

    def _check_names(self) -> None:
        """Refuse a slip of the pen, and a yard that nobody works. Other names may be those of a plug-in."""
        for member in self._members.values():
            for name in member.serves or ():
                near = get_close_matches(name.lower(), _known(), 1, 0.8)
                if near and name not in _known():
                    raise self.yard.scenario.error(
                        f"{member.key}.serves", f"'{name}' is not known", f"Did you mean '{near[0]}'?"
                    )
        traffic = self.yard.settings.traffic
        if self.yard.with_role("sorting") and traffic.wagons_per_day and not traffic.timetable:
            self._serving("humping" if self.yard.settings.sorting.method == "hump" else "sorting")
            self._serving("forming")

    def _serving(self, operation: str) -> list[Locomotive]:
        serves = {name: member.serves for name, member in self._members.items() if member.serves}
        for work in (operation, *PART_OF.get(operation, ())):
            if found := [loco for loco in self.locos if work in serves.get(loco.name, (work,))]:
                return found
        remedy = f'Add "{operation}" to the serves of one, or leave its serves out.'
        raise self.yard.scenario.error("fleet", f"no locomotive serves {operation}", remedy)

    def _load(self, job: Job) -> Sequence[Wagon]:
        """A job that names no wagons and claims only empty tracks may yet fetch the longest train in the yard."""
        if job.load:
            return job.load
        stands = [stand for stand in map(stand_of, job.stands) if stand.count]
        return (stands[0] if stands else max(self.yard.stands.values(), key=lambda stand: stand.used_m)).wagons()

    def _is_for_a_stronger(self, job: Job, loco: Locomotive) -> bool:
        if not self._mixed:
            return False
        load = self._load(job)
        load = [*load, *max(_shoved(job, load), key=mass_t, default=())]
        over_hump = self.yard.settings.sorting.method == "hump" and job.operation in ("humping", "re-sorting")
        own = loco.strong_enough_for(load, over_hump=over_hump)
        others = self._serving(job.operation) if own < len(load) else ()
        return any(other.strong_enough_for(load, over_hump=over_hump) > own for other in others)

    def _guess_kwh(self, job: Job, loco: Locomotive) -> float:
        """A train is formed in one job, however many trips that takes."""
        load = self._load(job)
        waiting = sum(stand_of(room).count for room in job.stands[:-1]) if job.operation == "forming" else 0
        trips = max(1.0, waiting / max(1, len(load)))
        return trips * self._energy.guess_kwh(loco, load, job.distance_m, cuts=job.zone is not None)

    def _need_kwh(self, job: Job, loco: Locomotive) -> float:
        return self._energy.need_kwh(loco, job.operation, self._guess_kwh(job, loco))


def _shoved(job: Job, load: Sequence[Wagon]) -> Iterator[Sequence[Wagon]]:
    """The wagons of each track that a job may have to push on, to make room for its load."""
    for room in job.stands:
        stand = stand_of(room)
        reached = not isinstance(room, End) or (stand.face_m(room.way) or 0.0) < room.depth_m
        if reached and not set(load[:1]) & set(standing := stand.wagons()):
            yield standing


def _known() -> list[str]:
    return list(dict.fromkeys([*PART_OF, *(work for whole in PART_OF.values() for work in whole), *_OTHERS]))
