"""The tracks on which a wagon stood, and for how long."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from yardsim.report.run_tables import Tables
from yardsim.report.story.events import SAME_TIME_S, Events
from yardsim.track.ways import section_index

GATHERING_ROLES = ("sorting", "overflow")


class Stay(NamedTuple):
    """`track` is empty if the records do not tell which it was."""

    from_s: float
    to_s: float
    track: str


class Stays:
    """Finds the stays of rows of wagons.csv. In these rows a time that is missing is None."""

    def __init__(self, run: Tables, events: Events) -> None:
        self._run, self._events = run, events
        self._track_on = {
            str(section_index(way)): track["name"] for track in run.plan["tracks"] for way in track["ways"]
        }
        self._emptied_s: dict[str, np.ndarray] = {}

    def of(self, wagon: Any, end_s: float) -> list[Stay]:
        stays = self._recorded(wagon, end_s) if wagon.places else self._inferred(wagon, end_s)
        return [stay for stay in stays if stay.to_s > stay.from_s]

    def _recorded(self, wagon: Any, end_s: float) -> list[Stay]:
        """A wagon that was only pushed along a track on which wagons gather has not left it."""
        changes = [(section, float(time_s)) for section, time_s in (item.split(":") for item in wagon.places.split())]
        stays: list[Stay] = []
        for (section, from_s), (_, to_s) in pairwise([*changes, ("", end_s)]):
            if not section:
                continue
            track = self._track_on[section]
            if stays and stays[-1].track == track and self._run.roles[track] in (*GATHERING_ROLES, "loading"):
                from_s = stays.pop().from_s
            stays.append(Stay(from_s, min(to_s, end_s), track))
        return stays

    def _inferred(self, wagon: Any, end_s: float) -> list[Stay]:
        """From the times of reception, sorting and forming, for a wagon without `places`.

        Such a wagon counts as standing on its first track until the last wagon of its train has left that.
        """
        if wagon.received_s is None:
            return []
        first = self._events.call(wagon.inbound_train, "in", wagon.received_s).track
        last = self._events.call(wagon.outbound_train, "out", end_s).track
        formed_s = end_s if wagon.formed_s is None else wagon.formed_s
        sorted_s = formed_s if wagon.sorted_s is None else wagon.sorted_s
        left_s = min(sorted_s, self._emptied_after_s(first, wagon.received_s))
        stays = [Stay(wagon.received_s, left_s, first)]
        job = self._events.job_on(first, left_s)
        if job and job.to_s < sorted_s - SAME_TIME_S:
            spare = [track for track, role in self._run.roles.items() if role in GATHERING_ROLES]
            stays.append(Stay(job.to_s, sorted_s, self._worked(spare, sorted_s, "re-sorting")))
        own = self._run.summary.get("assignment", {}).get(wagon.destination)
        if own is None:
            moves = self._events.work.during("subject", wagon.inbound_train, sorted_s - SAME_TIME_S, sorted_s)
            own = [move.place for move in moves if move.place != first and self._run.roles[move.place] != "washer"]
        stays.append(Stay(sorted_s, formed_s, own[0] if len(own) == 1 else ""))
        if wagon.formed_s is not None and not last:
            trains = self._events.work.during("subject", wagon.destination, formed_s - SAME_TIME_S, formed_s)
            last = next((work.place for work in trains if self._run.roles.get(work.place) == "departure"), "")
        return [*stays, Stay(formed_s, end_s, last)]

    def _worked(self, tracks: list[str], time_s: float, operation: str) -> str:
        """The one track on which an operation was going on."""
        found = [t for t in tracks if (work := self._events.job_on(t, time_s)) and work.operation == operation]
        return found[0] if len(found) == 1 else ""

    def _emptied_after_s(self, track: str, time_s: float) -> float:
        if track not in self._emptied_s:
            changes = self._run["tracks"]
            self._emptied_s[track] = np.append(changes.time_s[(changes.track == track) & (changes.wagons == 0)], np.inf)
        return float(self._emptied_s[track][self._emptied_s[track].searchsorted(time_s, side="right")])
