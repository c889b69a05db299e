"""Validated, versioned documents: rule files, configuration, checkpoints."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from fastbranch._base.errors import InputError, unknown
from fastbranch._base.files import read_text


class Document(BaseModel):
    """Refuses unknown keys, NaN and infinity with a one-line InputError.

    A choice may be in any case, and a whole number may be written as 3.0.
    """

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **fields: Any) -> None:
        for name in fields.keys() & (choices := _choices_of(type(self))).keys():
            fields[name] = _as_listed(fields[name], choices[name])
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise InputError(_first_problem(error)) from None

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, fields: Any) -> Any:
        for key in fields if isinstance(fields, Mapping) else ():
            if key not in cls.model_fields:
                raise unknown("option", str(key), cls.model_fields)
        return fields

    def model_dump_json(self, *, indent: int | None = None, **options: Any) -> str:
        try:
            return super().model_dump_json(indent=indent, **options)
        except ValueError:  # a path that is not UTF-8, which Python's JSON can escape
            return json.dumps(self.model_dump(**options), indent=indent)

    @classmethod
    def _from_json(cls, path: Path) -> Self:
        """Reads a document that must state its format."""
        text = read_text(path)
        with naming(path):
            return cls._from_text(text)

    @classmethod
    def _from_text(cls, text: str) -> Self:
        try:
            fields = json.loads(text, object_pairs_hook=_without_repeats)
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid JSON: {error}") from None
        if not isinstance(fields, dict) or "format" not in fields:
            raise InputError('expected a JSON object with "format": 1')
        return cls._from_fields(fields)

    @classmethod
    def _from_fields(cls, fields: Mapping[str, Any]) -> Self:
        newest = max(get_args(cls.model_fields["format"].annotation))
        version = fields.get("format", newest)
        if isinstance(version, int) and version > newest:
            raise InputError(
                f"format {version} is newer than this fastbranch reads ({newest}); upgrade it"
            )
        return cls(**fields)


@cache
def _choices_of(document: type[BaseModel]) -> dict[str, dict[str, str]]:
    """For each field that has choices, their spellings by their lower case."""

    def among(kind: object) -> list[str]:
        if get_origin(kind) is Literal:
            return [choice for choice in get_args(kind) if isinstance(choice, str)]
        return [choice for part in get_args(kind) for choice in among(part)]

    found = {name: among(field.annotation) for name, field in document.model_fields.items()}
    return {name: {each.lower(): each for each in own} for name, own in found.items() if own}


def _as_listed(value: object, choices: dict[str, str]) -> object:
    if isinstance(value, list):
        return [_as_listed(item, choices) if isinstance(item, str) else item for item in value]
    return choices.get(value.lower(), value) if isinstance(value, str) else value


@contextmanager
def naming(subject: object) -> Iterator[None]:
    """Puts the file or instance in front of an InputError's message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def require_same(folder: Path, stored: Mapping[str, Any], given: Mapping[str, Any]) -> None:
    """Refuses to go on with other work than a folder was started with."""
    for key, was in stored.items():
        now = given[key]
        if isinstance(was, list) and all(isinstance(item, dict) for item in [*was, *now]):
            difference = _list_difference(was, now)
            if difference:
                raise InputError(f"{folder} was started with other {key}: {difference}")
        elif isinstance(was, dict) and was != now:
            part = next(name for name in was | now if was.get(name) != now.get(name))
            raise InputError(
                f"{folder} was started with other {key}: "
                f"{part} = {was.get(part, 'default')!r}, not {now.get(part, 'default')!r}"
            )
        elif was != now:
            raise InputError(f"{folder} was started with {key} = {was!r}, not {now!r}")


def _list_difference(was: list[dict[str, Any]], now: list[dict[str, Any]]) -> str | None:
    """Of named things. Those with a fingerprint are known by it, and may be renamed."""
    old, new = (
        {item.get("fingerprint", repr(item)): item["name"] for item in items}
        for items in (was, now)
    )
    for content, name in old.items():
        if content not in new:
            return f"{name!r} {'has changed' if name in new.values() else 'is missing'}"
    for content, name in new.items():
        if content not in old:
            return f"{name!r} is new"
    return None if list(old) == list(new) else "their order has changed"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"{key!r} is given twice")
        fields[key] = value
    return fields


def _first_problem(error: ValidationError) -> str:
    problem = error.errors()[0]
    place = ".".join(str(part) for part in problem["loc"])
    if problem["type"] == "value_error":
        message = str(problem["ctx"]["error"])
    elif problem["type"] == "missing":
        message = "is missing"
    else:
        message = f"{problem['msg'].replace('Input should', 'must')}, not {problem['input']!r:.60}"
    return f"{place}: {message}" if place else message
