"""Write docs/keys.md, the reference of scenario keys. Run it with `make docs`.

The type, default and limits of a key come from its field in the schema, and its meaning from `meanings.toml` there.
"""

from __future__ import annotations

import json
import tomllib
import typing
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

from yardsim.report.assumptions import _DEFAULT_SOURCES as SOURCES
from yardsim.scenario.schema.root import ScenarioSettings
from yardsim.settings import Settings

PAGE = Path(__file__).with_name("keys.md")
MEANINGS = files("yardsim.scenario.schema") / "meanings.toml"
INTRODUCTION = """\
# Scenario keys

<!-- `make docs` writes this page from yardsim/scenario/schema. Change the text in meanings.toml there. -->

This page lists every key of `scenario.toml`. [Scenarios](scenario.md) explains how to write that file.

- **A default is assumed**, unless it is marked as standard or published. Replace it with your station's own value.
- **The end of a name is its unit**, as in `_m`, `_s`, `_min`, `_h`, `_kmh`, `_t` (tonnes) and `_permille` (‰). \
In `[prices]` and `[costs]` it says what the price is for.
- **A heading in double brackets is a list.** Repeat the heading for each item.
- **Limits of a million and more are not shown.** They only guard against absurd values.
"""
KINDS = {"number": "number", "integer": "whole number", "string": "text", "boolean": "`true` or `false`"}
LARGEST_SHOWN = 1e6  # a limit from here up only guards against overflow, and would clutter the page


def inner_table(annotation: Any) -> type[Settings] | None:
    """The table that a field holds, alone or as the items of a list."""
    kinds = [kind for kind in (annotation, *typing.get_args(annotation)) if typing.get_origin(kind) is None]
    return next((kind for kind in kinds if isinstance(kind, type) and issubclass(kind, Settings)), None)


def allowed(schema: dict[str, Any], *, plural: bool = False) -> str:
    """The type and limits of a value in words, from its JSON schema."""
    if "anyOf" in schema:
        return " or ".join(allowed(one) for one in schema["anyOf"] if one["type"] != "null")
    if "enum" in schema:
        return ", ".join(f"`{as_toml(choice)}`" for choice in schema["enum"])
    if "prefixItems" in schema:
        pair = f"[{'; '.join(map(allowed, schema['prefixItems']))}]"
        return f"pairs {pair}" if plural else pair
    if schema["type"] == "array":
        return f"list of {allowed(schema['items'], plural=True)}"
    if schema["type"] == "object":
        return f"for each name, a {allowed(schema['additionalProperties'])}"
    kind = (schema.get("format") or KINDS[schema["type"]]) + "s" * plural
    return ", ".join(filter(None, [kind, limits(schema)]))


def limits(schema: dict[str, Any]) -> str:
    words = {"minimum": "at least", "exclusiveMinimum": "over", "maximum": "at most", "exclusiveMaximum": "under"}
    shown = {key: f"{schema[key]:,g}".replace("-", "−") for key in words if schema.get(key, 1e99) < LARGEST_SHOWN}
    if "maxLength" in schema:
        return f"at most {schema['maxLength']} characters"
    if shown.keys() == {"minimum", "maximum"}:
        return " to ".join(shown.values())
    return " and ".join(f"{words[key]} {number}" for key, number in shown.items())


def as_toml(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    return f"{value:.12g}" if isinstance(value, float) else json.dumps(value)


def default(key: str, field: Any) -> str:
    if field.is_required():
        return "required"
    if field.default in (None, "", (), {}):
        return "none"
    return f"`{as_toml(field.default)}`" + (f" ({SOURCES[key]})" if key in SOURCES else "")


def sections(table: type[Settings], meanings: dict[str, Any], prefix: str, heading: str) -> Iterator[tuple[str, str]]:
    """The heading and text for a table, and then those for the tables inside it."""
    schemas = table.model_json_schema()["properties"]
    if unpaired := {*schemas, "about"} ^ {*meanings}:
        raise ValueError(f"Under {heading}, only one of the schema and meanings.toml has {sorted(unpaired)}.")
    rows, inner = ["| Key | Default | Value | Meaning |", "| --- | --- | --- | --- |"], []
    for (name, schema), field in zip(schemas.items(), table.model_fields.values(), strict=True):
        key, meaning = prefix + name, meanings[name]
        if part := inner_table(field.annotation):
            title = f"`[[{key}]]`" if schema.get("type") == "array" else f"`[{key}]`"
            most = f" It may have up to {schema['maxItems']} items." if "maxItems" in schema else ""
            inner += sections(part, meaning | {"about": meaning["about"] + most}, f"{key}.", title)
        else:
            rows.append(f"| `{name}` | {default(key, field)} | {allowed(schema)} | {meaning} |")
    yield heading, "\n".join([meanings["about"], "", *rows])
    yield from inner


def page() -> str:
    found = list(sections(ScenarioSettings, tomllib.loads(MEANINGS.read_text(encoding="utf-8")), "", "Top level"))
    links = [f"[{name}](#{name.replace('.', '')})" for name in (heading.strip("`[]") for heading, _ in found[1:])]
    parts = [f"## {heading}\n\n{text}\n" for heading, text in found]
    return "\n".join([INTRODUCTION, f"The tables are {', '.join(links[:-1])} and {links[-1]}.\n", *parts])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
