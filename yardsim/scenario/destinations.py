"""Where the wagons that stay at a station are bound, how many for each place, and by which line they leave."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from yardsim.errors import InputError, suggest
from yardsim.scenario.loads import Load
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.schema.traffic import DestinationSettings
from yardsim.scenario.timetable import Train


def with_exchange_destinations(trains: Sequence[Train], scenario: Scenario) -> list[Train]:
    """An exchange train that names no destination serves the one that leaves by its line."""
    done = []
    for train in trains:
        if train.kind == "exchange" and not train.destination:
            names = [d.name for d in scenario.settings.destinations if d.to and d.to == train.to_line]
            if len(names) != 1:
                remedy = "Name the destination whose wagons it keeps and takes."
                raise InputError(f"{train.place}, column destination", f"train {train.name} has none", remedy)
            train = replace(train, destination=names[0])
        done.append(train)
    return done


class Destinations:
    """`all` has the scenario's destinations and its sidings. `share` is each one's part of the wagons sorted here.

    `drawn` are those among which seeded wagons are spread. `local` are the names of the sidings.
    """

    def __init__(self, scenario: Scenario, trains: Sequence[Train], standing: Sequence[Load]) -> None:
        self._scenario, settings = scenario, scenario.settings
        self._sidings = {siding.name: siding for siding in settings.sidings}
        self.local = list(self._sidings)
        for key in ("destinations", "sidings"):
            if len({item.name for item in getattr(settings, key)}) < len(getattr(settings, key)):
                raise scenario.error(key, "a name stands twice", f"Give each of the {key} its own name.")
        loads = [*(load for train in trains for load in train.loads if train.stays(load)), *standing]
        unlisted = [train for train in trains if train.unlisted and train.kind in ("break-up", "exchange")]
        whole = [train for train in unlisted if train.kind == "break-up" and train.destination]
        spread = sum(train.unlisted for train in unlisted if train not in whole)
        if not settings.traffic.timetable:
            spread = int(settings.traffic.wagons_per_day > 0 or not standing)
        named = [(load.destination, f"{load.place}, column destination") for load in loads]
        named += [(load.next_destination, f"{load.place}, column next_destination") for load in loads]
        serving = [train for train in trains if train.kind in ("exchange", "path")]
        named += [(train.destination, f"{train.place}, column destination") for train in (*serving, *whole)]
        named += [(s.then, f"{scenario.origin}, key sidings.{k}.then") for k, s in enumerate(settings.sidings, 1)]
        self.drawn = self._drawn([name for name, _ in named if name]) if spread else []
        known = self._known([pair for pair in named if pair[0]])

        counts: Counter[str] = Counter()
        total_share = sum(destination.share for destination in self.drawn)
        for destination in self.drawn:
            count = spread * destination.share / total_share if settings.traffic.timetable else destination.share
            self._count(counts, destination.name, "", count, "")
        for train in whole:
            self._count(counts, train.destination, "", train.unlisted, train.place)
        for load in loads:
            self._count(counts, load.destination, load.next_destination, 1, load.place)
            self._check_group(load, known)
        total = sum(counts.values()) or 1
        self.all = [
            destination.model_copy(
                update={
                    "share": counts[name] / total,
                    "outbound_wagons": destination.outbound_wagons or settings.traffic.outbound_wagons,
                    "mean_cut_wagons": destination.mean_cut_wagons or settings.traffic.mean_cut_wagons,
                    "to": self._line(destination, serving),
                }
            )
            for name, destination in known.items()
        ]

    def _drawn(self, named: list[str]) -> list[DestinationSettings]:
        settings = self._scenario.settings
        if settings.destinations:
            return list(settings.destinations)
        if settings.traffic.timetable and named:
            return [DestinationSettings(name=name) for name in dict.fromkeys([*named, *self._sidings])]
        count = settings.traffic.destinations  # the busiest gets about twice the wagons of the quietest
        return [DestinationSettings(name=f"Dest {k + 1}", share=2 * count - k) for k in range(count)]

    def _known(self, named: list[tuple[str, str]]) -> dict[str, DestinationSettings]:
        """A scenario that lists destinations must list all that are named, which catches slips of spelling."""
        listed = self._scenario.settings.destinations
        known = {destination.name: destination for destination in listed or self.drawn}
        for name, place in named:
            if listed and name not in known and name not in self._sidings:
                raise InputError(place, f"'{name}' is not in the scenario", suggest(name, [*known, *self._sidings]))
            known.setdefault(name, DestinationSettings(name=name))
        return known | {name: DestinationSettings(name=name) for name in self._sidings if name not in known}

    def _count(self, counts: Counter[str], name: str, onward: str, count: float, place: str) -> None:
        """Count wagons for their destination, and for each that follows a siding."""
        visited: list[str] = []
        while True:
            counts[name] += count  # type: ignore[assignment]
            if name not in self._sidings:
                return
            key = f"sidings.{self.local.index(name) + 1}.then"
            if not onward and name in visited:
                cause = f"wagons would go round {', '.join(visited)} for ever"
                raise self._scenario.error(key, cause, "Let one of these sidings send them away.")
            visited += [name] * (not onward)
            if not onward and not self._sidings[name].then:
                cause = f"wagons for {name} have nowhere to go afterwards{f' ({place})' if place else ''}"
                raise self._scenario.error(key, cause, "Name a destination here, or in the column next_destination.")
            name, onward = onward or self._sidings[name].then, ""

    def _check_group(self, load: Load, known: dict[str, DestinationSettings]) -> None:
        groups = known[load.destination].groups
        if groups and load.group not in groups:
            raise InputError(f"{load.place}, column group", "the cell is empty", f"Give one of: {', '.join(groups)}.")

    def _line(self, destination: DestinationSettings, serving: Sequence[Train]) -> str:
        """The line that it states; else that of the trains which serve it; else a line of its own name, if any."""
        scenario, plan = self._scenario, self._scenario.plan
        if destination.to and destination.to not in plan.gates:
            key = f"destinations.{scenario.settings.destinations.index(destination) + 1}.to"
            raise scenario.error(key, f"the plan has no line '{destination.to}'", suggest(destination.to, plan.gates))
        if destination.name in self._sidings:
            return ""
        own = [train for train in serving if train.destination == destination.name and train.to_line]
        for train in own if destination.to else ():
            if plan.line_of(train.to_line) != plan.line_of(destination.to):
                cause = f"train {train.name} leaves by {train.to_line}, but {destination.name} by {destination.to}"
                raise InputError(f"{train.place}, column to", cause, "Correct it here or in the scenario.")
        if destination.to or own:
            return destination.to or own[0].to_line
        return destination.name if destination.name in plan.gates else ""
