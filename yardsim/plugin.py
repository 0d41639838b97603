"""The interface for a user's own rules. All names here, and their documented attributes, are public."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol


class Track(Protocol):
    """A track on which vehicles stand."""

    name: str
    role: str
    count: int  # of its wagons
    used_m: float
    free_m: float

    def wagons(self) -> Sequence[Any]:
        """Each has `name`, `destination`, `length_m`, `arrived_s` and `vehicle.mass_t`."""


class Station(Protocol):
    """What a plug-in sees of the running station."""

    @property
    def now_s(self) -> float: ...

    @property
    def tracks(self) -> Mapping[str, Track]: ...


class Work(NamedTuple):
    """A task that waits for a locomotive. The lowest `urgency` is served first."""

    name: str
    operation: str
    wagons: int
    waited_s: float
    urgency: float


class Train(NamedTuple):
    """A freight train that needs a track. `kind` is that of the timetable, or `formed` for one without a path."""

    name: str
    kind: str
    wagons: int
    length_m: float


class Plugin:
    """Subclass it and override what you want to change. As it stands, it is the station's usual way of working.

    Each run gets its own copy of the object, so it may keep notes in its attributes.
    """

    def urgency(self, work: Work) -> float:
        """The dispatch rule: of all work that waits, that with the lowest number gets the next free locomotive."""
        return work.urgency

    def choose_track(self, train: Train, tracks: Sequence[Track]) -> Track:
        """The track choice: one of the vacant `tracks` that suit the train. The usual choice comes first."""
        return tracks[0]

    def tasks(self, station: Station) -> Iterable[Any]:
        """New operations: objects of your subclasses of `yardsim.Task`. It is called once, before the run begins."""
        return ()
