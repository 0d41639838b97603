"""Which timetabled departures were late."""

from __future__ import annotations

from collections import Counter
from typing import Any

from yardsim.sim.yard import Yard


class Punctuality:
    """Counts the trains that left in the period or should have. One still there counts with its delay so far."""

    def __init__(self, yard: Yard) -> None:
        self.yard = yard
        self._due_s: dict[tuple[str, str], float] = {}
        self._came_late_s: dict[tuple[str, str], float] = {}
        self._delayed_here = 0
        self._delays_s: list[tuple[str, float]] = []

    def expect(self, name: str, kind: str, due_s: float, came_late_s: float = 0.0) -> None:
        self._due_s[name, kind], self._came_late_s[name, kind] = due_s, came_late_s

    def left(self, name: str, kind: str, at_s: float | None = None) -> None:
        at_s = self.yard.env.now if at_s is None else at_s
        due_s, came_late_s = self._due_s.pop((name, kind), None), self._came_late_s.pop((name, kind), 0.0)
        if due_s is not None and at_s >= 0:
            self._delays_s.append((kind, round(at_s, 2) - round(due_s, 2)))
            self._delayed_here += self._is_late(self._delays_s[-1][1] - came_late_s)

    def _is_late(self, delay_s: float) -> bool:
        return delay_s > 60 * self.yard.settings.traffic.late_after_min + 1e-6

    def close(self) -> dict[str, Any]:
        now_s = self.yard.env.now
        overdue_s = [(kind, now_s - due_s) for (_, kind), due_s in self._due_s.items() if due_s < now_s]
        delays_s = [*self._delays_s, *overdue_s]
        late = [pair for pair in delays_s if self._is_late(pair[1])]
        return {
            "departures": len(delays_s),
            "late_departures": len(late),
            "delayed_here": self._delayed_here,
            "late_by_kind": dict(sorted(Counter(kind for kind, _ in late).items())),
            "overdue_at_end": len(overdue_s),
            "mean_delay_min": round(sum(delay_s for _, delay_s in late) / 60 / max(len(late), 1), 1),
            "worst_delay_min": round(max((delay_s for _, delay_s in late), default=0.0) / 60, 1),
        }
