"""Holds tables that were computed elsewhere against kcreport's own evaluation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from kcreport.audit.cells import AuditedCell, Lookup, difference
from kcreport.audit.findings import Audit, Departure, Stray, TableAudit
from kcreport.audit.matching import Matched, match
from kcreport.cache import Cache
from kcreport.changes import apply_changes
from kcreport.diagnostics import Diagnostic, Diagnostics, InputError, Place, did_you_mean, fault
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison, SideTable
from kcreport.model.evaluation import Evaluation
from kcreport.pipeline.evaluating import evaluated
from kcreport.read import read_comparison, read_side_table
from kcreport.read.scope import MeasurandScope
from kcreport.settings.base import MEASURAND

__all__ = ["audit_tables"]

# What a spreadsheet can manage. A printed table does not tell its trials.
USUAL_TRIALS = 10_000
# Two programs that compute in doubles need not agree beyond this.
_ARITHMETIC = 1e-9


def audit_tables(
    folder: Folder,
    paths: Sequence[Path],
    *,
    variant: str | None = None,
    sheet: str | None = None,
    trials: int = USUAL_TRIALS,
    progress: Callable[[str], None] = lambda step: None,
) -> Audit:
    """`trials` are those of the tables' own Monte Carlo evaluation."""
    progress("Reading")
    whole = apply_changes(read_comparison(folder))
    _check_variant(whole, variant)
    diagnostics, audits, warnings = Diagnostics(), [], list(whole.warnings)
    for part in whole.measurands or [whole]:
        tables = []
        for path in dict.fromkeys(paths):
            with diagnostics.collecting():
                tables.append(_read(path, part, whole, sheet))
        tables = [table for table in tables if table.records or not whole.measurands]
        if tables and not diagnostics.errors:
            _check_variant(part, variant)
            found, evaluation = _audits(_only(part, variant), tables, variant, trials, progress)
            audits += found
            warnings += evaluation.warnings
    diagnostics.raise_errors()
    if not audits:
        raise fault(Place(str(paths[0])), "the table has no rows")
    return Audit(whole.settings.id, tuple(audits), tuple(warnings))


def _audits(
    comparison: Comparison,
    tables: Sequence[SideTable],
    variant: str | None,
    trials: int,
    progress: Callable[[str], None],
) -> tuple[list[TableAudit], Evaluation]:
    """For one measurand."""
    progress("Evaluating")
    main = evaluated(comparison, Cache.of_user())
    evaluation = dict(main.variants)[variant] if variant else main
    lookup, diagnostics, matched = Lookup(comparison, evaluation), Diagnostics(), []
    for table in tables:
        with diagnostics.collecting():
            matched.append(match(table, evaluation, lookup))
    diagnostics.raise_errors()

    progress("Propagating the rounding of the inputs")
    departures = _departures([cell for table in matched for cell in table.cells], evaluation, lookup, trials)
    return [_audit(table, departures, comparison) for table in matched], main


def _check_variant(comparison: Comparison, variant: str | None) -> None:
    names = [one.name for one in comparison.settings.variant]
    if variant is not None and variant not in names:
        hint = did_you_mean(variant, names) or (f"it has {', '.join(names)}" if names else None)
        raise fault(Place("comparison.toml"), f'there is no variant "{variant}"', hint)


def _only(comparison: Comparison, variant: str | None) -> Comparison:
    """Without the evaluations that are not audited."""
    settings = comparison.settings
    chosen = [one for one in settings.variant if one.name == variant]
    if (chosen[0].reference or settings.reference if chosen else settings.reference).method == "given":
        raise fault(
            comparison.place("reference", "method"),
            'with method = "given" kcreport has no evaluation of its own to hold the tables against',
            "set the method by which they were computed",
        )
    plain = {"sensitivity": False}
    variants = tuple(
        one.model_copy(update={"reference": one.reference and one.reference.model_copy(update=plain)}) for one in chosen
    )
    reference = settings.reference.model_copy(update=plain)
    return replace(comparison, settings=settings.model_copy(update={"reference": reference, "variant": variants}))


