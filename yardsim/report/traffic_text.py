"""The traffic of a run in a few sentences, so that a reader can see whether its tables were understood."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from yardsim.report.language import number, term, tr, tr_count

_DESTINATIONS_SHOWN = 40


def traffic_text(traffic: Mapping[str, Any]) -> str:
    """From the summary's key `traffic`."""
    sentences = []
    if freight := traffic.get("freight"):
        wagons, sorted_here = (_figure(freight[key]) for key in ("wagons_per_day", "sorted_per_day"))
        sentences += [
            tr("Trains a day: {trains}.", trains=_trains(freight)),
            tr("Wagons a day: {wagons}, of which {sorted} are sorted here.", wagons=wagons, sorted=sorted_here),
            _origin(freight),
        ]
        if shares := [f"{each['name']} {each['share']:.0%}" for each in freight["destinations"]]:
            listed = ", ".join(shares[:_DESTINATIONS_SHOWN]) + ", …" * (len(shares) > _DESTINATIONS_SHOWN)
            sentences.append(tr("Destinations: {destinations}.", destinations=listed))
    if passenger := traffic.get("passenger"):
        sentences += [tr("Passenger trains a day: {trains}.", trains=_trains(passenger)), _origin(passenger)]
    return " ".join(sentences)


def _trains(part: Mapping[str, Any]) -> str:
    kinds = [f"{term(kind)} {_figure(count)}" for kind, count in part["kinds_per_day"].items() if kind != "path"]
    return _figure(part["trains_per_day"]) + f" ({'; '.join(kinds)})" * (len(kinds) > 1)


def _origin(part: Mapping[str, Any]) -> str:
    if part["cycle_days"] is None:
        return tr("The trains are made up from the scenario's volumes and its seed.")
    span = tr_count("{count:,} day", "{count:,} days", part["cycle_days"])
    span = tr("{span} from {date}", span=span, date=part["first_date"]) if part["first_date"] else span
    if part["repeats"]:
        return tr("The timetable ({span}) repeats.", span=span)
    return tr("The timetable ({span}) runs once.", span=span)


def _figure(value: float) -> str:
    return number(value, ",.0f" if round(value, 1) == round(value) else ",.1f")
