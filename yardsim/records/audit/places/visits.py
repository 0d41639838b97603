"""Which body is on which section or fouling zone, and when."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from yardsim.records.audit.places.bodies import Body
from yardsim.records.audit.places.layout import Layout, Span
from yardsim.records.audit.places.motion import Motions, ranges
from yardsim.records.audit.rounding import SAMPLE_S

PAIRS_AT_ONCE = 20_000  # keeps the arrays small


class Visits(NamedTuple):
    """Arrays with an entry for each time that a body surely touches a place. The last columns are those of its Span.

    The body has come by `came_s` and does not leave before `stays_s`. For a short, quick body between two samples,
    `came_s` is the later of the two.
    """

    body: np.ndarray
    move: np.ndarray
    from_s: np.ndarray  # the time in which the body surely exists
    to_s: np.ndarray
    front_m: np.ndarray
    rear_m: np.ndarray
    came_s: np.ndarray
    stays_s: np.ndarray
    place: np.ndarray
    from_m: np.ndarray
    to_m: np.ndarray
    origin_m: np.ndarray
    sign: np.ndarray
    entered_by: np.ndarray

    def only(self, chosen: np.ndarray) -> Visits:
        return Visits(*(column[chosen] for column in self))

    def pairs(self) -> Iterator[tuple[Visits, Visits]]:
        """In batches, each two visits to a place of which neither can have ended before the other began."""
        beyond_s = self.to_s.max(initial=0.0) + 1
        keys = self.place * beyond_s + self.came_s
        order = np.argsort(keys, kind="stable")
        ends = np.searchsorted(keys[order], (self.place * beyond_s + self.stays_s)[order])
        nexts = np.arange(len(order)) + 1
        first, second = (order[k] for k in ranges(nexts, np.maximum(ends - nexts, 0)))
        together = np.flatnonzero(self.came_s[first] < self.stays_s[second])
        for k in range(0, len(together), PAIRS_AT_ONCE):
            batch = together[k : k + PAIRS_AT_ONCE]
            yield self.only(first[batch]), self.only(second[batch])


def find_visits(bodies: list[Body], layout: Layout, motions: Motions, period_s: float) -> Visits:
    """The visits of the reported period."""
    numbers = np.array([body[3:] for body in bodies], float).reshape(-1, 6).T
    move, walk = numbers[:2].astype(int)
    from_s, to_s = np.maximum(numbers[2], 0.0) + SAMPLE_S, np.minimum(numbers[3], period_s) - SAMPLE_S
    front_m, rear_m = numbers[4:]
    swept_from_m, swept_to_m = rear_m + motions.most_m(move, from_s), front_m + motions.least_m(move, to_s)

    spans = np.array([span for walk in layout.walks for span in walk.spans], float).reshape(-1, len(Span._fields)).T
    counts = np.array([len(walk.spans) for walk in layout.walks], int)
    body, span = ranges((np.cumsum(counts) - counts)[walk], counts[walk] * (to_s > from_s))
    touched = (spans[1][span] < swept_to_m[body]) & (spans[2][span] > swept_from_m[body])
    body, span = body[touched], span[touched]
    place, from_m, to_m, origin_m, sign, entered_by = spans[:, span]

    own = move[body], from_s[body], to_s[body], front_m[body], rear_m[body]
    came_s = np.clip(motions.surely_past_s(move[body], from_m - front_m[body]), from_s[body], to_s[body])
    stays_s = np.clip(motions.surely_short_s(move[body], to_m - rear_m[body]), from_s[body], to_s[body])
    return Visits(body, *own, came_s, stays_s, place.astype(int), from_m, to_m, origin_m, sign, entered_by)