def _read(path: Path, comparison: Comparison, whole: Comparison, sheet: str | None) -> SideTable:
    """The pilot names the table, so it may lie anywhere. Its places keep the name as it was typed."""
    real, settings = path.resolve(), comparison.settings
    names = tuple(one.name for one in whole.settings.listed_measurands)
    scope = MeasurandScope(settings.measurand.name, names) if names else None

    def moved(place: Place | None) -> Place:
        return replace(place, file=str(path)) if place else Place(str(path))

    try:
        table = read_side_table(
            Folder(real.parent),
            real.name,
            comparison.axes,
            settings.input,
            sheet=sheet,
            unit=settings.measurand.unit,
            scope=scope,
        )
    except InputError as error:
        found: list[Diagnostic] = [replace(one, place=moved(one.place)) for one in error.diagnostics]
        raise InputError(found) from None
    if len(names) > 1 and MEASURAND not in table.columns:
        raise fault(Place(str(path)), "the table does not say which measurand a row is of", 'add a column "measurand"')
    columns = tuple(column for column in table.columns if not (scope and column == MEASURAND))
    return replace(
        table,
        file=str(path),
        columns=columns,
        records=tuple(replace(row, place=moved(row.place)) for row in table.records),
    )


def _departures(cells: list[AuditedCell], evaluation: Evaluation, lookup: Lookup, trials: int) -> dict[int, Departure]:
    """By the `id` of the cell."""
    found = {id(cell): departure for cell in cells if (departure := _judged(cell, lookup.computed(cell), 0.0))}
    gaps = [
        (one.cell, abs(difference(one.computed, one.cell.printed)) - one.allowance)
        for one in found.values()
        if one.computed is not None
    ]
    if gaps:
        from kcreport.audit.allowance import allowances

        for (cell, _), reach in zip(gaps, allowances(lookup.comparison, evaluation, gaps, trials), strict=True):
            if departure := _judged(cell, lookup.computed(cell), float(reach)):
                found[id(cell)] = departure
            else:
                del found[id(cell)]
    sound = {(_row_of(cell), cell.column.quantity): cell for cell in cells if id(cell) not in found}
    return {key: departure for key, departure in found.items() if not _is_quotient(departure.cell, sound)}


def _judged(cell: AuditedCell, computed: Decimal | float | None, reach: float) -> Departure | None:
    """`reach` is how far the inputs can move the computed value."""
    if computed is None:
        return Departure(cell, None, 0.0)
    excess = difference(computed, cell.printed)
    below, above = cell.rounding
    allowance = reach + (above if excess > 0 else below)
    noise = _ARITHMETIC * (allowance + (0.0 if isinstance(computed, Decimal) else abs(computed)))
    return Departure(cell, computed, allowance) if abs(excess) > allowance + noise else None


def _is_quotient(cell: AuditedCell, sound: dict[tuple[Place, str], AuditedCell]) -> bool:
    """Whether the cell is an En that was worked out from the row's own d and U after they had been rounded."""
    if cell.column.quantity != "En":
        return False
    d, U = (sound.get((_row_of(cell), name)) for name in ("d", "U"))
    if d is None or U is None or not U.printed or d.column.scale != U.column.scale:
        return False
    quotient = float(d.printed) / float(U.printed)
    return _judged(cell, abs(quotient) if cell.column.magnitude else quotient, 0.0) is None


def _row_of(cell: AuditedCell) -> Place:
    return replace(cell.place, column=None)


def _audit(table: Matched, departures: dict[int, Departure], comparison: Comparison) -> TableAudit:
    def order(finding: Departure | Stray) -> int:
        return (finding.cell if isinstance(finding, Departure) else finding).place.line or 0

    findings: list[Departure | Stray] = [departures[id(cell)] for cell in table.cells if id(cell) in departures]
    findings += table.strays
    checked = tuple(
        f"{column.header} (without sign)" if column.magnitude and column.header == "En" else column.header
        for column in table.checked
    )
    return TableAudit(
        table.table.file,
        table.kind,
        len(table.cells),
        tuple(sorted(findings, key=order)),
        checked,
        table.unchecked,
        table.absent,
        comparison.axes,
        comparison.settings.measurand.name if comparison.label else "",
    )
