"""Settings that cannot be evaluated together, and choices that would silently choose nothing."""

from collections.abc import Iterator, Sequence
from typing import Literal

from kcreport.diagnostics import Diagnostic, did_you_mean
from kcreport.evaluation.corrections import nominal_axis
from kcreport.evaluation.design_checks import least_squares_faults, stated_faults
from kcreport.evaluation.methods import estimators
from kcreport.evaluation.pilot import combined_entry
from kcreport.evaluation.readings import Measurement, after_withdrawal, is_selected
from kcreport.evaluation.relative import relative_faults
from kcreport.evaluation.stated_pairs import idle_rows
from kcreport.model.comparison import Comparison, Key, dotted
from kcreport.model.family import comparisons_of, published
from kcreport.model.points import is_at
from kcreport.resources import estimator_names
from kcreport.settings.base import At, Selector
from kcreport.settings.method import Method, Override, Reference

# The setting, what is wrong with it, and how to mend it.
_Fault = tuple[Key, str, str | None]


def settings_faults(comparison: Comparison) -> list[Diagnostic]:
    faults = list(_variant_faults(comparison))
    doubts: list[_Fault] = []
    if comparison.settings.reference.method != "given":
        for check in (
            _method_faults,
            stated_faults,
            least_squares_faults,
            _link_faults,
            _pilot_faults,
            _correction_faults,
            _stability_faults,
        ):
            faults += check(comparison)
        doubts += [*_doubts(comparison), *_idle_options(comparison)]
    return [
        *_placed(comparison, faults, "error"),
        *relative_faults(comparison),
        *_placed(comparison, doubts, "warning"),
    ]


def selection_faults(comparison: Comparison, readings: Sequence[Measurement]) -> list[Diagnostic]:
    """For the readings as they are compared, in which the pilot's runs may have become one."""
    settings = comparison.settings
    faults: list[_Fault] = []
    withdrawn = {one.change.lab for one in comparison.history if one.in_force and one.change.kind == "withdrawal"}
    for key, selector in _selectors(comparison):
        roles = {reading.role for reading in readings if is_selected([selector], comparison.axes, reading)}
        if not roles and selector.lab not in withdrawn:
            hint = (
                did_you_mean(selector.lab, comparison.labs)
                if selector.lab and selector.lab not in comparison.labs
                else None
            )
            faults.append((key, f"an item of {dotted(key)} selects no result", hint))
        elif "pilot-run" in roles and "compared" not in roles and key[0] != "run":
            hint = 'name the pilot without a run; to leave one run out, use [[run]] with status = "left-out"'
            faults.append((key, f"{dotted(key)} names a run of {settings.pilot} that is not compared by itself", hint))
    points = {reading.point for reading in readings}
    for key, at in _ats(comparison):
        if not withdrawn and not any(is_at(at, comparison.axes, point) for point in points):
            faults.append((key, f"{dotted(key)} selects no point", None))
    return [*_placed(comparison, faults, "error"), *idle_rows(comparison, readings)]


def _placed(comparison: Comparison, faults: list[_Fault], severity: Literal["error", "warning"]) -> list[Diagnostic]:
    return [Diagnostic(comparison.place(*key), message, hint, severity) for key, message, hint in faults]


def _selectors(comparison: Comparison) -> Iterator[tuple[Key, Selector]]:
    settings = comparison.settings
    lists: dict[Key, Sequence[Selector] | None] = {("run",): settings.run}
    for name in ("contributors", "exclude", "no_doe"):
        lists["reference", name] = getattr(settings.reference, name)
    for index, override in enumerate(settings.reference.override):
        lists["reference", "override", index, "contributors"] = override.contributors
        lists["reference", "override", index, "exclude"] = override.exclude
    for index, correlation in enumerate(settings.correlation):
        lists["correlation", index, "labs"] = correlation.labs
    lists["link", "labs"] = settings.link.labs if settings.link else None
    for key, selectors in lists.items():
        yield from (((*key, index), selector) for index, selector in enumerate(selectors or ()))


def _ats(comparison: Comparison) -> Iterator[tuple[Key, At]]:
    settings = comparison.settings
    for index, override in enumerate(settings.reference.override):
        yield ("reference", "override", index, "at"), override.at
    for name in ("correlation", "nominal", "drift"):
        yield from (((name, index, "at"), item.at) for index, item in enumerate(getattr(settings, name)))


