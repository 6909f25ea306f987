"""Check settings against their pydantic model, and explain each mistake in a user's words."""

import numbers
import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from firmdyn.core.errors import InputError
from firmdyn.core.options.config_text import in_words
from firmdyn.core.wording import nearest

Options = TypeVar("Options", bound=BaseModel)
_TYPE_NAME = r"str|int|float|bool|constrained-\w+|[\w-]*\[.*\]"


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _models_in(argument)]


def _known_keys(root: type[BaseModel], place: Sequence[str | int]) -> list[str]:
    """The keys allowed at a place in the config. Data sets' names and list positions are passed over."""
    models: list[type[BaseModel]] = [root]
    for depth, key in enumerate(place):
        fields = [model.model_fields[str(key)] for model in models if key in model.model_fields]
        if fields and list(place[:depth]) != ["datasets"]:
            models = [inner for field in fields for inner in _models_in(field.annotation)]
    return [key for model in models for key in model.model_fields]


def explain(error: ValidationError, root: type[BaseModel], source: str) -> str:
    lines: dict[str, str] = {}
    # A misspelt key also makes the right one missing, so it comes first.
    for fault in sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden"):
        place = fault["loc"]
        if fault["type"] == "extra_forbidden":
            problem = f"unknown key. {nearest(str(place[-1]), _known_keys(root, place[:-1]))}"
        else:
            problem = in_words(fault)
        # Where a key takes values of several types, pydantic adds each type's name to the place.
        keys = ".".join(str(key) for key in place if not re.fullmatch(_TYPE_NAME, str(key)))
        lines.setdefault(keys, f"{source}: {keys}: {problem}")
    return "\n".join(lines.values())


def check_options(model: type[Options], options: Mapping[str, Any], source: str = "options") -> Options:
    """Check a block of options from the command line or from a function call, and return it as a `model`."""
    try:
        return model(**options)
    except ValidationError as error:
        raise InputError(explain(error, model, source).replace(": : ", ": ")) from None


def check_count(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name}={value!r} cannot be used. Give a whole number of {least} or more.")
    return int(value)
