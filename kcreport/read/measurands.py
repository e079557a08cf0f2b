"""Reads a comparison of several measurands: each as a comparison of its own, and then all as a whole."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pydantic import BaseModel

from kcreport import limits
from kcreport.diagnostics import Diagnostic, Diagnostics, Place, did_you_mean
from kcreport.model.comparison import Comparison, Key, dotted
from kcreport.model.pruning import Pruner
from kcreport.model.scoping import on_own_axes, with_own_tables
from kcreport.read.references import axis_faults, column_faults
from kcreport.read.results import declared_axes
from kcreport.read.scope import MeasurandScope
from kcreport.settings.base import MEASURAND, items_of
from kcreport.settings.method import Evaluating, Variant

# The keys of the evaluation whose numbers are in the measurand's unit.
_IN_UNIT = ("u", "U", "rate", "slope", "cutoff", "value")


def to_be_read(comparison: Comparison, faults: Diagnostics) -> list[tuple[Comparison, MeasurandScope | None]]:
    """Each measurand with its own settings. With a single one, that is the comparison itself."""
    found: list[tuple[Comparison, MeasurandScope | None]] = [(comparison, None)]
    if listed := comparison.settings.listed_measurands:
        limits.MEASURANDS.check(len(listed), comparison.place(MEASURAND))
        Diagnostics(_list_faults(comparison)).raise_errors()
        found = list(_each_measurand(comparison))
    for one, _ in found:
        faults.extend(axis_faults(one, comparison.axes))
    Diagnostics(fault for one, scope in found for fault in column_faults(one, comparison.axes)).raise_errors()
    return found


def _list_faults(whole: Comparison) -> Iterator[Diagnostic]:
    """With one of these, no table can be read."""
    listed, columns = whole.settings.listed_measurands, [axis.column for axis in whole.axes]
    for index, axis in enumerate(whole.axes):
        if axis.column.casefold() == MEASURAND:
            hint = "[[measurand]] reads that column by itself, so take this [[axis]] away"
            yield Diagnostic(whole.place("axis", index, "column"), f'an axis cannot be called "{MEASURAND}"', hint)
    for index, one in enumerate(listed):
        if one.name in (other.name for other in listed[:index]):
            yield Diagnostic(whole.place(MEASURAND, index, "name"), f'"{one.name}" stands twice under [[measurand]]')
        for column in (column for column in one.axes or () if column not in columns):
            hint = did_you_mean(column, columns) or "list every axis under [[axis]]"
            yield Diagnostic(whole.place(MEASURAND, index, "axes"), f'unknown axis "{column}" in measurand.axes', hint)
        if one.numbers and one.numbers.decimal_sign:
            place = whole.place(MEASURAND, index, "numbers", "decimal_sign")
            yield Diagnostic(place, "a report has one decimal sign", "set it under [numbers]")


def _each_measurand(whole: Comparison) -> Iterator[tuple[Comparison, MeasurandScope]]:
    listed = whole.settings.listed_measurands
    headers = [header for one in listed if one.input for header in one.input.columns.values()]
    labels = _labels([one.name for one in listed])
    for index, one in enumerate(listed):
        settings, places = with_own_tables(whole.settings, whole.places, index)
        given = settings.input
        # The columns of the other measurands are theirs, and need no warning.
        ignored = (*given.ignore, *(header for header in headers if header not in given.columns.values()))
        settings = settings.model_copy(update={"input": given.model_copy(update={"ignore": ignored})})
        axes = tuple(axis for axis in declared_axes(settings) if one.axes is None or axis.column in one.axes)
        scope = MeasurandScope(one.name, tuple(other.name for other in listed), open_axes=one.axes is None)
        yield on_own_axes(replace(whole, settings=settings, places=places, axes=axes, label=labels[index])), scope


def _labels(names: Sequence[str]) -> list[str]:
    """ "Lead (total)" gives "lead-total". Names that differ only in case or signs are numbered."""
    labels: list[str] = []
    for name in names:
        label = stem = re.sub(r"[\W_]+", "-", name.casefold()).strip("-") or MEASURAND
        count = 1
        while label in labels:
            count += 1
            label = f"{stem}-{count}"
        labels.append(label)
    return labels


def without_idle_tables(part: Comparison) -> Comparison:
    """A variant whose file has nothing of this measurand is not one of its variants. Nor need it be linked."""
    settings = part.settings

    def has_rows(variant: Variant) -> bool:
        if variant.fit and (table := part.side_tables.get(variant.fit.file)):
            return bool(table.records)
        return bool(part.result_files.get(variant.file)) if variant.file else True

    pruner = Pruner(lambda table: None if isinstance(table, Variant) and not has_rows(table) else table)
    variants = pruner.pruned(settings.variant, ("variant",))
    references = [settings.reference, *(variant.reference for variant in variants if variant.reference)]
    link = settings.link if any(reference.method == "link" for reference in references) else None
    is_solved = any(reference.method in ("least-squares", "given") for reference in references)
    least_squares = settings.least_squares if is_solved else None
    settings = settings.model_copy(update={"variant": variants, "link": link, "least_squares": least_squares})
    return replace(part, settings=settings, places=pruner.places(part.places))


def sharing_faults(whole: Comparison) -> Iterator[Diagnostic]:
    """What holds for one measurand must not serve another unnoticed."""
    yield from _shared_cells(whole.measurands)
    yield from _shared_numbers(whole.measurands)
    if whole.settings.link and not any(part.settings.link for part in whole.measurands):
        yield Diagnostic(whole.place("link"), "[link] is not used by any measurand", 'set reference.method = "link"')
    if whole.settings.least_squares and not any(part.settings.least_squares for part in whole.measurands):
        hint = 'set reference.method = "least-squares"'
        yield Diagnostic(whole.place("least_squares"), "[least_squares] is not used by any measurand", hint)
    for index, axis in enumerate(whole.axes[1:]):
        if not any(axis.column == own.column for part in whole.measurands for own in part.axes):
            hint = f'if its column has another header, set input.columns.{axis.column} = "Header"'
            yield Diagnostic(whole.place("axis", index), f'no result has a value for "{axis.column}"', hint)


def _shared_cells(parts: Sequence[Comparison]) -> Iterator[Diagnostic]:
    readers: dict[tuple[Place, int | None], str] = {}
    told: set[str] = set()
    for part in parts:
        name = part.settings.measurand.name
        places = [result.place for rows in (part.results, *part.result_files.values()) for result in rows]
        tables = part.side_tables.values()
        places += [record.place for table in tables for record in table.records if MEASURAND not in record.cells]
        for place in filter(None, places):
            other = readers.setdefault((place, place.position), name)
            if other != name and place.file not in told:
                told.add(place.file)
                message = f'this row does not say whether it is of "{other}" or of "{name}"'
                yield Diagnostic(place, message, f'add a column "{MEASURAND}" with the name on each row')


def _shared_numbers(parts: Sequence[Comparison]) -> Iterator[Diagnostic]:
    first: dict[tuple[Place, str], Comparison] = {}
    for part in parts:
        keys = (key for name in Evaluating.model_fields for key in _in_unit(getattr(part.settings, name), (name,)))
        for key in keys:
            place = part.place(*key)
            ours, theirs = part.settings.measurand, first.setdefault((place, dotted(key)), part).settings.measurand
            if ours.unit != theirs.unit or (key[-1] == "value" and ours.name != theirs.name):
                message = f'{dotted(key)} cannot hold for both "{theirs.name}" and "{ours.name}"'
                own = f"[measurand.{key[0]}], after its [[measurand]]"
                hint = f'add measurand = "{theirs.name}"' if isinstance(key[-2], int) else f"move it under {own}"
                yield Diagnostic(place, message, hint)


def _in_unit(value: object, key: Key) -> Iterator[Key]:
    if isinstance(value, BaseModel):
        for name, inner in items_of(value):
            if name in _IN_UNIT and inner:
                yield (*key, name)
            yield from _in_unit(inner, (*key, name))
    elif isinstance(value, tuple):
        for index, inner in enumerate(value):
            yield from _in_unit(inner, (*key, index))
