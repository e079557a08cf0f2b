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
    comparison = _only(apply_changes(read_comparison(folder)), variant)
    diagnostics = Diagnostics()
    tables = []
    for path in dict.fromkeys(paths):
        with diagnostics.collecting():
            tables.append(_read(path, comparison, sheet))
    diagnostics.raise_errors()

    progress("Evaluating")
    whole = evaluated(comparison, Cache.of_user())
    evaluation = dict(whole.variants)[variant] if variant else whole
    lookup = Lookup(comparison, evaluation)
    matched = []
    for table in tables:
        with diagnostics.collecting():
            matched.append(match(table, evaluation, lookup))
    diagnostics.raise_errors()

    progress("Propagating the rounding of the inputs")
    departures = _departures([cell for table in matched for cell in table.cells], evaluation, lookup, trials)
    audits = tuple(_audit(table, departures) for table in matched)
    return Audit(comparison.settings.id, evaluation.axes, audits, (*comparison.warnings, *whole.warnings))


def _only(comparison: Comparison, variant: str | None) -> Comparison:
    """Without the evaluations that are not audited."""
    settings = comparison.settings
    names = [one.name for one in settings.variant]
    if variant is not None and variant not in names:
        hint = did_you_mean(variant, names) or (f"it has {', '.join(names)}" if names else None)
        raise fault(Place("comparison.toml"), f'there is no variant "{variant}"', hint)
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


def _read(path: Path, comparison: Comparison, sheet: str | None) -> SideTable:
    """The pilot names the table, so it may lie anywhere. Its places keep the name as it was typed."""
    real, settings = path.resolve(), comparison.settings

    def moved(place: Place | None) -> Place:
        return replace(place, file=str(path)) if place else Place(str(path))

    try:
        table = read_side_table(
            Folder(real.parent), real.name, comparison.axes, settings.input, sheet=sheet, unit=settings.measurand.unit
        )
    except InputError as error:
        found: list[Diagnostic] = [replace(one, place=moved(one.place)) for one in error.diagnostics]
        raise InputError(found) from None
    return replace(table, file=str(path), records=tuple(replace(row, place=moved(row.place)) for row in table.records))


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
    allowance = reach + cell.rounding[excess > 0]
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


def _audit(table: Matched, departures: dict[int, Departure]) -> TableAudit:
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
    )
