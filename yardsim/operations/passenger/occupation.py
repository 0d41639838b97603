"""The track occupation plan: where each set and group will stand, and in what order each track is used.

The calls are worked through one at a time, and one that finds no room is put off until there is
some. A run keeps this order on every track, so the earliest unfinished call can always go on.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import inf

from yardsim.errors import InputError, suggest
from yardsim.operations.passenger.calls import ROLE_OF, Berth, Call, Stay
from yardsim.operations.reach import Reach
from yardsim.records.rows import clock
from yardsim.sim.stands import Stand
from yardsim.sim.train_routes import TrainRoutes
from yardsim.sim.wagons import EXACT_M

SLACK_S = 3600.0  # assumed: a track is used again sooner than this only if no other is free
_WHAT = {"set": "set", "through": "through group", "mail": "mail group"}


class ImpossibleError(InputError):
    """The station cannot handle a train. It might if one of `keys`, its numbers of coaches, were smaller."""

    keys: list[str]


class Planner:
    def __init__(self, reach: Reach, routes: TrainRoutes, platforms: Sequence[Stand], coach_m: float) -> None:
        self.reach, self.platforms, self._coach_m = reach, platforms, coach_m
        self._routes = routes
        self._stacks: dict[Stand, list[Stay]] = {stand: [] for stand in reach.yard.with_role(*ROLE_OF.values())}
        self._placed: set[Stay] = set()
        self._last: dict[Stand, tuple[Stay, Call]] = {}
        self._longest_m = 0.0
        self.crowded: dict[str, list[str]] = {}  # the trains that must wait for room, by the roles that they need
        self._places = cache(self._possible_places)

    def plan(self, calls: Sequence[Call], longest_wait_s: float) -> list[Call]:
        """Fill in the tracks and berths; returns the calls in the order in which they can be worked."""
        for call in calls:
            self._refuse_impossible(call)
            self._longest_m = max([self._longest_m, *(stay.length_m for stay in call.leaves)])
        order: list[Call] = []
        put_off: list[Call] = []
        for call in calls:
            put_off.append(call)
            trying = [call]
            while done := next((c for c in trying if self._settle(c, call.at_s)), None):
                order.append(done)
                put_off.remove(done)
                trying = put_off
            if call in put_off[-1:] and self._placed.issuperset(call.takes):
                self.crowded.setdefault(_roles(call), []).append(call.service.train)
            if put_off and call.at_s - put_off[0].at_s > longest_wait_s:
                break
        if put_off:
            raise self._stuck(put_off)
        return order

    def _settle(self, call: Call, now_s: float) -> bool:
        if not self._placed.issuperset(call.takes) or not self._place(call, call.leaves, now_s):
            return False
        call.takes.sort(key=self._taking_order)
        call.berths = sorted(self._berths(call), key=lambda berth: (berth.cost_m, berth.platform.room_m))
        for stay in call.leaves:
            for below in self._stacks[stay.stand]:
                below.above_m = max(below.above_m, self._front_m(below))
        for stay in [*call.leaves, *call.takes]:
            if stay.stand in self._last:
                call.after[stay] = self._last[stay.stand]
            self._last[stay.stand] = (stay, call)
        for stay in call.takes:
            self._stacks[stay.stand].remove(stay)
            self._placed.remove(stay)
        return True

    def _place(self, call: Call, stays: list[Stay], now_s: float) -> bool:
        """Find tracks for `stays` such that this call, and each that must get at those tracks, has a platform."""
        if not stays:
            return bool(self._berths(call))
        stay = stays[0]
        places = [place for place in self._places(stay.kind, stay.length_m) if self._has_room(stay, *place)]
        self._placed.add(stay)
        for place in sorted(places, key=lambda place: self._drawback(stay, place[0], now_s)):
            stay.stand, stay.way = place
            stack = self._stacks[stay.stand]
            stack.append(stay)
            if all(self._berths(other.taker) for other in stack) and self._place(call, stays[1:], now_s):
                return True
            stack.pop()
        self._placed.remove(stay)
        return False

    def _possible_places(self, kind: str, length_m: float) -> list[tuple[Stand, int]]:
        """The tracks that take such coaches and have a route from some platform, the nearest first."""
        found = []
        for stand in self.reach.yard.with_role(ROLE_OF[kind]):
            for way in self.reach.ways(stand)[: 1 if kind == "set" else 2]:
                costs_m = [self._link(kind, platform, stand, way, length_m, None)[0] for platform in self.platforms]
                if length_m <= stand.room_m + EXACT_M and min(costs_m) < inf:
                    found.append((min(costs_m), stand, way))
        return [place[1:] for place in sorted(found, key=lambda place: place[0])]

    def _has_room(self, stay: Stay, stand: Stand, way: int) -> bool:
        stack = self._stacks[stand]
        if stay.kind == "set":
            return not stack and self._can_service(stay, stand)
        used_m = sum(other.length_m for other in stack)
        return not stack or (stack[0].way == way and used_m + stay.length_m <= stand.room_m + EXACT_M)

    def _drawback(self, stay: Stay, stand: Stand, now_s: float) -> tuple[float, ...]:
        """Groups that it would shut in, then lack of slack, then sharing. A set leaves long tracks to long sets."""
        stack = self._stacks[stand]
        shut_in = sum(other.taker.at_s < stay.taker.at_s for other in stack)
        rush_s = max(0.0, self._last[stand][1].at_s + SLACK_S - now_s) if stand in self._last else 0.0
        return shut_in, rush_s, len(stack), min(stand.room_m, self._longest_m) if stay.kind == "set" else 0.0

    def _can_service(self, stay: Stay, depot: Stand) -> bool:
        service = stay.donor.service
        return not (service.washes and not self._can_wash(stay, depot)) and not (
            service.repairs and not self._can_repair(depot)
        )

    def _can_wash(self, stay: Stay, depot: Stand) -> bool:
        washers = self.reach.yard.with_role("washer")
        return any(self.reach.washing(depot, washer, depot, stay.length_m)[0] for washer in washers)

    def _can_repair(self, depot: Stand) -> bool:
        shops = self.reach.yard.with_role("repair")
        return any(self.reach.repair_ways(depot, shop, self._coach_m) for shop in shops)

    def _taking_order(self, stay: Stay) -> tuple[bool, float]:
        return stay.kind != "set", self._front_m(stay)

    def _front_m(self, stay: Stay, taker: Call | None = None) -> float:
        """What stands in front of a group, apart from what `taker` has taken first."""
        stack = self._stacks[stay.stand]
        return sum(other.length_m for other in stack[stack.index(stay) + 1 :] if other.taker is not taker)

    def _berths(self, call: Call) -> list[Berth]:
        """The platforms that suit a call, as far as its coaches have tracks yet."""
        moves = [(stay, None) for stay in call.leaves if stay in self._placed]
        fronts = [*moves, *((stay, self._front_m(stay, call)) for stay in call.takes if stay in self._placed)]
        berths = []
        for platform in self._long_enough(call):
            links = {s: self._link(s.kind, platform, s.stand, s.way, s.length_m, front_m) for s, front_m in fronts}
            if (cost_m := sum(link[0] for link in links.values())) < inf:
                berths.append(Berth(cost_m, platform, {stay: link[1] for stay, link in links.items()}))
        return berths

    def _long_enough(self, call: Call) -> list[Stand]:
        named, train_m = call.service.platform, self._train_m(call) - EXACT_M
        return [stand for stand in self._on_its_lines(call) if stand.room_m >= train_m and named in ("", stand.name)]

    def _on_its_lines(self, call: Call) -> list[Stand]:
        """The platforms with a route from the train's line and to its line, as far as this call needs them."""
        service, into = call.service, self._routes.into
        stands = [stand for stand in self.platforms if not call.arrives or into(stand, service.from_line)]
        return [stand for stand in stands if call.departure_s is None or into(stand, service.to_line, True)]

    def _train_m(self, call: Call) -> float:
        groups_m = [sum(s.length_m for s in stays if s.kind != "set") for stays in (call.leaves, call.takes)]
        return call.service.coaches * self._coach_m + max(groups_m)

    def _link(
        self, kind: str, platform: Stand, stand: Stand, way: int, length_m: float, front_m: float | None
    ) -> tuple[float, int]:
        """The cost of a move, and for a group or an arriving set its way at the platform.

        `front_m` is None for a move from the platform."""
        reach = self.reach
        if kind == "set":
            ends = (platform, stand) if front_m is None else (stand, platform)
            return min(((cost_m, end) for end, cost_m in reach.whole(*ends, length_m).items()), default=(inf, -1))
        options = [(inf, -1)]
        for end in reach.ways(platform):
            found = reach.passage(end, way, length_m) if front_m is None else reach.passage(way, end, length_m, front_m)
            options += [(found.cost_m, end)] if found else []
        return min(options)

    def _refuse_impossible(self, call: Call) -> None:
        """Name what could not be done even in an empty station."""
        service = call.service
        gates = self.reach.yard.plan.gates
        for column, line in (("from", service.from_line), ("to", service.to_line)):
            if line and line not in gates:
                raise InputError(
                    f"{service.place}, column {column}", f"the plan has no line '{line}'", suggest(line, gates)
                )
        linked = [stand for stand in self._on_its_lines(call) if service.platform in ("", stand.name)]
        if not linked:
            cause = f"train {service.train} has no route between its lines and {service.platform or 'a platform'}"
            raise InputError(service.place, cause, "Check its lines, or add the crossover that it needs to the plan.")
        if not self._long_enough(call):
            room_m = max(stand.room_m for stand in linked)
            where = service.platform or "the longest platform track"
            cause = f"is {self._train_m(call):.0f} m long with its groups, but {where} takes {room_m:.0f} m"
            raise _error(call, cause, "Shorten the train, or lengthen the track.")
        for stay in call.leaves:
            role, what = ROLE_OF[stay.kind], f"has a {_WHAT[stay.kind]} of {stay.length_m:.0f} m"
            places = [place[0] for place in self._places(stay.kind, stay.length_m)]
            if not places:
                raise _error(call, *self._no_track(what, role, stay.length_m, "a platform"), stay)
            if stay.kind == "set" and service.washes and not any(self._can_wash(stay, stand) for stand in places):
                raise _error(call, *self._no_track(f"{what} to wash", "washer", stay.length_m, "its depot tracks"))
            if stay.kind == "set" and service.repairs and not any(map(self._can_repair, places)):
                raise _error(
                    call, *self._no_track("has a coach to repair", "repair", self._coach_m, "its depot tracks")
                )

    def _no_track(self, what: str, role: str, length_m: float, source: str) -> tuple[str, str]:
        stands = self.reach.yard.with_role(role)
        if not stands:
            return f"{what}, but no track has the role {role}", "Give a track that role, or leave that work out."
        if (room_m := max(stand.room_m for stand in stands)) < length_m - EXACT_M:
            return f"{what}, but the longest {role} track takes {room_m:.0f} m", "Give a longer track that role."
        cause = f"{what}, but no {role} track that is long enough has a route for it from {source}"
        return cause, "Lengthen a lead, keep a through track free with the role running, or change the roles."

    def _stuck(self, put_off: list[Call]) -> InputError:
        call = next((call for call in put_off if self._placed.issuperset(call.takes)), put_off[0])
        if missing := [stay.donor.service.train for stay in call.takes if stay not in self._placed]:
            cause = f"waits for coaches of train {missing[0]}, which cannot come in before it"
            return _error(call, cause, "Two trains cannot take coaches from each other in one stop; change one.")
        cause = (
            f"never finds {_roles(call)} tracks that have room and share a platform with its other work, "
            f"however long it waits from {clock(call.at_s)[:5]}"
        )
        return _error(call, cause, "Give more tracks these roles, shorten the train, or change its connections.")


def _roles(call: Call) -> str:
    return " and ".join(dict.fromkeys(ROLE_OF[stay.kind] for stay in call.leaves or call.takes))


def _error(call: Call, cause: str, remedy: str, stay: Stay | None = None) -> ImpossibleError:
    name = call.service.train if call.arrives else call.service.departs_as
    error = ImpossibleError(call.service.place, f"train {name} {cause}", remedy)
    kinds = [stay.kind] if stay else ["train"] * (not call.service.home) + [s.kind for s in call.leaves + call.takes]
    error.keys = [f"{kind}_coaches" for kind in kinds]
    return error
