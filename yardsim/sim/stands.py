"""Where wagons stand: in order, as intervals on a track, clear of its fouling points."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, groupby
from operator import attrgetter
from typing import NamedTuple

from yardsim.sim.recorder import Recorder
from yardsim.sim.wagons import EXACT_M, Wagon, length_m
from yardsim.track.plan import Plan, Track
from yardsim.track.ways import opposite, ways_of

TOUCH_M = 1e-3
_FROM = attrgetter("from_m")


@dataclass(slots=True)
class _Rake:
    """Coupled wagons, in the direction of the section."""

    from_m: float
    to_m: float
    wagons: list[Wagon]


class Stand:
    """A track that holds wagons. Positions and orders are as seen by one who enters along `way`.

    Wagons leave room for a locomotive at each open end, so that it couples to them in the clear.
    A set of stands has another order in every process, so nothing may depend on that order.
    """

    def __init__(self, track: Track, plan: Plan, locomotive_m: float, recorder: Recorder) -> None:
        self.name, self.role, self.section, self.useful_m = (
            track.name,
            track.role,
            track.section,
            track.useful_m,
        )
        both = ways_of(track.section)
        self.ways = [way for way in both if plan.onward[opposite(way)]]  # those by which it can be entered
        self.length_m = plan.length_m(both[0])
        spare_m = 0.0 if self.role == "parking" else locomotive_m + 1.0
        start_m, end_m = (plan.clear_m(way) + spare_m * (way in self.ways) for way in both)
        self._along, self._back = both
        self._limits_m = {self._along: (start_m, self.length_m - end_m), self._back: (end_m, self.length_m - start_m)}
        self.room_m = max(0.0, self.length_m - (start_m + end_m))
        self.count, self.used_m, self.free_m = 0, 0.0, self.room_m
        self.listeners: list[Callable[[], object]] = []  # each is called whenever its wagons have changed
        self.rolling: set[Wagon] = set()  # placed where they will stop, but not yet there
        self._rolling_way: int | None = None  # the way by which they came in; None if by both
        self._rakes: list[_Rake] = []
        self._faces_m: dict[int, float | None] = dict.fromkeys(both)
        self._lengths_m: dict[int, list[float]] = {}  # see `_summed_m`
        self._recorder = recorder
        self._record()

    def limits_m(self, way: int) -> tuple[float, float]:
        """The nearest and the farthest point at which wagons may stand."""
        return self._limits_m[way]

    def rakes(self, way: int) -> list[tuple[float, float, int]]:
        """(near end, far end, wagons) of each group that stands apart."""
        if way == self._back:
            return [(self.length_m - r.to_m, self.length_m - r.from_m, len(r.wagons)) for r in self._rakes[::-1]]
        return [(rake.from_m, rake.to_m, len(rake.wagons)) for rake in self._rakes]

    def face_m(self, way: int) -> float | None:
        """Where the first wagon is met."""
        return self._faces_m[way]

    def behind_m(self, way: int, count: int) -> float:
        """Where the last of the first `count` wagons ends."""
        lengths_m, before = self._summed_m(way), 0
        for near_m, _, size in self.rakes(way):
            if count <= before + size:
                return near_m + (lengths_m[count] - lengths_m[before])
            before += size
        raise AssertionError(f"{self.name} has fewer than {count} wagons")

    def fitting(self, way: int, room_m: float) -> int:
        """How many of the first wagons fit into a length."""
        return bisect_right(self._summed_m(way), room_m + EXACT_M, 1) - 1

    def _summed_m(self, way: int) -> list[float]:
        """The length of none of its wagons, of the first, of the first two, and so on. It is kept until they change."""
        if way not in self._lengths_m:
            self._lengths_m[way] = list(accumulate([wagon.length_m for wagon in self.wagons(way)], initial=0.0))
        return self._lengths_m[way]

    def packed_m(self, way: int, added_m: float) -> float:
        """How far in wagons are moved when `added_m` more are pushed just into the clear."""
        reach_m = self.limits_m(way)[0] + added_m
        if (face_m := self.face_m(way)) is None or face_m >= reach_m:
            return reach_m
        for near_m, far_m, _ in self.rakes(way):
            if near_m < reach_m - TOUCH_M:
                reach_m += far_m - near_m
        return reach_m

    def room_within_m(self, way: int, depth_m: float) -> float:
        """The length of wagons that can be added if nothing is moved beyond `depth_m`."""
        near_m, far_m = self.limits_m(way)
        far_m = min(far_m, depth_m)
        for from_m, to_m, _ in self.rakes(way):
            if to_m > depth_m + TOUCH_M:
                return min(far_m, from_m) - near_m
            near_m += to_m - from_m
        return far_m - near_m

    def rolling_within(self, way: int, depth_m: float) -> bool:
        """Whether a free cut is still on its way into, or through, the first `depth_m` from one end."""
        if not self.rolling or self._rolling_way in (way, None):
            return bool(self.rolling)
        first = next(k for k, wagon in enumerate(self.wagons(way)) if wagon in self.rolling)
        return self.behind_m(way, first + 1) - self.wagons(way)[first].length_m < depth_m + TOUCH_M

    def wagons(self, way: int | None = None) -> list[Wagon]:
        wagons: list[Wagon] = []
        for rake in self._rakes:
            wagons += rake.wagons
        return wagons[::-1] if way == self._back else wagons

    def take(self, way: int, most: int) -> list[Wagon]:
        """Remove the first wagons of the first rake."""
        index = -1 if way == self._back else 0
        rake = self._rakes[index]
        if way == self._back:
            taken, rake.wagons = rake.wagons[::-1][:most], rake.wagons[:-most]
            rake.to_m -= length_m(taken)
        else:
            taken, rake.wagons = rake.wagons[:most], rake.wagons[most:]
            rake.from_m += length_m(taken)
        if not rake.wagons:
            del self._rakes[index]
        self._note_place(taken, "")
        self._record()
        return taken

    def put(self, way: int, near_m: float, wagons: list[Wagon], *, rolling: bool = False) -> None:
        """Leave wagons from `near_m` on; they join any rake that they touch. `rolling` ones are on their way."""
        far_m = near_m + length_m(wagons)
        new = _Rake(near_m, far_m, list(wagons))
        if way == self._back:
            new = _Rake(self.length_m - far_m, self.length_m - near_m, wagons[::-1])
        rakes: list[_Rake] = []
        for rake in sorted([*self._rakes, new], key=_FROM):
            if rakes and rake.from_m < rakes[-1].to_m + TOUCH_M:
                assert rake.from_m > rakes[-1].to_m - TOUCH_M, f"wagons overlap on {self.name}"
                rakes[-1].to_m = rake.to_m
                rakes[-1].wagons += rake.wagons
            else:
                rakes.append(rake)
        self._rakes = rakes
        if rolling:
            self._rolling_way = None if self.rolling and way != self._rolling_way else way
            self.rolling.update(wagons)
            self._update()
        else:
            self.come_to_rest(wagons)

    def come_to_rest(self, wagons: list[Wagon]) -> None:
        self.rolling.difference_update(wagons)
        self._note_place(wagons, self.section)
        self._record()

    def note_change(self) -> None:
        """Record the track again, as some of its wagons have a new destination."""
        self._record()

    def _update(self) -> None:
        self._lengths_m.clear()
        rakes, self.count, self.used_m = self._rakes, 0, 0.0
        for rake in rakes:
            self.count += len(rake.wagons)
            self.used_m += rake.to_m - rake.from_m
        self.free_m = self.room_m - self.used_m
        self._faces_m[self._along] = rakes[0].from_m if rakes else None
        self._faces_m[self._back] = self.length_m - rakes[-1].to_m if rakes else None
        for listener in self.listeners:
            listener()

    def _record(self) -> None:
        self._update()
        if not self._recorder.replay:
            return
        rakes = [part for rake in self._rakes for part in self._at_rest(rake)] if self.rolling else self._rakes
        layout = "|".join([f"{rake.from_m:.1f} {self._recorder.groups(rake.wagons)}" for rake in rakes])
        used_m = sum([rake.to_m - rake.from_m for rake in rakes])
        self._recorder.track(self.name, self.count - len(self.rolling), used_m, self.useful_m, layout)

    def _at_rest(self, rake: _Rake) -> Iterator[_Rake]:
        if self.rolling.isdisjoint(rake.wagons):
            yield rake
            return
        at_m = rake.from_m
        for rolling, run in groupby(rake.wagons, self.rolling.__contains__):
            wagons = list(run)
            from_m, at_m = at_m, at_m + length_m(wagons)
            if not rolling:
                yield _Rake(from_m, at_m, wagons)

    def _note_place(self, wagons: Iterable[Wagon], section: int | str) -> None:
        """Add a change of place to the list that each wagon keeps for wagons.csv and the replay."""
        if self._recorder.replay:
            text = f" {section}:{self._recorder.env.now:.2f}"
            for wagon in wagons:
                wagon.places += text


class Cut(NamedTuple):
    """Wagons bound for one track, in the order in which they leave the consist."""

    stand: Stand
    wagons: list[Wagon]


def cuts_of(wagons: Iterable[Wagon], stands: Iterable[Stand]) -> list[Cut]:
    """Wagons, each with its track, as cuts."""
    cuts: list[Cut] = []
    for wagon, stand in zip(wagons, stands, strict=True):
        if cuts and cuts[-1].stand is stand:
            cuts[-1].wagons.append(wagon)
        else:
            cuts.append(Cut(stand, [wagon]))
    return cuts
