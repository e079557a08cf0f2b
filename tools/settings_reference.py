"""Writes docs/settings.md from the settings' own descriptions. A test fails when the page is out of date."""

import datetime
import json
import types
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from kcreport.settings.base import Selector, keys_of
from kcreport.settings.change import Change
from kcreport.settings.measurand import ListedMeasurand
from kcreport.settings.root import Settings

PAGE = Path(__file__).resolve().parent.parent / "docs" / "settings.md"

_INTRODUCTION = """\
# Settings

<!-- Written by tools/settings_reference.py: edit the descriptions in kcreport/settings/. -->

Every key of `comparison.toml` and `changes.toml`. An unknown key is an error. `kcreport schema` prints the same as a
JSON Schema, for an editor. A heading in double brackets may be given many times.

Two kinds of value recur:

- **points**: axis values, such as `{ pressure = -600 }` or `{ pressure = [-600, -800], direction = "up" }`. Fewer axes
  select more points.
- **selectors**: a list of laboratories' names, or of tables with any of `lab`, `run`, `measurand` and `at`, such as
  `["PTB", { lab = "NPL", run = "2" }, { lab = "CMI", at = { pressure = 10 } }]`.
"""

_WORDS = {str: "text", int: "integer", float: "number", Decimal: "number", bool: "true or false", datetime.date: "date"}
_FIRST = ("format", "id", "title", "pilot", "measurand", "axis", "input")


def page() -> str:
    told: dict[type[BaseModel], str] = {}
    sections = [
        *_sections(Settings, "", "`comparison.toml`", told),
        *_sections(Change, "change", "`changes.toml`: `[[change]]`", told),
    ]
    return "\n".join([_INTRODUCTION, *sections])


def _sections(model: type[BaseModel], path: str, title: str, told: dict[type[BaseModel], str]) -> Iterator[str]:
    """`told` gathers the title under which each model's keys are listed."""
    told[model] = title
    fields = sorted(keys_of(model).items(), key=lambda item: (*_FIRST, item[0]).index(item[0]) if not path else 0)
    tables = [(name, *found) for name, field in fields for found in _tables(field.annotation)]
    lines = [f"## {title}", "", " ".join((model.__doc__ or "").split()), ""]
    lines += ["| key | value | default | meaning |", "|---|---|---|---|"]
    for name, field in fields:
        if not _tables(field.annotation):
            cells = (f"`{name}`", _kind(field.annotation, name), _default(field), field.description or "")
            lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    yield "\n".join(lines) + "\n"
    for name, inner, many in tables:
        key = f"{path}.{name}".lstrip(".")
        heading = f"`[[{key}]]`" if many else f"`[{key}]`"
        # A measurand's own tables are those of the whole, which are listed under their usual names.
        if inner in told or model is ListedMeasurand:
            same = told.get(inner, f"`[{name}]`")
            yield f"## {heading}\n\n{keys_of(model)[name].description} The keys are those of {same}.\n"
        else:
            yield from _sections(inner, key, heading, told)


def _options(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _options(get_args(annotation)[0])
    if get_origin(annotation) in (Union, types.UnionType):
        return [option for member in get_args(annotation) for option in _options(member)]
    return [] if annotation is type(None) else [annotation]


def _tables(annotation: Any) -> list[tuple[type[BaseModel], bool]]:
    """Each kind of table that a key can hold, and whether it is given many times."""
    found = []
    for option in _options(annotation):
        many = get_origin(option) is tuple
        inner = get_args(option)[0] if many else option
        if isinstance(inner, type) and issubclass(inner, BaseModel) and inner is not Selector:
            found.append((inner, many))
    return found


def _kind(annotation: Any, name: str) -> str:
    return " or ".join(dict.fromkeys(_one_kind(option, name) for option in _options(annotation)))


def _one_kind(option: Any, name: str) -> str:
    origin, arguments = get_origin(option), get_args(option)
    if origin is Literal:
        return ", ".join(f"`{json.dumps(value, ensure_ascii=False)}`" for value in arguments)
    if origin is tuple:
        return "selectors" if arguments[0] is Selector else f"list of {_kind(arguments[0], name)}"
    if origin is dict:
        keys = "" if _options(arguments[0]) == [str] else f", by {_kind(arguments[0], name)}"
        return "points" if name == "at" else f"table of {_kind(arguments[1], name)}{keys}"
    return _WORDS[option]


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default in (None, "", (), {}):
        return ""
    if isinstance(field.default, Decimal):
        return f"`{field.default}`"
    return f"`{json.dumps(field.default, ensure_ascii=False)}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
