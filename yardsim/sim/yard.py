"""The shared state of a run: the clock, the tracks, who holds what, and the records."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import simpy

from yardsim.clock import DAY_S
from yardsim.scenario.scenario import Scenario
from yardsim.sim.claims import Claims, Obstacle
from yardsim.sim.environment import Environment
from yardsim.sim.interlocking import Interlocking
from yardsim.sim.leads import Lead
from yardsim.sim.legs import LegTimer
from yardsim.sim.lines import Lines
from yardsim.sim.recorder import Recorder
from yardsim.sim.securing import Securing
from yardsim.sim.standby import AskingWaits, Standby
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import Wagon
from yardsim.sim.waiting import Steps
from yardsim.track.parts import STANDING_ROLES
from yardsim.track.router_pool import borrow_router
from yardsim.track.routing import Blocked
from yardsim.track.ruling_grade import RulingGrade
from yardsim.track.ways import section_index

CLOSED_AHEAD_S = 20 * 60.0  # assumed


class Yard:
    """The clock starts below zero, so that the reported period begins at 0 after the warm-up."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.settings, self.plan = scenario, scenario.settings, scenario.plan
        self.models = {member.name: member.model for member in scenario.fleet}
        self.model = max(self.models.values(), key=lambda model: model.vehicle.length_m)  # tracks leave room for it
        self.ruling_grade = {hump: RulingGrade(self.plan, with_hump=hump) for hump in (False, True)}
        self.prices, self.norm = scenario.prices, scenario.norm
        self.env = Environment(-self.settings.run.warmup_days * DAY_S + 0.0)
        self.recorder = Recorder(self.env, self.settings.run.days * DAY_S)
        self.router, self.lines, self.legs = borrow_router(self.plan), Lines(self.plan), LegTimer(scenario)
        waits = AskingWaits(self.env, lambda holders: self.standby.ask(holders))
        self.claims = Claims(self.env, waits)
        self.standby: Standby = Standby(self.env, self.claims)
        self.interlocking = Interlocking(self.env, self.lines, waits, self.recorder)
        self.stands = {
            track.name: Stand(track, self.plan, self.model.vehicle.length_m, self.recorder)
            for track in self.plan.with_role(*STANDING_ROLES)
        }
        self.stand_on = {stand.section: stand for stand in self.stands.values()}
        self.securing = Securing(self.plan, self.settings.times, self.recorder)
        self.blocked_by = cache(self._blocked_by)
        self.wagons: list[Wagon] = []  # those that have arrived, in that order, until their rows are written
        self.written_wagons = 0
        self.underway = 0  # wagons outside or in an arriving train

    def until(self, time_s: float) -> simpy.Event:
        return self.env.timeout(max(0.0, time_s - self.env.now))

    def claim_for_train(self, name: str, stand: Stand) -> Steps:
        """Claim the track that a train stands on, and record any wait for a locomotive to leave it."""
        since_s = self.env.now
        yield from self.claims.wait_for(name, [stand])
        self.recorder.wait(name, "track", stand.name, since_s, self.env.now, stand.count)

    def closed(self) -> frozenset[int]:
        """The sections and switches that are closed, or will be before a move that is planned now has ended."""
        if not self.interlocking.closures:
            return frozenset()
        now_s = self.env.now
        near = [w for w in self.interlocking.closures if w.from_s - CLOSED_AHEAD_S <= now_s < w.to_s]
        return frozenset[int]().union(*[window.resources for window in near])

    def closure_behind(self, obstacle: Obstacle) -> Obstacle:
        """The closure that is the real cause of an obstacle, if one is; otherwise the obstacle itself."""
        for window in self.interlocking.closures:
            own_lead = obstacle.kind == "lead" and obstacle.name == window.closure
            own_track = f"{obstacle.kind} {obstacle.name}" == window.closure and self.env.now >= window.from_s
            if (own_lead or own_track) and self.env.now < window.to_s:
                return Obstacle("closure", window.closure)
        return obstacle

    def _blocked_by(self, closed: frozenset[int]) -> Blocked:
        """The sections that a route must avoid in order to hold whatever stands in the yard, and to miss `closed`."""
        if not closed:
            return self.router.standing  # the very same set, which the router's caches compare at once
        switches = [name for name, resource in self.lines.switch.items() if resource in closed]
        beside = {section_index(way) for name in switches for way in self.plan.leaving[name]}
        return self.router.standing | beside | {resource for resource in closed if resource < len(self.plan.sections)}

    def require_room(self, stand: Stand, wagon_m: float) -> None:
        if stand.room_m < wagon_m:
            cause = f"the {stand.role} track {stand.name} has no room for a wagon beside a locomotive"
            raise self.scenario.error("plan.tracks", cause, "Lengthen it, or give it the role running.")

    def with_role(self, *roles: str) -> list[Stand]:
        return [stand for stand in self.stands.values() if stand.role in roles]

    def vacant(self, stands: Iterable[Stand], for_whom: str = "") -> list[Stand]:
        """The tracks that are empty and free. If the caller takes none, idle locomotives clear the other empty ones."""
        empty = [stand for stand in stands if not stand.count]
        vacant = [stand for stand in empty if self.claims.is_free(stand, for_whom)]
        self.standby.want_one_of(empty, vacant)
        return vacant

    def want(self, stand: Stand, for_s: float = 0.0) -> None:
        """Say that a train wants a track: an idle locomotive leaves it, and none waits there for the next `for_s`."""
        self.standby.want(stand, for_s)

    def leads(self, stands: list[Stand]) -> list[Lead]:
        """Each lead, facing the side on which more of `stands` lie."""
        leads = []
        for track in self.plan.with_role("lead"):
            both = (track.ways, self.lines[track.ways].back.ways)
            facing = [Lead(track.name, ways, stands, self.router, self.lines) for ways in both]
            leads.append(max(facing, key=lambda lead: len(lead.fan)))
        return leads
