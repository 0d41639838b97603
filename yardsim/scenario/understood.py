"""What was understood of a scenario's traffic, in a few figures that its author can check at a glance."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

from yardsim.clock import DAY_S
from yardsim.scenario.effect import has_freight
from yardsim.scenario.passenger_timetable import made_timetable, read_timetable
from yardsim.scenario.scenario import Scenario
from yardsim.scenario.timetable import THROUGH_KINDS
from yardsim.scenario.traffic import Traffic
from yardsim.spelling import listed

MOST_DESTINATIONS = 40  # in a sentence


def understood(scenario: Scenario, traffic: Traffic) -> dict[str, Any]:
    """The key `traffic` of `check` and of a summary. It has `freight`, `passenger` or both."""
    found = {"freight": _freight(traffic)} if has_freight(scenario) else {}
    if keys := scenario.settings.passenger:
        timetable = (read_timetable if keys.timetable else made_timetable)(scenario, keys)
        days = timetable.cycle_s / DAY_S
        kinds = Counter("home" if service.home else "through" for service in timetable.services)
        found["passenger"] = _trains({kind: count / days for kind, count in kinds.items()}) | {
            "cycle_days": round(days) if keys.timetable else None,
            "first_date": timetable.first_date and timetable.first_date.isoformat(),
            "repeats": traffic.keys.repeat,
        }
    return found


def _freight(traffic: Traffic) -> dict[str, Any]:
    keys, days = traffic.keys, traffic.cycle_s / DAY_S
    per_day = {"break-up": traffic.wagons_per_day / keys.inbound_wagons}
    if keys.timetable:
        kinds = Counter(train.kind for train in traffic.timetable)
        per_day = {kind: count / days * (1 if kind in THROUGH_KINDS else keys.scale) for kind, count in kinds.items()}
    return _trains(per_day) | {
        "wagons_per_day": round(traffic.wagons_per_day, 2),
        "sorted_per_day": round(traffic.sorted_per_day, 2),
        "cycle_days": round(days) if keys.timetable else None,
        "first_date": traffic.first_date.isoformat() if keys.timetable and traffic.first_date else None,
        "repeats": keys.repeat,
        "destinations": [{"name": each.name, "share": round(each.share, 4)} for each in traffic.destinations],
    }


def _trains(per_day: Mapping[str, float]) -> dict[str, Any]:
    """A path is a slot for a train that is made here, so it is not among the trains that come."""
    return {
        "trains_per_day": round(sum(count for kind, count in per_day.items() if kind != "path"), 2),
        "kinds_per_day": {kind: round(count, 2) for kind, count in per_day.items()},
    }


def understood_lines(found: Mapping[str, Any]) -> list[str]:
    """The result of `understood` as sentences."""
    lines = []
    if freight := found.get("freight"):
        wagons, sorted_here = freight["wagons_per_day"], freight["sorted_per_day"]
        wagons_text = f" with {_counted(wagons, 'wagon')}" + f" ({_figure(sorted_here)} sorted here)" * (
            sorted_here != wagons
        )
        lines.append(f"Traffic: {_trains_text(freight, wagons_text)}")
        if shares := [f"{each['name']} {each['share']:.0%}" for each in freight["destinations"]]:
            lines.append(f"{_counted(len(shares), 'destination')}: {listed(shares, MOST_DESTINATIONS)}.")
    if passenger := found.get("passenger"):
        lines.append(f"Passenger traffic: {_trains_text(passenger, '')}")
    return lines


def _trains_text(part: Mapping[str, Any], wagons_text: str) -> str:
    kinds = {kind: count for kind, count in part["kinds_per_day"].items() if kind != "path"}
    text = f"{_counted(part['trains_per_day'], 'train')} a day{wagons_text}"
    if set(kinds) - {"break-up"}:
        text += "; by kind, " + ", ".join(f"{_figure(count)} {kind}" for kind, count in kinds.items())
    if paths := part["kinds_per_day"].get("path"):
        text += f"; and {_counted(paths, 'departure path')}"
    if part["cycle_days"] is None:
        return f"{text}. The trains are made up from the scenario's volumes and its seed."
    since = f" from {part['first_date']}" if part["first_date"] else ""
    ending = "then repeats" if part["repeats"] else "runs once"
    return f"{text}. The timetable covers a cycle of {_counted(part['cycle_days'], 'day')}{since}, and {ending}."


def _figure(number: float) -> str:
    return f"{number:,.1f}".removesuffix(".0")


def _counted(number: float, noun: str) -> str:
    return f"{_figure(number)} {noun}{'s' * (_figure(number) != '1')}"
