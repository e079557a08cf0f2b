"""Takes withdrawn results out of the settings that name them, so that the pilot need not."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from kcreport.changes.scope import ResultKey, known_keys
from kcreport.diagnostics import Place, fault
from kcreport.model.comparison import Comparison, Key
from kcreport.model.points import Entry, selects
from kcreport.settings.base import Selector
from kcreport.settings.method import Correlation, Evaluating, PilotRuns


def without_withdrawn(comparison: Comparison, ever: Sequence[ResultKey]) -> Comparison:
    """`ever` holds every result from before the changes too."""
    left = set(known_keys(comparison))
    gone = [key for key in ever if key not in left]
    if not gone:
        return comparison
    pruner = _Pruner(comparison, gone, left)
    before = comparison.settings
    settings = before.model_copy(
        update={name: pruner.pruned(getattr(before, name), (name,)) for name in Evaluating.model_fields}
    )
    if not any(entry.lab == settings.pilot for entry, _, _ in left) and settings.pilot_runs.enter == "run":
        settings = settings.model_copy(update={"pilot_runs": PilotRuns()})
    if settings.link and not settings.link.labs:
        raise fault(
            comparison.place("link", "labs"),
            f"every link laboratory is withdrawn, so nothing links this comparison to {settings.link.comparison}",
            "name another link laboratory, or choose a method with a reference value of its own",
        )
    return replace(comparison, settings=settings, places=pruner.places())


class _Pruner:
    def __init__(self, comparison: Comparison, gone: Sequence[ResultKey], left: set[ResultKey]) -> None:
        self.comparison = comparison
        self.gone = gone
        self.left = left
        # For each list of the settings, the positions that are kept.
        self.kept: dict[Key, list[int]] = {}

    def pruned(self, value: Any, key: Key) -> Any:
        if isinstance(value, tuple):
            items = [self.pruned(item, (*key, index)) for index, item in enumerate(value)]
            self.kept[key] = [index for index, item in enumerate(value) if not self._is_void(item)]
            return tuple(items[index] for index in self.kept[key])
        if isinstance(value, BaseModel) and not isinstance(value, Selector):
            # Only keys that were given: an override keeps the values of the others.
            given = sorted(value.model_fields_set)
            return value.model_copy(update={name: self.pruned(getattr(value, name), (*key, name)) for name in given})
        return value

    def places(self) -> dict[Key, Place]:
        """The lines of the settings, by the positions that the items have now."""
        moved: dict[Key, Place] = {}
        for key, place in self.comparison.places.items():
            lists = {depth: self.kept[key[:depth]] for depth in range(len(key)) if key[:depth] in self.kept}
            if all(key[depth] in kept for depth, kept in lists.items()):
                new = (lists[depth].index(int(part)) if depth in lists else part for depth, part in enumerate(key))
                moved[tuple(new)] = place
        return moved

    def _is_void(self, item: object) -> bool:
        if isinstance(item, Correlation):
            return bool(self._entries(item.labs, self.gone)) and len(self._entries(item.labs, self.left)) < 2
        if isinstance(item, Selector):
            return bool(self._entries([item], self.gone)) and not self._entries([item], self.left)
        return False

    def _entries(self, selectors: Sequence[Selector], keys: Iterable[ResultKey]) -> set[Entry]:
        axes = self.comparison.axes
        return {entry for entry, point, _ in keys if any(selects(one, axes, entry, point) for one in selectors)}
