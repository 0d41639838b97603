"""A flat yard: a lead with the best fan, and tracks for trains in it or near it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from yardsim.importing.network.survey import Survey
from yardsim.importing.roles.choosing import Candidate, Kind, place_of
from yardsim.importing.roles.fans import GOOD_LEAD_M, FanTrack, compact, fan_of, lead_to, sections_of, track_values
from yardsim.importing.roles.freight import FreightRoles, propose_traffic
from yardsim.importing.roles.proposal import Proposal

# All assumed.
MAX_DESTINATIONS = 12
MAX_WAGONS_PER_DAY = 400
LEADS_TRIED = 18


def _candidates(survey: Survey) -> Iterator[Candidate]:
    values = track_values(survey)
    for promise, lead, fan in leads(survey, values):
        yield Candidate(promise, place_of(survey, lead[-1]), partial(_flat_yard, survey, lead, fan, values))


FLAT = Kind(_candidates, 6, "a lead with at least three tracks for wagons, two of which trains can reach")


def leads(survey: Survey, values: list[float]) -> Iterator[tuple[float, tuple[int, ...], list[FanTrack]]]:
    """The most promising leads, each with its promise and its fan. No fan is offered more than three times."""
    plan, found = survey.plan, []
    for apex in [way for way in plan.turns if len(plan.onward[way]) > 1]:
        fan = fan_of(survey, apex, values)
        quality, lead = lead_to(survey, apex, sections_of(fan))
        if quality and len(fan) > 1:
            worth = sum(track.value * (1 if k < MAX_DESTINATIONS + 2 else 0.3) for k, track in enumerate(fan))
            found.append((quality * worth, lead, fan))
    offered: list[set[int]] = []
    for promise, lead, fan in sorted(found, key=lambda option: -option[0]):
        ways = {track.ways[-1] for track in fan}
        if sum(len(ways & other) > 0.7 * len(ways | other) for other in offered) < 3 and len(offered) < LEADS_TRIED:
            offered.append(ways)
            yield promise, lead, compact(survey, fan)


def _flat_yard(survey: Survey, lead: tuple[int, ...], fan: list[FanTrack], values: list[float]) -> Proposal | None:
    yard = FreightRoles(proposal := Proposal(survey), lead, fan, values)
    good = len(yard.good_fan())
    receiving, departure = min(4, 1 + good // 4), min(3, 1 + good // 5)
    wanted = [
        role for k in range(4) for role, count in (("receiving", receiving), ("departure", departure)) if k < count
    ]
    for role in wanted:
        if not yard.add_train_track(role) and not proposal.with_role(role):
            return None
    locomotives = yard.add_parking(2 if good >= 8 else 1)
    if not locomotives or not yard.add_sorting(MAX_DESTINATIONS):
        return None
    lead_m = survey.plan.useful_m(lead) - proposal.parking_on_lead_m
    propose_traffic(proposal, locomotives, MAX_WAGONS_PER_DAY * min(1, lead_m / GOOD_LEAD_M) ** 0.3)
    proposal.score = yard.score() * lead_to(survey, lead[-1], sections_of(fan))[0]
    return proposal
