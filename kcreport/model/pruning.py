"""Takes entries out of the settings' lists, and keeps the line that each remaining entry came from."""

from collections.abc import Callable, Mapping
from typing import Any

from pydantic import BaseModel

from kcreport.diagnostics import Place
from kcreport.model.comparison import Key


class Pruner:
    """`edit` is given each table of the settings, and returns what takes its place, or None to take it out."""

    def __init__(self, edit: Callable[[BaseModel], BaseModel | None]) -> None:
        self._edit = edit
        # For each list of the settings, the positions that are kept.
        self._kept: dict[Key, list[int]] = {}

    def pruned(self, value: Any, key: Key) -> Any:
        if isinstance(value, tuple):
            items = [self.pruned(item, (*key, index)) for index, item in enumerate(value)]
            self._kept[key] = [index for index, item in enumerate(items) if item is not None]
            return tuple(items[index] for index in self._kept[key])
        if not isinstance(value, BaseModel):
            return value
        table = self._edit(value)
        if table is None:
            return None
        # Only keys that were given: an override keeps the values of the others.
        given = sorted(table.model_fields_set)
        return table.model_copy(update={name: self.pruned(getattr(table, name), (*key, name)) for name in given})

    def places(self, before: Mapping[Key, Place]) -> dict[Key, Place]:
        """The lines of the settings, by the positions that the entries have after the pruning."""
        moved: dict[Key, Place] = {}
        for key, place in before.items():
            lists = {depth: self._kept[key[:depth]] for depth in range(len(key)) if key[:depth] in self._kept}
            if all(key[depth] in kept for depth, kept in lists.items()):
                new = (lists[depth].index(int(part)) if depth in lists else part for depth, part in enumerate(key))
                moved[tuple(new)] = place
        return moved
