"""The whole folder: settings, changes, results, and every table that they name."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from kcreport import limits
from kcreport.diagnostics import Diagnostic, Diagnostics, InputError, Place
from kcreport.folder import Folder
from kcreport.model.comparison import COMPUTED_DOE, Comparison, Key, Result, SideTable
from kcreport.model.measurands import joined
from kcreport.model.points import Axis
from kcreport.model.scoping import on_own_axes
from kcreport.read.budgets.finding import read_budgets
from kcreport.read.correlations import with_correlations
from kcreport.read.family import family_faults, sorted_by_comparison
from kcreport.read.measurands import sharing_faults, to_be_read, without_idle_tables
from kcreport.read.references import KnownResults, reference_faults, settings_faults
from kcreport.read.reported import Reported, ResultReader
from kcreport.read.results import check_size, declared_axes, typed_axis
from kcreport.read.scope import MeasurandScope
from kcreport.read.settings import read_changes, read_settings
from kcreport.read.side import read_side_table
from kcreport.read.sources import default_files
from kcreport.settings.method import Override, Reference

_COMPUTED = ("computed/reference.csv", "computed/pairwise.csv", "computed/link.csv")


def read_comparison(folder: Folder, results: Sequence[Sequence[str]] | None = None) -> Comparison:
    """`results` is a grid of text with its header, in place of the results file."""
    faults = Diagnostics()
    comparison = read_past_faults(folder, faults, results)
    if comparison is None or faults.errors:
        raise InputError(in_order(faults))
    return replace(comparison, warnings=tuple(in_order(faults)))


def read_past_faults(
    folder: Folder, faults: Diagnostics, results: Sequence[Sequence[str]] | None = None
) -> Comparison | None:
    """Reads as much as it can. After an error the comparison serves only to find more: its numbers may be stand-ins.

    None, unless it is known who measured where.
    """
    comparison = None
    changes, change_places = read_changes(folder, faults)
    with faults.collecting():
        settings, places = read_settings(folder, faults)
        comparison = Comparison(settings, declared_axes(settings), (), changes, places=change_places | places)
        comparison = _read(comparison, folder, faults, results)
    faults.extend(folder.warnings)
    return comparison if comparison and (comparison.results or COMPUTED_DOE in comparison.side_tables) else None


def in_order(faults: Diagnostics) -> list[Diagnostic]:
    """The settings first, then each file from top to bottom."""
    files = dict.fromkeys(["comparison.toml", "changes.toml", *(one.place.file for one in faults if one.place)])
    order = {file: position for position, file in enumerate(files)}
    return sorted(faults, key=lambda one: (order[one.place.file], one.place.line or 0) if one.place else (-1, 0))


def _read(
    comparison: Comparison, folder: Folder, faults: Diagnostics, grid: Sequence[Sequence[str]] | None
) -> Comparison:
    faults.extend(settings_faults(comparison))
    read = [_with_tables(one, scope, folder, faults, grid) for one, scope in to_be_read(comparison, faults)]
    parts, complete = [one for one, _ in read], all(complete for _, complete in read)
    if complete:
        parts = with_correlations(comparison, parts, folder, faults)
    if comparison.settings.listed_measurands:
        comparison = joined(comparison, [without_idle_tables(one) for one in parts])
        faults.extend(sharing_faults(comparison))
    else:
        comparison = parts[0]
    converted = frozenset(folder.converted & {*comparison.side_tables, *comparison.result_files})
    tables = {**comparison.side_tables, **_shown_tables(comparison, folder, faults)}
    comparison = replace(comparison, side_tables=tables, converted=converted)
    if not faults.errors:
        faults.extend(family_faults(comparison))
    if measured := _measured(comparison):
        found = list(reference_faults(comparison, measured))
        # Where rows could not be read, a name may be among them; a near miss is worth telling all the same.
        faults.extend(one for one in found if complete or (one.hint or "").startswith("did you mean"))
        comparison = replace(comparison, budgets=read_budgets(comparison, folder, faults))
    return comparison


def _with_tables(
    comparison: Comparison,
    scope: MeasurandScope | None,
    folder: Folder,
    faults: Diagnostics,
    grid: Sequence[Sequence[str]] | None,
) -> tuple[Comparison, bool]:
    """For one measurand. The flag says whether the laboratory and point of every row could be read."""
    settings = comparison.settings
    given = settings.reference.method == "given"
    main = Reported((), comparison.axes, (), complete=True)
    if grid is not None or not given or settings.input.file or default_files(folder):
        main = ResultReader(comparison, folder, faults, scope).main(grid)
    axes = _computed_axes(comparison, scope, folder) if given and not main.results else main.axes
    comparison = replace(comparison, axes=axes, results=main.results, point_order=main.points)
    if scope:
        comparison, scope = on_own_axes(comparison), replace(scope, open_axes=False)

    reader = ResultReader(comparison, folder, faults, scope)
    others = {name: reader.other(name, key, lab) for name, key, lab in _result_files(comparison)}
    _check_draws(comparison, max((one.results for one in (main, *others.values())), key=len))
    tables = _side_tables(comparison, scope, folder, faults)
    files = sorted_by_comparison(comparison, {name: other.results for name, other in others.items()}, faults)
    complete = main.complete and all(other.complete for other in others.values())
    return replace(comparison, result_files=files, side_tables=tables), complete


def _result_files(comparison: Comparison) -> Iterator[tuple[str, Key, str | None]]:
    """Each with the key that names it, and the laboratory of rows that name none."""
    settings = comparison.settings
    if settings.link:
        yield settings.link.file, ("link", "file"), None
        for index, earlier in enumerate(settings.link.earlier):
            if earlier.file and earlier.file not in (
                settings.link.file,
                *(one.file for one in settings.link.earlier[:index]),
            ):
                yield earlier.file, ("link", "earlier", index, "file"), None
    for index, variant in enumerate(settings.variant):
        if variant.file:
            yield variant.file, ("variant", index, "file"), None
    whose: dict[str, set[str]] = {}
    for change in comparison.changes:
        whose.setdefault(change.file or "", set()).add(change.lab)
    for index, change in enumerate(comparison.changes):
        if change.file and change.file in whose:
            yield change.file, ("change", index, "file"), change.lab if len(whose.pop(change.file)) == 1 else None


def _side_tables(
    comparison: Comparison, scope: MeasurandScope | None, folder: Folder, faults: Diagnostics
) -> dict[str, SideTable]:
    settings = comparison.settings
    # The key that names each file, and the headers that the settings spell out.
    wanted: dict[str, tuple[Key, Collection[str]]] = {}

    def want(name: str, key: Key, headers: Collection[str]) -> None:
        shown = [t for t in settings.table if t.file == name]
        spelled = [h for t in shown for h in (*t.headers, *t.decimals, *(t.columns or ()), *t.across, *t.values)]
        wanted[name] = key, {*headers, *spelled, *wanted.get(name, (key, ()))[1]}

    components: dict[str, list[str]] = {}
    if settings.stability and settings.stability.file:
        columns = [column for component in settings.stability.component for column in component.columns]
        components[settings.stability.file] = columns
        want(settings.stability.file, ("stability", "file"), columns)
    if settings.link and settings.link.pairs:
        want(settings.link.pairs, ("link", "pairs"), ())
    if settings.reference.file:
        want(settings.reference.file, ("reference", "file"), ())
    for index, variant in enumerate(settings.variant):
        if variant.reference and variant.reference.file:
            want(variant.reference.file, ("variant", index, "reference", "file"), ())
        if variant.fit:
            want(variant.fit.file, ("variant", index, "fit", "file"), re.findall(r"\w+", variant.fit.formula))
    if settings.reference.method == "given":
        for name in (COMPUTED_DOE, *filter(folder.exists, _COMPUTED)):
            want(name, ("reference", "method"), ())

    tables = {}
    for name, (key, headers) in wanted.items():
        with faults.collecting():
            place, unit = comparison.place(*key), settings.measurand.unit
            tables[name] = read_side_table(
                folder,
                name,
                comparison.axes,
                settings.input,
                place,
                unit=unit,
                as_typed=headers,
                scope=scope,
                unconverted=components.get(name, ()),
            )
    return tables


def _shown_tables(comparison: Comparison, folder: Folder, faults: Diagnostics) -> dict[str, SideTable]:
    """The pilot's own tables, unless the evaluation has read them already."""
    settings = comparison.settings
    tables: dict[str, SideTable] = {}
    unit = None if comparison.measurands else settings.measurand.unit
    for index, table in enumerate(settings.table):
        if table.file not in (*comparison.side_tables, *tables):
            with faults.collecting():
                place = comparison.place("table", index, "file")
                tables[table.file] = read_side_table(
                    folder, table.file, comparison.axes, settings.input, place, unit=unit, as_typed=None
                )
    return tables


