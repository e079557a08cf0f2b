"""Settings from TOML, with pydantic's faults in plain words."""

import datetime
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from kcreport.diagnostics import Diagnostic, InputError, Place, did_you_mean
from kcreport.model.comparison import Key, dotted
from kcreport.read.toml import TomlFile
from kcreport.settings.base import keys_of

M = TypeVar("M", bound=BaseModel)

_KINDS = {
    "string_type": "text between quotes",
    "bool": "true or false",
    "int": "a whole number",
    "decimal": "a number",
    "float": "a number",
    "finite": "a finite number",
    "date": "a date such as 2026-03-02",
    "tuple": "a list",
    "dict": "a table",
    "model": "a table",
}
_MOST_FAULTS = 1000
_BOUNDS = {"gt": "greater than", "ge": "at least", "lt": "less than", "le": "at most"}


def validated(model: type[M], document: TomlFile, file: str) -> M:
    try:
        return model.model_validate(document.data)
    except ValidationError as error:
        errors = error.errors()
    found: dict[Key, Diagnostic] = {}
    for details in errors[:_MOST_FAULTS]:
        key = error_key(details, document.data)
        place = nearest_place(document.places, key, file)
        # A value that fits no member of a union fails once for each; the first says enough.
        found.setdefault(key, Diagnostic(place, *_explained(details, key, model)))
    raise InputError(sorted(_without_echoes(found), key=lambda fault: fault.place.line or 0 if fault.place else 0))


def nearest_place(places: Mapping[Key, Place], key: Key, file: str) -> Place:
    return next((places[key[:n]] for n in range(len(key), 0, -1) if key[:n] in places), Place(file))


def _without_echoes(found: Mapping[Key, Diagnostic]) -> Iterator[Diagnostic]:
    """A misspelt key is not also missing, and a list with a bad item is not also wrong as a whole."""
    meant = {(key[:-1], fault.hint) for key, fault in found.items() if fault.message.startswith("unknown key")}
    around = {key[:length] for key in found for length in range(len(key))}
    for key, fault in found.items():
        misspelt = fault.message.startswith("missing") and (key[:-1], f'did you mean "{key[-1]}"?') in meant
        if not misspelt and key not in around:
            yield fault


def error_key(details: ErrorDetails, data: Any) -> Key:
    """pydantic's location, without the names of union members."""
    key: Key = ()
    for part in details["loc"]:
        inside = range(len(data)) if isinstance(data, list) else data if isinstance(data, dict) else ()
        if part in inside:
            key, data = (*key, part), data[part]
    return (*key, details["loc"][-1]) if details["type"] == "missing" else key


def _explained(details: ErrorDetails, key: Key, model: type[BaseModel]) -> tuple[str, str | None]:
    kind, given, context, name = details["type"], details["input"], details.get("ctx", {}), dotted(key)
    inside = f" in {dotted(key[:-1])}" if dotted(key[:-1]) else ""
    if kind == "extra_forbidden":
        return f'unknown key "{key[-1]}"{inside}', _key_hint(model, key)
    if kind == "missing":
        field = keys_of(_table(model, key[:-1])).get(str(key[-1]))
        about = field.description if field else None
        return f'missing key "{key[-1]}"{inside}', about and f"{key[-1]}: {about[0].lower()}{about[1:].rstrip('.')}"
    if kind == "literal_error":
        choices = context["expected"].replace("'", '"')
        near = did_you_mean(str(given), re.findall('"(.*?)"', choices))
        return f"{name} must be {choices}, not {_shown(given)}", near
    if bound := next((bound for bound in _BOUNDS if bound in context), None):
        return f"{name} must be {_BOUNDS[bound]} {context[bound]}, not {_shown(given)}", None
    if kind == "string_too_short":
        return f"{name} is empty", None
    if kind == "too_short":
        return f"{name} needs {context['min_length']} or more items", None
    if kind == "string_pattern_mismatch":
        return f"{name} cannot be {_shown(given)}", _pattern_hint(context["pattern"])
    if wanted := next((words for start, words in _KINDS.items() if kind.startswith(start)), None):
        return f"{name} must be {wanted}, not {_shown(given)}", _kind_hint(wanted, given, name)
    return f"{name or 'the settings'}: {details['msg'].removeprefix('Value error, ')}", None


def _pattern_hint(pattern: str) -> str:
    if pattern.startswith("^#"):
        return 'write a colour as "#1d3f6e"'
    return "use lower-case letters, digits and hyphens" if "a-z0-9-" in pattern else f"it must match {pattern}"


def _kind_hint(wanted: str, given: object, name: str) -> str | None:
    if wanted == "a list":
        return f"write [[{name}]], with two brackets" if isinstance(given, dict) else f"write [{_shown(given)}]"
    if wanted == "a table":
        return f"write [{name}] on a line of its own, and its keys below it"
    if wanted == "a number" and isinstance(given, str):
        return "write it without quotes, with a decimal point"
    return None


def _shown(given: object) -> str:
    if isinstance(given, bool):
        return str(given).lower()
    if isinstance(given, int | Decimal | datetime.date | datetime.time):
        return str(given)
    return f'"{given}"' if isinstance(given, str) else "a table" if isinstance(given, dict) else "a list"


def _key_hint(model: type[BaseModel], key: Key) -> str:
    name, fields = str(key[-1]), keys_of(_table(model, key[:-1]))
    if name in keys_of(model) and not _inner(keys_of(model)[name].annotation):
        return f'"{name}" belongs at the top of the file, before the first [table]'
    homes = [home for home, table in _tables(model) if name in table.model_fields]
    if len(homes) == 1 and name.casefold() not in fields:
        return f'"{name}" belongs under [{homes[0]}]'
    return did_you_mean(name, fields) or f"the keys here are {', '.join(fields)}"


def _tables(model: type[BaseModel]) -> Iterator[tuple[str, type[BaseModel]]]:
    for name, field in keys_of(model).items():
        if inner := _inner(field.annotation):
            yield name, inner


def _table(model: type[BaseModel], key: Key) -> type[BaseModel]:
    for part in key:
        model = dict(_tables(model)).get(str(part), model)
    return model


def _inner(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    # Of the two forms of `measurand` the last has all the keys.
    return next(filter(None, map(_inner, reversed(get_args(annotation)))), None)
