"""Local work: the station's sidings, and its repair tracks for bad-order wagons."""

from __future__ import annotations

from yardsim.clock import DAY_S
from yardsim.errors import InputError, suggest
from yardsim.operations.context import Context
from yardsim.operations.local.siding import Siding, loading_siding, repair_siding
from yardsim.operations.local.trips import Trips
from yardsim.operations.service import Service
from yardsim.operations.sorting.service import SortingService
from yardsim.sim.stands import Stand
from yardsim.sim.wagons import BAD_ORDER


class LocalService(Service):
    def __init__(self, context: Context, sorting: SortingService) -> None:
        self.context, self.yard, self.sorting = context, context.yard, sorting
        yard, free = self.yard, {stand.name: stand for stand in self.yard.with_role("loading")}
        self.sidings: list[Siding] = []
        for k, keys in enumerate(yard.settings.sidings, 1):
            for name in keys.tracks:
                if name not in free or keys.tracks.count(name) > 1:
                    cause = f"'{name}' is not a track with the role loading, or another siding has it"
                    remedy = suggest(name, free) if free else "Give the track the role loading."
                    raise yard.scenario.error(f"sidings.{k}.tracks", cause, remedy)
            self.sidings.append(loading_siding(context, keys, [free.pop(name) for name in keys.tracks]))
            if not any(d.share for d in context.traffic.destinations if d.name == keys.name):
                context.warn(f"No wagons come for the siding {keys.name}.")
        on_repair = [w for w in context.traffic.standing if yard.plan.tracks[w.track].role == "repair"]
        if BAD_ORDER in sorting.accumulation.tracks or on_repair:
            if not yard.with_role("repair"):
                cause = "there are bad-order wagons, but no track has the role repair"
                raise yard.scenario.error("plan.tracks", cause, "Give a track that role, or leave such wagons out.")
            self.sidings.append(repair_siding(context, yard.with_role("repair")))
        for wagon in context.traffic.standing:
            if wagon.track in free:
                cause = f"the loading track {wagon.track} belongs to no siding"
                raise InputError(f"{wagon.load.place}, column track", cause, "Name it in the tracks of a siding.")
        self.workplaces = [stand for siding in self.sidings for stand in siding.tracks]
        self.patience_s = max(map(self._longest_s, self.sidings), default=0.0)

    def start(self) -> None:
        for siding in self.sidings:
            for stand in siding.tracks:
                self._check(siding, stand)
                waiting = [wagon for wagon in stand.wagons() if wagon.bound_for == siding.name]
                for wagon in [wagon for wagon in stand.wagons() if wagon not in waiting]:  # it was done before the run
                    siding.finished.add(wagon)
                    wagon.handled_s = wagon.arrived_s
                    if not siding.is_repair:
                        wagon.flow, wagon.siding, wagon.placed_s = "local", siding.name, wagon.arrived_s
                if waiting:
                    self.yard.env.process(siding.handle(stand, waiting))
            self.context.tasks.append(Trips(siding, self.sorting))

    @staticmethod
    def _longest_s(siding: Siding) -> float:
        """How long the fullest track takes, nights included."""
        work_s = (siding.fixed_s + siding.per_wagon_s) * max(stand.room_m for stand in siding.tracks) / 10
        return work_s * DAY_S / siding.hours.daily_s + DAY_S - siding.hours.daily_s

    def _check(self, siding: Siding, stand: Stand) -> None:
        """Refuse a track that wagons cannot be brought to, or taken from."""
        transfers, loco, wagon_m = self.context.transfers, self.context.locos[0], self.sorting.longest_wagon_m
        accumulation, error = self.sorting.accumulation, self.yard.scenario.error
        self.yard.require_room(stand, wagon_m)
        pairs = [(source, stand) for source in accumulation.tracks.get(siding.name, ())]
        for source, goal in pairs + [(stand, goal) for goal in accumulation.stands]:
            if not transfers.connects(loco, source, goal, wagon_m):
                cause = f"no wagon can be moved from {source.name} to {goal.name}"
                raise error("plan.tracks", cause, "Add a lead, or a through track on which a locomotive can run round.")