def _computed_axes(comparison: Comparison, scope: MeasurandScope | None, folder: Folder) -> tuple[Axis, ...]:
    """Without results, the computed degrees of equivalence show which axes hold numbers, and which a measurand has."""
    axes, is_open = comparison.axes, bool(scope and scope.open_axes)
    if all(axis.numeric for axis in axes) and not is_open:
        return axes
    with Diagnostics().collecting():
        records = read_side_table(folder, COMPUTED_DOE, axes, comparison.settings.input, scope=scope).records
        own = (axis for axis in axes if not is_open or any(axis.column in one.at for one in records))
        return tuple(typed_axis(axis, (one.at.get(axis.column, "") for one in records)) for axis in own)
    return axes


def _measured(comparison: Comparison) -> list[KnownResults]:
    measured = [KnownResults(result.entry, result.point) for result in comparison.own_results]
    if computed := comparison.side_tables.get(COMPUTED_DOE):
        records = [one for one in computed.records if comparison.measurands or len(one.at) == len(comparison.axes)]
        points = [tuple(one.at.get(axis.column, "") for axis in comparison.axes) for one in records]
        own = [KnownResults(one.entry, point) for one, point in zip(records, points, strict=True) if one.entry]
        check_size(own, Place(COMPUTED_DOE))
        measured += own
    return list(dict.fromkeys(measured))


def _check_draws(comparison: Comparison, results: Sequence[Result]) -> None:
    for reference in comparison.settings.references:
        choices: list[Reference | Override] = [reference, *reference.override]
        if any(one.method == "monte-carlo-median" or "trials" in one.model_fields_set for one in choices):
            trials = max(one.trials or 0 for one in choices)
            limits.DRAWS.check(trials * len(results), comparison.place("reference", "trials"), "take fewer trials")
