"""Settings that have no meaning with a stated reference value, or with least squares."""

from collections.abc import Iterator

from kcreport.diagnostics import did_you_mean
from kcreport.model.comparison import Comparison, Key
from kcreport.model.design import artefact_axis
from kcreport.settings.method import Override, Reference

# The setting, what is wrong with it, and how to mend it.
_Fault = tuple[Key, str, str | None]


def stated_faults(comparison: Comparison) -> Iterator[_Fault]:
    settings, reference = comparison.settings, comparison.settings.reference
    tables: dict[Key, Reference | Override] = {("reference",): reference}
    tables |= {("reference", "override", index): one for index, one in enumerate(reference.override)}
    if not reference.is_stated_anywhere:
        for key, table in tables.items():
            for name in ("value", "u", "dof", "file", "source"):
                if getattr(table, name, None) not in (None, ""):
                    yield (*key, name), f"{name} belongs to a stated reference value", 'set method = "stated"'
        return
    has_own = any(result.reference is not None for result in comparison.results)
    for key, table in tables.items():
        if table.method not in (None, "stated") and table.value is not None:
            yield (*key, "value"), f'a stated value has no place in "{table.method}"', 'set method = "stated" here'
        if table.method == "stated" and table.contributors and (table.value is not None or reference.file or has_own):
            message = "the reference value is stated, so no result contributes to it"
            yield (*key, "contributors"), message, "remove contributors; they name a reference laboratory"
    if reference.method == "stated" and reference.sensitivity:
        yield ("reference", "sensitivity"), "a stated value has no other methods", "use a [[variant]] for a consensus"
    if has_own and settings.relative and settings.relative.of == "reference":
        message = "values cannot be relative to the reference value: each artefact has its own"
        yield ("relative", "of"), message, "set relative.of to the column of an axis with the nominal value"
    if not (has_own or reference.file or any(table.value is not None for table in tables.values())):
        # A reference laboratory's result is corrected like any other.
        return
    if settings.loops:
        message = "with [loops] a result is a difference from the pilot, which has no stated value"
        yield ("loops",), message, "name the pilot in reference.contributors, as the reference laboratory"
    for index, drift in enumerate(settings.drift):
        if drift.date is None:
            yield ("drift", index), "with a drift, a stated value holds for one date only", "give that as drift.date"


def least_squares_faults(comparison: Comparison) -> Iterator[_Fault]:
    settings, table = comparison.settings, comparison.settings.least_squares
    if settings.reference.method != "least-squares":
        if table and not any(reference.method == "least-squares" for reference in settings.references):
            hint = 'set reference.method = "least-squares", here or in a variant'
            yield ("least_squares",), "[least_squares] is not used by this method", hint
        return
    columns, axis = [axis.column for axis in comparison.axes], artefact_axis(comparison)
    assert table
    if axis is None:
        hint = f"the axes are {', '.join(columns)}" if columns else "add an [[axis]] for the column of the artefacts"
        if comparison.label and (table.artefact or not columns):
            hint += "; if this measurand has one artefact only, give it another method under [measurand.reference]"
        where: Key = ("least_squares", "artefact") if table.artefact else ("reference", "method")
        message = "least_squares.artefact must name the axis of the artefacts"
        yield where, message, did_you_mean(table.artefact or "", columns) or hint
        return
    column = columns[axis]
    if settings.reference.sensitivity:
        message = "the other methods cannot solve the artefacts together"
        yield ("reference", "sensitivity"), message, "use a [[variant]] to evaluate each artefact by itself"
    if settings.loops:
        yield ("loops",), "[loops] and least squares would both join the artefacts", "remove one of the two"
    if settings.zero and column in settings.zero.at:
        yield ("zero", "at"), "an artefact cannot be the zero of the others", "give the differences as the results"
    if settings.relative and table.model == "laboratories" and settings.relative.of in ("reference", column):
        message = "a laboratory's degree of equivalence is of all its artefacts, so it is relative to none of them"
        yield ("relative", "of"), message, 'set least_squares.model = "artefacts", or give relative results'
    for index, correlation in enumerate(settings.correlation):
        if any(column in selector.at for selector in correlation.labs):
            message = "with least squares, a correlation holds between laboratories"
            yield ("correlation", index, "labs"), message, "name the artefacts in the `at` of the whole correlation"
