"""Closures of a switch or a track. Work goes round them where it can, and waits where it cannot."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from math import floor, inf

from yardsim.clock import DAY_S
from yardsim.errors import suggest
from yardsim.records.rows import clock
from yardsim.scenario.hours import clock_s
from yardsim.scenario.schema.station import ClosureSettings
from yardsim.sim.claims import Zone
from yardsim.sim.interlocking import Window
from yardsim.sim.waiting import Steps
from yardsim.sim.yard import Yard

# Both are assumed. Work from a lead keeps its ladder for a whole portion, so it has to stop being begun in good time.
LEAD_CLEAR_S = 90 * 60.0
TRACK_CLEAR_S = 15 * 60.0


class Closures:
    """`longest_s` is how long closures may keep work waiting, at most."""

    def __init__(self, yard: Yard, first_date: dt.date | None, warnings: list[str]) -> None:
        self.yard, self._first_date, self._warnings = yard, first_date, warnings
        self.longest_s = 0.0
        for k, keys in enumerate(yard.settings.closures, 1):
            resources, spans = self._resources(k, keys), list(self._spans_s(k, keys))
            self.longest_s += LEAD_CLEAR_S + max((to_s - from_s for from_s, to_s in spans), default=0.0)
            if not spans:
                warnings.append(f"The closure of {_label(keys)} lies after the end of the run.")
            for from_s, to_s in spans:
                window = Window(from_s, to_s, resources, _label(keys))
                yard.env.process(self._close(f"Closure {k} from {from_s:.0f} s", keys, window))

    def _resources(self, k: int, keys: ClosureSettings) -> frozenset[int]:
        yard, plan = self.yard, self.yard.plan
        if keys.switch:
            if keys.switch not in yard.lines.switch:
                cause = f"the plan has no switch '{keys.switch}'"
                raise yard.scenario.error(f"closures.{k}.switch", cause, suggest(keys.switch, plan.switches))
            return frozenset([yard.lines.switch[keys.switch]])
        if keys.track in yard.stands:
            return frozenset([yard.stands[keys.track].section])
        on_track = [section.index for section in plan.sections if any(p.track == keys.track for p in section.pieces)]
        if not on_track:
            cause = f"the plan has no track '{keys.track}'"
            raise yard.scenario.error(f"closures.{k}.track", cause, suggest(keys.track, plan.tracks))
        return frozenset(on_track)

    def _spans_s(self, k: int, keys: ClosureSettings) -> Iterator[tuple[float, float]]:
        run, day = self.yard.settings.run, keys.day
        if keys.date:
            if self._first_date is None or keys.date < self._first_date:
                cause = f"the timetable {f'begins on {self._first_date}' if self._first_date else 'has no dates'}"
                raise self.yard.scenario.error(f"closures.{k}.date", cause, "Give a later date, or the key day.")
            day = (keys.date - self._first_date).days + 1
        from_s, to_s = clock_s(keys.from_), clock_s(keys.to)
        to_s += DAY_S * (keys.to_day - day if keys.to_day and day else to_s < from_s)
        for midnight_s in [DAY_S * (d - 1) for d in ([day] if day else range(floor(-run.warmup_days), run.days + 1))]:
            if midnight_s + to_s > self.yard.env.now and midnight_s + from_s < run.days * DAY_S:
                yield midnight_s + from_s, midnight_s + to_s

    def _close(self, who: str, keys: ClosureSettings, window: Window) -> Steps:
        yard, env, claims = self.yard, self.yard.env, self.yard.claims
        yield yard.until(window.from_s - 2 * LEAD_CLEAR_S)
        yard.interlocking.keep_clear(window)
        yield yard.until(window.from_s - LEAD_CLEAR_S)
        claims.take(who, (), Zone(window.closure, window.resources))
        if stand := yard.stands.get(keys.track):
            env.process(self._hold(who, keys.track, window))
        yield yard.until(window.from_s)
        while (free_s := yard.interlocking.ready_at(who, window.resources)[0]) > env.now and env.now < window.to_s:
            yield yard.until(min(window.to_s, env.now + 10.0 if free_s == inf else free_s))
        if env.now > max(window.from_s, 0.0):
            when = f"day {int(window.from_s // DAY_S) + 1} at {clock(window.from_s)[:5]}"
            late = f"began {(env.now - window.from_s) / 60:.0f} min late, as shunting had not cleared it"
            self._warnings.append(f"The closure of {window.closure} on {when} {late}.")
        yard.recorder.activity(keys.switch or keys.track, "closure", "closure", env.now, window.to_s, window.closure)
        yield yard.until(window.to_s)
        claims.release(who, [stand] if stand else [], zone=True)

    def _hold(self, who: str, track: str, window: Window) -> Steps:
        """Claim a standing track as soon as it is free, so that no job or train chooses it."""
        yard, stand = self.yard, self.yard.stands[track]
        yield yard.until(window.from_s - TRACK_CLEAR_S)
        while not yard.claims.is_free(stand) and yard.env.now < window.to_s:
            yield yard.claims.changed.next()
        if yard.env.now < window.to_s:
            yard.claims.take(who, [stand])


def _label(keys: ClosureSettings) -> str:
    return f"switch {keys.switch}" if keys.switch else f"track {keys.track}"