def _variant_faults(comparison: Comparison) -> Iterator[_Fault]:
    settings = comparison.settings
    for index, variant in enumerate(settings.variant):
        if variant.name in [other.name for other in settings.variant[:index]]:
            yield ("variant", index, "name"), f'two variants are called "{variant.name}"', None
        if not (variant.file or variant.fit or variant.reference):
            yield ("variant", index), "this variant is the same as the main evaluation", "give file, fit or reference"
        elif (variant.reference or settings.reference).method == "given":
            yield ("variant", index), "a variant cannot take given results", "name a method in its `reference`"


def _method_faults(comparison: Comparison) -> Iterator[_Fault]:
    reference = comparison.settings.reference
    if comparison.settings.coverage == "student" and comparison.settings.coverage_factor != 2:
        yield (
            ("coverage_factor",),
            'coverage = "student" gives each uncertainty its own factor',
            "remove one of the two",
        )
    for index, override in enumerate(reference.override):
        for_all_points = {override.method, reference.method} & {"least-squares", "link", "given"}
        if override.method not in (None, reference.method) and for_all_points:
            message = '"least-squares", "link" and "given" hold for all points or for none'
            yield ("reference", "override", index, "method"), message, "use a [[variant]] for the other method"
    for key, table in _method_tables(comparison) if reference.method not in estimator_names() else ():
        for name in ("leave_one_out", "expand"):
            if getattr(table, name) not in (None, Method.model_fields[name].default):
                message = f'{name} needs a reference value from these results, and "{reference.method}" forms none'
                if reference.method == "least-squares":
                    message = f"{name} is not offered with least squares over several artefacts"
                yield (*key, name), message, "remove it"


def _method_tables(comparison: Comparison) -> list[tuple[Key, Reference | Override]]:
    reference = comparison.settings.reference
    overrides = [(("reference", "override", index), one) for index, one in enumerate(reference.override)]
    return [(("reference",), reference), *overrides]


def _idle_options(comparison: Comparison) -> Iterator[_Fault]:
    """Options of one method that are set for another. Those of the sensitivity table read them too."""
    reference = comparison.settings.reference
    listed = reference.sensitivity if isinstance(reference.sensitivity, tuple) else ()
    everywhere = (reference.method, *(override.method for override in reference.override))
    for key, table in _method_tables(comparison):
        used = {*listed, *((table.method,) if table is not reference and table.method else everywhere)}
        for name in ("bootstrap", "knapp_hartung", "effects", "prior", "tau_in_pairs"):
            readers = [method for method, record in estimators().items() if name in record.options]
            if getattr(table, name) not in (None, Method.model_fields[name].default) and used.isdisjoint(readers):
                yield (*key, name), f"{name} has no effect with this method", f"it applies to {', '.join(readers)}"


def _link_faults(comparison: Comparison) -> Iterator[_Fault]:
    settings = comparison.settings
    link = settings.link
    if link is None:
        if settings.reference.method == "link":
            yield ("reference", "method"), 'method = "link" needs a [link] table', None
        return
    if settings.reference.method != "link":
        if not any(variant.reference and variant.reference.method == "link" for variant in settings.variant):
            yield ("link",), "[link] is not used by this method", 'set reference.method = "link", here or in a variant'
        return
    if link.comparison in ("", settings.id):
        yield ("link", "comparison"), "the parent comparison needs an id of its own", None
    family = published(comparison)
    for index, lab in enumerate(selector.lab for selector in link.labs):
        having = comparisons_of(lab, family) if lab else []
        if lab and not having:
            known = (result.entry.lab for results in family.values() for result in results)
            message = f"the link laboratory {lab} is not in {' or '.join(link.files)}"
            yield ("link", "labs", index), message, did_you_mean(lab, known)
        elif len(having) > 1 and lab not in link.through:
            message = f"the link laboratory {lab} has results in {' and '.join(having)}"
            yield ("link", "labs", index), message, f'choose one, as in through = {{ "{lab}" = "{having[-1]}" }}'
    if link.input == "degrees-of-equivalence":
        for name in ("zero", "nominal", "loops", "drift"):
            if getattr(settings, name):
                yield (name,), f"[{name}] cannot correct finished degrees of equivalence", 'set link.input = "results"'


