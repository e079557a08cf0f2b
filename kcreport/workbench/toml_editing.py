"""Brings a TOML file in line with new values, and leaves its comments, order and spelling as they are."""

import contextlib
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Array, InlineTable

from kcreport.diagnostics import Place, fault

Data = dict[str, Any]

# These read best on one line, as in `at = { pressure = 100 }`.
_INLINE = ("at", "columns", "headers", "decimals")
_KEY = re.compile(r"[\w\"'-].* = ")
_HEADER_IN_COMMENT = re.compile(r"\s*#\s*\[+[\w.-]+\]")


class EditedRow(dict[str, Any]):
    """A table of a list, which knows its position in the file."""

    def __init__(self, values: Mapping[str, Any], origin: int | None) -> None:
        super().__init__(values)
        self.origin = origin


def edited_toml(text: str, old: Data, new: Data, file: str) -> str:
    """`old` is what `text` holds."""
    with contextlib.suppress(TOMLKitError, tomllib.TOMLDecodeError):
        document = tomlkit.parse(text if text.endswith("\n") or not text else text + "\n")
        _update(document, old, new)
        edited = tomlkit.dumps(document)
        commented = _with_lost_comments(text, edited)
        for result in (_with_new_keys_raised(text, commented), commented, edited):
            # Tables that are spread over a file are hard to edit. A slip there must not change another setting.
            if tomllib.loads(result, parse_float=Decimal) == new:
                return result
    raise fault(Place(file), "the form cannot edit this file as it is laid out", "edit it as text instead")


def _with_lost_comments(old: str, new: str) -> str:
    """With a table, tomlkit removes the comments below it, although they are most often about the next one."""
    before, after = old.split("\n"), new.split("\n")
    lines: list[str] = []
    for _, start, end, new_start, new_end in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        lines += (line for line in before[start:end] if line.lstrip().startswith("#") and line not in after)
        lines += after[new_start:new_end]
    return "\n".join(lines)


def _with_new_keys_raised(old: str, new: str) -> str:
    """tomlkit adds a key below all comments. Under "# [stability]" it would change its table once that # is removed."""
    before = set(old.split("\n"))
    lines: list[str] = []
    for line in new.split("\n"):
        position = len(lines)
        if line not in before and _KEY.match(line):
            for index in reversed(range(len(lines))):
                if lines[index].lstrip()[:1] not in ("", "#"):
                    break
                if _HEADER_IN_COMMENT.match(lines[index]) or (position < len(lines) and not lines[index].strip()):
                    position = index
        lines.insert(position, line)
    return "\n".join(lines)


def _update(table: Any, old: Data, new: Data) -> None:
    for key in old.keys() - new.keys():
        del table[key]
    for key, value in new.items():
        before = old.get(key)
        # By repr, as the digits of 0.790 count.
        if key in old and repr(before) == repr(value):
            continue
        if isinstance(before, dict) and isinstance(value, dict):
            _update(table[key], before, value)
        elif isinstance(before, list) and isinstance(value, list) and before and value:
            _update_list(table, key, before, value)
        else:
            if isinstance(before, dict | list):
                del table[key]
            table[key] = _item(value, inline=isinstance(table, InlineTable) or key in _INLINE)


def _update_list(table: Any, key: str, old: list[Any], new: list[Any]) -> None:
    items = table[key]
    origins = [one.origin if isinstance(one, EditedRow) else old.index(one) if one in old else None for one in new]
    kept = [origin for origin in origins if origin is not None]
    if isinstance(items, Array) and (kept != sorted(set(kept)) or origins[: len(kept)] != kept):
        table[key] = _item(new, inline=True)
        return
    for origin, value in zip(origins, new, strict=True):
        if origin is None:
            items.append(_item(value, inline=not isinstance(items, AoT)))
        elif isinstance(value, dict):
            _update(items[origin], old[origin], value)
    for index in sorted(set(range(len(old))) - set(kept), reverse=True):
        del items[index]


def _item(value: Any, *, inline: bool) -> Any:
    if isinstance(value, Decimal):
        return tomlkit.value(str(value))
    if isinstance(value, dict):
        table = tomlkit.inline_table() if inline else tomlkit.table()
        for key, inner in value.items():
            table[key] = _item(inner, inline=inline or key in _INLINE)
        return table
    if isinstance(value, list):
        is_of_tables = not inline and value and all(isinstance(one, EditedRow) for one in value)
        items: Any = tomlkit.aot() if is_of_tables else tomlkit.array()
        for one in value:
            items.append(_item(one, inline=not is_of_tables))
        return items
    if isinstance(value, str) and "\\" in value and "'" not in value and value.isprintable():
        # TeX stays legible between single quotes.
        return tomlkit.string(value, literal=True)
    return tomlkit.item(value)
