"""What happens to each passenger train, and to each home trainset in the depot."""

from __future__ import annotations

from bisect import insort
from collections import defaultdict
from collections.abc import Generator, Hashable
from typing import Any

import simpy

from yardsim.operations.context import Context
from yardsim.operations.passenger.calls import Berth, Call, Stay
from yardsim.operations.passenger.work import CutOut, MoveGroup, MoveSet, PutBack, Work
from yardsim.operations.staff.steps import Subject
from yardsim.scenario.randomness import stream
from yardsim.scenario.schema.passenger import PassengerSettings
from yardsim.sim.lines import Line
from yardsim.sim.stands import Stand
from yardsim.sim.trains import MainLineTrain
from yardsim.sim.wagons import Wagon, length_m
from yardsim.sim.waiting import Steps
from yardsim.stock.vehicles import coach
from yardsim.track.ways import opposite

SHORTEST_STOP_S = 120.0  # assumed: a late through train stops this long, or as timetabled if that is less


class PassengerTraffic:
    """Runs the calls, given in the order of the occupation plan, and hands their work to the dispatcher."""

    def __init__(self, context: Context, keys: PassengerSettings, platforms: list[Stand], calls: list[Call]) -> None:
        self.reach, self.yard, self.env, self.keys = context.reach, context.yard, context.yard.env, keys
        self.tasks, self._routes, self._staff = context.tasks, context.routes, context.staff
        calls = [call for call in calls if call.runs]
        self.done = dict.fromkeys(("sets", "through", "mail", "repair", "wash"), 0)  # in the reported period
        self._leaving: dict[Call, Wagon] = {}  # a coach of each train that has been ready to leave
        self._platforms, self._rank = platforms, {call: k for k, call in enumerate(calls)}
        self._vehicle = coach(4, keys.coach_mass_t, keys.coach_length_m)
        self._random = stream(self.yard.settings.run.seed, "faulty coaches")
        self._happened: dict[Hashable, simpy.Event] = defaultdict(self.env.event)
        self._queue: list[Call] = []  # for a platform
        self._booked: set[Stand] = set()
        self._waiting: dict[Call, tuple[str, float]] = {}
        self.env.process(self._offer(sorted(calls, key=lambda call: call.at_s)))

    def close(self) -> None:
        for call in list(self._waiting):
            self._waits_for(call, "")

    def departures_s(self) -> list[tuple[float, float | None]]:
        """The planned and the actual time of each departure that has fallen due; None for one that has not left."""
        return [
            (call.departure_s, self._leaving[call].departed_s if call in self._leaving else None)
            for call in self._rank
            if call.departure_s is not None and call.departure_s < self.env.now
        ]

    def _offer(self, calls: list[Call]) -> Steps:
        for call in calls:
            yield self.yard.until(call.at_s)
            self.env.process(self._call(call))

    def _call(self, call: Call) -> Steps:
        delay_min = self.yard.settings.traffic.delay_min
        if call.arrives and delay_min:
            random = stream(self.yard.settings.run.seed, f"lateness of {call.name}")
            yield self.env.timeout(60 * float(random.exponential(delay_min)))
        own = self._coaches(call) if call.arrives else []
        berth = yield from self._admit(call)
        if call.arrives:
            yield from self._arrive(call, berth, self._line(call, berth.platform, leaving=False), own)
        arrived_s = self.env.now
        if call.arrives and call.service.home:
            yield from self._steps("arrival", call.name, berth.platform, arrived_s)
        for stay in [*call.leaves, *call.takes]:
            if stay in call.after:
                yield self._happened[call.after[stay]]
            if stay.kind != "set":
                yield from self._move_group(call, stay, berth)
            elif call.arrives:
                yield from self._remove_set(call, stay, berth.platform, arrived_s)
            else:
                yield from self._bring_set(call, stay, berth.platform)
        if call.departure_s is not None:
            yield from self._depart(call, call.departure_s, berth.platform)
        self._booked.remove(berth.platform)
        self._give_platforms()

    def _line(self, call: Call, platform: Stand, *, leaving: bool) -> Line:
        """A train with no line of its own keeps to one side by its name, and a through train leaves by the other."""
        gate = call.service.to_line if leaving else call.service.from_line
        lines = self._routes.open_into(platform, gate, leaving=leaving) or self._routes.into(platform, gate, leaving)
        if leaving and call.arrives and call.service.from_line and not gate:
            came_from = self.yard.plan.line_of(call.service.from_line)
            lines = [line for line in lines if self._routes.line_name(line) != came_from] or lines
        return lines[(sum(map(ord, call.service.train)) + (leaving and call.arrives)) % len(lines)]

    def _train(self, call: Call, name: str, wagons: list[Wagon]) -> MainLineTrain:
        return MainLineTrain(self.yard, name, "home" if call.service.home else "through", wagons, first=True)

    def _steps(self, stage: str, name: str, stand: Stand, due_s: float, coaches: int = 0) -> Steps:
        yield from self._staff.perform(stage, Subject(name, stand.name, coaches or stand.count, due_s, "coaches"))

    def _coaches(self, call: Call) -> list[Wagon]:
        """Bring a train's coaches to the entry, each bound for the train that it must leave in; returns its own."""
        service, wagons = call.service, list[Wagon]()

        def add(count: int, onward: str, group: str) -> list[Wagon]:
            names = [f"{call.name}.{len(wagons) + k + 1}" for k in range(count)]
            wagons.extend(Wagon(name, self._vehicle, onward, self.env.now, call.name, group) for name in names)
            return wagons[-count:]

        own = add(service.coaches, service.departs_as, "")
        for stay in call.leaves:
            stay.wagons = own if stay.kind == "set" else add(stay.coaches, stay.taker.service.departs_as, stay.kind)
        self.yard.wagons += wagons
        self.yard.underway += len(wagons)
        return own

    def _admit(self, call: Call) -> Generator[simpy.Event, Any, Berth]:
        """Take a platform only when all else is sure to come: its set is ready, and its forerunners are in."""
        if not call.arrives:
            self._waits_for(call, "depot tracks")
            yield self._happened[call.takes[0]]
        for stay, (_, forerunner) in call.after.items():
            if forerunner is not call:
                self._waits_for(call, f"{stay.stand.role} tracks")
                yield self._happened[forerunner]
        self._waits_for(call, "platform tracks")
        insort(self._queue, call, key=self._rank.__getitem__)
        self._give_platforms()
        berth: Berth = yield self._happened[call]
        self._waits_for(call, "")
        return berth

    def _give_platforms(self) -> None:
        for call in list(self._queue):
            if len(self._booked) == len(self._platforms):
                return
            if free := [berth for berth in call.berths if berth.platform not in self._booked]:
                berth = min(free, key=lambda berth: not self.yard.claims.is_free(berth.platform))
                self._queue.remove(call)
                self._booked.add(berth.platform)
                self._happened[call].succeed(berth)

    def _arrive(self, call: Call, berth: Berth, line: Line, own: list[Wagon]) -> Steps:
        """Each group comes at the end where it is worked, and the train stops near that end, with room for more."""
        way, wagons, claims = line.ways[-1], own, self.yard.claims
        for stay in [stay for stay in call.leaves[::-1] if stay.kind != "set"]:
            wagons = [*wagons, *stay.wagons] if berth.ways[stay] == way else [*stay.wagons, *wagons]
        worked = [berth.ways[stay] for stay in (*call.takes, *call.leaves)] or [opposite(way)]
        added_m = sum(stay.length_m for stay in call.takes if berth.ways[stay] == worked[0])
        spare_m = min(added_m, max(0.0, berth.platform.room_m - length_m(wagons)))
        yield from claims.wait_for(call.name, [berth.platform])
        train, due_s = self._train(call, call.name, wagons), wagons[0].arrived_s
        yield from train.arrive(berth.platform, line, due_s, draw_up=worked[0] != way, spare_m=spare_m)
        if call.service.home:
            yield from self.yard.securing.secure(berth.platform, call.name)
        claims.release(call.name, [berth.platform])

    def _depart(self, call: Call, planned_s: float, platform: Stand) -> Steps:
        service, claims, from_s = call.service, self.yard.claims, self.env.now
        stop_s = min(SHORTEST_STOP_S, service.departure_s - service.arrival_s)
        ready_s = from_s + (60 * self.keys.brake_test_min if call.leaves or call.takes else stop_s)
        for wagon in platform.wagons():
            wagon.formed_s = from_s
        name = service.departs_as + call.name.removeprefix(service.train) if call.arrives else call.name
        self.yard.recorder.activity(platform.name, "track", "boarding", from_s, max(ready_s, planned_s), name)
        yield from self._steps("departure" if service.home else "transit", name, platform, planned_s)
        yield from self.yard.securing.release(platform, name)
        yield self.yard.until(max(ready_s, planned_s - 60 * self.keys.route_ahead_min))
        yield from self.yard.claim_for_train(name, platform)
        self._leaving[call] = platform.wagons()[0]
        line = self._line(call, platform, leaving=True)
        yield from self._train(call, name, []).depart(platform, line, service.departs_as, planned_s)
        claims.release(name, [platform])

    def _move_group(self, call: Call, stay: Stay, berth: Berth) -> Steps:
        parking, ways = stay.donor is call, (berth.ways[stay], stay.way)
        work = MoveGroup(self.reach, stay, call.name, self._deadline_s(call, stay), ways if parking else ways[::-1])
        work.more_m = stay.above_m if parking else 0.0
        work.limit_kmh = self.keys.occupied_kmh if stay.kind == "through" else None
        if not parking and stay.kind == "mail":
            yield self.yard.until((stay.wagons[0].sorted_s or 0.0) + 60 * self.keys.mail_handling_min)
        if not parking:
            yield from self._steps("collecting", call.name, stay.stand, work.deadline_s, stay.coaches)
        yield from self._do(work)
        if parking:
            yield from self._steps("placing", call.name, stay.stand, stay.taker.at_s, stay.coaches)
        self._moved(stay, call)

    def _remove_set(self, call: Call, stay: Stay, platform: Stand, arrived_s: float) -> Steps:
        empty_s = arrived_s + 60 * self.keys.alighting_min
        self.yard.recorder.activity(platform.name, "track", "alighting", self.env.now, empty_s, call.name)
        yield self.yard.until(empty_s)
        deadline_s, dirty = self._deadline_s(call, stay), bool(call.service.washes)
        work = MoveSet(self.reach, stay, call.name, deadline_s, (platform, stay.stand), dirty=dirty)
        self.env.process(self._service(stay, work))
        yield work.drawn_out

    def _bring_set(self, call: Call, stay: Stay, platform: Stand) -> Steps:
        work = MoveSet(self.reach, stay, call.name, self._deadline_s(call, stay), (stay.stand, platform), dirty=False)
        work.more_m = sum(group.length_m for group in call.takes[1:])
        yield from self._do(work)
        self._moved(stay, call)

    def _service(self, stay: Stay, removal: MoveSet) -> Steps:
        """A set's time in the depot: repairs, any washing that was not done on the way in, and servicing."""
        service, keys, depot = stay.donor.service, self.keys, stay.stand
        yield from self._do(removal)
        self._moved(stay, stay.donor)
        washed = bool(service.washes) and not removal.dirty
        self._count("wash", washed)
        serviced_s = self.env.now + 3600 * keys.servicing_h
        due_s = stay.taker.at_s - 60 * keys.job_min * (1 + 2 * (service.washes - washed))
        faulty, repairs = [stay.wagons[k] for k in self._random.permutation(stay.coaches)], []
        for _ in range(service.repairs):
            cut_out = CutOut(self.reach, stay, due_s - 3600 * keys.repair_h - 60 * keys.job_min, faulty)
            yield from self._do(cut_out)
            faulty = sorted(faulty, key=lambda wagon: wagon in cut_out.cut.wagons)
            repairs.append(self.env.process(self._repair(PutBack(self.reach, stay.taker.name, due_s, cut_out.cut))))
        yield self.env.all_of(repairs)
        for _ in range(service.washes - washed):
            yield from self._do(MoveSet(self.reach, stay, stay.taker.name, due_s, (depot, depot), dirty=True))
            self._count("wash")
        yield self.yard.until(serviced_s)
        self._happened[stay].succeed()

    def _repair(self, put_back: PutBack) -> Steps:
        yield self.env.timeout(3600 * self.keys.repair_h)
        yield from self._do(put_back)
        self._count("repair")

    def _deadline_s(self, call: Call, stay: Stay) -> float:
        """When a move must begin, for the train to leave on time or to clear its platform in good time."""
        keys, moves = self.keys, [*call.leaves, *call.takes]
        if call.departure_s is None:
            return call.at_s + 60 * (keys.run_in_min + keys.alighting_min + keys.job_min)
        before_min = keys.brake_test_min if call.arrives else keys.boarding_min
        return call.departure_s - 60 * (before_min + keys.job_min * (len(moves) - moves.index(stay)))

    def _do(self, work: Work) -> Steps:
        self.tasks.append(work)
        self.yard.claims.changed.fire()
        yield work.done
        self.tasks.remove(work)

    def _moved(self, stay: Stay, call: Call) -> None:
        self._happened[stay, call].succeed()
        if call is stay.taker:
            self._count("sets" if stay.kind == "set" else stay.kind)
        for wagon in stay.wagons if call is stay.donor else ():
            wagon.sorted_s = self.env.now

    def _count(self, kind: str, count: int = 1) -> None:
        self.done[kind] += count * (self.env.now >= 0)

    def _waits_for(self, call: Call, cause: str) -> None:
        """Record the wait that ends now, and begin the next, if any."""
        if call in self._waiting:
            before, since_s = self._waiting.pop(call)
            self.yard.recorder.wait(call.name, "track", before, since_s, self.env.now, call.service.coaches)
        if cause:
            self._waiting[call] = (cause, self.env.now)