def _pilot_faults(comparison: Comparison) -> Iterator[_Fault]:
    settings = comparison.settings
    enter, chosen = settings.pilot_runs.enter, settings.pilot_runs.run
    runs = list(dict.fromkeys(result.entry.run for result in comparison.results if result.entry.lab == settings.pilot))
    since = after_withdrawal(comparison, settings.pilot)
    from_runs = settings.stability and settings.stability.method.startswith("pilot") and settings.stability.u is None
    fitted = any(drift.rate is None for drift in settings.drift)
    if not settings.pilot and (enter != "each" or settings.loops or from_runs or fitted):
        yield (
            ("pilot",),
            "the evaluation needs the pilot's runs, but no pilot is named",
            'set pilot, as in pilot = "Lab A"',
        )
        return
    if enter == "run" and chosen not in runs:
        message = f'the pilot has no run "{chosen}"{since}' if chosen else 'enter = "run" needs pilot_runs.run'
        yield ("pilot_runs", "run"), message, f"its runs are: {', '.join(runs)}" if any(runs) else None
    if enter != "run" and chosen is not None:
        yield ("pilot_runs", "run"), "a run is chosen, but does not enter by itself", 'set pilot_runs.enter = "run"'
    if (entry := combined_entry(settings)) and entry.run in runs:
        yield ("pilot_runs", "enter"), f'the pilot already has a run called "{entry.run}"', "rename that run"
    if settings.loops and enter in ("run", "median"):
        message = "with [loops] the pilot enters once, with the difference 0"
        yield ("pilot_runs", "enter"), message, "remove pilot_runs.enter"
    if settings.loops and not runs:
        yield ("loops",), f"[loops] needs runs of the pilot, and {settings.pilot} has no results{since}", None


def _correction_faults(comparison: Comparison) -> Iterator[_Fault]:
    settings = comparison.settings
    if settings.loops and settings.drift:
        message = "[loops] and [[drift]] would both correct for the drift"
        yield ("drift",), message, "loops.interpolate = true corrects for a linear drift within each loop"
    for index, drift in enumerate(settings.drift):
        if drift.rate is not None and drift.u is None:
            yield ("drift", index, "rate"), "a stated drift rate needs its uncertainty `u`", "u = 0 neglects it"
    for index, nominal in enumerate(settings.nominal):
        if nominal_axis(nominal, comparison.axes) is None:
            yield ("nominal", index, "axis"), "nominal.axis must name the axis that `actual` belongs to", None
    columns = [axis.column for axis in comparison.axes]
    for column, value in settings.zero.at.items() if settings.zero else ():
        if column not in columns:
            yield ("zero", "at"), f'there is no axis "{column}"', did_you_mean(column, columns)
        elif isinstance(value, tuple) and len(value) != 1:
            yield ("zero", "at"), f'the zero needs one value of "{column}"', None


def _stability_faults(comparison: Comparison) -> Iterator[_Fault]:
    stability = comparison.settings.stability
    if stability is None:
        return
    if stability.method == "stated" and stability.u is None and stability.file is None:
        yield ("stability",), "[stability] needs `u` or `file`", 'or set method = "pilot-range" or "pilot-shift"'
    if stability.method == "budget" and not (stability.file and stability.component):
        yield ("stability", "method"), "a budget needs `file` and at least one `component`", None
    if stability.method != "budget" and stability.component:
        yield ("stability", "component"), "components belong to a budget", 'set stability.method = "budget"'
    if stability.method.startswith("pilot") and stability.file:
        yield ("stability", "file"), f'method = "{stability.method}" reads no file', "remove one of the two"
    if stability.in_results and stability.in_reference:
        message = "the results hold the stability term already, so the reference value cannot take it again"
        yield ("stability", "in_reference"), message, None


def _doubts(comparison: Comparison) -> Iterator[_Fault]:
    """Input that would be ignored."""
    settings = comparison.settings
    reference = settings.reference
    weighted = "weighted-mean" in (reference.method, *(override.method for override in reference.override))
    if reference.outliers != "keep" and not weighted:
        yield ("reference", "outliers"), f'outliers has no effect with method = "{reference.method}"', "remove it"
    for index, override in enumerate(reference.override):
        if override.outliers not in (None, "keep") and not (
            override.method == "weighted-mean" or (weighted and not override.method)
        ):
            yield ("reference", "override", index, "outliers"), "outliers applies to weighted-mean only", "remove it"
    if settings.pilot_runs.r != 1 and not combined_entry(settings):
        hint = 'set pilot_runs.enter = "mean"; runs that enter each by itself are correlated by [[correlation]]'
        yield ("pilot_runs", "r"), "pilot_runs.r has no effect, as the pilot's runs are not combined", hint
    has_actual = any(result.actual is not None for result in comparison.results)
    if settings.nominal and not has_actual:
        yield ("nominal",), "[[nominal]] corrects nothing: the results have no column `actual`", None
    if has_actual and not settings.nominal:
        hint = "add [[nominal]] with the slope; slope = 0 leaves the results as they are"
        yield ("nominal",), "the results have a column `actual`, but are not corrected to the nominal points", hint
