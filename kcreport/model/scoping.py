"""The settings that hold for one of several measurands, as if it were the only one."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from pydantic import BaseModel

from kcreport.diagnostics import Place
from kcreport.model.comparison import Comparison, Key
from kcreport.model.pruning import Pruner
from kcreport.settings.base import MEASURAND
from kcreport.settings.measurand import ListedMeasurand, Measurand
from kcreport.settings.method import Evaluating, Override, Reference
from kcreport.settings.report import AxisSettings
from kcreport.settings.root import Settings

Table = TypeVar("Table", bound=BaseModel)
Places = dict[Key, Place]

# The tables that a measurand can have of its own.
OWN_TABLES = tuple(name for name in ListedMeasurand.model_fields if name in Settings.model_fields)
# A measurand's own entries in these lists come on top of the general ones.
_ADDED = ("exclude", "no_doe", "several_runs", "override")


def scoped(table: Table, name: str, columns: Collection[str]) -> Table | None:
    """A table with `at`, as it holds for a measurand with these axes; None if its points are not among them."""
    at = dict(getattr(table, "at", {}))
    if not at:
        return table
    names = at.pop(MEASURAND, name)
    if name not in map(str, names if isinstance(names, tuple) else [names]) or not at.keys() <= set(columns):
        return None
    return table.model_copy(update={"at": at})


def with_own_tables(settings: Settings, places: Mapping[Key, Place], index: int) -> tuple[Settings, Places]:
    """The settings with `[[measurand]]` number `index` as the measurand, and its keys in place of the general ones."""
    listed, prefix = settings.listed_measurands[index], (MEASURAND, index)
    own_places = {key[2:]: place for key, place in places.items() if key[:2] == prefix}
    moved = {key: place for key, place in places.items() if key[0] != MEASURAND}
    moved |= {(MEASURAND, *key): place for key, place in own_places.items() if not key or key[0] not in OWN_TABLES}
    update: dict[str, Any] = {"compared": Measurand(**{name: getattr(listed, name) for name in Measurand.model_fields})}
    for name in OWN_TABLES:
        if own := getattr(listed, name):
            update[name] = _merged(getattr(settings, name), own, name, moved, own_places)
    return settings.model_copy(update=update), moved


def _merged(general: Table | None, own: Table, name: str, places: Places, own_places: Places) -> Table:
    """It moves the lines of the measurand's keys into `places` too."""
    update = {}
    if (name,) in own_places:
        places[name,] = own_places[name,]
    for field in own.model_fields_set:
        value, key = getattr(own, field), (name, field)
        before = getattr(general, field, ()) if field in _ADDED else ()
        update[field] = (*before, *value) if before else value
        if not before:
            for stale in [one for one in places if one[:2] == key]:
                del places[stale]
        for inner, place in own_places.items():
            if inner[:2] == key:
                shifted = (*key, int(inner[2]) + len(before), *inner[3:]) if before and inner[2:] else inner
                places[shifted] = place
    return general.model_copy(update=update) if general else own


def on_own_axes(part: Comparison) -> Comparison:
    """A measurand without the other axes, and without the settings and changes that are about other measurands."""
    settings, columns = part.settings, [axis.column for axis in part.axes]

    def edit(table: BaseModel) -> BaseModel | None:
        if isinstance(table, AxisSettings):
            return table if table.column in columns else None
        return scoped(table, settings.measurand.name, columns)

    pruner = Pruner(edit)
    update = {name: pruner.pruned(getattr(settings, name), (name,)) for name in ("axis", *Evaluating.model_fields)}
    changes = pruner.pruned(part.changes, ("change",))
    settings, places = _with_overrides_folded(settings.model_copy(update=update), pruner.places(part.places))
    return replace(part, settings=settings, changes=changes, places=places)


def _with_overrides_folded(settings: Settings, places: Places) -> tuple[Settings, Places]:
    """An override that names only the measurand is that measurand's method, and no exception to it."""
    reference = settings.reference
    kept: list[tuple[int, Override]] = []
    for index, override in enumerate(reference.override):
        if override.at:
            kept.append((index, override))
            continue
        given = override.model_fields_set - {"at"}
        own = Reference.model_construct(given, **{field: getattr(override, field) for field in given})
        prefix = ("reference", "override", index)
        own_places: Places = {("reference", *key[3:]): place for key, place in places.items() if key[:3] == prefix}
        reference = _merged(reference, own, "reference", places, own_places)
        # A later override wins.
        kept = [(position, _without(earlier, given - {"exclude"})) for position, earlier in kept]
    if len(kept) == len(settings.reference.override):
        return settings, places
    positions = {old: new for new, (old, _) in enumerate(kept)}
    moved = {key: place for key, place in places.items() if key[:2] != ("reference", "override")}
    for key, place in places.items():
        if key[:2] == ("reference", "override") and key[2:] and key[2] in positions:
            moved["reference", "override", positions[int(key[2])], *key[3:]] = place
    reference = reference.model_copy(update={"override": tuple(override for _, override in kept)})
    return settings.model_copy(update={"reference": reference}), moved


def _without(override: Override, fields: set[str]) -> Override:
    given = override.model_fields_set - fields
    return Override.model_construct(given, **{field: getattr(override, field) for field in given})
