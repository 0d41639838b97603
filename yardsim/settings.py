"""TOML files checked against pydantic models, with errors that name the key."""

from __future__ import annotations

import tomllib
import typing
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from yardsim.errors import InputError, suggest
from yardsim.files import Source

FORMAT = 1


class Settings(BaseModel):
    """A table of keys: frozen, finite, and closed to unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @field_validator("*", mode="before")
    @classmethod
    def _no_truth_value_for_a_number(cls, value: Any, info: Any) -> Any:
        kind = cls.model_fields[info.field_name].annotation
        if isinstance(value, bool) and bool not in (kind, *typing.get_args(kind)):
            raise ValueError("true or false does not fit here")
        return value


_Model = TypeVar("_Model", bound=Settings)


def read_toml(source: Source) -> dict[str, Any]:
    try:
        data = tomllib.loads(source.text())
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        remedy = "Put text in double quotes and write numbers with a decimal point."
        raise InputError(source.name, f"not valid TOML: {error}", remedy) from None
    check_format(data.get("format", FORMAT), source.name)
    return data


def check_format(found: object, file: str) -> None:
    if isinstance(found, int) and found > FORMAT:
        cause = f"format {found} is newer than this yardsim, which reads format {FORMAT}"
        raise InputError(f"{file}, key format", cause, "Upgrade yardsim.")
    if found != FORMAT:
        raise InputError(f"{file}, key format", f"{found!r} is not a format", f"Write format = {FORMAT}.")


def validate(model: type[_Model], data: Mapping[str, Any], file: str) -> _Model:
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    keys = error["loc"]
    dotted = ".".join(str(key + 1) if isinstance(key, int) else key for key in keys)
    place = f"{file}, key {dotted}" if keys else file
    if error["type"] == "extra_forbidden":
        raise InputError(place, "no such key", suggest(str(keys[-1]), _keys_at(model, keys[:-1])))
    if error["type"] == "missing":
        raise InputError(place, "the key is missing", "Add it.")
    rule = error["msg"].removeprefix("Value error, ").replace("Input should", "It should")
    cause = "does not hold together" if isinstance(error["input"], dict) else f"{error['input']!r} is refused"
    raise InputError(place, cause, f"{rule[0].upper()}{rule[1:]}.")


def _keys_at(model: type[BaseModel], keys: Sequence[str | int]) -> list[str]:
    for key in keys:
        if key in model.model_fields:
            kinds = [model.model_fields[str(key)].annotation]
            for kind in kinds:
                kinds += typing.get_args(kind)
                if isinstance(kind, type) and not typing.get_args(kind) and issubclass(kind, BaseModel):
                    model = kind
    return list(model.model_fields)
