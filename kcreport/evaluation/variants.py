"""A further evaluation, as a comparison of its own."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from kcreport.diagnostics import Diagnostics, Place, did_you_mean, fault
from kcreport.evaluation.formula import Formula, FormulaError, names, parsed, value_of
from kcreport.evaluation.readings import where, who
from kcreport.model.comparison import Comparison, Key, Record, Result, SideTable
from kcreport.settings.method import Fit, Override, Reference, Variant


def variant_comparison(comparison: Comparison, variant: Variant) -> Comparison:
    """The comparison with the variant's results and method. Of the variants it keeps this one, for its text."""
    settings = comparison.settings
    key: Key = ("variant", settings.variant.index(variant))
    results = comparison.result_files[variant.file] if variant.file else comparison.results
    reference = _reference(settings.reference, variant.reference)
    changes: dict[str, Any] = {"variant": (variant,), "reference": reference}
    if reference.method != "link":
        changes["link"] = None
    if reference.method != "least-squares":
        changes["least_squares"] = None
    if variant.file and not (variant.reference and variant.reference.contributors is not None):
        outside = {(result.entry, result.point) for result in comparison.results if not result.in_reference}
        results = tuple(replace(r, in_reference=False) if (r.entry, r.point) in outside else r for r in results)
    # An anonymous comparison is only described, and no longer tells the pilot's runs apart.
    if variant.fit and not comparison.anonymous:
        results = _Fitted(comparison, variant.fit, (*key, "fit")).results(results)
    if variant.fit:
        # A fit gives values at the nominal points, from readings that were corrected before.
        changes |= {"zero": None, "nominal": ()}
    inherited = len(reference.override) - len(variant.reference.override) if variant.reference else 0
    own = {_moved(at[2:], inherited): place for at, place in comparison.places.items() if at[:3] == (*key, "reference")}
    return replace(
        comparison, settings=settings.model_copy(update=changes), results=results, places={**comparison.places, **own}
    )


def _moved(key: Key, inherited: int) -> Key:
    """The variant's own overrides follow those that it inherits."""
    return (*key[:2], int(key[2]) + inherited, *key[3:]) if key[1:2] == ("override",) and len(key) > 2 else key


def _reference(main: Reference, own: Reference | None) -> Reference:
    if own is None:
        return main.model_copy(update={"sensitivity": False})
    changes: dict[str, Any] = {
        "sensitivity": own.sensitivity or False,
        "no_doe": own.no_doe or main.no_doe,
        "several_runs": own.several_runs or main.several_runs,
    }
    # A reference laboratory is no list of contributors for a consensus, nor the other way round.
    if own.contributors is None and "stated" not in (main.method, own.method):
        choices = [Override(at=one.at, contributors=one.contributors, exclude=one.exclude) for one in main.override]
        changes |= {
            "contributors": main.contributors,
            "fewest": main.fewest if own.fewest == Reference().fewest else own.fewest,
            "exclude": own.exclude + main.exclude,
            "override": (*choices, *own.override),
        }
    return own.model_copy(update=changes)


class _Fitted:
    def __init__(self, comparison: Comparison, fit: Fit, key: Key) -> None:
        self.axes = comparison.axes
        self.table: SideTable = comparison.side_tables[fit.file]
        self.place = comparison.place(*key, "formula")
        try:
            self.formula: Formula = parsed(fit.formula)
        except FormulaError as error:
            raise fault(self.place, f"the formula cannot be read: {error}", "write it like a * (1 + b * p^2)") from None
        numeric = [axis.column for axis in self.axes if axis.numeric]
        self.parameters = [name for name in names(self.formula) if name not in numeric]
        for name in self.parameters:
            if name not in self.table.columns:
                message = f'"{name}" in the formula is neither a column of {fit.file} nor an axis that holds numbers'
                raise fault(self.place, message, did_you_mean(name, [*self.table.columns, *numeric]))
        self.by_lab: dict[str, list[Record]] = {}
        for record in self.table.records:
            self.by_lab.setdefault(record.entry.lab if record.entry else "", []).append(record)

    def results(self, results: tuple[Result, ...]) -> tuple[Result, ...]:
        diagnostics = Diagnostics()
        fitted = []
        for result in results:
            with diagnostics.collecting():
                if (value := self._value(result)) is not None:
                    fitted.append(replace(result, value=value, actual=None))
        diagnostics.raise_errors()
        return tuple(fitted)

    def _value(self, result: Result) -> Decimal | None:
        """None for a laboratory whose row is empty: it gave no fit."""
        record = self._record(result)
        cells = {name: record.cells.get(name) for name in self.parameters}
        if cells and all(cell is None for cell in cells.values()):
            return None
        known = {axis.column: Decimal(text) for axis, text in zip(self.axes, result.point, strict=True) if axis.numeric}
        for name, cell in cells.items():
            if not isinstance(cell, Decimal):
                place = replace(record.place or Place(self.table.file), column=name, cell=None)
                raise fault(place, f'"{cell}" is not a number' if cell else "the formula needs a number here")
            known[name] = cell
        try:
            return value_of(self.formula, known)
        except ArithmeticError:
            message = f"the formula has no value for {who(result.entry)}{where(self.axes, result.point)}"
            raise fault(self.place, message, "look for a division by zero, or a root of a negative number") from None

    def _record(self, result: Result) -> Record:
        at = {axis.column: text for axis, text in zip(self.axes, result.point, strict=True)}
        rows = [record for record in self.by_lab.get(result.entry.lab, ()) if record.at.items() <= at.items()]
        found = [row for row in rows if row.entry == result.entry] or [
            row for row in rows if row.entry and not row.entry.run
        ]
        if len(found) > 1:
            raise fault(found[1].place, f"a second row gives the parameters of {who(result.entry)}")
        if not found:
            hint = "a row with empty parameters leaves it out of this evaluation"
            raise fault(Place(self.table.file), f"no row gives the parameters of {who(result.entry)}", hint)
        return found[0]
