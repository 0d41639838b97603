"""Which generated layout a scenario's numbers ask for."""

from __future__ import annotations

from yardsim.scenario.schema.root import ScenarioSettings
from yardsim.track.hump_profile import HumpProfile, lay_hump
from yardsim.track.layouts.drafting import Draft
from yardsim.track.layouts.flat import flat_yard
from yardsim.track.layouts.hump import hump_yard
from yardsim.track.layouts.passenger import passenger_station
from yardsim.track.parts import PASSENGER_ROLES, YARD_ROLES, Parts


def generated_parts(settings: ScenarioSettings) -> Parts:
    parts = _layout(settings)
    limited = {track.name for track in parts.tracks if track.role in ("sorting", "overflow", "loading")}
    for segment in parts.segments:
        if segment.track in limited:
            segment.speed_kmh = settings.plan.sorting_kmh
    return parts


def _layout(settings: ScenarioSettings) -> Parts:
    keys = settings.plan
    draft = Draft(keys.switch_type, keys.spacing_m)
    roles = {role: getattr(keys, role) for role in YARD_ROLES}
    if passenger := settings.passenger:
        return passenger_station(
            draft,
            {role: getattr(passenger, f"{role}_tracks") for role in PASSENGER_ROLES},
            roles if settings.traffic.timetable or settings.traffic.wagons_per_day else dict.fromkeys(roles, 0),
            useful_m=keys.useful_m,
            siding_m=passenger.siding_m,
            lead_m=keys.lead_m,
            locomotives=settings.locomotives.count,
        )
    if settings.sorting.method == "hump":
        hump, count = settings.hump, settings.locomotives.count
        crews = (settings.hump.crew_of(count), count - settings.hump.crew_of(count))
        parts = hump_yard(draft, roles, useful_m=keys.useful_m, lead_m=keys.lead_m, locomotives=crews)
        return lay_hump(parts, HumpProfile(**{name: getattr(hump, name) for name in HumpProfile._fields}))
    return flat_yard(
        draft,
        roles,
        leads=keys.leads,
        useful_m=keys.useful_m,
        lead_m=keys.lead_m,
        locomotives=settings.locomotives.count,
    )
