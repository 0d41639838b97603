"""Lists of wagons: those of the timetable's trains, and those that stand in the station at the start."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from yardsim.errors import InputError
from yardsim.scenario.loads import Load
from yardsim.scenario.scenario import Scenario
from yardsim.stock.vehicles import VEHICLE_COLUMNS, vehicles_in, wagon
from yardsim.tables.reader import Column, Row, optional, read_table

_WAGON = [
    Column("destination", ("напрямок", "направление")),
    *VEHICLE_COLUMNS,
    *optional("wagon", "group", "no_hump", "bad_order", "next_destination", "next_mass_t"),
]
TRAIN_LIST = [Column("train"), *_WAGON, *optional("day", "date")]
_STANDING_LIST = [Column("track"), *_WAGON, *optional("waited_h")]


class Standing(NamedTuple):
    """A wagon that is in the station when the run begins."""

    track: str
    load: Load
    waited_s: float


def destination_names(scenario: Scenario) -> dict[str, None]:
    """The destinations and sidings that scenario.toml names."""
    sidings = scenario.settings.sidings
    names = [each.name for each in scenario.settings.destinations] + [each.name for each in sidings]
    return dict.fromkeys(filter(None, names + [each.then for each in sidings]))


def destination_in(row: Row, column: str, names: dict[str, None], default: str | None = None) -> str:
    """A destination as it was first spelt, so that КИЇВ is Київ. A new one is added to `names`."""
    name = row.name(column, names, default)
    if name:
        names[name] = None
    return name


def load_rows(rows: Sequence[Row], scenario: Scenario, names: dict[str, None]) -> Iterator[list[Load]]:
    """The wagons of each row. `names` are the destinations met so far, and gains the new ones.

    Whether a destination exists is checked once it is known which wagons stay.
    """
    groups_of = {destination.name: destination.groups for destination in scenario.settings.destinations}
    for row in rows:
        vehicles, number = vehicles_in(row), row.text("wagon", "")
        destination = destination_in(row, "destination", names)
        if number and len(vehicles) > 1:
            raise row.error("wagon", f"'{number}' names more than one wagon", "Give each its own number, or none.")
        onward = destination_in(row, "next_destination", names, "")
        groups = groups_of.get(onward or destination)
        group = row.choice("group", groups) if groups and row.has("group") else row.text("group", "")
        next_mass_t = row.number("next_mass_t", 2, 1000) if row.has("next_mass_t") else None
        if next_mass_t and vehicles:
            try:
                wagon(vehicles[0].axles, next_mass_t, vehicles[0].length_m)
            except InputError as error:
                raise row.error("next_mass_t", error.cause, error.remedy) from None
        flags = row.flag("no_hump"), number, row.flag("bad_order")
        yield [Load(vehicle, destination, group, *flags, onward, next_mass_t, row.place) for vehicle in vehicles]


def read_standing(scenario: Scenario, names: dict[str, None]) -> list[Standing]:
    """The wagons of `traffic.initial_wagons`, in their order along each track. `names` is as for `load_rows`."""
    rows = read_table(scenario.files[scenario.settings.traffic.initial_wagons], _STANDING_LIST, empty_ok=True)
    standing, numbers = [], set()
    for row, loads in zip(rows, load_rows(rows, scenario, destination_names(scenario) | names), strict=True):
        if row.has("wagon") and row.text("wagon") in numbers:
            raise row.error("wagon", f"'{row.text('wagon')}' stands twice", "Give each its own number, or none.")
        numbers.add(row.text("wagon", ""))
        track, waited_s = row.choice("track", scenario.plan.tracks), 3600 * row.number("waited_h", 0, 10_000, 0.0)
        standing += [Standing(track, load, waited_s) for load in loads]
    return standing
