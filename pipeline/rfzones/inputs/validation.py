"""pydantic's findings as messages that name the place, the value and the remedy."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from rfzones.errors import raise_problems, suggestion

M = TypeVar("M", bound=BaseModel)
Keys = tuple[str | int, ...]
Place = Callable[..., str]
"""Says where the value under some keys is, as `Document.place` does."""

_WANTED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "path": "a path",
    "list": "a list, such as [1, 2]",
    "tuple": "a list, such as [1, 2]",
    "dict": "keys and values, such as {key: value}",
    "model": "keys and values, such as {key: value}",
}
_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}


def validate(model: type[M], data: Any, place: Place) -> M:
    """The data as `model`, or one InputError that lists every problem."""
    problems = [f"{place(*keys)}: {problem}" for keys, problem in _booleans_for_numbers(model, data, ())]
    try:
        result = model.model_validate(data)
    except ValidationError as error:
        problems += [f"{place(*found['loc'])}: {describe(model, found)}" for found in error.errors()]
    raise_problems(list(dict.fromkeys(problems)))
    return result


def describe(model: type[BaseModel], error: ErrorDetails) -> str:
    """One of pydantic's errors in the user's terms, without its place."""
    keys, kind, value = error["loc"], error["type"], error["input"]
    name = _name(keys)
    if kind == "extra_forbidden":
        return unknown_key(str(keys[-1]), _known_keys(model, keys[:-1]))
    if kind == "missing":
        return f"{name} is missing. Add it."
    if kind in ("value_error", "assertion_error"):
        reason = str(error.get("ctx", {}).get("error", error["msg"]))
        return reason if not keys or str(keys[-1]) in reason else f"{name}: {reason}"
    return f"{name} is {shown(value)}. {_remedy(error)}"


def unknown_key(key: str, known: list[str]) -> str:
    if ":" in key:
        return f'unknown key "{key}". Put a space after the colon.'
    longer = [name for name in known if name.startswith(f"{key.lower()}_")]
    return f'unknown key "{key}". {suggestion(key, longer or known)}'


def shown(value: Any) -> str:
    """A value as the user wrote it, cut to fit a message."""
    if value is None or value == "":
        return "empty"
    text = str(value).lower() if isinstance(value, bool) else str(value)
    text = text if len(text) <= 60 else f"{text[:57]}..."
    return f'"{text}"' if isinstance(value, str) else text


def _name(keys: Keys) -> str:
    if not keys:
        return "the value"
    return f"item {keys[-1] + 1} of {_name(keys[:-1])}" if isinstance(keys[-1], int) else keys[-1]


def _remedy(error: ErrorDetails) -> str:
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    if 0 < context.get("ge", 0) < 1 and isinstance(value, int | float) and value <= 0:
        return f"It must be more than 0, and at least {context['ge']:g}."
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"It must be {words} {context[bound]:g}."
    if kind in ("literal_error", "enum"):
        choices = re.findall(r"'([^']*)'", context["expected"])
        return suggestion(str(value), choices) if choices else f"It must be {context['expected']}."
    if kind in ("too_short", "too_long"):
        bound = "min_length" if kind == "too_short" else "max_length"
        return f"Give at {'least' if kind == 'too_short' else 'most'} {context[bound]}."
    if kind in ("float_parsing", "int_parsing") and re.fullmatch(r"[-+]?[\d. ']*\d[, '][\d, .']+", str(value)):
        return "Write it with a decimal point, not a decimal comma, and with no thousands separator."
    if kind == "float_parsing" and re.match(r"[-+]?\d", str(value)):
        return "Write the number alone, in the unit that the key names."
    wanted = _WANTED.get(kind.split("_")[0])
    return f"It must be {wanted}." if wanted else f"{error['msg']}."


def leaf_types(annotation: Any) -> Iterator[Any]:
    """The types inside an annotation, through Optional, Annotated and containers."""
    if get_origin(annotation) is None:
        yield annotation
    for argument in get_args(annotation):
        yield from leaf_types(argument)


def _is_model(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)


@cache
def _fields(model: type[BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _known_keys(model: type[BaseModel], keys: Keys) -> list[str]:
    """The keys allowed below `keys`. List indices and the keys of plain dicts leave the model as it is."""
    models = [model]
    for key in keys:
        inner = [kind for outer in models for kind in leaf_types(_fields(outer).get(str(key)))]
        models = list(filter(_is_model, inner)) or models
    return [name for inner_model in models for name in _fields(inner_model)]


def _booleans_for_numbers(kind: Any, data: Any, keys: Keys) -> Iterator[tuple[Keys, str]]:
    """pydantic would take true for 1."""
    if isinstance(data, bool):
        leaves = {leaf for leaf in leaf_types(kind) if isinstance(leaf, type)}
        if {float, int} & leaves and bool not in leaves:
            yield keys, f"{_name(keys)} is {shown(data)}. It must be a number."
    elif isinstance(data, list):
        for index, item in enumerate(data):
            yield from _booleans_for_numbers(kind, item, (*keys, index))
    elif isinstance(data, Mapping):
        for key, item in data.items():
            if not isinstance(item, float | str):  # most are, and to look up their kinds is slow
                yield from _booleans_for_numbers(_kind_under(kind, key), item, (*keys, key))


def _kind_under(kind: Any, key: str) -> Any:
    """The annotation of a model's field, or of a dict's values."""
    if _is_model(kind):
        return _fields(kind).get(key)
    if get_origin(kind) is dict:
        return get_args(kind)[1]
    return next(filter(None, (_kind_under(argument, key) for argument in get_args(kind))), None)
