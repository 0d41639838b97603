"""TOML files checked against pydantic models, with errors that name the key."""

from __future__ import annotations

import contextlib
import re
import tomllib
import typing
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, field_validator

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


def _known_code_page(name: str) -> str:
    try:
        if not name or b"a,1".decode(name) == "a,1":
            return name
    except (LookupError, ValueError):
        pass
    raise ValueError("name a code page such as cp1251, cp866, cp1250 or koi8-u; Unicode is recognized without this key")


CodePage = Annotated[str, AfterValidator(_known_code_page)]


def read_toml(source: Source) -> dict[str, Any]:
    """The keys of a file. Its own key `encoding` says how to read it, should it not be Unicode."""
    if named := re.search(rb"""^ *encoding *= *["']([\w-]+)["']""", source.data, re.MULTILINE):
        with contextlib.suppress(ValueError):  # a wrong name is refused with the other keys
            source = replace(source, encoding=_known_code_page(named[1].decode()))
    text = source.text()
    try:
        data = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(source.name, f"not valid TOML: {error}", _toml_remedy(text, str(error))) from None
    check_format(data.get("format", FORMAT), source.name)
    return data


def _toml_remedy(text: str, complaint: str) -> str:
    number = re.search(r"at line (\d+)", complaint)
    line = text.split("\n")[int(number[1]) - 1 if number else -1]
    if re.search(r'"[^"]*\\', line):
        return "In double quotes a backslash starts a code. Write a Windows path with / or in single quotes."
    if re.search("[“”„«»‘’]", line):
        return 'Put text in straight double quotes, like "this".'
    return "Put text in double quotes and write numbers with a decimal point."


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
