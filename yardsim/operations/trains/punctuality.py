"""Which timetabled departures were late."""

from __future__ import annotations

from collections import Counter
from typing import Any

from yardsim.sim.yard import Yard


class Punctuality:
    """Counts the trains that left in the period or should have. One still there counts with its delay so far."""

    def __init__(self, yard: Yard) -> None:
        self.yard = yard
        self._expected: dict[tuple[str, str], tuple[float, float]] = {}  # by name and kind: when due, how late it came
        self._gone: list[tuple[str, float, float]] = []  # the kind, the delay, and how late it came

    def expect(self, name: str, kind: str, due_s: float, came_late_s: float = 0.0) -> None:
        self._expected[name, kind] = (due_s, came_late_s)

    def left(self, name: str, kind: str, at_s: float | None = None) -> None:
        at_s = self.yard.env.now if at_s is None else at_s
        if (expected := self._expected.pop((name, kind), None)) and at_s >= 0:
            self._gone.append((kind, round(at_s, 2) - round(expected[0], 2), expected[1]))

    def _is_late(self, delay_s: float) -> bool:
        return delay_s > 60 * self.yard.settings.traffic.late_after_min + 1e-6

    def close(self) -> dict[str, Any]:
        now_s = self.yard.env.now
        overdue_s = [(kind, now_s - due_s) for (_, kind), (due_s, _) in self._expected.items() if due_s < now_s]
        delays_s = [(kind, delay_s) for kind, delay_s, _ in self._gone] + overdue_s
        late = [pair for pair in delays_s if self._is_late(pair[1])]
        return {
            "departures": len(delays_s),
            "late_departures": len(late),
            "delayed_here": sum(self._is_late(delay_s - came_late_s) for _, delay_s, came_late_s in self._gone),
            "late_by_kind": dict(sorted(Counter(kind for kind, _ in late).items())),
            "overdue_at_end": len(overdue_s),
            "mean_delay_min": round(sum(delay_s for _, delay_s in late) / 60 / max(len(late), 1), 1),
            "worst_delay_min": round(max((delay_s for _, delay_s in late), default=0.0) / 60, 1),
        }
