"""What OpenStreetMap's tags say about a track. People type them, so each has several spellings."""

from __future__ import annotations

import math
import re

from yardsim.importing.sources.railmap import OUT_OF_USE, Tags
from yardsim.track.heights import MAX_GRADE_PERMILLE

MPH_KMH = 1.609344
WALKING_KMH = 5.0  # assumed
FOOT_M = 0.3048
SIDING_SERVICES = ("yard", "siding")

_SPEED_KEYS = ("maxspeed", "maxspeed:forward", "maxspeed:backward")
_LIFECYCLE_KEYS = ("disused", "abandoned", "construction", "proposed", "planned", "razed", "demolished")
_NUMBER = r"([+-]?\d*\.?\d+)\s*"


def is_main(tags: Tags) -> bool:
    """Whether the track is a running line. A tourist line is one too."""
    return tags.get("usage") in ("main", "branch", "tourism") and "service" not in tags


def is_industrial(tags: Tags) -> bool:
    return tags.get("service") == "spur" or tags.get("usage") in ("industrial", "military")


def is_out_of_use(tags: Tags) -> bool:
    marked = any(tags.get(key) in ("yes", "rail", "narrow_gauge") for key in _LIFECYCLE_KEYS)
    return marked or tags["railway"] in OUT_OF_USE or tags.get("operational_status") in ("closed", "out_of_service")


def freight_worth(tags: Tags) -> float:
    """How likely a track so tagged is to hold freight wagons, from 0 to 1 (assumed)."""
    worth = 0.1 if is_main(tags) else {"yard": 1.0, "siding": 0.9, "spur": 0.5}.get(tags.get("service", ""), 0.7)
    if tags.get("railway:traffic_mode") == "passenger" or tags.get("covered", tags.get("tunnel", "no")) != "no":
        worth *= 0.3
    return worth * (0.8 if tags.get("usage") == "industrial" else 1.0)


def gauges_mm(tags: Tags) -> set[int]:
    """Several on mixed-gauge track. The old 1524 mm takes the same vehicles as 1520 mm."""
    text = tags.get("gauge", "").replace("standard", "1435")
    return {1520 if number == "1524" else int(number) for number in re.findall(r"\b\d{3,4}\b", text)}


def _plain(text: str) -> str:
    return text.strip().lower().replace(",", ".").replace("−", "-")


def _speeds_kmh(text: str) -> list[float]:
    found = []
    for word in map(_plain, text.split(";")):
        if match := re.fullmatch(_NUMBER + r"(mph|km/h|kmh|kph|км/ч|км/год)?", word):
            found.append(round(float(match[1]) * (MPH_KMH if match[2] == "mph" else 1), 1))
        elif word == "walk":
            found.append(WALKING_KMH)
    return [kmh for kmh in found if 3 <= kmh <= 400]


def speed_kmh(tags: Tags) -> float | None:
    """The lowest of the limits that the track has, in either direction."""
    return min((kmh for key in _SPEED_KEYS if key in tags for kmh in _speeds_kmh(tags[key])), default=None)


def incline_permille(tags: Tags) -> float | None:
    """Uphill in the direction in which the way is drawn. A bare number is a percentage."""
    if not (match := re.fullmatch(_NUMBER + r"(%|‰|°|)", _plain(tags.get("incline", "")))):
        return None
    number = float(match[1])
    permille = {"‰": number, "°": 1000 * math.tan(math.radians(number))}.get(match[2], 10 * number)
    return permille if abs(permille) <= MAX_GRADE_PERMILLE else None


def height_m(tags: Tags) -> float | None:
    if "ele" not in tags or not (match := re.fullmatch(_NUMBER + r"(m|м|ft|')?", _plain(tags["ele"]))):
        return None
    metres = float(match[1]) * (FOOT_M if match[2] in ("ft", "'") else 1)
    return metres if -500 <= metres <= 6000 else None


def unread(tags: Tags) -> list[str]:
    """The limits, grades and heights among some tags that give no plausible number, each as key=value."""
    keys = [key for key in _SPEED_KEYS if key in tags and not _speeds_kmh(tags[key])]
    keys += ["incline"] * ("incline" in tags and incline_permille(tags) is None)
    keys += ["ele"] * ("ele" in tags and height_m(tags) is None)
    return [f"{key}={clean_name(tags[key])}" for key in keys]


def clean_name(text: str) -> str:
    """The first of the values in a tag, as a name that a table can hold."""
    return " ".join("".join(filter(str.isprintable, text.split(";")[0])).split())[:24].strip(" '")
