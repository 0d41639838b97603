"""The variants of a study: every combination of the values of the varied keys."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from yardsim.batch.batch import MAX_RUNS
from yardsim.errors import InputError
from yardsim.scenario.effect import idle_keys, why_idle
from yardsim.scenario.scenario import Scenario, parse_value

MAX_VARIANTS = 1000


def parse_vary(assignments: Iterable[str]) -> dict[str, list[Any]]:
    """Each KEY=A,B as typed on the command line. Quotes or brackets keep a comma inside a value."""
    vary: dict[str, list[Any]] = {}
    for assignment in assignments:
        key, _, text = (part.strip() for part in assignment.partition("="))
        if not key or not all(part.strip() for part in text.split(",")):
            raise InputError(f"--vary {assignment}", "not KEY=A,B", "Write it like --vary locomotives.count=1,2,3.")
        if key in vary:
            raise InputError(f"--vary {assignment}", "the key is varied twice", "List all its values in one --vary.")
        listed = parse_value(f"[{text}]")
        vary[key] = listed if isinstance(listed, list) else [parse_value(part) for part in text.split(",")]
    return vary


def combinations(vary: Mapping[str, Iterable[Any]], runs: int) -> list[dict[str, Any]]:
    listed: dict[str, list[Any]] = {}
    for key, given in vary.items():
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError(f"--vary {key}", f"{given!r} is not a list", "Give a list of values.")
        values = listed[key] = [
            value.item() if hasattr(value, "item") else value  # NumPy's numbers
            for value in itertools.islice(given, MAX_VARIANTS + 1)
        ]
        if not values or any(value in values[:k] for k, value in enumerate(values)):
            raise InputError(f"--vary {key}", "a value stands twice" if values else "no values", "List each once.")
    count = math.prod(map(len, listed.values()))
    if count > MAX_VARIANTS:
        raise InputError("--vary", f"over {MAX_VARIANTS:,} combinations", "Give fewer values, or split the study.")
    if count * runs > MAX_RUNS:
        cause = f"{count * runs:,} runs in all, and the limit is {MAX_RUNS:,}"
        raise InputError("--runs", cause, "Give fewer runs or values, or split the study.")
    return [dict(zip(listed, values, strict=True)) for values in itertools.product(*listed.values())]


def refuse_idle_keys(keys: Iterable[str], variants: Sequence[Scenario], option: str = "--vary") -> None:
    """Refuse a key that has no effect in any variant. Runs that are all alike would look like a finding."""

    @cache
    def idle_in(variant: Scenario) -> dict[str, str]:
        try:
            return idle_keys(variant)
        except InputError:  # the runs of this variant will fail and say why
            return {}

    for key in keys:
        if all(why_idle(key, idle_in(variant)) for variant in variants):
            cause = f"the key has no effect here, as {why_idle(key, idle_in(variants[0]))}"
            raise InputError(f"{option} {key}", cause, "Choose a key that this scenario uses.")


def label(value: Any) -> Any:
    """A varied value as it stands in a table."""
    return value if isinstance(value, str | int | float) else json.dumps(value, ensure_ascii=False)


def variant_name(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in values.items())
